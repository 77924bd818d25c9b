//! Turns a message's content into parts.

use super::{is_ignored, part, unwrapped};
use crate::genai::model::Part;
use crate::text::json::{Arena, Json, List, collect};

/// The parts of a message's content.
pub(super) fn content_parts<'a>(content: Json<'a>, arena: &'a Arena) -> List<'a, Part<'a>> {
    let mut parts = List::new_in(arena);
    match content {
        Json::Null | Json::String("") => {}
        // Flattened attributes and events hold a list of blocks as JSON text.
        Json::String(text) => match text
            .starts_with("[{")
            .then(|| content.decoded(arena))
            .filter(|&blocks| are_blocks(blocks))
            .and_then(|blocks| known_parts(blocks, arena))
        {
            Some(blocks) => parts.extend_from_slice_copy(blocks),
            None => parts.push(Part::Text(text)),
        },
        Json::Array(items) => parts.extend(items.iter().filter_map(|&item| item_part(item, arena))),
        Json::Object(_) => parts.extend(item_part(content, arena)),
        Json::Bool(_) | Json::Number(_) => parts.push(Part::Text(content.encode(arena))),
    }
    parts
}

/// Tells blocks from a model's structured answer that happens to have `text` members.
pub(super) fn are_blocks(json: Json<'_>) -> bool {
    json.items().iter().all(|item| {
        item.has("type") || item.members().iter().filter(|member| !member.1.is_null()).count() <= 1
    })
}

fn item_part<'a>(item: Json<'a>, arena: &'a Arena) -> Option<Part<'a>> {
    let item = unwrapped(item, |shape| shape.unwrap_part, arena);
    match item {
        Json::String(text) => Some(Part::Text(text)),
        _ if item.is_empty() || item.get("type").as_str().is_some_and(is_ignored) => None,
        _ => Some(part(item, arena).unwrap_or(Part::Other(item))),
    }
}

/// The parts of a list in which some item is a known part, or all are texts.
pub(super) fn known_parts<'a>(json: Json<'a>, arena: &'a Arena) -> Option<&'a [Part<'a>]> {
    let parts = collect(arena, json.items().iter().filter_map(|&item| item_part(item, arena)));
    parts.iter().any(|part| !matches!(part, Part::Other(_))).then_some(parts)
}

pub(super) fn unwrapped_contents<'a>(content: Json<'a>, arena: &'a Arena) -> Json<'a> {
    match content {
        Json::Array(items) => Json::array(
            arena,
            items.iter().map(|&item| unwrapped(item, |shape| shape.unwrap_part, arena)),
        ),
        other => other,
    }
}
