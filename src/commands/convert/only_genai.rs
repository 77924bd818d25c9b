//! `--only-genai`: drops the HTTP and database spans of a trace, and gives their children to the
//! nearest span above that stays. A trace with no GenAI span is dropped whole.

use super::orphans::reparent;
use crate::genai::model::{Fact, Parent, SpanFacts, TraceFacts};
use crate::otlp::SpanId;
use crate::text::json::Arena;

/// The keys that the semantic conventions, old and new, require of HTTP and database spans.
const MARKS: [&str; 10] = [
    "http.request.method",
    "http.method",
    "http.url",
    "http.route",
    "url.full",
    "db.system.name",
    "db.system",
    "db.query.text",
    "db.statement",
    "db.operation.name",
];

#[derive(Clone, Debug, Default)]
pub(crate) struct OnlyGenai {
    /// Spans that stay whatever they are, because a backend has their children already.
    pub kept: Vec<SpanId>,
}

impl OnlyGenai {
    /// Gives the number of spans that were dropped.
    pub(super) fn apply<'a>(&self, trace: &mut TraceFacts<'a>, arena: &'a Arena) -> u64 {
        let is_genai = trace.is_genai();
        let goes = |span: &SpanFacts<'_>| {
            !is_genai || is_http_or_database(span) && !self.kept.contains(&span.raw.id)
        };
        let mut dropped: Vec<_> = trace.spans.iter().map(goes).collect();
        if is_genai {
            keep_needed_roots(trace, &mut dropped);
        }
        let count = dropped.iter().filter(|&&is_dropped| is_dropped).count();
        if count > 0 {
            reattach(trace, &dropped, arena);
            remove(trace, &dropped);
        }
        count as u64
    }
}

/// A request to a model or a vector store has a convention, so it is not one of these.
fn is_http_or_database(span: &SpanFacts<'_>) -> bool {
    span.convention.is_none()
        && span.same_call_as.is_none()
        && !span.facts.has_any(&[Fact::Session, Fact::User])
        && span.raw.attributes.iter().any(|attribute| MARKS.contains(&attribute.key))
}

/// A root goes only if one span can take its place, and no failure of the trace goes with it.
fn keep_needed_roots(trace: &TraceFacts<'_>, dropped: &mut [bool]) {
    let mut heirs = vec![0; dropped.len()];
    for &index in trace.order.iter().rev() {
        let span = &trace.spans[index];
        match span.parent {
            Parent::Span(parent) => heirs[parent] += if dropped[index] { heirs[index] } else { 1 },
            Parent::None => dropped[index] &= heirs[index] == 1 && !span.failed(),
            Parent::Missing => {}
        }
    }
}

/// Parents come first in this order, so a dropped parent already names a span that stays.
fn reattach<'a>(trace: &mut TraceFacts<'a>, dropped: &[bool], arena: &'a Arena) {
    for &index in &trace.order {
        let Some(parent) = trace.spans[index].parent.index().filter(|&it| dropped[it]) else {
            continue;
        };
        let (above, above_id) = (trace.spans[parent].parent, trace.spans[parent].raw.parent_id);
        let span = &mut trace.spans[index];
        reparent(span, None, arena);
        (span.parent, span.raw.parent_id) = (above, above_id);
    }
}

fn remove(trace: &mut TraceFacts<'_>, dropped: &[bool]) {
    let mut kept = 0..;
    let moved: Vec<_> = dropped.iter().map(|&goes| if goes { None } else { kept.next() }).collect();
    let mut places = moved.iter();
    trace.spans.retain(|_| places.next().is_some_and(Option::is_some));
    for span in &mut trace.spans {
        if let Some(parent) = span.parent.index().and_then(|parent| moved[parent]) {
            span.parent = Parent::Span(parent);
        }
        span.same_call_as = span.same_call_as.and_then(|call| moved[call]);
    }
    for indexes in [&mut trace.order, &mut trace.shared_ids] {
        *indexes = indexes.iter().filter_map(|&index| moved[index]).collect();
    }
    trace.root = trace.order.iter().copied().find(|&it| trace.spans[it].parent == Parent::None);
}
