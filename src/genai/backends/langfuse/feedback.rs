//! Feedback as Langfuse's scores.

use crate::otlp::keys::evaluation::*;
use crate::otlp::{Feedback, Span};
use crate::text::json::{Arena, Json, Object};

/// Langfuse gives every correction this name.
const CORRECTION: &str = "output";

/// What Langfuse's API takes. The error names what it has no place for.
pub(crate) fn score<'a>(
    feedback: Feedback<'a>,
    span: &Span<'a>,
    arena: &'a Arena,
) -> Result<Json<'a>, &'static str> {
    if feedback.is_overridden {
        return Err("overridden feedback");
    }
    let is_correction = feedback.is_expectation && feedback.name == CORRECTION;
    let (data_type, value, held) = match feedback.value(arena) {
        Json::Null => return Err("feedback with no value"),
        number @ Json::Number(_) => ("NUMERIC", number, SCORE),
        Json::Bool(flag) => ("BOOLEAN", Json::int(arena, flag.into()), LABEL),
        _ if is_correction => ("CORRECTION", feedback.label.into(), LABEL),
        _ => ("CATEGORICAL", feedback.label.into(), LABEL),
    };
    let text = |text: String| &*arena.alloc_str(&text);
    // Its API refuses the source `EVAL`, and takes `ANNOTATION` only for a score with a config.
    Ok(Object::new(arena)
        .with("id", text(feedback.unique_id(span)))
        .with("traceId", text(span.trace_id.to_string()))
        .with("observationId", (!feedback.is_about_trace).then(|| text(span.id.to_string())))
        .with("name", feedback.name)
        .with("dataType", data_type)
        .with("value", value)
        .with("comment", feedback.explanation)
        .with("metadata", feedback.stored_metadata(&[held, EXPLANATION], arena))
        .build())
}
