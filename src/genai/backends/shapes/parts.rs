//! Messages, tools and documents as the GenAI conventions' JSON schemas have them.

use crate::genai::model::{Document, MediaSource, Message, Part, ToolDefinition};
use crate::text::json::{Arena, Json, Object};

pub(in crate::genai::backends) fn input_messages<'a>(
    messages: &[Message<'a>],
    arena: &'a Arena,
) -> Json<'a> {
    Json::array(arena, messages.iter().map(|item| message(item, arena).build()))
}

/// The schema requires a finish reason on each.
pub(in crate::genai::backends) fn output_messages<'a>(
    messages: &[Message<'a>],
    failed: bool,
    arena: &'a Arena,
) -> Json<'a> {
    let with_reason =
        |item| message(item, arena).with("finish_reason", item.finish_reason_or_evident(failed));
    Json::array(arena, messages.iter().map(|item| with_reason(item).build()))
}

fn message<'a>(message: &Message<'a>, arena: &'a Arena) -> Object<'a> {
    Object::new(arena)
        .with("role", message.role.name())
        .with("parts", parts(message.parts, arena))
        .with("name", message.name)
}

pub(in crate::genai::backends) fn parts<'a>(parts: &[Part<'a>], arena: &'a Arena) -> Json<'a> {
    Json::array(arena, parts.iter().map(|&item| part(item, arena)))
}

pub(in crate::genai::backends) fn part<'a>(part: Part<'a>, arena: &'a Arena) -> Json<'a> {
    let typed = |kind| Object::new(arena).with("type", kind);
    match part {
        Part::Text(text) => typed("text").with("content", text),
        Part::Reasoning(text) => typed("reasoning").with("content", text),
        Part::ToolCall { id, name, arguments } => {
            typed("tool_call").with("id", id).with("name", name).with("arguments", arguments)
        }
        Part::ToolResult { id, name, result, failed } => typed("tool_call_response")
            .with("id", id)
            .with("name", name)
            .with_nullable("response", result)
            .with("is_error", failed.then_some(Json::Bool(true))),
        Part::Media(media) => {
            let (kind, key, value) = match media.source {
                MediaSource::Uri(uri) => ("uri", "uri", uri),
                MediaSource::Base64(data) => ("blob", "content", data),
                MediaSource::FileId(id) => ("file", "file_id", id),
            };
            typed(kind)
                .with("modality", media.modality)
                .with("mime_type", media.mime_type)
                .with(key, value)
        }
        Part::Other(json) if json.get("type").as_str().is_some() => return json,
        // The schema takes any part, as long as it has a type.
        Part::Other(json @ Json::Object(members)) if !json.has("type") => {
            typed("unknown").with_all(members.iter().copied())
        }
        Part::Other(json) => typed("unknown").with("content", json),
    }
    .build()
}

pub(in crate::genai::backends) fn tools<'a>(
    tools: &[ToolDefinition<'a>],
    arena: &'a Arena,
) -> Json<'a> {
    Json::array(
        arena,
        tools
            .iter()
            .map(|tool| tool_fields(Object::new(arena).with("type", tool.kind), tool).build()),
    )
}

pub(super) fn tool_fields<'a>(object: Object<'a>, tool: &ToolDefinition<'a>) -> Object<'a> {
    object
        .with("name", tool.name)
        .with("description", tool.description)
        .with("parameters", tool.parameters)
}

/// The schema requires an id and a score, which most sources lack. None is made up.
pub(in crate::genai::backends) fn documents<'a>(
    documents: &[Document<'a>],
    arena: &'a Arena,
) -> Json<'a> {
    let document = |document: &Document<'a>| {
        Object::new(arena)
            .with("id", document.id)
            .with("score", document.score.map(|score| Json::real(arena, score)))
            .with("content", document.content)
            .with("metadata", document.metadata)
            .build()
    };
    Json::array(arena, documents.iter().map(document))
}
