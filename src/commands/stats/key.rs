//! What spans can be grouped by, and each span's value for it.

use super::QueryError;
use super::measures::FIELDS;
use super::share::Share;
use crate::commands::show::stated;
use crate::genai::conventions::{NO_CONVENTION, Registry};
use crate::genai::model::{Fact, FactValue, Family, Operation, SpanFacts, TraceFacts};
use crate::otlp::keys::SERVICE_NAME;
use crate::otlp::{Attribute, Attributes};
use crate::text::json::{Arena, Json};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Key {
    Model,
    Provider,
    Operation,
    Tool,
    Agent,
    Service,
    Session,
    User,
    Convention,
    Hour,
    Day,
    Trace,
    Call,
    /// The time at which a call started. It comes with [`Key::Call`].
    Start,
    Attribute(String),
}

const NAMED: [(&str, Key); 13] = [
    ("model", Key::Model),
    ("provider", Key::Provider),
    ("operation", Key::Operation),
    ("tool", Key::Tool),
    ("agent", Key::Agent),
    ("service", Key::Service),
    ("session", Key::Session),
    ("user", Key::User),
    ("convention", Key::Convention),
    ("hour", Key::Hour),
    ("day", Key::Day),
    ("trace", Key::Trace),
    ("call", Key::Call),
];

/// Marks an attribute whose name is also that of a key or of a figure.
const ATTRIBUTE_PREFIX: &str = "attributes.";

#[derive(Debug)]
pub(super) struct Column {
    pub name: String,
    pub key: Key,
}

pub(super) fn names() -> Vec<&'static str> {
    NAMED.iter().map(|entry| entry.0).collect()
}

pub(super) fn columns(by: &[impl AsRef<str>]) -> Result<Vec<Column>, QueryError> {
    let mut wanted: Vec<_> = by.iter().map(|name| column(name.as_ref().trim())).collect();
    // A span's id alone says little, and does not find the call again.
    if wanted.iter().any(|column| column.key == Key::Call) {
        let start = Column { name: "start".to_owned(), key: Key::Start };
        wanted.extend([column("trace"), start, column("model")]);
    }
    let mut columns: Vec<Column> = Vec::new();
    for column in wanted {
        if column.key == Key::Attribute(String::new()) {
            return Err(QueryError::EmptyKey);
        }
        if columns.iter().all(|other| other.key != column.key) {
            columns.push(column);
        }
    }
    Ok(columns)
}

fn column(name: &str) -> Column {
    if let Some((name, key)) = NAMED.iter().find(|entry| entry.0.eq_ignore_ascii_case(name)) {
        return Column { name: (*name).to_owned(), key: key.clone() };
    }
    let prefixed = name.strip_prefix("span.").unwrap_or(name).strip_prefix(ATTRIBUTE_PREFIX);
    let key = prefixed.unwrap_or(name);
    let taken = FIELDS.iter().map(|field| field.0).chain(names());
    let is_taken = taken.chain(["start", "price_list_date"]).any(|taken| taken == key);
    let prefix = if is_taken { ATTRIBUTE_PREFIX } else { "" };
    Column { name: format!("{prefix}{key}"), key: Key::Attribute(key.to_owned()) }
}

impl Key {
    /// Whether only calls have it, so that the other spans are in no group.
    pub(super) fn is_of_calls(&self) -> bool {
        matches!(self, Key::Model | Key::Provider | Key::Call)
    }

    pub(super) fn is_time(&self) -> bool {
        matches!(self, Key::Hour | Key::Day | Key::Start)
    }

    /// One for each span of the trace, in the same order.
    pub(super) fn values<'a>(
        &self,
        trace: &TraceFacts<'a>,
        shares: &[Share<'a>],
        registry: &Registry,
        arena: &'a Arena,
    ) -> Vec<Option<&'a str>> {
        let spans = trace.spans.iter();
        let of_trace = |value| vec![value; trace.spans.len()];
        let of_calls = |value: &dyn Fn(&SpanFacts<'a>) -> Option<String>| {
            let billed = trace.spans.iter().zip(shares).map(|(span, share)| {
                Some(&*arena.alloc_str(&share.is_billed().then(|| value(span))??))
            });
            billed.collect()
        };
        let named = |family, fact| {
            inherited(trace, |span| {
                let is_one = span.family() == Some(family);
                is_one.then(|| span.facts.text(fact).unwrap_or(span.name))
            })
        };
        match self {
            Key::Model => shares.iter().map(|share| share.model).collect(),
            Key::Provider => shares.iter().map(|share| share.provider).collect(),
            Key::Operation => spans.map(|span| span.operation().map(operation_name)).collect(),
            Key::Tool => named(Family::Tool, Fact::ToolName),
            Key::Agent => agents(trace),
            Key::Service => spans.map(|span| of_resource(span, SERVICE_NAME, arena)).collect(),
            Key::Session => of_trace(stated(trace, Fact::Session, registry, arena).next()),
            Key::User => of_trace(stated(trace, Fact::User, registry, arena).next()),
            Key::Convention => spans.map(|span| span.convention.or(Some(NO_CONVENTION))).collect(),
            Key::Hour => periods(trace, 3600, "%Y-%m-%dT%H:00Z", arena),
            Key::Day => periods(trace, 86_400, "%Y-%m-%d", arena),
            Key::Trace => of_trace(Some(arena.alloc_str(&trace.id.to_string()))),
            Key::Call => of_calls(&|span| Some(span.raw.id.to_string())),
            Key::Start => of_calls(&|span| time_text(span.raw.start, "%Y-%m-%dT%H:%M:%S%.3fZ")),
            Key::Attribute(key) => attributes(trace, key, registry, arena),
        }
    }
}

/// Conventions have several words for a chat, and one dump should give one group for them.
fn operation_name(operation: Operation) -> &'static str {
    if operation == Operation::Llm { Operation::Chat } else { operation }.name()
}

/// Each span's own value, or else that of the nearest span above it.
fn inherited<'a>(
    trace: &TraceFacts<'a>,
    own: impl Fn(&SpanFacts<'a>) -> Option<&'a str>,
) -> Vec<Option<&'a str>> {
    let mut values = vec![None; trace.spans.len()];
    for &index in &trace.order {
        let span = &trace.spans[index];
        values[index] = own(span).or_else(|| values[span.parent.index()?]);
    }
    values
}

/// An agent that states its name wins over a span beneath it that only acts like one, as a loop of calls
/// does.
fn agents<'a>(trace: &TraceFacts<'a>) -> Vec<Option<&'a str>> {
    let is_agent = |span: &SpanFacts<'_>| span.family() == Some(Family::Agent);
    let named = inherited(trace, |span| {
        let is_wrapper = span.operation() != span.facts.operation();
        span.facts.text(Fact::AgentName).filter(|&name| !is_wrapper || name != span.name)
    });
    let unnamed = inherited(trace, |span| is_agent(span).then_some(span.name));
    named.into_iter().zip(unnamed).map(|(named, unnamed)| named.or(unnamed)).collect()
}

/// As in a filter, a GenAI key also stands for its fact in any other convention.
fn attributes<'a>(
    trace: &TraceFacts<'a>,
    key: &str,
    registry: &Registry,
    arena: &'a Arena,
) -> Vec<Option<&'a str>> {
    let fact = registry.general_fact(key);
    let of_fact = |span: &SpanFacts<'a>| match span.facts.get(fact?)? {
        FactValue::Text(text) => Some(text),
        FactValue::Integer(number) => Some(Json::int(arena, number).to_text(arena)),
        FactValue::Real(number) => Some(Json::real(arena, number).to_text(arena)),
        FactValue::Flag(flag) => Some(Json::Bool(flag).to_text(arena)),
        FactValue::Texts(texts) => {
            Some(Json::array(arena, texts.iter().map(|&text| text.into())).to_text(arena))
        }
        _ => None,
    };
    let own =
        |span: &SpanFacts<'a>| of_fact(span).or_else(|| text(span.raw.attributes, key, arena));
    let values = inherited(trace, own).into_iter().zip(&trace.spans);
    values.map(|(value, span)| value.or_else(|| of_resource(span, key, arena))).collect()
}

fn of_resource<'a>(span: &SpanFacts<'a>, key: &str, arena: &'a Arena) -> Option<&'a str> {
    text(span.raw.origin.resource.attributes, key, arena)
}

fn text<'a>(attributes: &[Attribute<'a>], key: &str, arena: &'a Arena) -> Option<&'a str> {
    let json = attributes.value(key)?.to_json(arena).non_null()?;
    // MLflow's SDK quotes every string.
    let is_quoted = json.as_str().is_some_and(|text| text.starts_with('"'));
    Some(if is_quoted { json.decoded(arena) } else { json }.to_text(arena))
}

/// The period, in UTC, in which each span started.
fn periods<'a>(
    trace: &TraceFacts<'a>,
    seconds: u64,
    format: &str,
    arena: &'a Arena,
) -> Vec<Option<&'a str>> {
    let mut last = None;
    let period = |span: &SpanFacts<'a>| {
        let start = Some(span.raw.start).filter(|&start| start != 0)?;
        let number = start / (seconds * 1_000_000_000);
        if last.is_none_or(|(known, _)| known != number) {
            last = Some((number, &*arena.alloc_str(&time_text(start, format)?)));
        }
        last.map(|(_, text)| text)
    };
    trace.spans.iter().map(period).collect()
}

fn time_text(time: u64, format: &str) -> Option<String> {
    let time = jiff::Timestamp::from_nanosecond(time.into()).ok().filter(|_| time != 0)?;
    Some(time.strftime(format).to_string())
}
