//! AutoGen, whose one message holds the results of all of a turn's tool calls.

use super::label;
use crate::genai::model::Part;
use crate::text::json::{Arena, Json, collect};

/// OpenInference lists the results under `function`, beside the message.
pub(super) fn results<'a>(item: Json<'a>, arena: &'a Arena) -> Option<&'a [Part<'a>]> {
    let Json::Array(listed @ [_, ..]) = item.get("function") else { return None };
    let results = collect(arena, listed.iter().map(|result| result.decoded(arena)));
    let part = |result: &Json<'a>| Part::ToolResult {
        id: label(result.get("call_id")),
        name: label(result.get("name")),
        result: result.get("content"),
        failed: result.get("is_error") == Json::Bool(true),
    };
    let are_results = results.iter().all(|result| result.has("call_id"));
    are_results.then(|| collect(arena, results.iter().map(part)))
}
