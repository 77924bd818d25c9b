//! Reads the ids, attributes and other fields that most forms spell alike.

use super::{Refusal, literal};
use crate::otlp::keys;
use crate::otlp::{
    Attribute, Attributes, Id, Resource, Scope, SpanId, SpanKind, Status, StatusCode, Value,
};
use crate::text::json::{self, Arena, Json, List, collect};

/// A member under its snake_case name, or under that name in camelCase.
pub(super) fn field<'a>(object: Json<'a>, name: &str) -> Json<'a> {
    let is_named = |key: &str| {
        let letters = name.bytes().filter(|&byte| byte != b'_');
        key == name || key.bytes().map(|byte| byte.to_ascii_lowercase()).eq(letters)
    };
    let found = object.members().iter().find(|(key, value)| is_named(key) && !value.is_null());
    found.map_or(Json::Null, |&(_, value)| value)
}

/// A column's name in lower case, with only its letters and digits: `Trace ID`, `trace_id` and
/// `traceId` are one column. A name that is longer than any we look for gives an empty one.
pub(super) struct Letters {
    bytes: [u8; 40],
    length: usize,
}

impl Letters {
    pub(super) fn of(name: &str) -> Self {
        let mut letters = Letters { bytes: [0; 40], length: 0 };
        if name.len() <= letters.bytes.len() {
            for byte in name.bytes().filter(|byte| !b" _.-[]@".contains(byte)) {
                letters.bytes[letters.length] = byte.to_ascii_lowercase();
                letters.length += 1;
            }
        }
        letters
    }

    pub(super) fn as_bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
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

/// An id that its form writes as a decimal number.
pub(super) fn decimal_id<const N: usize>(json: Json<'_>) -> Result<Id<N>, Refusal> {
    let bytes = text(json).parse().map(u128::to_be_bytes).ok();
    let fitting = bytes.filter(|bytes| bytes[..16 - N].iter().all(|&byte| byte == 0));
    let id = fitting.and_then(|bytes| Id::from_bytes(&bytes[16 - N..]));
    id.ok_or("an id is missing, or is not a whole number of the right size")
}

/// An id of just the right number of hex digits.
pub(super) fn hex_id<const N: usize>(text: &str) -> Option<Id<N>> {
    let is_hex = text.len() == 2 * N && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    Id::parse(text).filter(|_| is_hex)
}

/// To some backends any string is an id. One that is not hex or a UUID is hashed, with FNV-1a.
pub(super) fn hashed_id<const N: usize>(text: &str) -> Id<N> {
    const BASIS: u128 = 0x6c62_272e_07bb_0142_62b8_2175_6295_c58d;
    const PRIME: u128 = (1 << 88) + 0x13b;
    hex_id(&text.replace('-', "")).unwrap_or_else(|| {
        let hash =
            text.bytes().fold(BASIS, |hash, byte| (hash ^ u128::from(byte)).wrapping_mul(PRIME));
        let bytes = (hash ^ hash >> 64).to_le_bytes();
        Id(std::array::from_fn(|index| bytes[index]))
    })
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

/// Attributes as an object, from an object, a list of keys and values, or either as text.
pub(super) fn keyed<'a>(json: Json<'a>, arena: &'a Arena) -> Json<'a> {
    let member = |pair: &Json<'a>| match *pair.items() {
        [Json::String(key), value] => Some((key, value)),
        _ => Some((field(*pair, "key").as_str()?, untagged(field(*pair, "value"), arena))),
    };
    match literal::decoded(json, arena) {
        Json::Array(pairs) if pairs.iter().all(|pair| !is_scalar(*pair)) => {
            let members = pairs.iter().map(member).collect::<Option<Vec<_>>>();
            members.map_or(Json::Array(pairs), |members| Json::Object(collect(arena, members)))
        }
        other => other,
    }
}

fn is_scalar(json: Json<'_>) -> bool {
    !matches!(json, Json::Array(_) | Json::Object(_))
}

/// The plain value of one of OTLP's, such as `{"intValue": "3"}`. Any other value stays as it is.
pub(super) fn untagged<'a>(json: Json<'a>, arena: &'a Arena) -> Json<'a> {
    let mut members = json.members().iter().filter(|(_, value)| !value.is_null());
    let (tag, value) = match (members.next(), members.next()) {
        (Some(&member), None) => member,
        (None, _) if json.is_object() => return Json::Null,
        _ => return json,
    };
    let items = value.get("values").items().iter();
    match Letters::of(tag).as_bytes() {
        b"stringvalue" | b"boolvalue" | b"bytesvalue" => value,
        b"intvalue" => value.as_i64().map_or(value, |number| Json::int(arena, number)),
        b"doublevalue" => value.as_f64().map_or(value, |number| Json::real(arena, number)),
        b"arrayvalue" => Json::array(arena, items.map(|&item| untagged(item, arena))),
        b"kvlistvalue" => {
            let member =
                |pair: &Json<'a>| (text(pair.get("key")), untagged(pair.get("value"), arena));
            Json::Object(collect(arena, items.map(member)))
        }
        _ => json,
    }
}

/// The value of an attribute that was printed with no sign of its type. What looks like a number,
/// a boolean or a list of plain values is one, unless the key's last word says that it is text.
pub(super) fn typed<'a>(key: &str, printed: &'a str, arena: &'a Arena) -> Json<'a> {
    const TEXTS: [&str; 14] = [
        "id",
        "name",
        "value",
        "content",
        "text",
        "version",
        "model",
        "result",
        "arguments",
        "message",
        "prompt",
        "completion",
        "description",
        "template",
    ];
    let is_text = key.rsplit(['.', '_']).next().is_some_and(|word| TEXTS.contains(&word));
    let is_count = key.contains("token") && !key.ends_with("id");
    match printed {
        _ if is_text && !is_count => Json::String(printed),
        "True" | "TRUE" => Json::Bool(true),
        "False" | "FALSE" => Json::Bool(false),
        _ => match json::parse(printed, arena) {
            Ok(value @ (Json::Number(_) | Json::Bool(_))) => value,
            Ok(Json::Array(items)) if items.iter().all(|item| is_scalar(*item)) => {
                Json::Array(items)
            }
            _ => Json::String(printed),
        },
    }
}

/// The resource of a form that knows only the service's name.
pub(super) fn service<'a>(name: Json<'a>, arena: &'a Arena) -> Resource<'a> {
    let mut attributes = AttributeList::new(&[], arena);
    attributes.offer(keys::SERVICE_NAME, name);
    resource(attributes.build())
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

    /// Keeps a backend's own ids, where they are not the span's ids in hex.
    pub(super) fn keep_ids(&mut self, trace_id: &'a str, span_id: &'a str) {
        if hex_id::<16>(trace_id).is_none() {
            self.offer(keys::ORIGINAL_TRACE_ID, Json::String(trace_id));
        }
        if hex_id::<8>(span_id).is_none() {
            self.offer(keys::ORIGINAL_SPAN_ID, Json::String(span_id));
        }
    }

    /// Adds each member of an object.
    pub(super) fn push_members(&mut self, object: Json<'a>) {
        let members = object.members().iter().filter(|(_, value)| !value.is_null());
        members.for_each(|&(key, value)| self.push(key, value));
    }

    /// Adds the leaves of nested objects under their dotted paths. A list is a leaf.
    pub(super) fn spread(&mut self, prefix: &str, object: Json<'a>) {
        for &(name, value) in object.members().iter().filter(|(_, value)| !value.is_null()) {
            let key = bumpalo::format!(in self.arena, "{}{}", prefix, name).into_bump_str();
            match value {
                Json::Object([_, ..]) => self.spread(&format!("{key}."), value),
                _ => self.push(key, value),
            }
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
