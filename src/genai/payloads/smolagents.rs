//! smolagents, which records a switch of its own among a tool's arguments.

use super::shape::Shape;
use super::wrappers::call_arguments;
use crate::text::json::{Arena, Json, collect};

const SWITCH: &str = "sanitize_inputs_outputs";

pub(super) const SHAPE: Shape = Shape { unwrap_call: Some(without_switch), ..Shape::EMPTY };

fn without_switch<'a>(json: Json<'a>, arena: &'a Arena) -> Option<Json<'a>> {
    let others = json.members().iter().copied().filter(|member| member.0 != SWITCH);
    json.has(SWITCH).then(|| call_arguments(Json::Object(collect(arena, others))))?
}
