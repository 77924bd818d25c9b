//! The description of a convention. The same tables drive reading, `explain`, `diff` and the docs.

use super::Reading;
use crate::genai::model::{Fact, Field, Operation};
use crate::otlp::Span;

#[derive(Debug)]
pub(crate) struct Convention {
    pub name: &'static str,
    /// Who emits it.
    pub title: &'static str,
    /// What its reader was checked against, if more than documents.
    pub checked: Option<Checked>,
    /// Its spans carry the GenAI conventions' keys beside its own.
    pub extends_genai: bool,
    /// A model call's input and output are the provider's whole request and response.
    pub records_bodies: bool,
    /// Any one of these shows that a span follows it.
    pub markers: &'static [Marker],
    /// Key prefixes that only GenAI telemetry uses. A key in one is read on any span, and reported
    /// if nothing reads it. Other keys, such as `input`, are read only on a span with a marker.
    pub namespaces: &'static [&'static str],
    /// The keys that name the operation, each with its values. Case does not matter.
    pub operations: &'static [(&'static str, &'static [(&'static str, Operation)])],
    /// Each key, written as a [`KeyPattern`], and what it holds. An earlier row wins.
    pub keys: &'static [(&'static str, Field)],
    /// The operation of a marked span that no table gives one.
    pub guess_operation: Option<fn(&Reading<'_>) -> Option<Operation>>,
    /// Reads what a table cannot say from a marked span, before the tables are applied.
    pub read: Option<fn(&mut Reading<'_>)>,
}

impl Convention {
    pub(super) const EMPTY: Convention = Convention {
        name: "",
        title: "",
        checked: None,
        extends_genai: false,
        records_bodies: false,
        markers: &[],
        namespaces: &[],
        operations: &[],
        keys: &[],
        guess_operation: None,
        read: None,
    };

    /// The convention whose keys this one's spans carry beside its own.
    pub(crate) fn base(&self) -> Option<&'static Convention> {
        self.extends_genai.then_some(&super::genai::CONVENTION)
    }

    /// Every key with what it holds, those that name the operation first.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (&'static str, Field)> {
        let operations = self.operations.iter().map(|&(key, _)| (key, Field::Is(Fact::Operation)));
        operations.chain(self.keys.iter().copied())
    }

    /// What shows that a span follows this convention, the surest sign first.
    pub(crate) fn evidence<'s>(
        &self,
        span: &'s Span<'_>,
    ) -> impl Iterator<Item = String> + use<'s> {
        self.markers.iter().flat_map(move |&marker| {
            let off_attributes = match marker {
                Marker::Name(prefix) if span.name.starts_with(prefix) => {
                    Some(format!("span name {prefix}…"))
                }
                Marker::Scope(prefix) if span.origin.scope.name.starts_with(prefix) => {
                    Some(format!("scope {prefix}"))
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
    /// The output of the real SDK, in `testdata/captures`.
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
pub(crate) enum Marker {
    Key(&'static str),
    /// A key that starts so.
    Prefix(&'static str),
    /// A key of this indexed pattern, `prefix.N`.
    Indexed(&'static str),
    /// A key with this value.
    Value(&'static str, &'static str),
    /// A span name that starts so.
    Name(&'static str),
    /// An instrumentation scope that starts so, on a span that has something to read.
    Scope(&'static str),
}

/// The ways to write a key in a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum KeyPattern {
    Exact(&'static str),
    /// `key#path.to.member`: a member of the key's JSON value.
    Member(&'static str, &'static str),
    /// `prefix.N`: the attributes `prefix.0.…`, `prefix.1.…` as one list. Holds `prefix.`.
    Indexed(&'static str),
    /// `prefix.*`: every key that starts so. Holds `prefix.`.
    Prefix(&'static str),
}

impl KeyPattern {
    pub(crate) fn parse(pattern: &'static str) -> Self {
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
