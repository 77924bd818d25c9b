//! The OpenAI Responses API, whose lists mix messages with other items.

use super::shape::{ListEntry, Listed, Shape};
use super::{label, openai_chat, server_tools, tool_call};
use crate::genai::model::Part;
use crate::text::json::{Arena, Json};

pub(super) const SHAPE: Shape = Shape {
    part: Some(part),
    stream: Some(final_response),
    entry: Some(entry),
    ignored_types: &["cache_breakpoint"],
    ..Shape::EMPTY
};

fn part<'a>(kind: &'a str, part: Json<'a>, arena: &'a Arena) -> Option<Part<'a>> {
    match kind {
        "input_text" | "output_text" => part.get("text").as_str().map(Part::Text),
        "input_image" => openai_chat::file(Some("image"), part),
        "input_file" => openai_chat::file(None, part),
        // Some frameworks call their own items so, and spell the result `result`.
        "function_result" | "function_call_result" => Some(Part::ToolResult {
            id: label(part.any(&["call_id", "callId"])),
            name: label(part.get("name")),
            result: part.any(&["result", "output"]),
            failed: false,
        }),
        "function_call" | "custom_tool_call" => {
            let arguments = part.any(&["arguments", "input"]);
            tool_call(part.any(&["call_id", "callId", "id"]), part.get("name"), arguments, arena)
        }
        _ if kind.ends_with("_call_output") => Some(Part::ToolResult {
            id: label(part.any(&["call_id", "id"])),
            name: label(part.get("name")),
            result: part.get("output"),
            failed: part.get("is_error") == Json::Bool(true),
        }),
        "web_search_call"
        | "file_search_call"
        | "code_interpreter_call"
        | "image_generation_call"
        | "mcp_call" => Some(server_tools::call(part, kind.trim_end_matches("_call"), "id", arena)),
        // The client runs the other built-in tools, and sends their output back.
        "computer_call" | "local_shell_call" | "shell_call" | "apply_patch_call" => {
            let (name, action) =
                (kind.trim_end_matches("_call"), part.any(&["action", "actions", "operation"]));
            tool_call(part.any(&["call_id", "id"]), name.into(), action, arena)
        }
        "reasoning" => {
            let pieces = part.get("summary").items().iter().chain(part.get("content").items());
            let texts: Vec<_> = pieces.filter_map(|piece| piece.get("text").as_str()).collect();
            (!texts.is_empty()).then(|| Part::Reasoning(arena.alloc_str(&texts.join("\n\n"))))
        }
        _ => None,
    }
}

/// Reasoning, tool calls and their results stand in the list with no message around them.
fn entry<'a>(item: Listed<'a>, arena: &'a Arena) -> Option<ListEntry<'a>> {
    let Listed { json, kind, role: None } = item else { return None };
    let is_tool_call = kind.ends_with("_call") && kind != "tool_call";
    let is_item = kind == "reasoning"
        || is_tool_call
        || kind.ends_with("_call_output")
        || kind == "function_call_result";
    is_item.then(|| ListEntry::Part(super::part(json, arena).unwrap_or(Part::Other(json))))
}

/// A stream ends with the whole response.
fn final_response<'a>(first: Json<'a>, events: &'a [Json<'a>], _: &'a Arena) -> Option<Json<'a>> {
    let is_stream = first.get("type") == Json::String("response.created");
    is_stream.then(|| events.iter().rev().find_map(|event| event.get("response").non_null()))?
}
