//! A draft of an output span: the source span's attributes, which each target in turn adds to.
//!
//! What a span already says in a target's terms is left alone, so converting twice changes nothing.
//! A value that has to give way moves to `spanglish.original.KEY`, so nothing is lost.

use foldhash::HashSet;

use super::mlflow::pricing::Pricing;
use super::values::{has_type, is_blank, says_the_same, scalar_value};
use crate::genai::conventions::{KeyPattern, fact_from_json};
use crate::genai::keys::{self, spanglish};
use crate::genai::model::{
    CallRole, Cost, Fact, FactSet, FactValue, Facts, Operation, Parent, Source, SpanFacts, Usage,
};
use crate::otlp::{Attribute, Span, SpanId, SpanKind, Value};
use crate::text::json::{Arena, Json, List, Object, collect};

/// What a target needs to know beyond the span itself.
#[derive(Clone, Copy)]
pub(crate) struct WriteOptions {
    pub is_root: bool,
    pub trace_total: Usage,
    pub keep_names: bool,
    /// Write `mlflow.chat.messages`, which MLflow 2 shows its conversations from.
    pub mlflow_2: bool,
    pub mlflow_pricing: Pricing,
    /// The id of the span that stands for the call which this one copies.
    pub copy_of: Option<SpanId>,
    /// Langfuse will take a cost from a span above this one that includes this one's.
    pub is_paid_above: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Slot<'a> {
    pub attribute: Attribute<'a>,
    /// The position in the source span of the attribute whose value this is.
    pub source: Option<usize>,
    /// Some target reads this attribute, so `--drop-source` must keep it.
    pub claimed: bool,
}

pub(crate) struct Draft<'s, 'a> {
    pub span: &'s SpanFacts<'a>,
    /// The trace's root, if it has one.
    pub root: Option<&'s SpanFacts<'a>>,
    pub(super) facts: &'s Facts<'a>,
    pub arena: &'a Arena,
    pub(super) options: WriteOptions,
    pub slots: List<'a, Slot<'a>>,
    /// The facts that some target's attributes now hold.
    pub carried: FactSet,
    /// Those that were written although the span did not state them.
    pub derived: FactSet,
    name: &'a str,
    kind: SpanKind,
    /// The usage attributes now hold something other than the span's own tokens, such as a total.
    states_other_usage: bool,
    /// The attributes now name an operation other than the span's own.
    states_other_operation: bool,
}

impl<'s, 'a> Draft<'s, 'a> {
    pub(crate) fn new(span: &'s SpanFacts<'a>, options: WriteOptions, arena: &'a Arena) -> Self {
        const ROOM_TO_WRITE: usize = 12;
        let mut slots = List::with_capacity_in(span.raw.attributes.len() + ROOM_TO_WRITE, arena);
        let sources = span.raw.attributes.iter().enumerate();
        slots.extend(sources.map(|(at, &attribute)| Slot {
            attribute,
            source: Some(at),
            claimed: false,
        }));
        Draft {
            span,
            root: None,
            facts: &span.facts,
            arena,
            options,
            slots,
            carried: FactSet::default(),
            derived: FactSet::default(),
            name: span.raw.name,
            kind: span.raw.kind,
            states_other_usage: false,
            states_other_operation: false,
        }
    }

    /// Writes what every target shares. Call it after the last target.
    pub(crate) fn close(&mut self) {
        self.scalar(Fact::ErrorType, keys::ERROR_TYPE);
        if self.states_other_operation {
            self.fill_text(
                spanglish::OPERATION,
                Some(self.facts.operation().map_or("none", Operation::name)),
            );
        }
        if self.value(spanglish::OPERATION).is_some() {
            self.keep(spanglish::OPERATION);
            self.carried.insert(Fact::Operation);
        }
        if let Some(id) = self.options.copy_of {
            self.fill(spanglish::COPY_OF, |draft| {
                Some(Value::Str(draft.arena.alloc_str(&id.to_string())))
            });
        }
        if self.states_other_usage {
            let own = if self.span.role == CallRole::Copy {
                Usage::default()
            } else {
                self.facts.usage()
            };
            let counts =
                own.stated().map(|(fact, count)| (fact.name(), Json::int(self.arena, count)));
            let own = Object::new(self.arena).with_all(counts).build().encode(self.arena);
            self.fill(spanglish::OWN_USAGE, |_| Some(Value::Str(own)));
        }
    }

    pub(crate) fn into_span(self) -> Span<'a> {
        let attributes = collect(self.arena, self.slots.iter().map(|slot| slot.attribute));
        Span { name: self.name, kind: self.kind, attributes, ..self.span.raw }
    }

    /// Whether no span of the trace is above this one.
    pub(super) fn is_top(&self) -> bool {
        !matches!(self.span.parent, Parent::Span(_))
    }

    fn position(&self, key: &str) -> Option<usize> {
        self.slots.iter().position(|slot| slot.attribute.key == key)
    }

    pub(super) fn value(&self, key: &str) -> Option<Value<'a>> {
        self.position(key).map(|at| self.slots[at].attribute.value)
    }

    pub(super) fn text(&self, key: &str) -> Option<&'a str> {
        self.value(key)?.as_str()
    }

    /// An attribute's value as JSON, unless it is blank.
    pub(super) fn json(&self, key: &str) -> Option<Json<'a>> {
        let slot = self.slots[self.position(key)?];
        let parsed = slot.source.and_then(|at| self.span.keys[at].json);
        (!is_blank(slot.attribute.value)).then(|| {
            parsed.unwrap_or_else(|| slot.attribute.value.to_json(self.arena).decoded(self.arena))
        })
    }

    /// Adds an attribute that the span is known to lack.
    pub(super) fn push(&mut self, key: &'a str, value: Value<'a>) {
        self.slots.push(Slot {
            attribute: Attribute::new(key, value),
            source: None,
            claimed: true,
        });
    }

    /// Leaves an attribute as it is, as the target's own.
    pub(super) fn keep(&mut self, key: &str) {
        if let Some(at) = self.position(key) {
            self.slots[at].claimed = true;
        }
    }

    /// Keeps the flattened list `prefix.N`, and tells whether the span has one.
    pub(super) fn keep_list(&mut self, pattern: &'static str) -> bool {
        let pattern = KeyPattern::parse(pattern);
        let matching = self.slots.iter_mut().filter(|slot| pattern.matches(slot.attribute.key));
        matching.map(|slot| slot.claimed = true).count() > 0
    }

    /// Retires `prefix` and all beneath it, which a backend could not nest together with a list.
    pub(super) fn clear_for_list(&mut self, prefix: &str) {
        let is_in_the_way = |key: &&str| {
            key.strip_prefix(prefix).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        let is_old = |slot: &Slot<'a>| is_in_the_way(&slot.attribute.key);
        let old = collect(self.arena, self.slots.iter().copied().filter(is_old));
        if old.is_empty() {
            return;
        }
        self.slots.retain(|slot| !is_old(slot));
        let mut taken: HashSet<&str> = self.slots.iter().map(|slot| slot.attribute.key).collect();
        for &slot in old {
            let original = self.as_original(slot);
            if taken.insert(original.attribute.key) {
                self.slots.push(original);
            }
        }
    }

    /// Writes an attribute unless the span has it already. True if it was written.
    pub(super) fn fill(
        &mut self,
        key: &'a str,
        value: impl FnOnce(&Self) -> Option<Value<'a>>,
    ) -> bool {
        let Some(at) = self.position(key) else {
            return value(self).map(|value| self.push(key, value)).is_some();
        };
        self.slots[at].claimed = true;
        let better = if is_blank(self.slots[at].attribute.value) { value(self) } else { None };
        better.filter(|&better| !is_blank(better)).map(|better| self.replace(at, better)).is_some()
    }

    pub(super) fn fill_text(&mut self, key: &'a str, text: Option<&'a str>) -> bool {
        self.fill(key, |_| text.map(Value::Str))
    }

    /// Fills an attribute with JSON text.
    pub(super) fn fill_json(
        &mut self,
        key: &'a str,
        json: impl FnOnce(&Self) -> Option<Json<'a>>,
    ) -> bool {
        self.fill(key, |draft| Some(Value::Str(json(draft)?.encode(draft.arena))))
    }

    /// Writes an attribute whatever the span has there. True if that changed it.
    pub(super) fn set(&mut self, key: &'a str, value: Value<'a>) -> bool {
        let Some(at) = self.position(key) else {
            self.push(key, value);
            return true;
        };
        self.slots[at].claimed = true;
        let old = self.slots[at];
        if old.attribute.value == value {
            return false;
        }
        if !is_blank(old.attribute.value) && !says_the_same(old.attribute.value, value, self.arena)
        {
            self.put_aside(old);
        }
        self.replace(at, value);
        true
    }

    pub(super) fn set_json(&mut self, key: &'a str, json: Json<'a>) {
        self.set(key, Value::Str(json.encode(self.arena)));
    }

    /// Replaces each text that `respelled` knows a better word for, in one pass however long a list is.
    pub(super) fn respell(&mut self, respelled: fn(&str, &str) -> Option<&'static str>) {
        for at in 0..self.slots.len() {
            let old = self.slots[at];
            let Attribute { key, value, .. } = old.attribute;
            if let Some(word) = value.as_str().and_then(|text| respelled(key, text)) {
                self.replace(at, Value::Str(word));
                self.slots.push(self.as_original(old));
            }
        }
    }

    /// Moves an attribute that the target would misread out of its way.
    pub(super) fn retire(&mut self, key: &str) {
        while let Some(at) = self.position(key) {
            let old = self.slots.remove(at);
            self.put_aside(old);
        }
    }

    fn replace(&mut self, at: usize, value: Value<'a>) {
        let attribute = Attribute::new(self.slots[at].attribute.key, value);
        self.slots[at] = Slot { attribute, source: None, claimed: true };
    }

    /// Saves a value as `spanglish.original.KEY`, unless an earlier conversion saved one there.
    fn put_aside(&mut self, old: Slot<'a>) {
        let original = self.as_original(old);
        if self.position(original.attribute.key).is_none() {
            self.slots.push(original);
        }
    }

    fn as_original(&self, old: Slot<'a>) -> Slot<'a> {
        let key =
            bumpalo::format!(in self.arena, "{}{}", spanglish::ORIGINAL_PREFIX, old.attribute.key);
        Slot {
            attribute: Attribute::new(key.into_bump_str(), old.attribute.value),
            claimed: false,
            ..old
        }
    }

    /// Notes that the target holds a fact, and whether it was this conversion that wrote it.
    pub(super) fn carry(&mut self, fact: Fact, written: bool) {
        self.carried.insert(fact);
        if written && self.facts.source(fact) == Some(Source::Derived) {
            self.derived.insert(fact);
        }
    }

    /// Names the operation under a key. `reads_as` is what a reader will take that name for.
    pub(super) fn operation(&mut self, key: &'a str, name: &'a str, reads_as: Operation) {
        let written = self.set(key, Value::Str(name));
        match self.facts.operation() {
            Some(own) if own.is_like(reads_as) => self.carry(Fact::Operation, written),
            own => {
                self.states_other_operation |= written;
                if written && own.is_none() {
                    self.derived.insert(Fact::Operation);
                }
            }
        }
    }

    /// Takes away a name of the operation that the target would not know.
    pub(super) fn retire_operation(&mut self, key: &str) {
        self.states_other_operation |= self.value(key).is_some();
        self.retire(key);
    }

    /// Writes a fact's value under a key, unless the key holds a valid value of the right type.
    pub(super) fn scalar(&mut self, fact: Fact, key: &'a str) {
        let known = self.facts.get(fact);
        let Some(existing) = self.value(key) else {
            if let Some(value) = known.and_then(|known| scalar_value(known, self.arena)) {
                self.push(key, value);
                self.carry(fact, true);
            }
            return;
        };
        let stated = fact_from_json(fact, existing.to_json(self.arena), self.arena);
        // A provider has one standard name, but any other text or list is right as it stands.
        let is_right = match stated {
            // MLflow's SDK puts every text in the quotes of JSON.
            Some(FactValue::Text(text)) => fact != Fact::Provider && existing == Value::Str(text),
            _ => stated.is_some() && has_type(existing, fact.kind()),
        };
        let value = if is_right {
            Some(existing)
        } else {
            stated.or(known).and_then(|value| scalar_value(value, self.arena))
        };
        let written = match value {
            Some(value) => self.set(key, value),
            None if has_type(existing, fact.kind()) => return self.keep(key),
            None => return self.retire(key),
        };
        if stated.is_none() || stated == known {
            self.carry(fact, written);
        }
    }

    /// Writes each count under its key, and takes away those that are unknown.
    pub(super) fn counts(
        &mut self,
        usage: Usage,
        keys: impl Iterator<Item = (Fact, &'static str)> + Clone,
    ) {
        let mut changed = false;
        for (fact, key) in keys.clone() {
            match usage.get(fact) {
                Some(count) => changed |= self.set(key, Value::Int(count)),
                None if self.value(key).is_some() => {
                    self.retire(key);
                    changed = true;
                }
                None => {}
            }
        }
        self.carry_usage(usage, keys.map(|entry| entry.0), changed);
    }

    /// Notes that the target holds these counts of `usage`.
    pub(super) fn carry_usage(
        &mut self,
        usage: Usage,
        counts: impl IntoIterator<Item = Fact>,
        changed: bool,
    ) {
        let own = self.facts.usage();
        let is_own = Usage::FACTS.iter().all(|&fact| usage.get(fact) == own.get(fact));
        self.states_other_usage |= changed && (!is_own || self.span.usage_adjusted);
        if !usage.is_empty() {
            counts.into_iter().for_each(|fact| self.carried.insert(fact));
            if own.total() == (Usage { stated_total: None, ..own }).total() {
                self.carried.insert(Fact::TotalTokens);
            }
        }
    }

    /// Writes the span's cost under these keys if it is part of the trace's. Otherwise it takes away
    /// the cost that they hold, which a backend would add to the true one.
    pub(super) fn cost(&mut self, keys: &[(Fact, &'a str)]) {
        let (stated, counts) = (self.facts.cost(), self.span.billing.counts());
        for &(fact, key) in keys {
            match stated.and_then(|cost| cost.get(fact)) {
                Some(amount) if counts => _ = self.set(key, Value::Double(amount)),
                None if fact != Fact::Cost && (counts || stated.is_none()) => {}
                _ => self.retire(key),
            }
        }
        if counts {
            self.carry_cost(keys.iter().map(|entry| entry.0));
        }
    }

    pub(super) fn carry_cost(&mut self, facts: impl IntoIterator<Item = Fact>) {
        facts.into_iter().for_each(|fact| self.carried.insert(fact));
    }

    /// Records the span's own cost, where a target's key has to hold another.
    pub(super) fn keep_own_cost(&mut self) {
        let (cost, arena) = (self.facts.cost(), self.arena);
        let amounts = Cost::FACTS
            .iter()
            .filter_map(|&fact| Some((fact.name(), Json::real(arena, cost?.get(fact)?))));
        self.set_json(spanglish::OWN_COST, Object::new(arena).with_all(amounts).build());
    }

    pub(super) fn rename(&mut self, name: &'a str) {
        if name != self.name && !self.options.keep_names {
            let old = std::mem::replace(&mut self.name, name);
            self.fill_text(spanglish::ORIGINAL_NAME, Some(old));
        }
    }

    pub(super) fn set_kind(&mut self, kind: SpanKind) {
        let old = std::mem::replace(&mut self.kind, kind);
        // Internal is what an SDK gives a span when nobody says.
        if old != kind && !matches!(old, SpanKind::Unspecified | SpanKind::Internal) {
            self.fill_text(spanglish::ORIGINAL_KIND, Some(old.name()));
        }
    }
}
