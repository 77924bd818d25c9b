//! Gemini's parts: camelCase from the API and JavaScript, snake_case with many nulls from Python.

use super::shape::Shape;
use super::stream::{joined, last};
use super::{label, media, server_tools, tool_call};
use crate::genai::model::{MediaSource, Part};
use crate::text::json::{Arena, Json, Object};

pub(super) const SHAPE: Shape = Shape {
    part: Some(part),
    stream: Some(|first, chunks, arena| first.has("candidates").then(|| assemble(chunks, arena))),
    ..Shape::EMPTY
};

const CODE_TOOL: &str = "code_execution";

fn part<'a>(kind: &'a str, part: Json<'a>, arena: &'a Arena) -> Option<Part<'a>> {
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
            "executableCode" | "executable_code" => {
                Some(server_tools::call(body, CODE_TOOL, "id", arena))
            }
            "codeExecutionResult" | "code_execution_result" => {
                Some(server_tools::response(body, CODE_TOOL, "id", arena))
            }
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

fn assemble<'a>(chunks: &'a [Json<'a>], arena: &'a Arena) -> Json<'a> {
    let parts: Vec<_> = chunks
        .iter()
        .flat_map(|chunk| chunk.at("candidates.0.content.parts").items())
        .copied()
        .collect();
    let thought = |part: &Json<'a>| {
        part.get("text").as_str().map(|_| part.get("thought") == Json::Bool(true))
    };
    let parts =
        parts.chunk_by(|a, b| thought(a).is_some() && thought(a) == thought(b)).map(|run| {
            match thought(&run[0]) {
                Some(is_thought) => Object::new(arena)
                    .with("text", joined(run, "text", arena))
                    .with("thought", Json::Bool(is_thought))
                    .build(),
                None => run[0],
            }
        });
    let content = Object::new(arena).with("role", "model").with(
        "parts",
        Json::array(arena, parts.filter(|part| part.members().len() != 1 || !part.has("thought"))),
    );
    let others = |whole: Json<'a>, replaced: &'static str| {
        whole.members().iter().copied().filter(move |member| member.0 != replaced)
    };
    let candidate = Object::new(arena)
        .with("content", content)
        .with_all(others(last(chunks, "candidates.0"), "content"));
    let closing = chunks.last().copied().unwrap_or_default();
    Object::new(arena)
        .with("candidates", Json::array(arena, [candidate.build()]))
        .with_all(others(closing, "candidates"))
        .build()
}
