//! The description of a convention. The same tables drive reading, `explain`, `diff` and the docs.

use super::events::Record;
use super::reading::Reading;
use crate::genai::model::{Fact, Field, Operation, SpanFacts};
use crate::otlp::{LogRecord, Span};
use crate::text::json::Arena;

/// The values of a key that names the operation, each with the operation that it names.
pub(crate) type OperationNames<'t> = &'t [(&'t str, Operation)];

/// Takes a trace's spans, and their indexes with each parent before its children.
type TraceHook = for<'a> fn(&mut [SpanFacts<'a>], &[usize], &'a Arena);

/// The `placeholders` of all the built-in conventions.
pub(crate) type Placeholders = &'static [(Fact, &'static str)];

type RecordsHook = fn(&[Span<'_>], &mut [LogRecord<'_>]);

/// A built-in convention is static. One from a mapping file borrows its text from the registry.
#[derive(Debug)]
pub(crate) struct Convention<'t> {
    pub name: &'t str,
    /// Who emits it.
    pub title: &'t str,
    pub kind: ConventionKind,
    /// What its reader was checked against, if more than documents.
    pub checked: Option<Checked>,
    /// The convention whose keys this one's spans carry beside its own.
    pub extends: Option<&'t Convention<'t>>,
    /// A model call's input and output are the provider's whole request and response.
    pub records_bodies: bool,
    /// A conversion may give any GenAI span its markers. So its keys are read on each such span, or a
    /// second conversion would find more facts than the first.
    pub is_target: bool,
    /// Any one of these shows that a span follows it.
    pub markers: &'t [Marker<'t>],
    /// Key prefixes that only GenAI telemetry uses. A key in one is read on any span, and reported
    /// if nothing reads it. Other keys, such as `input`, are read only on a span with a marker.
    pub namespaces: &'t [&'t str],
    /// The keys that name the operation, each with its values. Case does not matter.
    pub operations: &'t [(&'t str, OperationNames<'t>)],
    /// Each key, written as a [`KeyPattern`], and what it holds. An earlier row wins.
    pub keys: &'t [(&'t str, Field)],
    /// The emitter's own span events and log records, by name, each with its keys as in `keys`.
    /// There, `prefix.*` stands for the object that the keys with that prefix were flattened from.
    pub records: &'t [(&'t str, &'t [(&'t str, Field)])],
    /// Texts that the emitter writes in place of a fact that it does not know. One may end in `*`.
    pub placeholders: &'t [(Fact, &'t str)],
    /// Hook: the operation of a marked span that no table gives one.
    pub guess_operation: Option<fn(&Reading<'_>) -> Option<Operation>>,
    /// Hook: reads what a table cannot say from a marked span, before the tables are applied.
    pub read: Option<fn(&mut Reading<'_>)>,
    /// Hook: tells a log record of its own that has no fixed name. Such a record marks its span.
    pub knows_record: Option<fn(&Record<'_>) -> bool>,
    /// Hook: gives a log record the id of the span that it speaks of, where it came with another's.
    pub place_records: Option<RecordsHook>,
    /// Hook: fills in what the emitter wrote on another span, once the trace's calls are counted.
    /// It runs on each trace that has a span of this convention.
    pub complete_trace: Option<TraceHook>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ConventionKind {
    /// An emitter's own convention, or a user's mapping.
    Own,
    /// The GenAI conventions. Their keys are read on any span, and their events mark a span.
    Standard,
    /// What an emitter adds to another convention, which its spans are counted under. If it has no
    /// markers, its keys are read on any span.
    Dialect,
}

impl<'t> Convention<'t> {
    pub(in crate::genai::conventions) const EMPTY: Convention<'static> = Convention {
        name: "",
        title: "",
        kind: ConventionKind::Own,
        checked: None,
        extends: None,
        records_bodies: false,
        is_target: false,
        markers: &[],
        namespaces: &[],
        operations: &[],
        keys: &[],
        records: &[],
        placeholders: &[],
        guess_operation: None,
        read: None,
        knows_record: None,
        place_records: None,
        complete_trace: None,
    };

    pub(crate) fn is_dialect(&self) -> bool {
        self.kind == ConventionKind::Dialect
    }

    /// The keys of a record, if it is one of the convention's own.
    pub(super) fn keys_of(&self, record: &Record<'_>) -> Option<&'t [(&'t str, Field)]> {
        self.records.iter().find(|(name, _)| record.is(name)).map(|entry| entry.1)
    }

    /// Every key with what it holds, those that name the operation first.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (&'t str, Field)> + use<'t> {
        let operations = self.operations.iter().map(|&(key, _)| (key, Field::Is(Fact::Operation)));
        operations.chain(self.keys.iter().copied())
    }

    /// What shows that a span follows this convention, the surest sign first.
    pub(crate) fn evidence(&self, span: &Span<'_>) -> impl Iterator<Item = String> {
        self.markers.iter().flat_map(move |&marker| {
            let off_attributes = match marker {
                Marker::Name(prefix) if span.name.starts_with(prefix) => {
                    Some(format!("span name {prefix}…"))
                }
                Marker::Scope(prefix) if span.origin.scope.name.starts_with(prefix) => {
                    Some(format!("scope {prefix}"))
                }
                Marker::Event(name)
                    if super::events::of_span(span, &[]).any(|record| record.is(name)) =>
                {
                    Some(format!("event {name}"))
                }
                _ => None,
            };
            let keys = span.attributes.iter().filter_map(move |attribute| match marker {
                Marker::Key(key) if key == attribute.key => Some(key.to_owned()),
                Marker::Prefix(prefix) if attribute.key.starts_with(prefix) => {
                    Some(attribute.key.to_owned())
                }
                Marker::Indexed(pattern) if KeyPattern::parse(pattern).matches(attribute.key) => {
                    Some(pattern.to_owned())
                }
                Marker::Value(key, value)
                    if key == attribute.key && attribute.value.as_str() == Some(value) =>
                {
                    Some(format!("{key}={value}"))
                }
                _ => None,
            });
            off_attributes.into_iter().chain(keys)
        })
    }

    /// The operation that this value of this key names.
    pub(crate) fn operation(&self, key: &str, value: &str) -> Option<Operation> {
        let (_, values) = self.operations.iter().find(|table| table.0 == key)?;
        values.iter().find(|(known, _)| known.eq_ignore_ascii_case(value)).map(|entry| entry.1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Checked {
    /// The output of the real SDK, in `testdata/captures` or `testdata/emitters`.
    Capture,
    CaptureAndPublishedFiles,
    PublishedFile,
    Run,
    Source,
}

impl Checked {
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Capture => "captures of the real SDK",
            Self::CaptureAndPublishedFiles => {
                "captures of the real SDK, and trace files that others published"
            }
            Self::PublishedFile => {
                "one trace file that someone else published; the program was not run"
            }
            Self::Run => "the real program's output, which is not among the captures",
            Self::Source => "its source code and documents only; the SDK was not run",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Marker<'t> {
    Key(&'t str),
    /// A key with this prefix.
    Prefix(&'t str),
    /// A key of this indexed pattern, `prefix.N`.
    Indexed(&'t str),
    /// A key with this value.
    Value(&'t str, &'t str),
    /// A span name with this prefix.
    Name(&'t str),
    /// A span event or a log record with this name.
    Event(&'t str),
    /// An instrumentation scope with this prefix, on a span that has a GenAI attribute or one of the
    /// convention's records.
    Scope(&'t str),
}

/// The ways to write a key in a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KeyPattern<'t> {
    Exact(&'t str),
    /// `key#path.to.member`: a member of the key's JSON value.
    Member(&'t str, &'t str),
    /// `prefix.N`: the attributes `prefix.0.…`, `prefix.1.…` as one list. Holds `prefix.`.
    Indexed(&'t str),
    /// `prefix.*`: every key with that prefix. Holds `prefix.`.
    Prefix(&'t str),
}

impl<'t> KeyPattern<'t> {
    pub(crate) fn parse(pattern: &'t str) -> Self {
        if let Some((key, path)) = pattern.split_once('#') {
            KeyPattern::Member(key, path)
        } else if let Some(prefix) = pattern.strip_suffix('N').filter(|rest| rest.ends_with('.')) {
            KeyPattern::Indexed(prefix)
        } else if let Some(prefix) = pattern.strip_suffix('*') {
            KeyPattern::Prefix(prefix)
        } else {
            KeyPattern::Exact(pattern)
        }
    }

    pub(crate) fn matches(self, key: &str) -> bool {
        match self {
            KeyPattern::Exact(name) | KeyPattern::Member(name, _) => key == name,
            KeyPattern::Indexed(prefix) => key
                .strip_prefix(prefix)
                .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit())),
            KeyPattern::Prefix(prefix) => key.starts_with(prefix),
        }
    }
}
