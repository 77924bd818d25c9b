//! A span as each version of Trace JSON spells it.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bumpalo::format;

use super::Schema;
use crate::genai::keys::mlflow::REQUEST_ID;
use crate::otlp::keys::TRACE_METADATA_PREFIX;
use crate::otlp::{Event, Feedback, Link, Span, SpanKind, Value};
use crate::text::json::{Arena, Json, Object};

pub(super) fn span<'a>(
    span: &Span<'a>,
    request_id: &'a str,
    schema: Schema,
    arena: &'a Arena,
) -> Json<'a> {
    // Metadata and feedback are in the trace's `info`.
    let is_own = |key: &str| key != REQUEST_ID && !key.starts_with(TRACE_METADATA_PREFIX);
    let own = span.attributes.iter().filter(|attribute| is_own(attribute.key));
    let feedback = Feedback::of_span(span, arena);
    let is_feedback = |place| feedback.binary_search_by_key(&place, |entry| entry.0).is_ok();
    let others = span.events.iter().enumerate().filter(|&(place, _)| !is_feedback(place));
    let attributes = Object::new(arena)
        .with(REQUEST_ID, Json::String(request_id).encode(arena))
        .with_all(own.map(|attribute| (attribute.key, encoded(attribute.value, arena).into())));
    let events =
        |time_key| Json::array(arena, others.clone().map(|(_, item)| event(item, time_key, arena)));
    let object = Object::new(arena).with("name", span.name);
    let object = match schema {
        Schema::V2 => {
            let context = Object::new(arena)
                .with("span_id", text(span.id, arena))
                .with("trace_id", text(span.trace_id, arena));
            object
                .with("context", context)
                .with_nullable("parent_id", span.parent_id.map(|id| text(id, arena)))
                .with("start_time", number(span.start, arena))
                .with("end_time", number(span.end, arena))
                .with("status_code", span.status.code.name())
                .with("status_message", span.status.message)
                .with("events", events("timestamp"))
        }
        Schema::V3 => {
            let base64 = |bytes: &[u8]| &*arena.alloc_str(&STANDARD.encode(bytes));
            let kind = Some(span.kind).filter(|&kind| kind != SpanKind::Unspecified);
            let code = format!(in arena, "STATUS_CODE_{}", span.status.code.name()).into_bump_str();
            object
                .with("trace_id", base64(&span.trace_id.0))
                .with("span_id", base64(&span.id.0))
                .with_nullable("parent_span_id", span.parent_id.map(|id| base64(&id.0)))
                .with(
                    "kind",
                    kind.map(|kind| format!(in arena, "SPAN_KIND_{}", kind.name()).into_bump_str()),
                )
                .with("start_time_unix_nano", number(span.start, arena))
                .with("end_time_unix_nano", number(span.end, arena))
                .with(
                    "status",
                    Object::new(arena).with("code", code).with("message", span.status.message),
                )
                .with("events", events("time_unix_nano"))
                .with("links", Json::array(arena, span.links.iter().map(|item| link(item, arena))))
        }
    };
    object.with("attributes", attributes).build()
}

/// Every attribute is JSON text. As in MLflow's ingest, a string that holds JSON is taken as that.
pub(super) fn encoded<'a>(value: Value<'a>, arena: &'a Arena) -> &'a str {
    let json = value.to_json(arena);
    match json {
        Json::String(text) if json.decoded(arena) != json => text,
        _ => json.encode(arena),
    }
}

fn event<'a>(event: &Event<'a>, time_key: &'a str, arena: &'a Arena) -> Json<'a> {
    let object =
        Object::new(arena).with("name", event.name).with(time_key, number(event.time, arena));
    object.with("attributes", Value::Map(event.attributes).to_json(arena)).build()
}

fn link<'a>(link: &Link<'a>, arena: &'a Arena) -> Json<'a> {
    Object::new(arena)
        .with("trace_id", format!(in arena, "tr-{}", link.trace_id).into_bump_str())
        .with("span_id", text(link.span_id, arena))
        .with("attributes", Value::Map(link.attributes).to_json(arena))
        .build()
}

pub(super) fn text(value: impl std::fmt::Display, arena: &Arena) -> &str {
    format!(in arena, "{}", value).into_bump_str()
}

pub(super) fn number(value: u64, arena: &Arena) -> Json<'_> {
    Json::Number(arena.alloc_str(itoa::Buffer::new().format(value)))
}
