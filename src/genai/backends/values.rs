//! Compares attribute values, and makes them of facts.

use crate::genai::model::{FactKind, FactValue};
use crate::otlp::Value;
use crate::text::json::{Arena, Json, collect};

pub(super) fn is_blank(value: Value<'_>) -> bool {
    matches!(
        value,
        Value::Empty
            | Value::Str("" | "null" | "{}" | "[]" | "\"\"")
            | Value::Array([])
            | Value::Map([])
    )
}

/// Whether two values differ only in their type, or in being written as JSON.
pub(super) fn says_the_same<'a>(old: Value<'a>, new: Value<'a>, arena: &'a Arena) -> bool {
    let json = old.to_json(arena);
    match new {
        Value::Int(number) => json.as_i64() == Some(number),
        Value::Double(number) => json.as_f64() == Some(number),
        Value::Bool(flag) => json.as_bool() == Some(flag),
        Value::Array(items) => {
            matches!(items, [only] if *only == old) || json.decoded(arena) == new.to_json(arena)
        }
        Value::Str(text) => json.decoded(arena) == Json::String(text),
        _ => false,
    }
}

pub(super) fn has_type(value: Value<'_>, kind: FactKind) -> bool {
    match (kind, value) {
        (FactKind::Texts, Value::Array(items)) => items.iter().all(|item| item.as_str().is_some()),
        (FactKind::Text, Value::Str(_))
        | (FactKind::Integer, Value::Int(_))
        | (FactKind::Real, Value::Double(_))
        | (FactKind::Flag, Value::Bool(_)) => true,
        _ => false,
    }
}

pub(super) fn scalar_value<'a>(value: FactValue<'a>, arena: &'a Arena) -> Option<Value<'a>> {
    Some(match value {
        FactValue::Text(text) => Value::Str(text),
        FactValue::Texts(texts) => {
            Value::Array(collect(arena, texts.iter().map(|text| Value::Str(text))))
        }
        FactValue::Integer(number) => Value::Int(number),
        FactValue::Real(number) => Value::Double(number),
        FactValue::Flag(flag) => Value::Bool(flag),
        _ => return None,
    })
}
