//! Gemini's parts: camelCase from the API and JavaScript, snake_case with many nulls from Python.

use super::{label, media, tool_call};
use crate::genai::model::{MediaSource, Part};
use crate::text::json::{Arena, Json};

pub(super) fn part<'a>(kind: &'a str, part: Json<'a>, arena: &'a Arena) -> Option<Part<'a>> {
    let stated = part.members().iter().filter(|(_, body)| kind.is_empty() && !body.is_null());
    stated.into_iter().find_map(|&(key, body)| {
        let file =
            |source| media::part(None, body.any(&["mimeType", "mime_type"]).as_str(), source);
        match key {
            "text" if part.get("thought") == Json::Bool(true) => body.as_str().map(Part::Reasoning),
            "text" => body.as_str().map(Part::Text),
            "functionCall" | "function_call" => {
                tool_call(body.get("id"), body.get("name"), body.get("args"), arena)
            }
            "functionResponse" | "function_response" => Some(Part::ToolResult {
                id: label(body.get("id")),
                name: label(body.get("name")),
                result: body.get("response"),
                failed: false,
            }),
            "inlineData" | "inline_data" => {
                body.get("data").as_str().map(MediaSource::Base64).map(file)
            }
            "fileData" | "file_data" => {
                body.any(&["fileUri", "file_uri"]).as_str().map(MediaSource::Uri).map(file)
            }
            _ => None,
        }
    })
}
