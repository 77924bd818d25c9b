//! The content blocks of Anthropic's Messages API.

use super::{label, media, tool_call};
use crate::genai::model::{MediaSource, Part};
use crate::text::json::{Arena, Json};

pub(super) fn part<'a>(kind: &'a str, block: Json<'a>, arena: &'a Arena) -> Option<Part<'a>> {
    match kind {
        "thinking" => block.get("thinking").as_str().map(Part::Reasoning),
        "tool_use" | "mcp_tool_use" => {
            tool_call(block.get("id"), block.get("name"), block.get("input"), arena)
        }
        "tool_result" | "mcp_tool_result" => Some(Part::ToolResult {
            id: label(block.get("tool_use_id")),
            name: None,
            result: super::wrappers::sole_block(block.get("content")),
            failed: block.get("is_error") == Json::Bool(true),
        }),
        "image" => file("image", block.get("source")),
        "document" => file("document", block.get("source")),
        _ => None,
    }
}

fn file<'a>(modality: &'a str, source: Json<'a>) -> Option<Part<'a>> {
    let text = |key| source.get(key).as_str();
    let place = match text("type")? {
        "base64" => MediaSource::Base64(text("data")?),
        "url" => MediaSource::Uri(text("url")?),
        "file" => MediaSource::FileId(text("file_id")?),
        _ => return None,
    };
    Some(media::part(Some(modality), text("media_type"), place))
}
