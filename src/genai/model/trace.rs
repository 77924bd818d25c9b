//! A span with its facts, and a trace with its spans.

use super::{Billing, Cost, Facts, Family, Operation, ReadKey, Usage};
use crate::otlp::{LogRecord, Span, SpanId, TraceId};
use crate::text::json::Json;

#[derive(Clone, Debug)]
pub(crate) struct SpanFacts<'a> {
    /// The span as it was exported.
    pub raw: Span<'a>,
    /// The span's name before any conversion.
    pub name: &'a str,
    /// The name of the most specific convention on the span.
    pub convention: Option<&'a str>,
    /// The name of the dialect that adds to it.
    pub dialect: Option<&'a str>,
    pub facts: Facts<'a>,
    /// One for each of the span's attributes, in the same order.
    pub keys: &'a [ReadKey<'a>],
    /// The keys and events that no table knows, and that were read by the shape of their values.
    pub by_shape: &'a [&'a str],
    /// Its counts left out cached or reasoning tokens, which the facts include.
    pub usage_adjusted: bool,
    pub parent: Parent,
    pub role: CallRole,
    /// The index of the span that stands for the call which this one wraps or copies.
    pub same_call_as: Option<usize>,
    pub billing: Billing,
    /// The tokens of the spans beneath this one, each call counted once.
    pub beneath: Usage,
    /// The same, with this span's own.
    pub total: Usage,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Parent {
    #[default]
    None,
    /// The span names a parent that the input lacks, or that is its own descendant.
    Missing,
    Span(usize),
}

impl Parent {
    pub(crate) fn index(self) -> Option<usize> {
        match self {
            Parent::Span(index) => Some(index),
            Parent::None | Parent::Missing => None,
        }
    }
}

/// How a span stands to the other spans that record the same model call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum CallRole {
    /// It speaks for itself. If it is a call, it has the facts of all of that call's spans.
    #[default]
    Own,
    /// It says that it is a call, but only encloses the one beneath it.
    WrapsOne,
    /// It says that it is a call, but encloses several.
    WrapsSeveral,
    /// A span beside or above it records the same thing, so its tokens do not count.
    Copy,
}

impl SpanFacts<'_> {
    /// What the span really is: of all the spans of one call, only one is that call.
    pub(crate) fn operation(&self) -> Option<Operation> {
        let stated = self.facts.operation()?;
        Some(match (self.role, stated.family()) {
            (CallRole::WrapsSeveral, Family::ModelCall) => Operation::InvokeAgent,
            (role, family) if role != CallRole::Own && family.is_call() => Operation::Chain,
            _ => stated,
        })
    }

    pub(crate) fn family(&self) -> Option<Family> {
        self.operation().map(Operation::family)
    }

    /// Some SDKs record a failure in an attribute and leave the span's status unset.
    pub(crate) fn failed(&self) -> bool {
        self.raw.failed() || self.facts.has(super::Fact::ErrorType)
    }

    /// The tokens that this span adds to those beneath it.
    pub(crate) fn own_tokens(&self) -> Usage {
        match self.role {
            CallRole::Copy => Usage::default(),
            _ if self.is_call() => self.facts.usage(),
            _ => self.facts.usage().beyond(self.beneath),
        }
    }

    /// Whether this is the one span that stands for a request to a model.
    pub(crate) fn is_call(&self) -> bool {
        self.family().is_some_and(Family::is_call)
    }
}

/// A whole trace, read and resolved.
#[derive(Clone, Debug)]
pub(crate) struct TraceFacts<'a> {
    pub id: TraceId,
    /// In the order of the input.
    pub spans: Vec<SpanFacts<'a>>,
    /// Indexes into `spans`, depth first and siblings by time, whatever the input's order.
    pub order: Vec<usize>,
    /// The earliest span that names no parent.
    pub root: Option<usize>,
    /// The tokens of the whole trace, orphans included, each call counted once.
    pub total: Usage,
    /// One id for each exact copy of a span that the input had and `spans` leaves out.
    pub repeats: Vec<SpanId>,
    /// What a backend's export says of the trace beyond its spans.
    pub info: Option<Json<'a>>,
    /// GenAI log records that name a span which the trace lacks.
    pub unjoined_logs: u64,
    /// Log records in the GenAI namespace that nothing reads.
    pub unread_logs: Vec<LogRecord<'a>>,
    /// Calls that had so many look-alikes at the same time that the search for a copy was cut short.
    pub uncompared_calls: u64,
    /// The indexes of the spans that have another span's id, and are no copy of it.
    pub shared_ids: Vec<usize>,
}

impl TraceFacts<'_> {
    /// From the first start to the last end. Spans that have no start take no part.
    pub(crate) fn time(&self) -> std::ops::Range<u64> {
        let timed = self.spans.iter().map(|span| &span.raw).filter(|raw| raw.start != 0);
        let start = timed.clone().map(|raw| raw.start).min().unwrap_or_default();
        start..timed.map(|raw| raw.end.max(raw.start)).max().unwrap_or_default()
    }

    /// The sum of the costs that are known, and the number of spans whose cost is not.
    pub(crate) fn cost(&self) -> (Option<Cost>, u64) {
        let billed = self
            .spans
            .iter()
            .filter(|span| span.billing.counts() || span.billing == Billing::Unmeasured);
        let costs = billed.map(|span| span.facts.cost());
        (costs.clone().flatten().reduce(Cost::plus), costs.filter(Option::is_none).count() as u64)
    }

    /// Whether any span follows a convention.
    pub(crate) fn is_genai(&self) -> bool {
        self.spans.iter().any(|span| span.convention.is_some())
    }
}
