//! Counts one batch of traces under borrowed names, which are copied only once at its end.

use foldhash::HashMap;

use super::bounded::{general_key, general_name};
use super::inventory::{Above, Inventory, KeyCount, Spans};
use super::kind::{Kind, Topic};
use super::observe::{self, Lent, Seen};
use crate::genai::conventions::{NO_CONVENTION, Registry};
use crate::genai::keys;
use crate::genai::model::{CallRole, KeyUse, Parent, SpanFacts, TraceFacts};

pub(super) struct Tally<'a> {
    inventory: Inventory,
    topics: [Vec<Topic>; Kind::ALL.len()],
    facts: HashMap<(Kind, Topic, Seen<'a>), Spans>,
    names: HashMap<(Kind, &'a str), u64>,
    /// For each key as written and for each general key, its place in `key_counts`.
    written_keys: HashMap<(Kind, &'a str), usize>,
    general_keys: HashMap<(Kind, String), usize>,
    /// Each with the number of the last span that it was on, since a list has it many times.
    key_counts: Vec<(KeyCount, u64)>,
}

impl Default for Tally<'_> {
    fn default() -> Self {
        Tally {
            inventory: Inventory::default(),
            topics: Kind::ALL.map(Kind::topics),
            facts: HashMap::default(),
            names: HashMap::default(),
            written_keys: HashMap::default(),
            general_keys: HashMap::default(),
            key_counts: Vec::new(),
        }
    }
}

impl<'a> Tally<'a> {
    pub(super) fn add(&mut self, trace: &TraceFacts<'a>, registry: &Registry) {
        self.inventory.traces += 1;
        let lent = Lent::new(trace);
        if trace.is_genai() {
            let spans = Spans::one(trace.spans.iter().any(SpanFacts::failed));
            self.inventory.kinds[Kind::Trace as usize].spans += spans;
            self.add_facts(Kind::Trace, spans, |topic| {
                observe::in_trace(trace, topic, &lent, registry)
            });
        }
        for span in &trace.spans {
            let (kind, spans) = (Kind::of(span), Spans::one(span.failed()));
            self.inventory.spans += 1;
            let convention = span.convention.unwrap_or(NO_CONVENTION);
            match self.inventory.conventions.get_mut(convention) {
                Some(spans) => *spans += 1,
                None => _ = self.inventory.conventions.insert(convention.to_owned(), 1),
            }
            let above = match span.parent {
                Parent::None => Above::Nothing,
                Parent::Missing => Above::Missing,
                Parent::Span(parent) => Above::Span(Kind::of(&trace.spans[parent])),
            };
            let of_kind = &mut self.inventory.kinds[kind as usize];
            of_kind.spans += spans;
            *of_kind.parents.entry(above).or_default() += 1;
            *self.names.entry((kind, span.raw.name)).or_default() += 1;
            // What a wrapper or a copy says is counted with its call.
            if kind != Kind::Other || span.role == CallRole::Own {
                self.add_facts(kind, spans, |topic| observe::in_span(span, topic, &lent));
            }
            self.add_keys(kind, span);
        }
    }

    fn add_facts(&mut self, kind: Kind, spans: Spans, observe: impl Fn(Topic) -> Option<Seen<'a>>) {
        for &topic in &self.topics[kind as usize] {
            if let Some(seen) = observe(topic) {
                *self.facts.entry((kind, topic, seen)).or_default() += spans;
            }
        }
    }

    fn add_keys(&mut self, kind: Kind, span: &SpanFacts<'a>) {
        for (attribute, read) in span.raw.attributes.iter().zip(span.keys) {
            let place = *self.written_keys.entry((kind, attribute.key)).or_insert_with(|| {
                *self.general_keys.entry((kind, general_key(attribute.key))).or_insert_with(|| {
                    self.key_counts.push(Default::default());
                    self.key_counts.len() - 1
                })
            });
            let (count, last_span) = &mut self.key_counts[place];
            count.spans += u64::from(*last_span != self.inventory.spans);
            *last_span = self.inventory.spans;
            count.types.insert(attribute.value);
            count.is_indexed |= matches!(read.key_use, KeyUse::Indexed(_));
            count.is_unexplained |= matches!(read.key_use, KeyUse::Foreign | KeyUse::Unread)
                && !attribute.key.starts_with(keys::spanglish::PREFIX);
        }
    }

    pub(super) fn into_inventory(mut self) -> Inventory {
        let kinds = &mut self.inventory.kinds;
        for ((kind, topic, seen), spans) in self.facts {
            let coverage = kinds[kind as usize].facts.entry(topic).or_default();
            match seen {
                Seen::Derivable => coverage.derivable += spans.all,
                Seen::Stated(via, name) => {
                    coverage.spans += spans;
                    *coverage.carriers.entry((via, name.to_owned())).or_default() += spans.all;
                }
            }
        }
        for ((kind, name), count) in self.names {
            kinds[kind as usize].names.add(general_name(name), count);
        }
        for ((kind, key), place) in self.general_keys {
            kinds[kind as usize].keys.add(key, self.key_counts[place].0);
        }
        self.inventory
    }
}
