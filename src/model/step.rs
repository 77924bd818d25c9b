//! A span with its facts, and a trace with its steps.

use super::{Facts, Family, Operation, ReadKey, Usage};
use crate::json::Json;
use crate::otlp::{Span, SpanId, TraceId};

#[derive(Clone, Debug)]
pub(crate) struct Step<'a> {
    pub span: Span<'a>,
    /// The span's name before any conversion.
    pub name: &'a str,
    /// The name of the most specific convention on the span.
    pub convention: Option<&'static str>,
    pub facts: Facts<'a>,
    /// One for each of the span's attributes, in the same order.
    pub keys: &'a [ReadKey<'a>],
    /// Its counts left out cached or reasoning tokens, which the facts include.
    pub usage_adjusted: bool,
    pub parent: Parent,
    pub standing: Standing,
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
    Step(usize),
}

impl Parent {
    pub(crate) fn index(self) -> Option<usize> {
        match self {
            Parent::Step(index) => Some(index),
            Parent::None | Parent::Missing => None,
        }
    }
}

/// How a span stands to the other spans that record the same model call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Standing {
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

impl Step<'_> {
    /// What the step really is: of all the spans of one call, only one is that call.
    pub(crate) fn operation(&self) -> Option<Operation> {
        let stated = self.facts.operation()?;
        Some(match (self.standing, stated.family()) {
            (Standing::WrapsSeveral, Family::ModelCall) => Operation::InvokeAgent,
            (standing, family) if standing != Standing::Own && family.is_call() => Operation::Chain,
            _ => stated,
        })
    }

    pub(crate) fn family(&self) -> Option<Family> {
        self.operation().map(Operation::family)
    }

    /// Some SDKs record a failure in an attribute and leave the span's status unset.
    pub(crate) fn failed(&self) -> bool {
        self.span.failed() || self.facts.has(super::Fact::ErrorType)
    }

    /// Whether this is the one span that stands for a request to a model.
    pub(crate) fn is_call(&self) -> bool {
        self.family().is_some_and(Family::is_call)
    }
}

/// A whole trace, read and resolved.
#[derive(Clone, Debug)]
pub(crate) struct Story<'a> {
    pub id: TraceId,
    /// In the order of the input.
    pub steps: Vec<Step<'a>>,
    /// Indexes into `steps`, depth first and siblings by time, whatever the input's order.
    pub order: Vec<usize>,
    /// The earliest span that names no parent.
    pub root: Option<usize>,
    /// The tokens of the whole trace, orphans included, each call counted once.
    pub total: Usage,
    /// One id for each exact copy of a span that the input had and `steps` leaves out.
    pub repeats: Vec<SpanId>,
    /// What a backend's export says of the trace beyond its spans.
    pub info: Option<Json<'a>>,
    /// GenAI log records that name a span which the trace lacks.
    pub unjoined_logs: u64,
}

impl Story<'_> {
    /// From the first start to the last end. Spans that have no start take no part.
    pub(crate) fn time(&self) -> std::ops::Range<u64> {
        let timed = self.steps.iter().map(|step| &step.span).filter(|span| span.start != 0);
        let start = timed.clone().map(|span| span.start).min().unwrap_or_default();
        start..timed.map(|span| span.end.max(span.start)).max().unwrap_or_default()
    }

    /// Whether any span follows a convention.
    pub(crate) fn is_genai(&self) -> bool {
        self.steps.iter().any(|step| step.convention.is_some())
    }
}
