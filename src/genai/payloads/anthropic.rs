//! The content blocks of Anthropic's Messages API.

use super::shape::Shape;
use super::stream::{by_index, joined, last};
use super::{label, media, server_tools, tool_call};
use crate::genai::model::{MediaSource, Part};
use crate::text::json::{Arena, Json, Object};

pub(super) const SHAPE: Shape = Shape {
    part: Some(part),
    stream: Some(|first, chunks, arena| {
        (first.get("type") == Json::String("message_start")).then(|| assemble(chunks, arena))
    }),
    ..Shape::EMPTY
};

fn part<'a>(kind: &'a str, block: Json<'a>, arena: &'a Arena) -> Option<Part<'a>> {
    match kind {
        "thinking" => match block.get("thinking") {
            // Mistral's block of that name holds a list of text chunks.
            Json::Array(chunks) => joined(chunks, "text", arena).as_str().map(Part::Reasoning),
            text => text.as_str().map(Part::Reasoning),
        },
        "server_tool_use" => {
            Some(server_tools::call(block, block.get("name").as_str()?, "id", arena))
        }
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
        _ => Some(server_tools::response(
            block,
            kind.strip_suffix("_tool_result")?,
            "tool_use_id",
            arena,
        )),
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

fn assemble<'a>(events: &'a [Json<'a>], arena: &'a Arena) -> Json<'a> {
    let blocks = by_index(events.iter().filter(|event| event.has("index"))).map(|pieces| {
        Object::new(arena)
            .with("text", joined(&pieces, "delta.text", arena))
            .with("thinking", joined(&pieces, "delta.thinking", arena))
            .with("input", joined(&pieces, "delta.partial_json", arena).decoded(arena))
            .with_all(last(&pieces, "content_block").members().iter().copied())
            .build()
    });
    // Of a repeated member the first counts, so the closing counts come before the opening ones.
    let usage = [last(events, "usage"), last(events, "message.usage")];
    let usage =
        usage.into_iter().flat_map(Json::members).copied().filter(|count| !count.1.is_null());
    Object::new(arena)
        .with("content", Json::array(arena, blocks))
        .with("stop_reason", last(events, "delta.stop_reason"))
        .with("usage", Object::new(arena).with_all(usage))
        .with_all(["id", "model", "role"].map(|key| (key, last(events, "message").get(key))))
        .build()
}

/// The true output count of a streamed response that two instrumentations counted differently.
///
/// A stream's first event has a small count, which its last event's includes. Some instrumentations
/// add the two, and others see only the first.
pub(crate) fn streamed_output(response_id: &str, a: i64, b: i64) -> Option<i64> {
    const MOST_AT_START: i64 = 32;
    let (fewer, more) = (a.min(b), a.max(b));
    match response_id.starts_with("msg_") {
        true if more - fewer <= MOST_AT_START.min(fewer) => Some(fewer),
        true if fewer <= MOST_AT_START => Some(more),
        _ => None,
    }
}
