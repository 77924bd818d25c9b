//! A backend's judgement of a span: an assessment in MLflow, an annotation in Phoenix, a score in
//! Langfuse. Each becomes the event that the GenAI conventions define for it.

use super::Found;
use super::fields::{AttributeList, text};
use crate::otlp::keys::evaluation as keys;
use crate::otlp::{Event, Span, SpanId, TraceId};
use crate::text::json::{Json, collect};

#[derive(Default)]
pub(super) struct Evaluation<'a> {
    pub name: &'a str,
    /// A number, also in a string.
    pub score: Json<'a>,
    pub label: Json<'a>,
    pub explanation: Json<'a>,
    /// Why the judge gave no result.
    pub error: Json<'a>,
    pub time: u64,
}

impl<'a> Evaluation<'a> {
    /// With no span, it is for the trace's root.
    pub(super) fn add_to(self, trace_id: TraceId, span_id: Option<SpanId>, found: &mut Found<'a>) {
        let arena = found.arena;
        let score = self.score.as_f64().map(|score| Json::real(arena, score));
        // pandas writes a missing value as NaN.
        let given = |value| if text(value) == "NaN" { Json::Null } else { value };
        let mut list = AttributeList::new(&[], arena);
        list.offer(keys::NAME, Json::String(self.name));
        list.offer(keys::SCORE, score.into());
        list.offer_text(keys::LABEL, given(self.label));
        list.offer_text(keys::EXPLANATION, given(self.explanation));
        list.offer(crate::otlp::keys::ERROR_TYPE, self.error);
        let attributes = list.build();
        // A table has empty cells where a span was not judged.
        if attributes.iter().all(|attribute| attribute.key == keys::NAME) {
            return;
        }
        let event = Event { time: self.time, name: keys::EVENT, attributes, dropped_attributes: 0 };
        let (id, events) = (span_id.unwrap_or_default(), collect(arena, [event]));
        found.updates.push(Span { trace_id, id, events, ..Span::default() });
    }
}
