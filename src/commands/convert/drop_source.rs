//! `--drop-source`: removes the source attributes that the targets now say in full.

use foldhash::HashSet;

use crate::genai::backends::{Draft, Slot};
use crate::genai::conventions::{KeyPattern, Registry, fact_from_json};
use crate::genai::keys::openinference::{INPUT, INPUT_MIME_TYPE, OUTPUT, OUTPUT_MIME_TYPE};
use crate::genai::model::{Fact, FactValue, Field, KeyUse};
use crate::genai::payloads;
use crate::otlp::Attribute;
use crate::text::json::{Arena, Json};

/// Keys that only describe another key's value, and go with it.
const COMPANIONS: [(&str, &str); 2] = [(INPUT_MIME_TYPE, INPUT), (OUTPUT_MIME_TYPE, OUTPUT)];

/// Members that give a payload its shape, which each target spells in its own way.
const STRUCTURE: [&str; 7] = ["role", "type", "modality", "object", "index", "lc", "logprobs"];

pub(super) fn translated(draft: &mut Draft<'_, '_>, registry: &Registry) {
    let mut written = WrittenValues { leaves: HashSet::default(), arena: draft.arena };
    draft.slots.iter().filter(|slot| slot.claimed).for_each(|slot| written.learn(slot.attribute));
    for (_, value, _) in draft.span.facts.iter().filter(|entry| draft.carried.contains(entry.0)) {
        written.learn_fact(value);
    }

    let is_said = |slot: &Slot<'_>| {
        slot.source
            .filter(|_| !slot.claimed)
            .is_some_and(|at| is_translated(draft, at, &written, registry))
    };
    let mut dropped: Vec<bool> = draft.slots.iter().map(is_said).collect();

    // Part of a flattened list would read as a whole one, so its attributes go or stay together.
    let list_of = |slot: &Slot<'_>| match draft.span.keys[slot.source?].key_use {
        KeyUse::Indexed(field) => Some(field),
        _ => None,
    };
    let mut staying: Vec<Field> = Vec::new();
    for field in draft
        .slots
        .iter()
        .zip(&dropped)
        .filter(|(slot, dropped)| !**dropped && !slot.claimed)
        .filter_map(|(slot, _)| list_of(slot))
    {
        if !staying.contains(&field) {
            staying.push(field);
        }
    }
    for (slot, dropped) in draft.slots.iter().zip(&mut dropped) {
        *dropped &= list_of(slot).is_none_or(|field| !staying.contains(&field));
    }
    for (companion, key) in COMPANIONS {
        let position =
            |key| draft.slots.iter().position(|slot| slot.attribute.key == key && !slot.claimed);
        if let Some((companion, described)) = position(companion).zip(position(key)) {
            dropped[companion] = dropped[described];
        }
    }
    let mut dropped = dropped.into_iter();
    draft.slots.retain(|_| dropped.next() != Some(true));
}

fn is_translated<'a>(
    draft: &Draft<'_, 'a>,
    at: usize,
    written: &WrittenValues<'a>,
    registry: &Registry,
) -> bool {
    let (span, arena) = (draft.span, draft.arena);
    let (attribute, key) = (span.raw.attributes[at], span.keys[at]);
    let json = key.json.unwrap_or_else(|| attribute.value.to_json(arena));
    match key.key_use {
        KeyUse::Foreign
        | KeyUse::Unread
        | KeyUse::Searched
        | KeyUse::Holds(Field::Note | Field::Host | Field::Content) => false,
        // No table vouches for what such a key holds.
        _ if span.by_shape.iter().any(|place| KeyPattern::parse(place).matches(attribute.key)) => {
            false
        }
        KeyUse::Holds(Field::Is(fact @ Fact::ToolParameters)) => draft.carried.contains(fact),
        KeyUse::Holds(Field::Is(Fact::Operation)) => {
            let named = json
                .decoded(arena)
                .as_str()
                .and_then(|name| registry.operation_named(attribute.key, name));
            let is_own =
                named.zip(span.facts.operation()).is_some_and(|(named, own)| named.is_like(own));
            is_own && draft.carried.contains(Fact::Operation)
        }
        KeyUse::Holds(Field::Is(fact))
            if fact.kind().is_scalar() && fact != Fact::EmbeddingTexts =>
        {
            let stated = fact_from_json(fact, json, arena);
            let agrees = stated == span.facts.get(fact) || fact.is_usage() && span.usage_adjusted;
            stated.is_some() && agrees && draft.carried.contains(fact)
        }
        KeyUse::Holds(_) | KeyUse::Indexed(_) => written.covers(last_segment(attribute.key), json),
    }
}

fn last_segment(key: &str) -> &str {
    key.rsplit('.').next().unwrap_or(key)
}

/// A single value inside an attribute. A text matches wherever it stands, but a number or a flag
/// matches only under the same name.
#[derive(PartialEq, Eq, Hash)]
enum Leaf<'a> {
    Text(&'a str),
    Named(&'a str, Option<u64>, Json<'a>),
    /// A number that is the value of a fact. It matches under any name, as each target has its own.
    Fact(u64),
}

/// Every value in the targets' attributes.
struct WrittenValues<'a> {
    leaves: HashSet<Leaf<'a>>,
    arena: &'a Arena,
}

impl<'a> WrittenValues<'a> {
    fn learn(&mut self, attribute: Attribute<'a>) {
        all_leaves(
            last_segment(attribute.key),
            attribute.value.to_json(self.arena),
            self.arena,
            &mut |name, value| {
                self.leaves.insert(leaf(name, value));
                true
            },
        );
    }

    fn learn_fact(&mut self, value: FactValue<'a>) {
        match value {
            FactValue::Integer(number) => self.leaves.insert(Leaf::Fact((number as f64).to_bits())),
            FactValue::Real(number) => self.leaves.insert(Leaf::Fact(number.to_bits())),
            FactValue::Text(text) => self.leaves.insert(Leaf::Text(text)),
            _ => false,
        };
    }

    fn covers(&self, name: &'a str, json: Json<'a>) -> bool {
        // Beside a graph's messages, a `type` is the application's own data.
        let is_state = json.has("messages")
            && json
                .get("type")
                .as_str()
                .is_some_and(|kind| !self.leaves.contains(&Leaf::Text(kind)));
        !is_state
            && all_leaves(name, json, self.arena, &mut |name, value| {
                let is_fact = || {
                    value
                        .as_f64()
                        .is_some_and(|number| self.leaves.contains(&Leaf::Fact(number.to_bits())))
                };
                let is_reason = || {
                    value.as_str().is_some_and(|text| {
                        payloads::finish_reasons(text)
                            .all(|reason| self.leaves.contains(&Leaf::Text(reason)))
                    })
                };
                let is_shape = STRUCTURE.contains(&name)
                    && value.as_str().is_none_or(|word| !word.contains(' '));
                is_shape || self.leaves.contains(&leaf(name, value)) || is_fact() || is_reason()
            })
    }
}

fn leaf<'a>(name: &'a str, value: Json<'a>) -> Leaf<'a> {
    match value {
        Json::String(text) => Leaf::Text(text),
        Json::Number(digits) if digits.contains('.') => {
            Leaf::Named(name, value.as_f64().map(f64::to_bits), Json::Null)
        }
        _ => Leaf::Named(name, None, value),
    }
}

/// Whether `visit` holds for each value that is not empty, with its member's name. It looks into
/// strings that hold JSON.
fn all_leaves<'a>(
    name: &'a str,
    json: Json<'a>,
    arena: &'a Arena,
    visit: &mut impl FnMut(&'a str, Json<'a>) -> bool,
) -> bool {
    let mut pending = vec![(name, json)];
    while let Some((name, json)) = pending.pop() {
        match json.decoded(arena) {
            Json::Array(items) => pending.extend(items.iter().map(|&item| (name, item))),
            Json::Object(members) => pending.extend(members),
            value if value.is_empty() || visit(name, value) => {}
            _ => return false,
        }
    }
    true
}
