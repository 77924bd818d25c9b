//! Tools that a provider runs itself, as the parts that the GenAI conventions have for them.

use super::label;
use crate::genai::model::Part;
use crate::text::json::{Arena, Json, Object};

pub(super) fn call<'a>(item: Json<'a>, name: &'a str, id_key: &str, arena: &'a Arena) -> Part<'a> {
    part("server_tool_call", item, id_key, Some(name), name, arena)
}

pub(super) fn response<'a>(
    item: Json<'a>,
    name: &'a str,
    id_key: &str,
    arena: &'a Arena,
) -> Part<'a> {
    part("server_tool_call_response", item, id_key, None, name, arena)
}

/// The provider's own members go into an object whose type is the tool's.
fn part<'a>(
    kind: &'static str,
    item: Json<'a>,
    id_key: &str,
    name: Option<&'a str>,
    tool: &'a str,
    arena: &'a Arena,
) -> Part<'a> {
    let is_detail = |&(key, value): &(&str, Json<'_>)| {
        key != "type"
            && key != id_key
            && !value.is_null()
            && (key, value.as_str()) != ("name", name)
    };
    let details = item.members().iter().copied().filter(is_detail);
    let details = Object::new(arena).with("type", tool).with_all(details);
    let part = Object::new(arena).with("type", kind).with("id", label(item.get(id_key)));
    Part::Other(part.with("name", name).with(kind, details).build())
}
