//! The message parts of the Vercel AI SDK, from version 4 on.

use super::shape::Shape;
use super::{label, media, tool_call};
use crate::genai::model::Part;
use crate::text::json::{Arena, Json};

pub(super) const SHAPE: Shape =
    Shape { part: Some(part), ignored_types: &["step-start"], ..Shape::EMPTY };

fn part<'a>(kind: &'a str, part: Json<'a>, arena: &'a Arena) -> Option<Part<'a>> {
    let mime_type = || part.any(&["mediaType", "mimeType"]).as_str();
    match kind {
        "reasoning" => part.get("text").as_str().map(Part::Reasoning),
        "tool-call" => {
            let arguments = part.any(&["input", "args"]);
            tool_call(part.get("toolCallId"), part.get("toolName"), arguments, arena)
        }
        "tool-result" => {
            let output = part.any(&["output", "result"]);
            let form = output.get("type").as_str().filter(|_| output.has("value"));
            Some(Part::ToolResult {
                id: label(part.get("toolCallId")),
                name: label(part.get("toolName")),
                result: if form.is_some() { output.get("value") } else { output },
                failed: form.is_some_and(|form| form.starts_with("error"))
                    || part.get("isError") == Json::Bool(true),
            })
        }
        "image" => {
            // OpenInference nests the URL two levels down.
            let image = part.get("image");
            let text =
                image.as_str().or(image.at("image.url").as_str()).or(image.get("url").as_str());
            Some(media::from_text(Some("image"), mime_type(), text?))
        }
        "file" => Some(media::from_text(None, mime_type(), part.any(&["data", "url"]).as_str()?)),
        _ => None,
    }
}
