//! Spans and log records, with all that OTLP says of them.

use super::{Attribute, Attributes, SpanId, TraceId, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Span<'a> {
    pub trace_id: TraceId,
    pub id: SpanId,
    pub parent_id: Option<SpanId>,
    pub trace_state: &'a str,
    pub flags: u32,
    pub name: &'a str,
    pub kind: SpanKind,
    /// Nanoseconds since the Unix epoch, like every time here.
    pub start: u64,
    pub end: u64,
    pub attributes: &'a [Attribute<'a>],
    pub dropped_attributes: u32,
    pub events: &'a [Event<'a>],
    pub dropped_events: u32,
    pub links: &'a [Link<'a>],
    pub dropped_links: u32,
    pub status: Status<'a>,
    pub origin: &'a Origin<'a>,
    pub place: Place,
}

impl Default for Span<'_> {
    fn default() -> Self {
        Span {
            trace_id: TraceId::default(),
            id: SpanId::default(),
            parent_id: None,
            trace_state: "",
            flags: 0,
            name: "",
            kind: SpanKind::default(),
            start: 0,
            end: 0,
            attributes: &[],
            dropped_attributes: 0,
            events: &[],
            dropped_events: 0,
            links: &[],
            dropped_links: 0,
            status: Status::default(),
            origin: &Origin::UNKNOWN,
            place: Place::default(),
        }
    }
}

impl Span<'_> {
    pub(crate) fn failed(&self) -> bool {
        self.status.code == StatusCode::Error
    }
}

/// Where in the input a span stands. It takes no part in comparing spans.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    /// An index into the list of files read.
    pub file: u32,
    /// Counted from 1; 0 in a binary file.
    pub line: u32,
}

impl PartialEq for Place {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// The resource and the instrumentation scope that a span came from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Origin<'a> {
    pub resource: Resource<'a>,
    pub scope: Scope<'a>,
}

impl Origin<'_> {
    const UNKNOWN: Origin<'static> = Origin {
        resource: Resource {
            attributes: &[],
            dropped_attributes: 0,
            entities: &[],
            schema_url: "",
        },
        scope: Scope {
            name: "",
            version: "",
            attributes: &[],
            dropped_attributes: 0,
            schema_url: "",
        },
    };
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Resource<'a> {
    pub attributes: &'a [Attribute<'a>],
    pub dropped_attributes: u32,
    pub entities: &'a [Entity<'a>],
    /// On the wire this stands beside the resource, not in it. So does the scope's.
    pub schema_url: &'a str,
}

/// OTLP's `EntityRef`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Entity<'a> {
    pub schema_url: &'a str,
    pub kind: &'a str,
    pub id_keys: &'a [&'a str],
    pub description_keys: &'a [&'a str],
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Scope<'a> {
    pub name: &'a str,
    pub version: &'a str,
    pub attributes: &'a [Attribute<'a>],
    pub dropped_attributes: u32,
    pub schema_url: &'a str,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Event<'a> {
    pub time: u64,
    pub name: &'a str,
    pub attributes: &'a [Attribute<'a>],
    pub dropped_attributes: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Link<'a> {
    pub trace_id: TraceId,
    pub span_id: SpanId,
    pub trace_state: &'a str,
    pub attributes: &'a [Attribute<'a>],
    pub dropped_attributes: u32,
    pub flags: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Status<'a> {
    pub code: StatusCode,
    pub message: &'a str,
}

/// What is needed of a log record to join it to its span. Log records are read, never written.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct LogRecord<'a> {
    pub trace_id: TraceId,
    pub span_id: SpanId,
    /// When it happened or, failing that, when it was observed.
    pub time: u64,
    pub event_name: &'a str,
    pub body: Value<'a>,
    pub attributes: &'a [Attribute<'a>],
}

impl<'a> LogRecord<'a> {
    /// The event's name. Before OTLP had a field for it, it was an attribute.
    pub(crate) fn name(&self) -> &'a str {
        let name = Some(self.event_name).filter(|name| !name.is_empty());
        name.or_else(|| self.attributes.text("event.name")).unwrap_or_default()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum SpanKind {
    #[default]
    Unspecified,
    Internal,
    Server,
    Client,
    Producer,
    Consumer,
}

impl SpanKind {
    /// In the order of their numbers in OTLP.
    const ALL: [Self; 6] = [
        Self::Unspecified,
        Self::Internal,
        Self::Server,
        Self::Client,
        Self::Producer,
        Self::Consumer,
    ];

    pub(crate) fn name(self) -> &'static str {
        ["UNSPECIFIED", "INTERNAL", "SERVER", "CLIENT", "PRODUCER", "CONSUMER"][self as usize]
    }

    pub(crate) fn from_number(number: u64) -> Option<Self> {
        Self::ALL.into_iter().find(|&kind| kind as u64 == number)
    }

    /// Takes `SPAN_KIND_CLIENT`, `SpanKind.CLIENT`, `Client` and the like.
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| last_word(name).eq_ignore_ascii_case(kind.name()))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum StatusCode {
    #[default]
    Unset,
    Ok,
    Error,
}

impl StatusCode {
    const ALL: [Self; 3] = [Self::Unset, Self::Ok, Self::Error];

    pub(crate) fn name(self) -> &'static str {
        ["UNSET", "OK", "ERROR"][self as usize]
    }

    pub(crate) fn from_number(number: u64) -> Option<Self> {
        Self::ALL.into_iter().find(|&code| code as u64 == number)
    }

    /// Takes `STATUS_CODE_ERROR`, `StatusCode.ERROR`, `Error` and the like.
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|code| last_word(name).eq_ignore_ascii_case(code.name()))
    }
}

fn last_word(name: &str) -> &str {
    name.rsplit(['_', '.']).next().unwrap_or(name)
}
