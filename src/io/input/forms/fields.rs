//! Reads the ids, attributes and other fields that most forms spell alike.

use super::Refusal;
use crate::otlp::{
    Attribute, Attributes, Id, Resource, Scope, SpanId, SpanKind, Status, StatusCode, Value,
};
use crate::text::json::{Arena, Json, List, collect};

/// A member under its snake_case name, or under that name in camelCase.
pub(super) fn field<'a>(object: Json<'a>, name: &str) -> Json<'a> {
    let is_named = |key: &str| {
        let letters = name.bytes().filter(|&byte| byte != b'_');
        key == name || key.bytes().map(|byte| byte.to_ascii_lowercase()).eq(letters)
    };
    let found = object.members().iter().find(|(key, value)| is_named(key) && !value.is_null());
    found.map_or(Json::Null, |&(_, value)| value)
}

pub(super) fn text(json: Json<'_>) -> &str {
    match json {
        Json::String(text) | Json::Number(text) => text,
        _ => "",
    }
}

pub(super) fn count(json: Json<'_>) -> u32 {
    json.as_i64().and_then(|count| count.try_into().ok()).unwrap_or(0)
}

/// An id that must be there.
pub(super) fn id<const N: usize>(json: Json<'_>) -> Result<Id<N>, Refusal> {
    let id = json.as_str().and_then(Id::parse);
    id.ok_or("an id is missing, or is neither hex nor base64")
}

pub(super) fn optional_id<const N: usize>(json: Json<'_>) -> Result<Id<N>, Refusal> {
    // pandas writes a missing value as NaN.
    if matches!(json, Json::Null | Json::String("NaN")) { Ok(Id::default()) } else { id(json) }
}

pub(super) fn parent_id(json: Json<'_>) -> Result<Option<SpanId>, Refusal> {
    optional_id(json).map(Id::non_zero)
}

pub(super) fn kind(name: Json<'_>) -> SpanKind {
    enum_number(name)
        .map_or(SpanKind::from_name(text(name)), SpanKind::from_number)
        .unwrap_or_default()
}

fn enum_number(json: Json<'_>) -> Option<u64> {
    json.as_i64()?.try_into().ok()
}

/// The code is OTLP's number, or any spelling of its name.
pub(super) fn status<'a>(code: Json<'a>, message: Json<'a>) -> Status<'a> {
    let code = enum_number(code).map_or(StatusCode::from_name(text(code)), StatusCode::from_number);
    Status { code: code.unwrap_or_default(), message: text(message) }
}

/// One attribute for each member of an object.
pub(super) fn attributes<'a>(object: Json<'a>, arena: &'a Arena) -> &'a [Attribute<'a>] {
    let attribute = |&(key, value)| Attribute::new(key, Value::from_json(value, arena));
    collect(arena, object.members().iter().map(attribute))
}

pub(super) fn resource<'a>(attributes: &'a [Attribute<'a>]) -> Resource<'a> {
    Resource { attributes, ..Resource::default() }
}

pub(super) fn scope<'a>(object: Json<'a>, arena: &'a Arena) -> Scope<'a> {
    Scope {
        name: text(object.get("name")),
        version: text(object.get("version")),
        attributes: attributes(object.get("attributes"), arena),
        dropped_attributes: 0,
        schema_url: text(field(object, "schema_url")),
    }
}

/// Reads each item of an array.
pub(super) fn list<'a, T>(
    array: Json<'a>,
    arena: &'a Arena,
    read: impl Fn(Json<'a>) -> Result<T, Refusal>,
) -> Result<&'a [T], Refusal> {
    let items = array.items().iter().map(|&item| read(item));
    Ok(collect(arena, items.collect::<Result<Vec<T>, Refusal>>()?))
}

/// Gathers attributes from several places of a record.
pub(super) struct AttributeList<'a> {
    items: List<'a, Attribute<'a>>,
    arena: &'a Arena,
}

impl<'a> AttributeList<'a> {
    pub(super) fn new(first: &[Attribute<'a>], arena: &'a Arena) -> Self {
        AttributeList { items: List::from_iter_in(first.iter().copied(), arena), arena }
    }

    pub(super) fn push(&mut self, key: &'a str, value: Json<'a>) {
        self.items.push(Attribute::new(key, Value::from_json(value, self.arena)));
    }

    /// Adds a value, unless it is empty or the key is taken.
    pub(super) fn offer(&mut self, key: &'a str, value: Json<'a>) {
        if !value.is_empty() && !self.items.has(key) {
            self.push(key, value);
        }
    }

    /// Like [`AttributeList::offer`], with anything but a string as JSON text.
    pub(super) fn offer_text(&mut self, key: &'a str, value: Json<'a>) {
        if !value.is_empty() {
            self.offer(key, Json::String(value.to_text(self.arena)));
        }
    }

    /// Adds each member under `prefix`, with anything but a string as JSON text.
    pub(super) fn push_texts(
        &mut self,
        prefix: &str,
        members: impl Iterator<Item = &'a (&'a str, Json<'a>)>,
    ) {
        let first = self.items.len();
        for (key, value) in members.filter(|(_, value)| !value.is_null()) {
            let key = bumpalo::format!(in self.arena, "{}{}", prefix, key).into_bump_str();
            if !self.items[..first].has(key) {
                self.push(key, Json::String(value.to_text(self.arena)));
            }
        }
    }

    /// Undoes the nesting of a backend that splits keys at their dots. An object under a key that
    /// `was_text` is one that the backend parsed.
    pub(super) fn flatten(&mut self, key: &'a str, value: Json<'a>, was_text: fn(&str) -> bool) {
        let arena = self.arena;
        let below = |step: &dyn std::fmt::Display| match key {
            "" => bumpalo::format!(in arena, "{}", step).into_bump_str(),
            _ => bumpalo::format!(in arena, "{}.{}", key, step).into_bump_str(),
        };
        match value {
            Json::Null => {}
            Json::Object(_) if was_text(key) => self.push(key, Json::String(value.encode(arena))),
            Json::Object(members) => {
                members
                    .iter()
                    .for_each(|(name, value)| self.flatten(below(name), *value, was_text));
            }
            Json::Array(items) if items.iter().any(|item| item.is_object()) => {
                (0..)
                    .zip(items)
                    .for_each(|(index, item)| self.flatten(below(&index), *item, was_text));
            }
            _ => self.push(key, value),
        }
    }

    pub(super) fn build(self) -> &'a [Attribute<'a>] {
        self.items.into_bump_slice()
    }
}
