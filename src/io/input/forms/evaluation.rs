//! Hands the feedback in a backend's export to the span that it is about.

use super::Found;
use super::fields::text;
use crate::otlp::{Feedback, Span, SpanId, TraceId};
use crate::text::json::{Arena, Json, collect};

/// The text of a field that has a value. pandas writes a missing one as NaN.
pub(super) fn given<'a>(json: Json<'a>, arena: &'a Arena) -> Option<&'a str> {
    (!json.is_empty() && text(json) != "NaN").then(|| json.to_text(arena))
}

/// With no span, it is about the trace, and rides on the root.
pub(super) fn add<'a>(
    feedback: Feedback<'a>,
    trace_id: TraceId,
    span_id: Option<SpanId>,
    found: &mut Found<'a>,
) {
    let arena = found.arena;
    let feedback = Feedback { is_about_trace: span_id.is_none(), ..feedback }.restored(arena);
    // A table has empty cells where a span was not judged.
    if feedback.is_whole() {
        let (id, events) =
            (span_id.unwrap_or_default(), collect(arena, [feedback.to_event(arena)]));
        found.updates.push(Span { trace_id, id, events, ..Span::default() });
    }
}
