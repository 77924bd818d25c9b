//! Takes off what decorators and frameworks wrap around a function's arguments and result.

use super::SHAPES;
use crate::genai::model::{Message, Part, Role};
use crate::text::json::{Arena, Json};

/// What a function was given or returned, without the record of the call around it.
pub(crate) fn without_call_wrapper<'a>(json: Json<'a>, arena: &'a Arena) -> Json<'a> {
    if !json.has("kwargs") {
        return json;
    }
    let by_shape = SHAPES.iter().find_map(|shape| shape.unwrap_call?(json, arena));
    by_shape.or_else(|| call_arguments(json)).unwrap_or(json)
}

/// The arguments inside `{"args": [...], "kwargs": {...}}`, if they are all of one sort.
pub(super) fn call_arguments(json: Json<'_>) -> Option<Json<'_>> {
    match (json.members().len(), json.get("args"), json.get("kwargs")) {
        (2, Json::Array([]), named) | (1, _, named @ Json::Object(_)) => Some(named),
        (2, Json::Array([only]), Json::Object([])) => Some(*only),
        (2, positional @ Json::Array(_), Json::Object([])) => Some(positional),
        _ => None,
    }
}

/// The text of a payload that holds one text and nothing else, such as `{"question": "Why?"}`.
pub(crate) fn sole_text(json: Json<'_>) -> Option<&str> {
    match json {
        Json::Object([(_, only)]) | Json::Array([only]) => only.as_str(),
        _ => json.as_str(),
    }
}

/// What an agent or a chain was asked or answered, if its arguments or its result are no messages.
pub(crate) fn words<'a>(json: Json<'a>, role: Role<'_>, arena: &'a Arena) -> Option<&'a str> {
    const QUESTION: &[&str] = &["task", "question", "user_msg", "user_prompt", "user_input"];
    let asked = || json.any(QUESTION).as_str().filter(|_| role == Role::User);
    // An object as Python prints it is nobody's words.
    let is_printed = |text: &'a str| {
        text.ends_with(')') && super::opened(text.into(), arena).members().len() > 1
    };
    sole_text(json).or_else(asked).filter(|text| !is_printed(text))
}

/// The text of a model call's input or output that has no messages.
pub(crate) fn prompt_text<'a>(json: Json<'a>, role: Role<'_>) -> Option<&'a str> {
    let named = || match role {
        Role::User => json.any(&["prompt", "input", "contents"]).as_str(),
        // Ollama's and Haystack's text completions.
        _ if json.has("done") => json.get("response").as_str(),
        _ => sole_text(json.get("replies")),
    };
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

/// What a tool returned, and the call's id if the result came wrapped with it.
pub(crate) fn tool_result(json: Json<'_>) -> (Json<'_>, Json<'_>) {
    let by_shape = SHAPES.iter().find_map(|shape| shape.tool_result?(json));
    by_shape.unwrap_or_else(|| (sole_block(json), Json::Null))
}

/// The value of a list that is just one text or JSON block; any other value as it is.
pub(super) fn sole_block(content: Json<'_>) -> Json<'_> {
    match content.items() {
        [Json::Object([("text" | "json", value)])]
        | [Json::Object([("type", Json::String("text")), ("text", value)])]
        | [Json::Object([("type", Json::String("text")), ("content", value)])]
        | [Json::Object([("block_type", Json::String("text")), ("text", value)])]
        | [Json::Object([("text", value), ("type", Json::String("text"))])] => *value,
        _ => content,
    }
}
