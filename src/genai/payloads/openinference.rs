//! The lists that OpenInference's indexed attributes add up to. It wraps each of their items.

use super::openai_chat;
use super::shape::Shape;
use crate::genai::model::Part;
use crate::text::json::{Arena, Json};

pub(super) const SHAPE: Shape = Shape {
    part: Some(part),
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
