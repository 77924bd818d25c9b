//! The content blocks of Bedrock's Converse API, which Strands uses for every provider.

use super::shape::Shape;
use super::{label, media, tool_call};
use crate::genai::model::{MediaSource, Part};
use crate::text::json::{Arena, Json};

pub(super) const SHAPE: Shape = Shape { part: Some(part), ..Shape::EMPTY };

fn part<'a>(kind: &'a str, block: Json<'a>, arena: &'a Arena) -> Option<Part<'a>> {
    let (key, body) = match kind {
        "" => *block.members().first()?,
        // Strands for TypeScript names the block in its `type`.
        "toolUse" | "toolUseBlock" => ("toolUse", block),
        "toolResult" | "toolResultBlock" => ("toolResult", block),
        "textBlock" => return block.get("text").as_str().map(Part::Text),
        _ => return None,
    };
    match key {
        "toolUse" => tool_call(body.get("toolUseId"), body.get("name"), body.get("input"), arena),
        "toolResult" => Some(Part::ToolResult {
            id: label(body.get("toolUseId")),
            name: None,
            result: super::wrappers::sole_block(body.get("content")),
            failed: body.get("status") == Json::String("error"),
        }),
        "reasoningContent" => body.at("reasoningText.text").as_str().map(Part::Reasoning),
        "image" | "video" | "audio" | "document" => {
            let bytes = body.at("source.bytes").as_str().map(MediaSource::Base64);
            let source =
                bytes.or(body.at("source.s3Location.uri").as_str().map(MediaSource::Uri))?;
            let format = body.get("format").as_str();
            let mime_type = format.map(|format| media::mime_type(key, format, arena));
            Some(media::part(Some(key), mime_type, source))
        }
        _ => None,
    }
}
