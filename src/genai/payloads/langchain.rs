//! LangChain's messages, in each way that it serialises them, and its standard content blocks.

use super::shape::{ListEntry, Listed, Shape};
use super::wrappers::sole_block;
use super::{media, tool_call};
use crate::genai::model::{MediaSource, Part, Role};
use crate::text::json::{Arena, Json, parse_fields};

pub(super) const SHAPE: Shape = Shape {
    part: Some(part),
    entry: Some(entry),
    unwrap_document: Some(|json, _| Some(unwrapped(json))),
    tool_result: Some(tool_result),
    response: Some(response),
    ..Shape::EMPTY
};

/// The fields of an object that `dumpd` or `messages_to_dict` wrapped; any other value as it is.
fn unwrapped(json: Json<'_>) -> Json<'_> {
    match json.members() {
        [("lc", _), ..] if json.get("kwargs").is_object() => json.get("kwargs"),
        [("type", _), ("data", data)] | [("data", data), ("type", _)] if data.is_object() => *data,
        _ if json.get("type") == Json::String("constructor") => json.get("kwargs"),
        _ => json,
    }
}

/// The role and the fields of a LangChain message.
fn message(json: Json<'_>) -> Option<(Role<'_>, Json<'_>)> {
    let fields = unwrapped(json);
    let class = json.get("id").items().last().and_then(|class| class.as_str());
    let kind = class.or(json.get("type").as_str())?;
    let role =
        match kind.strip_suffix("Message").or(kind.strip_suffix("MessageChunk")).unwrap_or(kind) {
            "human" | "Human" => Role::User,
            "ai" | "AI" => Role::Assistant,
            "system" | "System" => Role::System,
            "tool" | "Tool" | "function" | "Function" => Role::Tool,
            _ => return None,
        };
    fields.has("content").then_some((role, fields))
}

fn part<'a>(kind: &'a str, block: Json<'a>, arena: &'a Arena) -> Option<Part<'a>> {
    let text = |key| block.get(key).as_str();
    match kind {
        "tool_call" => tool_call(block.get("id"), block.get("name"), block.get("args"), arena),
        "reasoning" => text("reasoning").map(Part::Reasoning),
        "image" | "audio" | "video" | "file" => {
            let inline = text("base64").or(text("data")).map(MediaSource::Base64);
            let source = inline
                .or(text("url").map(MediaSource::Uri))
                .or(text("file_id").map(MediaSource::FileId))?;
            Some(media::part(text("type").filter(|_| kind != "file"), text("mime_type"), source))
        }
        _ => None,
    }
}

fn entry<'a>(item: Listed<'a>, _: &'a Arena) -> Option<ListEntry<'a>> {
    let (role, fields) = item.role.is_none().then(|| message(item.json))??;
    Some(ListEntry::Fields(role, fields))
}

fn tool_result(json: Json<'_>) -> Option<(Json<'_>, Json<'_>)> {
    let (Role::Tool, fields) = message(json)? else { return None };
    Some((sole_block(fields.get("content")), fields.get("tool_call_id")))
}

/// What a tool returned and the call's id, if this is a tool's message as Python prints it.
pub(crate) fn printed_tool_message<'a>(
    text: &'a str,
    arena: &'a Arena,
) -> Option<(Json<'a>, Json<'a>)> {
    let fields = text.starts_with("content=").then(|| parse_fields(text, arena))??;
    Some((sole_block(fields.get("content")), fields.get("tool_call_id").non_null()?))
}

/// A message's own id is that of the run. The provider's id is in `response_metadata`.
fn response(json: Json<'_>) -> Option<(Json<'_>, Json<'_>)> {
    let generation = json.get("generations").at("0.0.message").non_null();
    let (_, fields) = message(generation.unwrap_or(json))?;
    Some((fields.get("response_metadata"), fields.get("usage_metadata")))
}
