//! Makes a fact's typed value of whatever an emitter wrote.

use super::convention::Convention;
use super::providers;
use crate::genai::model::{Fact, FactKind, FactValue, Role};
use crate::genai::payloads;
use crate::text::json::{Arena, Json, collect};

/// Nothing if the value cannot be such a fact, or is a placeholder of one of the conventions.
pub(crate) fn fact<'a>(
    fact: Fact,
    json: Json<'a>,
    conventions: &[&Convention<'_>],
    arena: &'a Arena,
) -> Option<FactValue<'a>> {
    Some(match fact.kind() {
        FactKind::Operation => return None,
        FactKind::Text => FactValue::Text(match (fact, text(json, arena)?) {
            stated if conventions.iter().any(|known| known.placeholders.contains(&stated)) => {
                return None;
            }
            (Fact::Provider, name) => providers::provider_name(name),
            (_, text) => text,
        }),
        FactKind::Texts => {
            let json = json.decoded(arena);
            let items = if let Json::Array(items) = json { items } else { arena.alloc([json]) };
            let spelled = |text| {
                if fact == Fact::FinishReasons { payloads::finish_reason(text) } else { text }
            };
            let texts =
                items.iter().filter_map(|item| item.as_str()).filter(|text| !text.is_empty());
            FactValue::Texts(some(collect(arena, texts.map(spelled)))?)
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
