//! The conventions in use, and the order in which a span's facts are read.

use std::convert::Infallible;

use self_cell::{MutBorrow, self_cell};

use super::convention::{Convention, ConventionKind, Marker, Placeholders};
use super::index::{KeyEntry, KeyIndex};
use super::prefix::{Head, Prefix};
use super::reading::Reading;
use super::set::ConventionSet;
use super::{by_shape, coerce, events, fields, interpret, operation};
use crate::genai::model::{Fact, FactValue, Field, KeyUse, Operation, SpanFacts};
use crate::otlp::{Attribute, LogRecord, Span};
use crate::text::json::{Arena, History, List};

/// The built-in conventions and the user's mappings. Dropping it frees the mappings.
#[derive(Debug)]
pub(crate) struct Registry {
    tables: OwnedTables,
    placeholders: Placeholders,
    /// The built-in conventions that have a `complete_trace` hook.
    completing: Vec<&'static Convention<'static>>,
}

self_cell!(
    /// The tables, together with the arena that holds the text of the mappings among them.
    struct OwnedTables {
        owner: MutBorrow<Arena>,
        #[covariant]
        dependent: KeyTables,
    }
);

impl std::fmt::Debug for OwnedTables {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.borrow_dependent().fmt(formatter)
    }
}

#[derive(Debug)]
struct KeyTables<'t> {
    conventions: Vec<&'t Convention<'t>>,
    index: KeyIndex<'t>,
    /// The markers that are not on attributes, each with the position of its convention.
    span_markers: Vec<(usize, Marker<'t>, Prefix)>,
    /// The position of the convention that GenAI events mark.
    standard: Option<usize>,
}

impl<'t> KeyTables<'t> {
    fn new(mappings: &[&'t Convention<'t>], built_in: &[&'t Convention<'t>]) -> Self {
        let conventions = [mappings, built_in].concat();
        let span_markers = conventions.iter().enumerate().flat_map(|(position, convention)| {
            convention.markers.iter().filter_map(move |&marker| match marker {
                Marker::Name(text) | Marker::Event(text) | Marker::Scope(text) => {
                    Some((position, marker, Prefix::new(text)))
                }
                _ => None,
            })
        });
        KeyTables {
            index: KeyIndex::new(&conventions, mappings.len()),
            span_markers: span_markers.collect(),
            standard: conventions.iter().position(|known| known.kind == ConventionKind::Standard),
            conventions,
        }
    }

    /// The conventions that a span follows. Calls `visit` with each entry for each attribute.
    #[inline]
    fn marked<'i, 's, 'a>(
        &'i self,
        span: &Span<'s>,
        logs: &[LogRecord<'s>],
        arena: &'a Arena,
        mut visit: impl FnMut(&'i KeyEntry<'t>, usize),
    ) -> ConventionSet<'a> {
        let mut marked = ConventionSet::new(self.conventions.len(), arena);
        let mut with_known_key = ConventionSet::new(self.conventions.len(), arena);
        for (position, attribute) in span.attributes.iter().enumerate() {
            self.index.look_up(attribute.key, |entry| {
                match *entry {
                    KeyEntry::Marker(convention) => marked.insert(convention),
                    KeyEntry::ValueMarker(convention, value) => {
                        if coerce::text(attribute.value.to_json(arena), arena) == Some(value) {
                            marked.insert(convention);
                        }
                    }
                    KeyEntry::Row(ref row) => with_known_key.insert(row.convention),
                    KeyEntry::Namespace => {}
                }
                visit(entry, position);
            });
        }
        let records = || events::of_span(span, logs);
        if let Some(standard) = self.standard.filter(|_| records().any(|record| record.is_genai()))
        {
            marked.insert(standard);
        }
        for record in logs.iter().map(events::Record::of_log) {
            let knows =
                |known: &&Convention<'_>| known.knows_record.is_some_and(|knows| knows(&record));
            self.conventions
                .iter()
                .position(knows)
                .into_iter()
                .for_each(|position| marked.insert(position));
        }
        let is_genai = !marked.is_empty();
        let (name, scope) = (Head::of(span.name), Head::of(span.origin.scope.name));
        let has_records = records().next().is_some();
        for &(convention, marker, start) in &self.span_markers {
            let applies = match marker {
                Marker::Name(prefix) => start.may_start(name) && span.name.starts_with(prefix),
                Marker::Event(name) => has_records && records().any(|record| record.is(name)),
                Marker::Scope(prefix) if start.may_start(scope) => {
                    let is_own = |record| self.conventions[convention].keys_of(&record).is_some();
                    span.origin.scope.name.starts_with(prefix)
                        && (is_genai
                            || with_known_key.contains(convention)
                            || records().any(is_own))
                }
                _ => false,
            };
            if applies {
                marked.insert(convention);
            }
        }
        marked
    }

    /// The convention that a span with these markers is counted under.
    fn most_specific(&self, marked: &ConventionSet<'_>) -> Option<&'t Convention<'t>> {
        let first = self.conventions[marked.iter().next()?];
        first.extends.filter(|_| first.is_dialect()).or(Some(first))
    }
}

impl Registry {
    /// `load` gives the user's mappings, built in the registry's arena. They are read first.
    pub(in crate::genai::conventions) fn load<E>(
        built_in: &'static [&'static Convention<'static>],
        placeholders: Placeholders,
        load: impl for<'t> FnOnce(&'t Arena) -> Result<Vec<&'t Convention<'t>>, E>,
    ) -> Result<Self, E> {
        let tables = OwnedTables::try_new(MutBorrow::new(Arena::new()), |arena| {
            Ok(KeyTables::new(&load(arena.borrow_mut())?, built_in))
        })?;
        let completing = built_in.iter().copied().filter(|known| known.complete_trace.is_some());
        Ok(Registry { tables, placeholders, completing: completing.collect() })
    }

    pub(in crate::genai::conventions) fn new(
        built_in: &'static [&'static Convention<'static>],
        placeholders: Placeholders,
    ) -> Self {
        let Ok(registry) = Self::load(built_in, placeholders, |_| Ok::<_, Infallible>(Vec::new()));
        registry
    }

    fn tables(&self) -> &KeyTables<'_> {
        self.tables.borrow_dependent()
    }

    /// The most specific first.
    pub(crate) fn conventions(&self) -> &[&Convention<'_>] {
        &self.tables().conventions
    }

    pub(crate) fn named(&self, name: &str) -> Option<&Convention<'_>> {
        self.conventions().iter().copied().find(|known| known.name.eq_ignore_ascii_case(name))
    }

    /// The most specific convention that a span follows.
    pub(crate) fn detect<'a>(
        &self,
        span: &Span<'a>,
        logs: &[LogRecord<'a>],
        arena: &Arena,
    ) -> Option<&Convention<'_>> {
        let tables = self.tables();
        tables.most_specific(&tables.marked(span, logs, arena, |_, _| {}))
    }

    /// Reads a span's facts. `logs` are the log records that carry its id, in the order of time.
    pub(crate) fn read<'a>(
        &self,
        span: &Span<'a>,
        logs: &[LogRecord<'a>],
        arena: &'a Arena,
    ) -> SpanFacts<'a> {
        self.read_after(arena.alloc(History::default()), span, logs, arena)
    }

    /// The same, but the messages that earlier spans have put in `history` are not parsed again.
    pub(crate) fn read_after<'a>(
        &self,
        history: &'a History<'a>,
        span: &Span<'a>,
        logs: &[LogRecord<'a>],
        arena: &'a Arena,
    ) -> SpanFacts<'a> {
        let tables = self.tables();
        let mut reading = Reading::new(span, logs, self.placeholders, history, arena);
        let mut hits = List::with_capacity_in(span.attributes.len(), arena);
        let marked = tables.marked(span, logs, arena, |entry, position| match entry {
            KeyEntry::Namespace => reading.keys[position].key_use = KeyUse::Unread,
            KeyEntry::Row(row) => hits.push((row, position)),
            KeyEntry::Marker(_) | KeyEntry::ValueMarker(..) => {}
        });
        let is_genai = !marked.is_empty();
        hits.retain(|(row, _)| {
            row.everywhere || row.on_genai_spans && is_genai || marked.contains(row.convention)
        });
        hits.sort_unstable_by_key(|&(row, position)| (row.phase, row.rank, position));

        if let Some((operation, source)) =
            operation::of_span(&tables.conventions, &reading, &hits, &marked)
        {
            reading.facts.set(Fact::Operation, FactValue::Operation(operation), source);
        }
        for read in marked.iter().filter_map(|position| tables.conventions[position].read) {
            read(&mut reading);
        }
        let (direct, compound) = hits.split_at(hits.partition_point(|(row, _)| row.phase == 0));
        fields::apply(&mut reading, direct);
        if reading.records().next().is_some() {
            events::read(&mut reading, &tables.index);
            marked
                .iter()
                .for_each(|position| events::read_own(&mut reading, tables.conventions[position]));
        }
        fields::apply(&mut reading, compound);
        let convention = tables.most_specific(&marked);
        let by_shape = by_shape::read(&mut reading, convention);
        interpret::finish(&mut reading);
        // The name is copied so that a span's facts do not borrow from the registry.
        let name = convention.map(|convention| &*arena.alloc_str(convention.name));
        let name = name.or((!by_shape.is_empty()).then_some(by_shape::CONVENTION.name));
        let mut followed = marked.iter().map(|position| tables.conventions[position]);
        let dialect = followed.find(|known| known.is_dialect());
        let dialect = dialect.map(|known| &*arena.alloc_str(known.name));
        SpanFacts { by_shape, dialect, ..reading.into_span_facts(name) }
    }

    /// Runs the `complete_trace` hook of each convention that the trace has a span of.
    pub(crate) fn complete_trace<'a>(
        &self,
        spans: &mut [SpanFacts<'a>],
        order: &[usize],
        arena: &'a Arena,
    ) {
        for convention in &self.completing {
            if let Some(complete) = convention.complete_trace
                && spans
                    .iter()
                    .any(|span| [span.convention, span.dialect].contains(&Some(convention.name)))
            {
                complete(spans, order, arena);
            }
        }
    }

    /// The fact that a key holds wherever it stands: in an event, a log record or a resource.
    pub(crate) fn general_fact(&self, key: &str) -> Option<Fact> {
        self.tables().index.general_fact(key)
    }

    /// Whether any table says that this key holds content.
    pub(crate) fn holds_content(&self, key: &str, on_genai_span: bool) -> bool {
        let mut holds = false;
        self.tables().index.look_up(key, |entry| {
            if let KeyEntry::Row(row) = entry {
                holds |= row.field.is_content() && (on_genai_span || row.everywhere);
            }
        });
        holds
    }

    /// What a table says that this key holds, if it lists the key by its full name.
    pub(crate) fn field_of(&self, key: &str, on_genai_span: bool) -> Option<Field> {
        let mut found = None;
        self.tables().index.look_up(key, |entry| {
            if let KeyEntry::Row(row) = entry
                && matches!(row.pattern, super::convention::KeyPattern::Exact(_))
                && (on_genai_span || row.everywhere)
            {
                found = found.or(Some(row.field));
            }
        });
        found
    }

    /// The operation that this value of this key names, in any convention.
    pub(crate) fn operation_named(&self, key: &str, value: &str) -> Option<Operation> {
        self.conventions().iter().find_map(|convention| convention.operation(key, value))
    }

    /// A text fact among attributes that are not a span's.
    pub(crate) fn general_text<'a>(
        &self,
        attributes: &[Attribute<'a>],
        fact: Fact,
        arena: &'a Arena,
    ) -> Option<&'a str> {
        let mut stating =
            attributes.iter().filter(|attribute| self.general_fact(attribute.key) == Some(fact));
        stating.find_map(|attribute| coerce::text(attribute.value.to_json(arena), arena))
    }
}
