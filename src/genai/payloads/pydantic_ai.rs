//! Pydantic AI's own `ModelRequest` and `ModelResponse`, as MLflow records them.

use super::content::content_parts;
use super::{label, tool_call};
use crate::genai::model::{Message, Part, Role};
use crate::text::json::{Arena, Json, List};

/// A request mixes the parts of several roles, so it may be several messages.
pub(super) fn messages<'a>(json: Json<'a>, arena: &'a Arena) -> Option<List<'a, Message<'a>>> {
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
        Message::new(role(&run[0]), parts.into_bump_slice())
    };
    Some(List::from_iter_in(items.chunk_by(|a, b| role(a) == role(b)).map(message), arena))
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
pub(super) fn instructions(request: Json<'_>) -> Option<Json<'_>> {
    request.get("messages").items().last()?.get("instructions").non_null()
}
