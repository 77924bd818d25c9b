//! AutoGen, whose one message holds the results of all of a turn's tool calls.

use super::label;
use super::shape::{ListEntry, Listed, Shape};
use crate::genai::model::{Message, Part, Role};
use crate::text::json::{Arena, Json, collect};

pub(super) const SHAPE: Shape = Shape { entry: Some(results), ..Shape::EMPTY };

/// OpenInference lists the results under `function`, beside the message.
fn results<'a>(item: Listed<'a>, arena: &'a Arena) -> Option<ListEntry<'a>> {
    let Json::Array(listed @ [_, ..]) = item.json.get("function") else { return None };
    let results = collect(arena, listed.iter().map(|result| result.decoded(arena)));
    let part = |result: &Json<'a>| Part::ToolResult {
        id: label(result.get("call_id")),
        name: label(result.get("name")),
        result: result.get("content"),
        failed: result.get("is_error") == Json::Bool(true),
    };
    let are_results = results.iter().all(|result| result.has("call_id"));
    let message = || Message::new(Role::Tool, collect(arena, results.iter().map(part)));
    are_results.then(|| ListEntry::Messages(arena.alloc([message()])))
}
