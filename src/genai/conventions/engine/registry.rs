//! The conventions in use, and the order in which a span's facts are read.

use super::index::{ConventionSet, Entry, Index, Row};
use super::reading::Reading;
use super::{coerce, events, fields, interpret};
use crate::genai::conventions::{BUILT_IN, Convention, KeyPattern, Marker};
use crate::genai::keys::spanglish;
use crate::genai::model::{Fact, FactValue, Family, Field, KeyUse, Operation, Source, SpanFacts};
use crate::otlp::{Attribute, LogRecord, Span};
use crate::text::json::{Arena, Json, List};

/// A row that applies to the attribute at this position.
pub(super) type Hit<'r> = (&'r Row, usize);

#[derive(Debug)]
pub(crate) struct Registry {
    conventions: Vec<&'static Convention>,
    index: Index,
    /// The markers that are not on attributes.
    span_marks: Vec<(ConventionSet, Marker)>,
}

impl Default for Registry {
    fn default() -> Self {
        Registry::with_mappings(&[])
    }
}

impl Registry {
    /// How many conventions of their own users may add.
    pub(crate) const MAX_MAPPINGS: usize = 32;

    /// The built-in conventions, after users' own.
    pub(crate) fn with_mappings(mappings: &[&'static Convention]) -> Self {
        let mappings = &mappings[..mappings.len().min(Self::MAX_MAPPINGS)];
        let conventions = [mappings, BUILT_IN].concat();
        let span_marks = conventions.iter().enumerate().flat_map(|(position, convention)| {
            let off_attributes =
                |marker: &&Marker| matches!(marker, Marker::Name(_) | Marker::Scope(_));
            convention
                .markers
                .iter()
                .filter(off_attributes)
                .map(move |&marker| (1 << position, marker))
        });
        let span_marks = span_marks.collect();
        Registry { index: Index::new(&conventions, mappings.len()), conventions, span_marks }
    }

    /// The most specific first.
    pub(crate) fn conventions(&self) -> &[&'static Convention] {
        &self.conventions
    }

    pub(crate) fn named(&self, name: &str) -> Option<&'static Convention> {
        self.conventions.iter().copied().find(|known| known.name.eq_ignore_ascii_case(name))
    }

    /// The most specific convention that a span follows.
    pub(crate) fn detect(
        &self,
        span: &Span<'_>,
        logs: &[LogRecord<'_>],
        arena: &Arena,
    ) -> Option<&'static Convention> {
        let (mut marked, mut tabled) = (0, 0);
        for attribute in span.attributes {
            self.index.look_up(attribute.key, |entry| {
                note_marks(entry, attribute, &mut marked, &mut tabled, arena)
            });
        }
        self.members(self.with_span_marks(span, logs, marked, tabled)).next()
    }

    /// Reads a span's facts. `logs` are the log records that carry its id, in the order of time.
    pub(crate) fn read<'a>(
        &self,
        span: &Span<'a>,
        logs: &[LogRecord<'a>],
        arena: &'a Arena,
    ) -> SpanFacts<'a> {
        let mut reading = Reading::new(span, arena);
        let (mut marked, mut tabled) = (0, 0);
        let mut hits = List::with_capacity_in(span.attributes.len(), arena);
        for (position, attribute) in span.attributes.iter().enumerate() {
            self.index.look_up(attribute.key, |entry| {
                note_marks(entry, attribute, &mut marked, &mut tabled, arena);
                match entry {
                    Entry::Namespace => reading.keys[position].key_use = KeyUse::Unread,
                    Entry::Row(row) => hits.push((row, position)),
                    Entry::Marker(_) | Entry::ValueMark(..) => {}
                }
            });
        }
        let marked = self.with_span_marks(span, logs, marked, tabled);
        hits.retain(|(row, _)| row.everywhere || marked & 1 << row.convention != 0);
        hits.sort_unstable_by_key(|&(row, position)| (fields::phase(row), row.rank, position));

        if let Some((operation, source)) = self.operation(&reading, &hits, marked) {
            reading.facts.set(Fact::Operation, FactValue::Operation(operation), source);
        }
        for read in self.members(marked).filter_map(|convention| convention.read) {
            read(&mut reading);
        }
        let (direct, compound) =
            hits.split_at(hits.partition_point(|(row, _)| fields::phase(row) == 0));
        fields::apply(&mut reading, direct);
        events::read(&mut reading, logs, self);
        fields::apply(&mut reading, compound);
        interpret::finish(&mut reading);
        reading.into_span_facts(self.members(marked).next().map(|convention| convention.name))
    }

    /// The fact that a key holds wherever it stands: in an event, a log record or a resource.
    pub(crate) fn general_fact(&self, key: &str) -> Option<Fact> {
        let mut found = None;
        self.index.look_up(key, |entry| {
            if let Entry::Row(Row {
                everywhere: true,
                pattern: KeyPattern::Exact(_),
                field: Field::Is(fact),
                ..
            }) = entry
            {
                found = found.or(Some(*fact));
            }
        });
        found
    }

    /// Whether any table says that this key holds content.
    pub(crate) fn holds_content(&self, key: &str, on_genai_span: bool) -> bool {
        let mut holds = false;
        self.index.look_up(key, |entry| {
            if let Entry::Row(row) = entry {
                holds |= row.field.is_content() && (on_genai_span || row.everywhere);
            }
        });
        holds
    }

    /// The operation that this value of this key names, in any convention.
    pub(crate) fn operation_named(&self, key: &str, value: &str) -> Option<Operation> {
        self.conventions.iter().find_map(|convention| convention.operation(key, value))
    }

    /// A text fact among attributes that are not a span's.
    pub(crate) fn general_text<'a>(
        &self,
        attributes: &[Attribute<'a>],
        fact: Fact,
        arena: &'a Arena,
    ) -> Option<&'a str> {
        let mut holders =
            attributes.iter().filter(|attribute| self.general_fact(attribute.key) == Some(fact));
        holders.find_map(|attribute| coerce::text(attribute.value.to_json(arena), arena))
    }

    fn members(&self, set: ConventionSet) -> impl Iterator<Item = &'static Convention> {
        let without_lowest = |rest: &ConventionSet| Some(rest & rest.wrapping_sub(1));
        let rests = std::iter::successors(Some(set), without_lowest).take_while(|&rest| rest != 0);
        rests.map(|rest| self.conventions[rest.trailing_zeros() as usize])
    }

    fn with_span_marks(
        &self,
        span: &Span<'_>,
        logs: &[LogRecord<'_>],
        mut marked: ConventionSet,
        tabled: ConventionSet,
    ) -> ConventionSet {
        if events::any(span, logs) {
            marked |= 1 << (self.conventions.len() - 1);
        }
        let readable = if marked == 0 { tabled } else { ConventionSet::MAX };
        for &(convention, marker) in &self.span_marks {
            let shows = match marker {
                Marker::Name(prefix) => span.name.starts_with(prefix),
                Marker::Scope(prefix) => {
                    readable & convention != 0 && span.origin.scope.name.starts_with(prefix)
                }
                _ => false,
            };
            marked |= if shows { convention } else { 0 };
        }
        marked
    }

    fn operation<'a>(
        &self,
        reading: &Reading<'a>,
        hits: &[Hit<'_>],
        marked: ConventionSet,
    ) -> Option<(Operation, Source<'a>)> {
        let mut found: Option<(Operation, Source<'a>)> = None;
        let mut names_one = false;
        for &(row, position) in
            hits.iter().filter(|(row, _)| row.field == Field::Is(Fact::Operation))
        {
            let Some(value) = reading.text_at(position) else { continue };
            names_one = true;
            if row.written == spanglish::OPERATION {
                let own = self.conventions[row.convention].operation(row.written, value);
                return own.map(|own| (own, Source::Key(row.written)));
            }
            let Some(operation) = self.conventions[row.convention].operation(row.written, value)
            else {
                continue;
            };
            // "Unknown" and "chain" are what SDKs say by default, so a later key may know better.
            let is_better = match found {
                None | Some((Operation::Unknown, _)) => true,
                Some((Operation::Chain, _)) => {
                    operation.family().is_call() || operation.family() == Family::Tool
                }
                Some(_) => false,
            };
            if is_better {
                found = Some((operation, Source::Key(row.written)));
            }
        }
        found.or_else(|| {
            let guessed =
                self.members(marked).find_map(|convention| convention.guess_operation?(reading));
            let shown = || {
                if names_one { Some(Operation::Unknown) } else { shown_operation(hits, reading) }
            };
            Some((guessed.or_else(shown)?, Source::Derived))
        })
    }
}

/// Adds the conventions that an attribute marks, and those whose tables have its key.
#[inline]
fn note_marks(
    entry: &Entry,
    attribute: &Attribute<'_>,
    marked: &mut ConventionSet,
    tabled: &mut ConventionSet,
    arena: &Arena,
) {
    match *entry {
        Entry::Marker(convention) => *marked |= convention,
        Entry::ValueMark(convention, value) => {
            if coerce::text(attribute.value.to_json(arena), arena) == Some(value) {
                *marked |= convention;
            }
        }
        Entry::Row(row) => *tabled |= 1 << row.convention,
        Entry::Namespace => {}
    }
}

/// The operation of a span that names none, from the facts that it has.
fn shown_operation(hits: &[Hit<'_>], reading: &Reading<'_>) -> Option<Operation> {
    let stated = |position: usize| {
        reading.span.attributes[position].value.to_json(reading.arena()) != Json::String("{}")
    };
    let holds = |fields: &[Field]| {
        hits.iter().any(|&(row, position)| fields.contains(&row.field) && stated(position))
    };
    let has_model =
        || holds(&[Field::Is(Fact::RequestModel), Field::Is(Fact::ResponseModel), Field::Model]);
    if holds(&[Fact::ToolName, Fact::ToolArguments, Fact::ToolResult].map(Field::Is)) {
        Some(Operation::ExecuteTool)
    } else if holds(&[Fact::RetrievalQuery, Fact::Documents].map(Field::Is)) {
        Some(Operation::Retrieval)
    } else if holds(&[Field::Embeddings])
        || holds(&[Fact::EmbeddingTexts, Fact::EmbeddingDimensions].map(Field::Is))
        || reading.has(crate::genai::keys::openinference::EMBEDDING_MODEL)
    {
        Some(Operation::Embeddings)
    } else {
        (has_model() || holds(&[Field::Request, Field::Settings, Field::Response]))
            .then_some(Operation::Llm)
    }
}
