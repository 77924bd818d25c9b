//! Counts one batch of traces under borrowed names, which are copied only once at its end.

use foldhash::HashMap;

use super::bounded::{general_key, general_name};
use super::inventory::{Inventory, KeyCount, ParentKind, SpanCount};
use super::own_keys;
use crate::commands::coverage::{self, Presence, SpanCategory, Topic, WrapperSources};
use crate::commands::lint::{Profile, shown};
use crate::genai::conventions::{NO_CONVENTION, Registry};
use crate::genai::keys;
use crate::genai::model::{CallRole, Fact, KeyUse, Parent, SpanFacts, TraceFacts};
use crate::otlp::Value;
use crate::text::json::Arena;

pub(super) struct BatchCounter<'a> {
    inventory: Inventory,
    /// With a profile, only what that backend would show is counted.
    profile: Option<Profile>,
    arena: &'a Arena,
    topics: [Vec<Topic>; SpanCategory::ALL.len()],
    facts: HashMap<(SpanCategory, Topic, Presence<'a>), SpanCount>,
    names: HashMap<(SpanCategory, &'a str), u64>,
    /// For each key as written and for each general key, its place in `key_counts`.
    written_keys: HashMap<(SpanCategory, &'a str), usize>,
    general_keys: HashMap<(SpanCategory, String), usize>,
    /// Each count has the number of the last span that had the key. A flattened list repeats one
    /// general key many times, and must count once for its span.
    key_counts: Vec<(KeyCount, u64)>,
}

impl<'a> BatchCounter<'a> {
    pub(super) fn new(profile: Option<Profile>, arena: &'a Arena) -> Self {
        BatchCounter {
            profile,
            arena,
            inventory: Inventory::default(),
            topics: SpanCategory::ALL.map(SpanCategory::topics),
            facts: HashMap::default(),
            names: HashMap::default(),
            written_keys: HashMap::default(),
            general_keys: HashMap::default(),
            key_counts: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, trace: &TraceFacts<'a>, registry: &Registry) {
        self.inventory.traces += 1;
        let (profile, arena) = (self.profile, self.arena);
        let wrappers = WrapperSources::new(trace);
        if trace.is_genai() {
            let spans = SpanCount::one(trace.spans.iter().any(SpanFacts::failed));
            self.inventory.kinds[SpanCategory::Trace as usize].spans += spans;
            self.add_facts(SpanCategory::Trace, spans, |topic| {
                let present = coverage::in_trace(trace, topic, &wrappers, registry)?;
                profile.map_or(Some(present), |it| shown::of_trace(it, trace, topic, arena))
            });
        }
        for span in &trace.spans {
            let (kind, spans) = (SpanCategory::of(span), SpanCount::one(span.failed()));
            self.inventory.spans += 1;
            let convention = span.convention.unwrap_or(NO_CONVENTION);
            match self.inventory.conventions.get_mut(convention) {
                Some(spans) => *spans += 1,
                None => _ = self.inventory.conventions.insert(convention.to_owned(), 1),
            }
            let parent_kind = match span.parent {
                Parent::None => ParentKind::None,
                Parent::Missing => ParentKind::Missing,
                Parent::Span(parent) => ParentKind::Span(SpanCategory::of(&trace.spans[parent])),
            };
            let of_kind = &mut self.inventory.kinds[kind as usize];
            of_kind.spans += spans;
            *of_kind.parents.entry(parent_kind).or_default() += 1;
            *self.names.entry((kind, span.raw.name)).or_default() += 1;
            // The facts of a wrapper or a copy are counted on the model call that it repeats.
            if kind != SpanCategory::Other || span.role == CallRole::Own {
                self.add_facts(kind, spans, |topic| {
                    let observe = |topic| coverage::in_span(span, topic, &wrappers);
                    let Some(profile) = profile else { return observe(topic) };
                    // MLflow and Phoenix show one model, from either of the two facts.
                    let as_answered = || {
                        (topic == Topic::Fact(Fact::RequestModel))
                            .then(|| observe(Topic::Fact(Fact::ResponseModel)))?
                    };
                    observe(topic)
                        .or_else(as_answered)
                        .and_then(|_| shown::of_span(profile, span, topic, arena))
                });
            }
            self.add_keys(kind, span);
        }
    }

    fn add_facts(
        &mut self,
        kind: SpanCategory,
        spans: SpanCount,
        observe: impl Fn(Topic) -> Option<Presence<'a>>,
    ) {
        for &topic in &self.topics[kind as usize] {
            if let Some(presence) = observe(topic) {
                *self.facts.entry((kind, topic, presence)).or_default() += spans;
            }
        }
    }

    fn add_keys(&mut self, kind: SpanCategory, span: &SpanFacts<'a>) {
        for (attribute, read) in span.raw.attributes.iter().zip(span.keys) {
            let is_own = own_keys::is_own(attribute.key, read.key_use);
            if self.profile.is_some() && !is_own {
                continue;
            }
            let place = *self.written_keys.entry((kind, attribute.key)).or_insert_with(|| {
                *self.general_keys.entry((kind, general_key(attribute.key))).or_insert_with(|| {
                    self.key_counts.push(Default::default());
                    self.key_counts.len() - 1
                })
            });
            let (count, last_span) = &mut self.key_counts[place];
            if *last_span != self.inventory.spans {
                count.spans += 1;
                if !matches!(attribute.value, Value::Empty | Value::Str("")) {
                    count.filled += SpanCount::one(span.failed());
                }
            }
            count.is_own |= is_own;
            *last_span = self.inventory.spans;
            count.types.insert(attribute.value);
            count.is_indexed |= matches!(read.key_use, KeyUse::Indexed(_));
            count.is_unexplained |= matches!(read.key_use, KeyUse::Foreign | KeyUse::Unread)
                && !attribute.key.starts_with(keys::spanglish::PREFIX);
        }
    }

    pub(super) fn into_inventory(mut self) -> Inventory {
        let kinds = &mut self.inventory.kinds;
        for ((kind, topic, presence), spans) in self.facts {
            let coverage = kinds[kind as usize].facts.entry(topic).or_default();
            match presence {
                Presence::Derivable => coverage.derivable += spans.all,
                Presence::Stated(via, name) => {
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
