//! Pydantic AI's own `ModelRequest` and `ModelResponse`, as MLflow records them.

use super::bodies::stated_reason;
use super::content::content_parts;
use super::shape::{ListEntry, Listed, Shape};
use super::{label, tool_call};
use crate::genai::model::{Fact, Message, Part, Role};
use crate::text::json::{Arena, Json, List, collect};

pub(super) const SHAPE: Shape =
    Shape { entry: Some(messages), request_fact: Some(instructions), ..Shape::EMPTY };

/// A request mixes the parts of several roles, so it may be several messages.
fn messages<'a>(Listed { json, .. }: Listed<'a>, arena: &'a Arena) -> Option<ListEntry<'a>> {
    let items = json.get("parts").items();
    items.first()?.get("part_kind").as_str()?;
    let role = |item: &Json<'_>| match item.get("part_kind").as_str() {
        _ if json.get("kind") == Json::String("response") => Role::Assistant,
        Some("system-prompt") => Role::System,
        _ => Role::User,
    };
    let message = |run: &'a [Json<'a>]| {
        let mut parts = List::new_in(arena);
        for &item in run {
            match part(item, arena) {
                Some(known) => parts.push(known),
                None if item.has("content") => {
                    parts.extend(content_parts(item.get("content"), arena))
                }
                None => parts.push(Part::Other(item)),
            }
        }
        Message {
            finish_reason: stated_reason(json),
            ..Message::new(role(&run[0]), parts.into_bump_slice())
        }
    };
    Some(ListEntry::Messages(collect(
        arena,
        items.chunk_by(|a, b| role(a) == role(b)).map(message),
    )))
}

fn part<'a>(part: Json<'a>, arena: &'a Arena) -> Option<Part<'a>> {
    let (id, name) = (part.get("tool_call_id"), part.get("tool_name"));
    match part.get("part_kind").as_str()? {
        "thinking" => part.get("content").as_str().map(Part::Reasoning),
        "tool-call" | "builtin-tool-call" => tool_call(id, name, part.get("args"), arena),
        kind @ ("tool-return" | "builtin-tool-return" | "retry-prompt") => Some(Part::ToolResult {
            id: label(id),
            name: Some(label(name)?),
            result: part.get("content"),
            failed: kind == "retry-prompt",
        }),
        _ => None,
    }
}

/// The instructions in force, which the last request of a history holds.
fn instructions<'a>(request: Json<'a>, _: &'a Arena) -> Option<(Fact, Json<'a>)> {
    let last = request.get("messages").items().last()?;
    Some((Fact::SystemInstructions, last.get("instructions").non_null()?))
}
