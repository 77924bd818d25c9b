//! Feedback as MLflow's assessments, for its API and for Trace JSON, and what it takes as a tag.

use jiff::Timestamp;

use crate::otlp::keys::{ERROR_TYPE, evaluation::*};
use crate::otlp::{Feedback, Judge, Span};
use crate::text::json::{Arena, Json, Object};

/// MLflow's limits, in characters.
const LONGEST_KEY: usize = 250;
const LONGEST_VALUE: usize = 8000;

/// Whether MLflow's tables have room for a tag, or for a trace's metadata.
pub(crate) fn has_room_for(key: &str, value: &str) -> bool {
    key.chars().count() <= LONGEST_KEY && value.chars().count() <= LONGEST_VALUE
}

/// MLflow passes over any other tag in silence.
pub(crate) fn is_tag_key(key: &str) -> bool {
    let is_allowed = |c: char| c.is_alphanumeric() || "_-./ :".contains(c);
    key.chars().all(is_allowed)
        && !key.starts_with("..")
        && key.split('/').all(|step| !matches!(step, "" | "." | ".."))
}

pub(crate) struct Assessment<'a> {
    pub id: &'a str,
    pub feedback: Feedback<'a>,
    pub json: Json<'a>,
}

/// Where the ids of assessments must differ from each other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum IdScope {
    /// An id that MLflow gave is kept.
    Trace,
    /// The server may have the same feedback on another copy of the trace.
    Server,
}

/// The feedback on these spans. What was overridden comes before what overrides it.
pub(crate) fn assessments<'a>(
    spans: &[Span<'a>],
    trace_id: &'a str,
    scope: IdScope,
    arena: &'a Arena,
) -> Vec<Assessment<'a>> {
    let mut all = Vec::new();
    for span in spans {
        for (_, feedback) in Feedback::of_span(span, arena) {
            let own = feedback.id.filter(|id| scope == IdScope::Trace && is_mlflows(id));
            let derived = || &*arena.alloc_str(&format!("a-{}", feedback.unique_id(span)));
            all.push((own.unwrap_or_else(derived), feedback, span));
        }
    }
    all.sort_by_key(|&(id, feedback, _)| (feedback.overrides.is_some(), feedback.time, id));
    let assessment =
        |(place, &(id, feedback, span)): (usize, &(&'a str, Feedback<'a>, &Span<'a>))| {
            let overridden = feedback.overrides.and_then(|wanted| {
                all[..place].iter().find(|(id, other, _)| *id == wanted || other.id == Some(wanted))
            });
            let span_id =
                (!feedback.is_about_trace).then(|| &*arena.alloc_str(&span.id.to_string()));
            let json = Object::new(arena)
                .with("assessment_id", id)
                .with("trace_id", trace_id)
                .with("span_id", span_id)
                .with("overrides", overridden.map(|(id, ..)| *id));
            let time = if feedback.time > 0 { feedback.time } else { span.end };
            Assessment {
                id,
                feedback,
                json: filled(json, id, Feedback { time, ..feedback }, arena),
            }
        };
    all.iter().enumerate().map(assessment).collect()
}

fn is_mlflows(id: &str) -> bool {
    id.strip_prefix("a-").is_some_and(|hex| hex.len() == 32)
}

fn filled<'a>(json: Object<'a>, id: &str, feedback: Feedback<'a>, arena: &'a Arena) -> Json<'a> {
    let object = || Object::new(arena);
    let mut held = vec![SCORE, SOURCE, AUTHOR, USER, TIME];
    held.extend(feedback.score.is_none().then_some([LABEL, LABEL_TYPE]).into_iter().flatten());
    held.extend((feedback.id == Some(id)).then_some([ID, OVERRIDES]).into_iter().flatten());
    let value = feedback.value(arena);
    let json = if feedback.is_expectation && !value.is_null() {
        held.push(KIND);
        let serialized = object().with("serialization_format", "JSON_FORMAT");
        let expectation = match value {
            Json::Array(_) | Json::Object(_) => {
                object().with("serialized_value", serialized.with("value", value.encode(arena)))
            }
            _ => object().with("value", value),
        };
        json.with("expectation", expectation)
    } else {
        held.push(EXPLANATION);
        held.extend(feedback.error_type.map(|_| [ERROR_TYPE, ERROR_MESSAGE]).into_iter().flatten());
        let error = feedback.error_type.map(|code| {
            object().with("error_code", code).with("error_message", feedback.error_message)
        });
        json.with("feedback", object().with_nullable("value", value).with("error", error))
            .with("rationale", feedback.explanation)
    };
    let source_type = match feedback.source {
        Some(Judge::Human) => "HUMAN",
        Some(Judge::Llm) => "LLM_JUDGE",
        Some(Judge::Code) | None => "CODE",
    };
    let source = object()
        .with("source_type", source_type)
        .with("source_id", feedback.author.unwrap_or("default"));
    let time = Timestamp::from_nanosecond(feedback.time.into()).unwrap_or_default();
    let time = &*arena.alloc_str(&format!("{time:.3}"));
    let metadata = feedback.stored_metadata(&held, arena).members().iter();
    let metadata = object().with_all(metadata.map(|&(key, it)| (key, it.to_text(arena).into())));
    json.with("assessment_name", feedback.name)
        .with("source", source)
        .with("create_time", time)
        .with("last_update_time", time)
        .with("metadata", Some(metadata.build()).filter(|metadata| !metadata.is_empty()))
        .with("valid", Json::Bool(!feedback.is_overridden))
        .build()
}
