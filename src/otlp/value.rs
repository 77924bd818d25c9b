//! Attribute values, and their JSON view.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::text::json::{Arena, Json, collect};

/// OTLP's `AnyValue`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Value<'a> {
    #[default]
    Empty,
    Str(&'a str),
    Bool(bool),
    Int(i64),
    Double(f64),
    Bytes(&'a [u8]),
    Array(&'a [Value<'a>]),
    Map(&'a [Attribute<'a>]),
}

impl<'a> Value<'a> {
    pub(crate) fn as_str(self) -> Option<&'a str> {
        match self {
            Value::Str(text) => Some(text),
            _ => None,
        }
    }

    /// The same value as JSON. A string stays a string, whatever it holds.
    pub(crate) fn to_json(self, arena: &'a Arena) -> Json<'a> {
        match self {
            Value::Empty => Json::Null,
            Value::Str(text) => Json::String(text),
            Value::Bool(flag) => Json::Bool(flag),
            Value::Int(number) => Json::int(arena, number),
            Value::Double(number) => Json::real(arena, number),
            Value::Bytes(bytes) => Json::String(arena.alloc_str(&STANDARD.encode(bytes))),
            Value::Array(items) => Json::array(arena, items.iter().map(|item| item.to_json(arena))),
            Value::Map(members) => {
                let members =
                    members.iter().map(|member| (member.key, member.value.to_json(arena)));
                Json::Object(collect(arena, members))
            }
        }
    }

    /// The inverse of [`Value::to_json`]. An integer beyond 64 bits stays text, to keep its digits.
    pub(crate) fn from_json(json: Json<'a>, arena: &'a Arena) -> Self {
        match json {
            Json::Null => Value::Empty,
            Json::Bool(flag) => Value::Bool(flag),
            Json::String(text) => Value::Str(text),
            Json::Number(digits) if digits.contains(['.', 'e', 'E']) => {
                digits.parse().map_or(Value::Str(digits), Value::Double)
            }
            Json::Number(digits) => digits.parse().map_or(Value::Str(digits), Value::Int),
            Json::Array(items) => Value::Array(collect(
                arena,
                items.iter().map(|&item| Value::from_json(item, arena)),
            )),
            Json::Object(members) => {
                let attribute = |&(key, value)| Attribute::new(key, Value::from_json(value, arena));
                Value::Map(collect(arena, members.iter().map(attribute)))
            }
        }
    }
}

/// Unlike in arithmetic, `NaN` equals itself: a span that holds one is still the same span.
impl PartialEq for Value<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Value::Empty, Value::Empty) => true,
            (Value::Str(a), Value::Str(b)) => a == b,
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::Double(a), Value::Double(b)) => a == b || a.is_nan() && b.is_nan(),
            (Value::Bytes(a), Value::Bytes(b)) => a == b,
            (Value::Array(a), Value::Array(b)) => a == b,
            (Value::Map(a), Value::Map(b)) => a == b,
            _ => false,
        }
    }
}

/// A key and its value. To change one, make a new one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Attribute<'a> {
    pub key: &'a str,
    pub value: Value<'a>,
    /// Its OTLP/JSON text in the input, if that is exactly what the encoder would write. The
    /// encoder then copies it, and need not escape a long prompt again.
    pub(super) encoded: Option<&'a str>,
}

impl<'a> Attribute<'a> {
    pub(crate) fn new(key: &'a str, value: Value<'a>) -> Self {
        Attribute { key, value, encoded: None }
    }
}

impl PartialEq for Attribute<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.key == other.key && self.value == other.value
    }
}

/// Look-ups in a list of attributes. Of a repeated key, the first counts.
pub(crate) trait Attributes<'a> {
    fn value(&self, key: &str) -> Option<Value<'a>>;

    fn text(&self, key: &str) -> Option<&'a str> {
        self.value(key)?.as_str()
    }

    fn has(&self, key: &str) -> bool {
        self.value(key).is_some()
    }
}

impl<'a> Attributes<'a> for [Attribute<'a>] {
    fn value(&self, key: &str) -> Option<Value<'a>> {
        self.iter().find(|attribute| attribute.key == key).map(|attribute| attribute.value)
    }
}
