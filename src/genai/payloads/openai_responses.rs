//! The OpenAI Responses API, whose lists mix messages with other items. LiveKit's history has the
//! same shape.

use super::{label, openai_chat, tool_call};
use crate::genai::model::Part;
use crate::text::json::{Arena, Json};

pub(super) fn part<'a>(kind: &'a str, part: Json<'a>, arena: &'a Arena) -> Option<Part<'a>> {
    match kind {
        "input_text" | "output_text" => part.get("text").as_str().map(Part::Text),
        "input_image" => openai_chat::file(Some("image"), part),
        "input_file" => openai_chat::file(None, part),
        "function_call" | "custom_tool_call" => {
            let arguments = part.any(&["arguments", "input"]);
            tool_call(part.any(&["call_id", "id"]), part.get("name"), arguments, arena)
        }
        "function_call_output" | "custom_tool_call_output" => Some(Part::ToolResult {
            id: label(part.get("call_id")),
            name: label(part.get("name")),
            result: part.get("output"),
            failed: part.get("is_error") == Json::Bool(true),
        }),
        "reasoning" => {
            let pieces = part.get("summary").items().iter().chain(part.get("content").items());
            let texts: Vec<_> = pieces.filter_map(|piece| piece.get("text").as_str()).collect();
            (!texts.is_empty()).then(|| Part::Reasoning(arena.alloc_str(&texts.join("\n\n"))))
        }
        _ => None,
    }
}

/// Whether an item of a list of messages stands for itself, with no message around it.
pub(super) fn is_item(kind: &str) -> bool {
    let is_tool_call = kind.ends_with("_call") && kind != "tool_call";
    kind == "reasoning" || is_tool_call || kind.ends_with("_call_output")
}

/// Whether an item only steers the client, and is no part of the conversation.
pub(super) fn is_marker(kind: &str) -> bool {
    matches!(kind, "agent_config_update" | "agent_handoff" | "cache_breakpoint" | "step-start")
}
