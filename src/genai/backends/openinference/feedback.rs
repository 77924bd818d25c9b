//! Feedback as Phoenix's annotations.

use crate::otlp::keys::evaluation::*;
use crate::otlp::{Feedback, Judge, Span};
use crate::text::json::{Arena, Json, Object};

/// Phoenix keeps this name for notes, which are a person's words and nothing else.
const NOTE: &str = "note";

/// What Phoenix's API takes. The error names what it has no place for.
pub(crate) fn annotation<'a>(
    feedback: Feedback<'a>,
    span: &Span<'a>,
    arena: &'a Arena,
) -> Result<Json<'a>, &'static str> {
    if feedback.is_overridden {
        return Err("overridden feedback");
    }
    let (key, judged) = match feedback.is_about_trace {
        true => ("trace_id", span.trace_id.to_string()),
        false => ("span_id", span.id.to_string()),
    };
    let json = Object::new(arena).with(key, &*arena.alloc_str(&judged));
    if feedback.name == NOTE {
        let is_bare = feedback.value(arena).is_null();
        let words = feedback.explanation.filter(|words| is_bare && !words.trim().is_empty());
        // With no identifier, a note is added again each time.
        let id = feedback.id.filter(|id| !id.is_empty()).unwrap_or(NOTE);
        let words = words.ok_or("feedback with a value that is named `note`")?;
        return Ok(json.with(NOTE, words).with("identifier", id).build());
    }
    let result = Object::new(arena)
        .with("score", feedback.score.map(|score| Json::real(arena, score)))
        .with("label", feedback.label)
        .with("explanation", feedback.explanation)
        .build();
    let kind = match feedback.source {
        Some(Judge::Human) => "HUMAN",
        Some(Judge::Llm) => "LLM",
        Some(Judge::Code) | None => "CODE",
    };
    let metadata = feedback.stored_metadata(&[SCORE, LABEL, EXPLANATION, SOURCE, ID], arena);
    Ok(json
        .with("name", feedback.name)
        .with("identifier", feedback.id)
        .with("annotator_kind", kind)
        .with("result", Some(result).filter(|result| !result.is_empty()))
        .with("metadata", metadata)
        .build())
}
