//! `--strip-content`: removes what people and models wrote, before any target can copy it.

use crate::genai::backends::mlflow_trace;
use crate::genai::conventions::Registry;
use crate::genai::keys::{EXCEPTION_EVENT, spanglish};
use crate::genai::model::{Fact, Field, KeyUse, ReadKey, SpanFacts, TraceFacts};
use crate::genai::payloads::request_fact;
use crate::otlp::{Attribute, Event, Value};
use crate::text::json::{Arena, Json, List, collect};

pub(super) fn content<'a>(trace: &mut TraceFacts<'a>, registry: &Registry, arena: &'a Arena) {
    trace.info = trace.info.map(|info| mlflow_trace::without_content(info, arena));
    for span in &mut trace.spans {
        Fact::ALL.iter().filter(|fact| fact.is_content()).for_each(|&fact| span.facts.remove(fact));
        attributes(span, registry, arena);
        if span.convention.is_some() {
            span.raw.events =
                collect(arena, span.raw.events.iter().map(|item| event(item, registry, arena)));
        }
    }
}

fn attributes<'a>(span: &mut SpanFacts<'a>, registry: &Registry, arena: &'a Arena) {
    let (mut attributes, mut keys) = (List::new_in(arena), List::new_in(arena));
    for (&attribute, &key) in span.raw.attributes.iter().zip(span.keys) {
        let name = attribute.key.strip_prefix(spanglish::ORIGINAL_PREFIX).unwrap_or(attribute.key);
        // Nothing knows what an unread key of a convention holds, so it may be content.
        let may_be_content = key.key_use == KeyUse::Unread && has_text(attribute.value);
        if may_be_content || registry.holds_content(name, span.convention.is_some()) {
            continue;
        }
        let settings = key.json.filter(|_| key.field() == Some(Field::Settings));
        match settings.map(|settings| (settings, without_content(settings, arena))) {
            // Settings that do not parse cannot be told from the prompt among them.
            Some((Json::String(_), _)) => continue,
            Some((settings, bare)) if bare != settings => {
                attributes.push(Attribute::new(attribute.key, Value::Str(bare.encode(arena))));
                keys.push(ReadKey { json: Some(bare), ..key });
            }
            _ => {
                attributes.push(attribute);
                keys.push(key);
            }
        }
    }
    span.raw.attributes = attributes.into_bump_slice();
    span.keys = keys.into_bump_slice();
}

/// SDKs put whole requests among the settings, so only numbers, flags and known texts stay.
fn without_content<'a>(settings: Json<'a>, arena: &'a Arena) -> Json<'a> {
    let Json::Object(members) = settings else { return settings };
    let is_harmless = |&&(key, value): &&(&str, Json<'_>)| match request_fact(key) {
        Some(fact) => !fact.is_content(),
        None => !matches!(value, Json::String(_) | Json::Array(_)),
    };
    let kept = members.iter().filter(is_harmless);
    Json::Object(collect(arena, kept.map(|&(key, value)| (key, without_content(value, arena)))))
}

/// SDKs put messages and stream chunks in events of any name, so only known texts stay.
fn event<'a>(event: &Event<'a>, registry: &Registry, arena: &'a Arena) -> Event<'a> {
    if event.name == EXCEPTION_EVENT {
        return *event;
    }
    let is_harmless = |attribute: &&Attribute<'a>| {
        !has_text(attribute.value)
            || matches!(attribute.key, "role" | "finish_reason")
            || registry.general_fact(attribute.key).is_some_and(|fact| !fact.is_content())
    };
    Event {
        attributes: collect(arena, event.attributes.iter().filter(is_harmless).copied()),
        ..*event
    }
}

fn has_text(value: Value<'_>) -> bool {
    !matches!(value, Value::Empty | Value::Bool(_) | Value::Int(_) | Value::Double(_))
}
