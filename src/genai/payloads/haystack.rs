//! Haystack's chat messages and tools, and what its generators return.

use super::shape::{ListEntry, Listed, Shape};
use super::{label, media};
use crate::genai::model::{MediaSource, Part};
use crate::text::json::{Arena, Json, Object};

pub(super) const SHAPE: Shape = Shape {
    part: Some(part),
    entry: Some(private_fields),
    unwrap_tool: Some(tool),
    response: Some(response),
    ..Shape::EMPTY
};

fn part<'a>(_: &'a str, part: Json<'a>, _: &'a Arena) -> Option<Part<'a>> {
    let &[(key, body)] = part.members() else { return None };
    match key {
        "tool_call_result" => Some(Part::ToolResult {
            id: label(body.at("origin.id")),
            name: label(body.at("origin.tool_name")),
            result: super::wrappers::sole_block(body.get("result")),
            failed: body.get("error") == Json::Bool(true),
        }),
        "reasoning" => body.get("reasoning_text").as_str().map(Part::Reasoning),
        "image" => {
            let data = MediaSource::Base64(body.get("base64_image").as_str()?);
            Some(media::part(Some("image"), body.get("mime_type").as_str(), data))
        }
        _ => None,
    }
}

/// Some versions write a message's fields with a leading underscore.
fn private_fields<'a>(item: Listed<'a>, arena: &'a Arena) -> Option<ListEntry<'a>> {
    let role = item.role.is_none().then(|| item.json.get("_role").as_str())??;
    let fields =
        item.json.members().iter().map(|&(key, value)| (key.trim_start_matches('_'), value));
    Some(ListEntry::Fields(
        super::conversation::role_named(role),
        Object::new(arena).with_all(fields).build(),
    ))
}

/// A tool is serialised as its class and its data. A toolset's data lists its tools.
fn tool<'a>(item: Json<'a>, _: &'a Arena) -> Option<Json<'a>> {
    let [("type", Json::String(class)), ("data", data)] = *item.members() else { return None };
    class.contains('.').then(|| data.get("tools").non_null().unwrap_or(data))
}

/// A chat generator keeps the model and the usage on each reply, and a text generator beside them.
fn response(output: Json<'_>) -> Option<(Json<'_>, Json<'_>)> {
    let reply = *output.get("replies").items().first()?;
    Some((reply.any(&["meta", "_meta"]).non_null().unwrap_or(output.at("meta.0")), Json::Null))
}
