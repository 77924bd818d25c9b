//! LlamaIndex's content blocks and tool output.

use super::{media, tool_call};
use crate::genai::model::Part;
use crate::text::json::{Arena, Json};

pub(super) fn part<'a>(_: &'a str, block: Json<'a>, arena: &'a Arena) -> Option<Part<'a>> {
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
pub(super) fn tool_result(output: Json<'_>) -> Option<Json<'_>> {
    output.get("raw_output").non_null().filter(|_| output.has("tool_name"))
}
