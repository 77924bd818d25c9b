//! What the Python SDK's console exporters print: spans, and log records.

use super::fields::{self, text};
use super::{Form, FormConverter, Found, Refusal, time};
use crate::otlp::{Event, Link, LogRecord, Resource, Span, Value};
use crate::text::json::{Arena, Json};

pub(super) static CONVERTER: FormConverter = FormConverter {
    form: Form {
        in_array: Some("python-console-array"),
        with_text: Some("python-console-with-text"),
        ..Form::named("python-console")
    },
    keys: &["context", "severity_number"],
    recognises: |record| is_span(record) || is_log_record(record),
    read,
};

fn is_span(json: Json<'_>) -> bool {
    let is_the_sdks = json.get("status").is_object() || json.has("resource");
    let has_ids = json.at("context.span_id").as_str().is_some() && json.has("parent_id");
    has_ids && json.has("start_time") && is_the_sdks
}

fn is_log_record(json: Json<'_>) -> bool {
    ["body", "severity_number", "trace_id", "span_id"].iter().all(|key| json.has(key))
}

fn read<'a>(json: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    if !is_span(json) {
        found.logs.push(log_record(json, arena)?);
        return Ok(());
    }
    let (context, status) = (json.get("context"), json.get("status"));
    let span = Span {
        trace_id: fields::id(context.get("trace_id"))?,
        id: fields::id(context.get("span_id"))?,
        parent_id: fields::parent_id(json.get("parent_id"))?,
        trace_state: trace_state(context, arena),
        name: text(json.get("name")),
        kind: fields::kind(json.get("kind")),
        start: time::instant(json.get("start_time"))?,
        end: time::instant(json.get("end_time"))?,
        attributes: fields::attributes(json.get("attributes"), arena),
        events: fields::list(json.get("events"), arena, |json| event(json, arena))?,
        links: fields::list(json.get("links"), arena, |json| link(json, arena))?,
        status: fields::status(status.get("status_code"), status.get("description")),
        ..Span::default()
    };
    let scope = fields::scope(json.get("instrumentation_scope").decoded(arena), arena);
    found.span(span, resource(json.get("resource"), arena), scope);
    Ok(())
}

/// Phoenix spells its events the same way.
pub(super) fn event<'a>(json: Json<'a>, arena: &'a Arena) -> Result<Event<'a>, Refusal> {
    Ok(Event {
        time: time::instant(json.get("timestamp"))?,
        name: text(json.get("name")),
        attributes: fields::attributes(json.get("attributes"), arena),
        dropped_attributes: 0,
    })
}

fn link<'a>(json: Json<'a>, arena: &'a Arena) -> Result<Link<'a>, Refusal> {
    let context = json.get("context");
    Ok(Link {
        trace_id: fields::id(context.get("trace_id"))?,
        span_id: fields::id(context.get("span_id"))?,
        trace_state: trace_state(context, arena),
        attributes: fields::attributes(json.get("attributes"), arena),
        ..Link::default()
    })
}

/// Early versions of the SDK print the attributes alone.
fn resource<'a>(json: Json<'a>, arena: &'a Arena) -> Resource<'a> {
    let attributes = if json.has("attributes") { json.get("attributes") } else { json };
    let resource = fields::resource(fields::attributes(attributes, arena));
    Resource { schema_url: text(json.get("schema_url")), ..resource }
}

/// It is printed as `['{key=a, value=1}', '{key=b, value=2}']`.
fn trace_state<'a>(context: Json<'a>, arena: &'a Arena) -> &'a str {
    let members = text(context.get("trace_state")).split("{key=").skip(1).filter_map(|member| {
        let (key, rest) = member.split_once(", value=")?;
        Some(format!("{key}={}", rest.rsplit_once('}')?.0))
    });
    arena.alloc_str(&members.collect::<Vec<_>>().join(","))
}

fn log_record<'a>(json: Json<'a>, arena: &'a Arena) -> Result<LogRecord<'a>, Refusal> {
    Ok(LogRecord {
        trace_id: fields::optional_id(json.get("trace_id"))?,
        span_id: fields::optional_id(json.get("span_id"))?,
        time: time::instant(json.any(&["timestamp", "observed_timestamp"]))?,
        event_name: text(json.get("event_name")),
        body: Value::from_json(json.get("body"), arena),
        attributes: fields::attributes(json.get("attributes"), arena),
    })
}
