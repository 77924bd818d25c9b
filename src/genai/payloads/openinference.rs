//! The lists that OpenInference's indexed attributes add up to. It wraps each of their items.

use super::openai_chat;
use super::shape::{ListEntry, Listed, Shape};
use crate::genai::model::{Part, Role};
use crate::text::json::{Arena, Json, Object};

pub(super) const SHAPE: Shape = Shape {
    part: Some(part),
    entry: Some(completion),
    unwrap_part: Some(|item, _| match item.members() {
        [("message_content", inner)] => Some(*inner),
        _ => None,
    }),
    unwrap_tool: Some(tool),
    ..Shape::EMPTY
};

/// Anthropic's tool calls are listed among the contents too.
fn part<'a>(_: &'a str, item: Json<'a>, arena: &'a Arena) -> Option<Part<'a>> {
    item.get("tool_call").is_object().then(|| openai_chat::listed_call(item, arena))
}

/// The prompts and choices of a text completion.
fn completion<'a>(item: Listed<'a>, _: &'a Arena) -> Option<ListEntry<'a>> {
    match *item.json.members() {
        [("prompt", fields @ Json::Object([("text", _)]))] => {
            Some(ListEntry::Fields(Role::User, fields))
        }
        [("completion", fields @ Json::Object([("text", _)]))] => {
            Some(ListEntry::Fields(Role::Assistant, fields))
        }
        _ => None,
    }
}

/// The schema is the whole definition or, beside a name, only that of the parameters.
fn tool<'a>(item: Json<'a>, arena: &'a Arena) -> Option<Json<'a>> {
    let tool = Some(item.get("tool")).filter(|tool| tool.is_object())?;
    let schema = tool.get("json_schema").decoded(arena);
    if !tool.has("name") || !schema.any(&["name", "function"]).is_null() {
        return schema.non_null();
    }
    let named = Object::new(arena).with("name", tool.get("name"));
    Some(named.with("description", tool.get("description")).with("parameters", schema).build())
}
