//! Makes a fact's typed value of whatever an emitter wrote.

use super::convention::Placeholders;
use super::providers;
use crate::genai::model::{Fact, FactKind, FactValue, Role};
use crate::genai::payloads;
use crate::text::json::{Arena, Json, collect};

/// Nothing if the value cannot be such a fact, or is a placeholder of one of the conventions.
pub(crate) fn fact<'a>(
    fact: Fact,
    json: Json<'a>,
    placeholders: Placeholders,
    arena: &'a Arena,
) -> Option<FactValue<'a>> {
    if is_placeholder(fact, json, placeholders, arena) {
        return None;
    }
    Some(match fact.kind() {
        FactKind::Operation => return None,
        FactKind::Text => FactValue::Text(match (fact, text(json, arena)?) {
            (Fact::Provider, name) => providers::provider_name(name),
            (_, text) => text,
        }),
        FactKind::Texts => {
            let json = json.decoded(arena);
            let items = if let Json::Array(items) = json { items } else { arena.alloc([json]) };
            let texts =
                items.iter().filter_map(|item| item.as_str()).filter(|text| !text.is_empty());
            FactValue::Texts(some(if fact == Fact::FinishReasons {
                collect(arena, texts.flat_map(payloads::finish_reasons))
            } else {
                collect(arena, texts)
            })?)
        }
        FactKind::Integer => FactValue::Integer(
            json.decoded(arena).as_i64().filter(|&n| n >= 0 || fact == Fact::Seed)?,
        ),
        FactKind::Real => FactValue::Real(json.decoded(arena).as_f64()?),
        FactKind::Flag => FactValue::Flag(json.as_bool()?),
        FactKind::Payload => {
            FactValue::Payload(json.non_null().filter(|&json| json != Json::String(""))?)
        }
        FactKind::Messages => {
            let role = if fact == Fact::InputMessages { Role::User } else { Role::Assistant };
            FactValue::Messages(some(payloads::messages(json, role, arena))?)
        }
        FactKind::Parts => FactValue::Parts(some(payloads::instructions(json, arena))?),
        FactKind::Tools => FactValue::Tools(some(payloads::tool_definitions(json, arena))?),
        FactKind::Documents => FactValue::Documents(payloads::documents(json, arena)?),
    })
}

pub(super) fn is_placeholder<'a>(
    fact: Fact,
    json: Json<'a>,
    placeholders: Placeholders,
    arena: &'a Arena,
) -> bool {
    /// No placeholder is longer, and a prompt need not be looked at.
    const LONGEST: usize = 64;
    let is_one = |known: &str| {
        text(json, arena).is_some_and(|text| {
            known.strip_suffix('*').map_or(text == known, |start| text.starts_with(start))
        })
    };
    json.as_str().is_some_and(|text| text.len() <= LONGEST)
        && placeholders.iter().any(|&(of, known)| of == fact && is_one(known))
}

/// A name or an id. Some SDKs write every value as JSON, so it may come quoted.
pub(super) fn text<'a>(json: Json<'a>, arena: &'a Arena) -> Option<&'a str> {
    let text = match json {
        Json::String(text) if text.starts_with('"') => json.decoded(arena).as_str()?,
        Json::String(text) | Json::Number(text) => text,
        _ => return None,
    };
    (!text.is_empty() && text != "null").then_some(text)
}

fn some<T>(items: &[T]) -> Option<&[T]> {
    (!items.is_empty()).then_some(items)
}
