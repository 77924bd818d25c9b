//! Carries evaluation records, which SDKs send as logs, as events of the span that they judge.

use crate::genai::keys::genai::{EVALUATION_EVENT, RESPONSE_ID};
use crate::genai::model::{Fact, SpanFacts};
use crate::otlp::{Attribute, Attributes, Event, LogRecord, Value};
use crate::text::json::{Arena, collect};

pub(super) fn is_evaluation(record: &LogRecord<'_>) -> bool {
    record.name() == EVALUATION_EVENT
}

/// Gives the number of records that found no span.
pub(super) fn attach<'a>(
    spans: &mut [SpanFacts<'a>],
    logs: &[LogRecord<'a>],
    arena: &'a Arena,
) -> u64 {
    let records: Vec<_> = logs.iter().filter(|record| is_evaluation(record)).collect();
    if records.is_empty() {
        return 0;
    }
    let by_id: foldhash::HashMap<_, _> =
        spans.iter().enumerate().rev().map(|(index, span)| (span.raw.id, index)).collect();
    let calls = spans.iter().enumerate().rev().filter(|(_, span)| span.is_call());
    let by_response: foldhash::HashMap<_, _> = calls
        .filter_map(|(index, span)| Some((span.facts.text(Fact::ResponseId)?, index)))
        .collect();
    // An evaluator that does not know the span's id names the response instead.
    let judged = |record: &LogRecord<'a>| {
        let by_id = record.span_id.non_zero().and_then(|id| by_id.get(&id));
        by_id.or_else(|| by_response.get(record.attributes.text(RESPONSE_ID)?)).copied()
    };
    let mut events: Vec<_> =
        records.iter().filter_map(|record| Some((judged(record)?, event(record, arena)))).collect();
    let unjoined = records.len() - events.len();
    events.sort_by_key(|(index, event)| (*index, event.time));
    events.dedup();
    for run in events.chunk_by(|a, b| a.0 == b.0) {
        let span = &mut spans[run[0].0].raw;
        // The span has the event already if it was converted before.
        let new = run.iter().map(|entry| entry.1).filter(|event| !span.events.contains(event));
        span.events = collect(arena, span.events.iter().copied().chain(new));
    }
    unjoined as u64
}

/// An event has no body, so the record's body goes among the attributes.
fn event<'a>(record: &LogRecord<'a>, arena: &'a Arena) -> Event<'a> {
    let body: &[Attribute<'a>] = match record.body {
        Value::Empty => &[],
        Value::Map(members) => members,
        other => arena.alloc([Attribute::new("body", other)]),
    };
    let new = body.iter().filter(|member| !record.attributes.has(member.key));
    let attributes = collect(arena, record.attributes.iter().chain(new).copied());
    Event { time: record.time, name: EVALUATION_EVENT, attributes, dropped_attributes: 0 }
}
