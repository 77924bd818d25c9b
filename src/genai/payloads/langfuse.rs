//! Langfuse's LangChain callback, which appends each tool to the messages as if a tool had said it.

use super::shape::{ListEntry, Listed, Shape};
use crate::genai::model::{Fact, Role};
use crate::text::json::{Arena, Json};

pub(super) const SHAPE: Shape =
    Shape { entry: Some(entry), request_fact: Some(appended_tools), ..Shape::EMPTY };

fn entry<'a>(item: Listed<'a>, _: &'a Arena) -> Option<ListEntry<'a>> {
    (item.role == Some(Role::Tool) && is_definition(item.json)).then_some(ListEntry::Messages(&[]))
}

fn is_definition(message: Json<'_>) -> bool {
    let tool = message.get("content");
    message.members().len() == 2
        && message.get("role") == Json::String("tool")
        && (tool.at("function.name").as_str().is_some()
            || tool.has("name") && tool.has("input_schema"))
}

fn appended_tools<'a>(messages: Json<'a>, arena: &'a Arena) -> Option<(Fact, Json<'a>)> {
    let messages = messages.items();
    let count = messages.iter().rev().take_while(|&&item| is_definition(item)).count();
    let tools = messages[messages.len() - count..].iter().map(|message| message.get("content"));
    (count > 0).then(|| (Fact::ToolDefinitions, Json::array(arena, tools)))
}
