//! What Traceloop's OpenLLMetry adds to the payloads that it records.

use super::shape::{ListEntry, Listed, Shape};
use crate::genai::model::{Part, Role};
use crate::text::json::{Arena, Json};

pub(super) const SHAPE: Shape =
    Shape { entry: Some(entry), unwrap_call: Some(run_state), ..Shape::EMPTY };

/// Anthropic's reasoning gets a message of its own, before the answer.
fn entry<'a>(item: Listed<'a>, _: &'a Arena) -> Option<ListEntry<'a>> {
    let Some(Role::Other("thinking")) = item.role else { return None };
    item.json.get("content").as_str().map(|text| ListEntry::Part(Part::Reasoning(text)))
}

/// The state inside the wrapper around a LangChain run.
fn run_state<'a>(json: Json<'a>, arena: &'a Arena) -> Option<Json<'a>> {
    Some(json.any(&["inputs", "outputs", "input_str", "output"]).non_null()?.decoded(arena))
}
