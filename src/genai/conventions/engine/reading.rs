//! A span while its facts are being read: what a convention's own code works with.

use super::convention::Placeholders;
use super::events::{self, Record};
use super::unflatten::unflatten;
use super::{coerce, fields, providers};
use crate::genai::keys;
use crate::genai::model::{
    Billing, CallRole, Fact, FactKind, FactValue, Facts, Family, Field, Operation, Parent, Part,
    ReadKey, Source, SpanFacts, Usage,
};
use crate::otlp::{Attribute, Attributes, LogRecord, Span, Value};
use crate::text::json::{Arena, History, Json, List};

pub(crate) struct Reading<'a> {
    pub(in crate::genai::conventions) facts: Facts<'a>,
    pub(super) span: Span<'a>,
    /// The log records that belong to the span, in the order of time.
    pub(super) logs: &'a [LogRecord<'a>],
    pub(super) keys: &'a mut [ReadKey<'a>],
    pub(super) hints: Hints<'a>,
    placeholders: Placeholders,
    history: &'a History<'a>,
    arena: &'a Arena,
}

/// Values that become facts at the end of the reading, unless a key has stated those facts.
pub(super) struct Hints<'a> {
    pub model: Option<(&'a str, Source<'a>)>,
    pub provider: Option<&'a str>,
    pub answer: List<'a, Part<'a>>,
    pub answer_source: Option<Source<'a>>,
    pub conversation: Option<(Json<'a>, Source<'a>)>,
    pub response: Option<(Json<'a>, Source<'a>)>,
    pub provider_usage: Option<(Json<'a>, Source<'a>)>,
    /// Keys that the tables are not to read on this span.
    pub passed_over: List<'a, &'static str>,
    pub zero_cost_is_unknown: bool,
    pub cache_is_apart: bool,
    pub usage_adjusted: bool,
    pub failed: bool,
}

impl<'a> Reading<'a> {
    pub(super) fn new(
        span: &Span<'a>,
        logs: &[LogRecord<'a>],
        placeholders: Placeholders,
        history: &'a History<'a>,
        arena: &'a Arena,
    ) -> Self {
        let hints = Hints {
            model: None,
            provider: None,
            answer: List::new_in(arena),
            answer_source: None,
            conversation: None,
            response: None,
            provider_usage: None,
            passed_over: List::new_in(arena),
            zero_cost_is_unknown: false,
            cache_is_apart: false,
            usage_adjusted: false,
            failed: span.failed(),
        };
        let keys = arena.alloc_slice_fill_default(span.attributes.len());
        Reading {
            facts: Facts::new(arena),
            span: *span,
            logs: arena.alloc_slice_copy(logs),
            keys,
            hints,
            placeholders,
            history,
            arena,
        }
    }

    pub(super) fn into_span_facts(self, convention: Option<&'a str>) -> SpanFacts<'a> {
        SpanFacts {
            name: self.name(),
            raw: self.span,
            convention,
            dialect: None,
            facts: self.facts,
            keys: self.keys,
            by_shape: &[],
            usage_adjusted: self.hints.usage_adjusted,
            parent: Parent::default(),
            role: CallRole::default(),
            same_call_as: None,
            billing: Billing::default(),
            beneath: Usage::default(),
            total: Usage::default(),
        }
    }

    pub(crate) fn arena(&self) -> &'a Arena {
        self.arena
    }

    /// The span's name before any conversion.
    pub(crate) fn name(&self) -> &'a str {
        self.span.attributes.text(keys::spanglish::ORIGINAL_NAME).unwrap_or(self.span.name)
    }

    pub(crate) fn family(&self) -> Option<Family> {
        self.facts.operation().map(Operation::family)
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.span.attributes.has(key)
    }

    pub(crate) fn has_prefix(&self, prefix: &str) -> bool {
        self.span.attributes.iter().any(|attribute| attribute.key.starts_with(prefix))
    }

    pub(crate) fn text(&self, key: &str) -> Option<&'a str> {
        self.text_at(self.position(key)?)
    }

    pub(crate) fn flag(&self, key: &str) -> Option<bool> {
        self.span.attributes.value(key)?.to_json(self.arena).as_bool()
    }

    /// An attribute's value as JSON, parsed if it is JSON text. Null if there is none.
    pub(crate) fn payload(&mut self, key: &str) -> Json<'a> {
        self.position(key).map_or(Json::Null, |position| self.payload_at(position))
    }

    /// Records a fact unless it is known already. False if the value cannot be such a fact.
    pub(crate) fn offer(&mut self, fact: Fact, json: Json<'a>, source: Source<'a>) -> bool {
        self.facts.has(fact)
            || self.coerce(fact, json).map(|value| self.facts.set(fact, value, source)).is_some()
    }

    /// Reads a value as a table's row would. False if it has no shape that the field can have.
    pub(crate) fn read(&mut self, field: Field, json: Json<'a>, source: Source<'a>) -> bool {
        fields::read(self, field, json, source)
    }

    /// Replaces the operation that the span's keys name.
    pub(crate) fn set_operation(&mut self, operation: Operation) {
        // What an earlier conversion found stands.
        if self.facts.source(Fact::Operation) != Some(Source::Key(keys::spanglish::OPERATION)) {
            self.facts.set(Fact::Operation, FactValue::Operation(operation), Source::Derived);
        }
    }

    /// The span's events, and then its log records.
    pub(crate) fn records(&self) -> impl Iterator<Item = Record<'a>> + use<'a> {
        events::of_span(&self.span, self.logs)
    }

    pub(crate) fn record(&self, name: &str) -> Option<Record<'a>> {
        self.records().find(|record| record.is(name))
    }

    /// The list or object that the attributes with this prefix were flattened from.
    pub(crate) fn nested(&self, prefix: &str) -> Json<'a> {
        nested(self.span.attributes, prefix, self.arena)
    }

    pub(super) fn is_placeholder(&self, fact: Fact, json: Json<'a>) -> bool {
        coerce::is_placeholder(fact, json, self.placeholders, self.arena)
    }

    /// Names the provider to assume if the span states none.
    pub(crate) fn suggest_provider(&mut self, name: &'a str) {
        self.hints.provider = self.hints.provider.or(Some(providers::provider_name(name)));
    }

    /// Says that this span's input count leaves out cached tokens.
    pub(crate) fn input_excludes_cache(&mut self) {
        self.hints.cache_is_apart = true;
    }

    /// Says that a key of the tables holds no fact on this span, or that the hook has read it.
    pub(crate) fn pass_over(&mut self, key: &'static str) {
        self.hints.passed_over.push(key);
    }

    /// Says that a key holds something other than its fact, so that a target may put a better value there.
    pub(crate) fn reject(&mut self, key: &'static str, fact: Fact) {
        self.pass_over(key);
        self.facts.reject(fact);
    }

    /// Says that the span failed, whatever the span's status.
    pub(crate) fn shows_failure(&mut self) {
        self.hints.failed = true;
    }

    pub(super) fn coerce(&self, fact: Fact, json: Json<'a>) -> Option<FactValue<'a>> {
        coerce::fact(fact, json, self.placeholders, self.arena)
    }

    fn position(&self, key: &str) -> Option<usize> {
        self.span.attributes.iter().position(|attribute| attribute.key == key)
    }

    pub(super) fn text_at(&self, position: usize) -> Option<&'a str> {
        coerce::text(self.span.attributes[position].value.to_json(self.arena), self.arena)
    }

    pub(super) fn payload_at(&mut self, position: usize) -> Json<'a> {
        let key = &mut self.keys[position];
        if key.json.is_none() {
            let value = self.span.attributes[position].value;
            let (json, malformed) = match value {
                Value::Str(text) if text.starts_with(['[', '{']) => {
                    let parsed = self.history.parse(text, self.arena);
                    (parsed.unwrap_or(Json::String(text)), parsed.is_none() && starts_as_json(text))
                }
                _ => payload(value, self.arena),
            };
            (key.json, key.malformed) = (Some(json), malformed);
        }
        key.json.unwrap_or_default()
    }

    /// An attribute's value in the form that a fact of this kind is read from.
    pub(super) fn value_at(&mut self, position: usize, kind: FactKind) -> Json<'a> {
        if kind.is_scalar() {
            self.span.attributes[position].value.to_json(self.arena)
        } else {
            self.payload_at(position)
        }
    }
}

pub(super) fn nested<'a>(attributes: &[Attribute<'a>], prefix: &str, arena: &'a Arena) -> Json<'a> {
    let entry =
        |item: &Attribute<'a>| Some((item.key.strip_prefix(prefix)?, payload(item.value, arena).0));
    let mut entries = List::from_iter_in(attributes.iter().filter_map(entry), arena);
    if entries.is_empty() { Json::Null } else { unflatten(&mut entries, arena) }
}

/// A value as JSON, and whether it was text that starts as JSON but does not parse.
pub(super) fn payload<'a>(value: Value<'a>, arena: &'a Arena) -> (Json<'a>, bool) {
    match value {
        Value::Str("null") => (Json::Null, false),
        Value::Str(text) => {
            let json = Json::String(text).decoded(arena);
            (
                json,
                json.as_str().is_some_and(|same| same.len() == text.len()) && starts_as_json(text),
            )
        }
        // OTLP arrays cannot hold objects in most SDKs, so each item is JSON text.
        Value::Array(items) => {
            (Json::array(arena, items.iter().map(|item| item.to_json(arena).decoded(arena))), false)
        }
        other => (other.to_json(arena), false),
    }
}

/// Tells cut-off JSON from prose such as `[REDACTED]` and from a Python `repr`.
fn starts_as_json(text: &str) -> bool {
    let inner =
        text.trim_start_matches(|c: char| matches!(c, '[' | '{') || c.is_ascii_whitespace());
    inner.starts_with('"') && text.trim_start().starts_with(['[', '{'])
}
