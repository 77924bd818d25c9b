//! What the JavaScript SDK's console exporters print: spans, and log records. `printed` reads the
//! text itself, and people also save the same objects as JSON.

use super::fields::{self, count, text};
use super::time::{self, MICROSECOND};
use super::{Form, FormConverter, Found, Refusal, gemini_cli};
use crate::otlp::{Event, Link, LogRecord, Span, SpanKind, Value};
use crate::text::json::{Arena, Json};

pub(super) static CONVERTER: FormConverter = FormConverter {
    form: Form::among_text("node-console"),
    keys: &["traceId"],
    recognises: |record| is_span(record) || is_log_record(record),
    read,
};

/// Zipkin's spans have the same ids and times, but `tags`.
fn is_span(json: Json<'_>) -> bool {
    let is_number = |key| matches!(json.get(key), Json::Number(_));
    ["traceId", "id", "attributes"].iter().all(|key| json.has(key))
        && is_number("timestamp")
        && is_number("duration")
}

fn is_log_record(json: Json<'_>) -> bool {
    ["traceId", "spanId", "traceFlags", "timestamp", "attributes"].iter().all(|key| json.has(key))
        && !json.has("name")
}

fn read<'a>(json: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    let start = time::instant(json.get("timestamp"))?;
    let attributes = fields::attributes(json.get("attributes"), arena);
    if !is_span(json) {
        found.logs.push(LogRecord {
            trace_id: fields::optional_id(json.get("traceId"))?,
            span_id: fields::optional_id(json.get("spanId"))?,
            time: start,
            event_name: text(json.get("eventName")),
            body: Value::from_json(json.get("body"), arena),
            attributes,
        });
        return Ok(());
    }
    let parent = json.at("parentSpanContext.spanId").non_null();
    let span = Span {
        trace_id: fields::id(json.get("traceId"))?,
        id: fields::id(json.get("id"))?,
        parent_id: fields::parent_id(parent.unwrap_or(json.any(&["parentId", "parentSpanId"])))?,
        trace_state: text(json.get("traceState")),
        name: text(json.get("name")),
        kind: kind(json.get("kind")),
        start,
        end: start.saturating_add(time::in_unit(json.get("duration"), MICROSECOND)?),
        attributes,
        events: events(json, arena)?,
        links: links(json, arena)?,
        status: fields::status(json.at("status.code"), json.at("status.message")),
        ..Span::default()
    };
    let scope = fields::scope(json.any(&["instrumentationScope", "instrumentationLibrary"]), arena);
    found.span(span, gemini_cli::resource(json.get("resource"), arena), scope);
    Ok(())
}

/// JavaScript counts the kinds from 0, and OTLP from 1.
pub(super) fn kind(json: Json<'_>) -> SpanKind {
    let by_number = || SpanKind::from_number(u64::from(count(json)) + 1);
    SpanKind::from_name(text(json)).or_else(by_number).unwrap_or_default()
}

pub(super) fn events<'a>(span: Json<'a>, arena: &'a Arena) -> Result<&'a [Event<'a>], Refusal> {
    fields::list(span.get("events"), arena, |json| {
        Ok(Event {
            time: time::pair(json.get("time"))?,
            name: text(json.get("name")),
            attributes: fields::attributes(json.get("attributes"), arena),
            dropped_attributes: count(json.get("droppedAttributesCount")),
        })
    })
}

pub(super) fn links<'a>(span: Json<'a>, arena: &'a Arena) -> Result<&'a [Link<'a>], Refusal> {
    fields::list(span.get("links"), arena, |json| {
        Ok(Link {
            trace_id: fields::optional_id(json.at("context.traceId"))?,
            span_id: fields::optional_id(json.at("context.spanId"))?,
            attributes: fields::attributes(json.get("attributes"), arena),
            ..Link::default()
        })
    })
}
