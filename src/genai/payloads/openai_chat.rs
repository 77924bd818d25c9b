//! OpenAI Chat Completions, which most other shapes extend.

use super::shape::Shape;
use super::stream::{by_index, joined, last};
use super::{media, tool_call};
use crate::genai::model::{MediaSource, Part};
use crate::text::json::{Arena, Json, List, Object};

pub(super) const SHAPE: Shape = Shape {
    part: Some(part),
    stream: Some(|first, chunks, arena| {
        first.at("choices.0.delta").is_object().then(|| assemble(chunks, arena))
    }),
    ..Shape::EMPTY
};

fn part<'a>(kind: &'a str, part: Json<'a>, arena: &'a Arena) -> Option<Part<'a>> {
    Some(match kind {
        "text" => Part::Text(part.get("text").as_str()?),
        "refusal" => Part::Text(part.get("refusal").as_str()?),
        "image_url" => {
            let image = part.get("image_url");
            media::from_text(Some("image"), None, image.as_str().or(image.get("url").as_str())?)
        }
        "input_audio" => {
            let audio = part.get("input_audio");
            let format = audio.get("format").as_str();
            let mime_type = format.map(|format| media::mime_type("audio", format, arena));
            media::part(Some("audio"), mime_type, MediaSource::Base64(audio.get("data").as_str()?))
        }
        "function" if part.get("function").has("arguments") => listed_call(part, arena),
        "file" => return file(None, part.get("file")),
        _ => return None,
    })
}

pub(super) fn file<'a>(modality: Option<&'a str>, file: Json<'a>) -> Option<Part<'a>> {
    Some(match file.any(&["file_data", "file_url", "image_url"]).as_str() {
        Some(text) => media::from_text(modality, None, text),
        None => media::part(modality, None, MediaSource::FileId(file.get("file_id").as_str()?)),
    })
}

/// The reasoning that compatible APIs put beside the content.
pub(super) fn reasoning(message: Json<'_>) -> Option<Part<'_>> {
    let text = message.any(&["reasoning_content", "reasoning", "thinking"]).as_str();
    text.filter(|text| !text.is_empty()).map(Part::Reasoning)
}

/// Adds what a message has beside its content: a refusal, speech and tool calls.
pub(super) fn add_side_parts<'a>(message: Json<'a>, parts: &mut List<'a, Part<'a>>) {
    let arena = parts.bump();
    let spoken = [message.get("refusal"), message.get("audio").get("transcript")];
    parts.extend(spoken.into_iter().filter_map(Json::as_str).map(Part::Text));

    // LangChain repeats Anthropic's `tool_use` blocks in `tool_calls`.
    if parts.iter().any(|part| matches!(part, Part::ToolCall { .. })) {
        return;
    }
    let calls = super::opened(message.any(&["tool_calls", "toolCalls"]), arena);
    parts.extend(calls.items().iter().map(|&item| listed_call(item, arena)));
    let legacy = message.get("function_call");
    let arguments = legacy.any(&["arguments", "arguments_json"]);
    parts.extend(tool_call(Json::Null, legacy.get("name"), arguments, arena));
    let flattened = message.get("function_call_arguments_json");
    parts.extend(tool_call(Json::Null, message.get("function_call_name"), flattened, arena));
}

/// One item of a list of tool calls. Frameworks flatten, rename or wrap OpenAI's fields.
pub(super) fn listed_call<'a>(item: Json<'a>, arena: &'a Arena) -> Part<'a> {
    let item = super::opened(item, arena);
    let call = item.get("tool_call").non_null().unwrap_or(item);
    let function = call.any(&["function", "custom"]).non_null().unwrap_or(call);
    let id = call.any(&["call_id", "toolCallId", "tool_call_id", "id"]);
    let arguments = function.any(&["arguments", "args", "input"]);
    tool_call(id, function.any(&["name", "toolName", "tool_name"]), arguments, arena)
        .unwrap_or(Part::Other(item))
}

fn assemble<'a>(chunks: &'a [Json<'a>], arena: &'a Arena) -> Json<'a> {
    let choices =
        by_index(chunks.iter().flat_map(|chunk| chunk.get("choices").items())).map(|deltas| {
            let calls =
                by_index(deltas.iter().flat_map(|choice| choice.at("delta.tool_calls").items()))
                    .map(|pieces| {
                        Object::new(arena)
                            .with("id", last(&pieces, "id"))
                            .with("name", last(&pieces, "function.name"))
                            .with("arguments", joined(&pieces, "function.arguments", arena))
                            .build()
                    });
            let message = Object::new(arena)
                .with("role", "assistant")
                .with("content", joined(&deltas, "delta.content", arena))
                .with("reasoning_content", joined(&deltas, "delta.reasoning_content", arena))
                .with("tool_calls", Json::array(arena, calls));
            Object::new(arena)
                .with("message", message)
                .with("finish_reason", last(&deltas, "finish_reason"))
                .build()
        });
    let rest = ["id", "model", "usage"].map(|key| (key, last(chunks, key)));
    Object::new(arena).with("choices", Json::array(arena, choices)).with_all(rest).build()
}
