//! LlamaIndex's content blocks and tool output.

use super::shape::Shape;
use super::{media, tool_call};
use crate::genai::model::Part;
use crate::text::json::{Arena, Json};

pub(super) const SHAPE: Shape = Shape {
    part: Some(part),
    tool_result: Some(tool_result),
    response: Some(response),
    ..Shape::EMPTY
};

fn part<'a>(_: &'a str, block: Json<'a>, arena: &'a Arena) -> Option<Part<'a>> {
    let field = |key| block.get(key);
    match field("block_type").as_str()? {
        "text" => field("text").as_str().map(Part::Text),
        "thinking" => field("content").as_str().map(Part::Reasoning),
        "tool_call" => {
            tool_call(field("tool_call_id"), field("tool_name"), field("tool_kwargs"), arena)
        }
        "image" => {
            let source = block.any(&["url", "image"]).as_str()?;
            Some(media::from_text(Some("image"), field("image_mimetype").as_str(), source))
        }
        _ => None,
    }
}

/// What the function returned, if this is a `ToolOutput`.
fn tool_result(output: Json<'_>) -> Option<(Json<'_>, Json<'_>)> {
    let result = output.get("raw_output").non_null().filter(|_| output.has("tool_name"))?;
    Some((result, Json::Null))
}

/// A `ChatResponse` keeps the provider's response beside its own message.
fn response(json: Json<'_>) -> Option<(Json<'_>, Json<'_>)> {
    let raw = json.get("raw");
    (raw.is_object() && json.has("message")).then_some((raw, Json::Null))
}
