//! Searches a span's attributes and events for values of a known shape.

use super::values::{ValueShape, is_usage, shape_of};
use crate::genai::conventions::engine::reading::payload;
use crate::genai::conventions::engine::unflatten::unflatten;
use crate::genai::keys;
use crate::otlp::{Attribute, Attributes, Span, Value};
use crate::text::json::{Arena, Json, List, collect};

/// How many levels of an object are searched, as in `{"kwargs": {"messages": [...]}}`.
const MOST_LEVELS: usize = 2;
/// How many flattened lists and objects are rebuilt for one span. This keeps the time linear.
const MOST_FLATTENED: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct ShapedValue<'a> {
    pub shape: ValueShape,
    pub json: Json<'a>,
    pub place: ShapePlace<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ShapePlace<'a> {
    Attribute(&'a str),
    /// An attribute, and the path to a member of its value.
    Member(&'a str, &'a str),
    /// The attributes that have this prefix and then an index.
    FlatList(&'a str),
    /// The token counts that have this prefix.
    FlatCounts(&'a str),
    Event(&'a str),
}

impl<'a> ShapePlace<'a> {
    /// As a mapping file writes it, or `event NAME`.
    pub(super) fn pattern(self, arena: &'a Arena) -> &'a str {
        match self {
            ShapePlace::Attribute(key) => key,
            ShapePlace::Member(key, path) => arena.alloc_str(&format!("{key}#{path}")),
            ShapePlace::FlatList(prefix) => arena.alloc_str(&format!("{prefix}N")),
            ShapePlace::FlatCounts(prefix) => arena.alloc_str(&format!("{prefix}*")),
            ShapePlace::Event(name) => arena.alloc_str(&format!("event {name}")),
        }
    }

    pub(super) fn covers(self, key: &str) -> bool {
        match self {
            ShapePlace::Attribute(own) | ShapePlace::Member(own, _) => key == own,
            ShapePlace::FlatList(prefix) => key
                .strip_prefix(prefix)
                .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit())),
            ShapePlace::FlatCounts(prefix) => {
                key.strip_prefix(prefix).is_some_and(|rest| rest.contains("oken"))
            }
            ShapePlace::Event(_) => false,
        }
    }
}

/// `attributes` are those of the span that no table has read.
pub(super) fn search<'a>(
    span: &Span<'a>,
    attributes: impl Iterator<Item = Attribute<'a>> + Clone,
    arena: &'a Arena,
) -> List<'a, ShapedValue<'a>> {
    let mut found = List::new_in(arena);
    let mut flattened = List::new_in(arena);
    for Attribute { key, value, .. } in attributes.clone() {
        if let Some(json) = structured(value, arena) {
            within(json, key, "", MOST_LEVELS, arena, &mut |shape, json, path| {
                let place = if path.is_empty() {
                    ShapePlace::Attribute(key)
                } else {
                    ShapePlace::Member(key, path)
                };
                found.push(ShapedValue { shape, json, place });
            });
        } else if let Some(place) = flat_place(key)
            && flattened.len() < MOST_FLATTENED
            && !flattened.contains(&place)
        {
            flattened.push(place);
        }
    }
    for place in flattened {
        let (ShapePlace::FlatList(prefix) | ShapePlace::FlatCounts(prefix)) = place else {
            continue;
        };
        let members = attributes.clone().filter(|attribute| place.covers(attribute.key));
        let entries = members.map(|item| (&item.key[prefix.len()..], item.value.to_json(arena)));
        let json = unflatten(&mut List::from_iter_in(entries, arena), arena);
        let shape = match place {
            ShapePlace::FlatCounts(_) => is_usage(json).then_some(ValueShape::Usage),
            _ => shape_of(json, arena).and_then(|shape| as_named(shape, prefix)),
        };
        found.extend(shape.map(|shape| ShapedValue { shape, json, place }));
    }
    search_events(span, arena, &mut found);
    found
}

fn search_events<'a>(span: &Span<'a>, arena: &'a Arena, found: &mut List<'a, ShapedValue<'a>>) {
    let is_known = |name: &str| name == keys::EXCEPTION_EVENT || name.starts_with("gen_ai.");
    let (mut messages, mut first_name) = (List::new_in(arena), None);
    for event in span.events.iter().filter(|event| !is_known(event.name)) {
        let place = ShapePlace::Event(event.name);
        let whole = Value::Map(event.attributes).to_json(arena);
        if event.attributes.has("role") {
            messages.push(whole);
            first_name.get_or_insert(event.name);
        } else if is_usage(whole) {
            found.push(ShapedValue { shape: ValueShape::Usage, json: whole, place });
        }
        for attribute in event.attributes {
            let Some(json) = structured(attribute.value, arena) else { continue };
            let name = arena.alloc_str(&format!("{}.{}", event.name, attribute.key));
            within(json, name, "", MOST_LEVELS, arena, &mut |shape, json, _| {
                found.push(ShapedValue { shape, json, place });
            });
        }
    }
    // Each of these events is one message, so together they are the conversation.
    let json = Json::Array(messages.into_bump_slice());
    if let Some((name, shape)) = first_name.and_then(|name| Some((name, shape_of(json, arena)?))) {
        found.push(ShapedValue { shape, json, place: ShapePlace::Event(name) });
    }
}

fn structured<'a>(value: Value<'a>, arena: &'a Arena) -> Option<Json<'a>> {
    let may_be = match value {
        Value::Str(text) => text.trim_ascii_start().starts_with(['{', '[']),
        Value::Array(_) | Value::Map(_) => true,
        _ => false,
    };
    may_be.then(|| payload(value, arena).0).filter(|json| json.as_str().is_none())
}

/// Calls `found` with the value if it has a known shape, and otherwise with each member that has.
fn within<'a>(
    json: Json<'a>,
    key: &str,
    path: &'a str,
    levels_left: usize,
    arena: &'a Arena,
    found: &mut dyn FnMut(ValueShape, Json<'a>, &'a str),
) {
    if let Some(shape) = shape_of(json, arena) {
        let shape = as_named(shape, &format!("{key}.{path}"));
        shape.into_iter().for_each(|shape| found(shape, json, path));
    } else if let Some(levels_left) = levels_left.checked_sub(1) {
        let nested = json.members().iter().filter(|(_, value)| {
            matches!(value, Json::Object([_, ..]) | Json::Array([Json::Object(_), ..]))
        });
        for &(name, value) in collect(arena, nested.copied()) {
            let path =
                if path.is_empty() { name } else { arena.alloc_str(&format!("{path}.{name}")) };
            within(value, key, path, levels_left, arena, found);
        }
    }
}

/// Lets a key's last word for a direction decide what the value alone cannot. A step that is given
/// a response, such as a parser, did not make that call.
fn as_named(shape: ValueShape, name: &str) -> Option<ValueShape> {
    let name = name.to_ascii_lowercase();
    let last = |words: &[&str]| words.iter().filter_map(|word| name.rfind(word)).max();
    let is_input = last(&["input", "prompt", "request", "args", "argument", "history"])
        > last(&["output", "response", "result", "answer", "choices"]);
    let is_output = !is_input && last(&["output", "result"]).is_some();
    match shape {
        ValueShape::Answer | ValueShape::Conversation if is_input => Some(ValueShape::Prompt),
        ValueShape::Response | ValueShape::EmbeddingResponse | ValueShape::Usage if is_input => {
            None
        }
        ValueShape::Request if is_output => None,
        _ => Some(shape),
    }
}

/// The flattened value that a key such as `chat.messages.0.role` or `chat.usage.input_tokens` is
/// part of.
fn flat_place(key: &str) -> Option<ShapePlace<'_>> {
    if key.ends_with(".role") {
        let is_index = |step: &str| step.parse::<u64>().is_ok();
        let before = key.split('.').take_while(|step| !is_index(step));
        let length: usize = before.map(|step| step.len() + 1).sum();
        key.get(..length).filter(|prefix| !prefix.is_empty()).map(ShapePlace::FlatList)
    } else if key.ends_with("okens") {
        Some(ShapePlace::FlatCounts(&key[..key.rfind('.').map_or(0, |dot| dot + 1)]))
    } else {
        None
    }
}
