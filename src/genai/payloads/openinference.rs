//! The lists that OpenInference's indexed attributes add up to. It wraps each of their items.

use super::openai_chat;
use super::shape::{Entry, Listed, Shape};
use crate::genai::model::{Part, Role};
use crate::text::json::{Arena, Json};

pub(super) const SHAPE: Shape = Shape {
    part: Some(part),
    entry: Some(completion),
    unwrap_part: Some(|item, _| match item.members() {
        [("message_content", inner)] => Some(*inner),
        _ => None,
    }),
    unwrap_tool: Some(|item, _| item.at("tool.json_schema").non_null()),
    ..Shape::EMPTY
};

/// Anthropic's tool calls are listed among the contents too.
fn part<'a>(_: &'a str, item: Json<'a>, arena: &'a Arena) -> Option<Part<'a>> {
    item.get("tool_call").is_object().then(|| openai_chat::listed_call(item, arena))
}

/// The prompts and choices of a text completion.
fn completion<'a>(item: Listed<'a>, _: &'a Arena) -> Option<Entry<'a>> {
    match *item.json.members() {
        [("prompt", fields @ Json::Object([("text", _)]))] => {
            Some(Entry::Fields(Role::User, fields))
        }
        [("completion", fields @ Json::Object([("text", _)]))] => {
            Some(Entry::Fields(Role::Assistant, fields))
        }
        _ => None,
    }
}
