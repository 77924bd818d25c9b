//! The parts of the GenAI conventions, and Pydantic AI's dialect of them.

use super::shape::Shape;
use super::{label, media};
use crate::genai::model::{MediaSource, Part};
use crate::text::json::{Arena, Json};

pub(super) const SHAPE: Shape = Shape { part: Some(part), ..Shape::EMPTY };

fn part<'a>(kind: &'a str, part: Json<'a>, _: &'a Arena) -> Option<Part<'a>> {
    let text = |key| part.get(key).as_str();
    let file =
        |source| media::part(text("modality"), text("mime_type").or(text("media_type")), source);
    Some(match kind {
        "text" => Part::Text(text("content")?),
        "reasoning" | "thinking" => Part::Reasoning(text("content")?),
        "tool_call" if !part.has("args") => Part::ToolCall {
            id: label(part.get("id")),
            name: text("name")?,
            arguments: part.get("arguments"),
        },
        "tool_call_response" => Part::ToolResult {
            id: label(part.get("id")),
            name: label(part.get("name")),
            result: part.any(&["response", "result"]),
            failed: part.get("is_error") == Json::Bool(true),
        },
        "uri" => file(MediaSource::Uri(text("uri")?)),
        "blob" | "binary" => file(MediaSource::Base64(text("content")?)),
        "file" => file(MediaSource::FileId(text("file_id")?)),
        _ => media::from_text(Some(kind.strip_suffix("-url")?), None, text("url")?),
    })
}
