//! Takes off what decorators and frameworks wrap around a function's arguments and result.

use super::{langchain, llama_index};
use crate::genai::model::{Message, Part, Role};
use crate::text::json::{Arena, Json};

/// The arguments inside `{"args": [...], "kwargs": {...}}`, or the state inside the wrapper that
/// Traceloop puts around a LangChain run.
pub(crate) fn without_call_wrapper<'a>(json: Json<'a>, arena: &'a Arena) -> Json<'a> {
    if !json.has("kwargs") {
        return json;
    }
    if let Some(state) = json.any(&["inputs", "outputs", "input_str", "output"]).non_null() {
        return state.decoded(arena);
    }
    // smolagents adds a switch of its own.
    let members = json.members().iter().filter(|member| member.0 != "sanitize_inputs_outputs");
    match (members.count(), json.get("args"), json.get("kwargs")) {
        (2, Json::Array([]), named) | (1, _, named @ Json::Object(_)) => named,
        (2, Json::Array([only]), Json::Object([])) => *only,
        (2, positional @ Json::Array(_), Json::Object([])) => positional,
        _ => json,
    }
}

/// The text of a payload that holds one text and nothing else, such as `{"question": "Why?"}`.
pub(crate) fn sole_text(json: Json<'_>) -> Option<&str> {
    match json {
        Json::Object([(_, only)]) | Json::Array([only]) => only.as_str(),
        _ => json.as_str(),
    }
}

/// The text of a model call's input or output that has no messages.
pub(crate) fn prompt_text<'a>(json: Json<'a>, role: Role<'_>) -> Option<&'a str> {
    let named =
        || json.any(&["prompt", "input", "contents"]).as_str().filter(|_| role == Role::User);
    json.as_str().or_else(named)
}

/// What messages on a span that is no model call stand for: a tool's arguments or result, or a text.
pub(crate) fn carried_value<'a>(messages: &[Message<'a>], arena: &'a Arena) -> Option<Json<'a>> {
    match *messages.last()?.parts {
        [Part::ToolCall { arguments: value, .. } | Part::ToolResult { result: value, .. }] => {
            Some(value.decoded(arena))
        }
        _ if messages.iter().any(|message| message.parts.len() != 1) => None,
        [Part::Text(text)] if messages.len() == 1 => Some(Json::String(text).decoded(arena)),
        [Part::Text(_)] => {
            Some(Json::array(arena, messages.iter().flat_map(Message::texts).map(Json::String)))
        }
        _ => None,
    }
}

/// What a tool returned, and the call's id if the result came as a LangChain tool message.
pub(crate) fn tool_result(json: Json<'_>) -> (Json<'_>, Json<'_>) {
    match langchain::message(json) {
        Some((Role::Tool, fields)) => {
            (sole_block(fields.get("content")), fields.get("tool_call_id"))
        }
        _ => (llama_index::tool_result(json).unwrap_or(sole_block(json)), Json::Null),
    }
}

/// The value of a list that is just one text or JSON block; any other value as it is.
pub(super) fn sole_block(content: Json<'_>) -> Json<'_> {
    match content.items() {
        [Json::Object([("text" | "json", value)])]
        | [Json::Object([("type", Json::String("text")), ("text", value)])]
        | [Json::Object([("text", value), ("type", Json::String("text"))])] => *value,
        _ => content,
    }
}
