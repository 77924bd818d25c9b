//! Gemini CLI's `telemetry.outfile`: the JavaScript SDK's own objects, private fields and all.

use super::fields::{self, AttributeList, count, text};
use super::{Form, FormConverter, Found, Refusal, node_console, time};
use crate::otlp::{LogRecord, Resource, Span, Value};
use crate::text::json::{Arena, Json};

pub(super) static CONVERTER: FormConverter = FormConverter {
    form: Form::among_text("gemini-cli-outfile"),
    keys: &["_spanContext", "hrTime", "_hrTime", "scopeMetrics"],
    recognises: |record| is_span(record) || is_log_record(record) || is_metrics(record),
    read,
};

fn is_span(json: Json<'_>) -> bool {
    json.has("_spanContext") && json.has("startTime")
}

fn is_log_record(json: Json<'_>) -> bool {
    (json.has("hrTime") || json.has("_hrTime")) && json.has("attributes")
}

fn is_metrics(json: Json<'_>) -> bool {
    json.has("scopeMetrics") && json.has("resource")
}

fn read<'a>(json: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    if is_span(json) {
        let scope = json.any(&["instrumentationScope", "instrumentationLibrary"]);
        let resource = resource(json.get("resource"), arena);
        found.span(span(json, arena)?, resource, fields::scope(scope, arena));
    } else if is_log_record(json) {
        found.logs.push(log_record(json, arena)?);
    } else {
        let scopes = json.get("scopeMetrics").items().iter();
        found.metrics += scopes.map(|scope| scope.get("metrics").items().len() as u64).sum::<u64>();
    }
    Ok(())
}

fn span<'a>(json: Json<'a>, arena: &'a Arena) -> Result<Span<'a>, Refusal> {
    let context = json.get("_spanContext");
    let parent = json.at("parentSpanContext.spanId").non_null().unwrap_or(json.get("parentSpanId"));
    let start = time::pair(json.get("startTime"))?;
    Ok(Span {
        trace_id: fields::id(context.get("traceId"))?,
        id: fields::id(context.get("spanId"))?,
        parent_id: fields::parent_id(parent)?,
        flags: count(context.get("traceFlags")),
        name: text(json.get("name")),
        kind: node_console::kind(json.get("kind")),
        start,
        end: match time::pair(json.get("endTime"))? {
            0 => start.saturating_add(time::pair(json.get("_duration"))?),
            end => end,
        },
        attributes: fields::attributes(json.get("attributes"), arena),
        dropped_attributes: count(json.get("_droppedAttributesCount")),
        events: node_console::events(json, arena)?,
        dropped_events: count(json.get("_droppedEventsCount")),
        links: node_console::links(json, arena)?,
        dropped_links: count(json.get("_droppedLinksCount")),
        status: fields::status(json.at("status.code"), json.at("status.message")),
        ..Span::default()
    })
}

fn log_record<'a>(json: Json<'a>, arena: &'a Arena) -> Result<LogRecord<'a>, Refusal> {
    let context = json.any(&["_spanContext", "spanContext"]);
    Ok(LogRecord {
        trace_id: fields::optional_id(context.get("traceId"))?,
        span_id: fields::optional_id(context.get("spanId"))?,
        time: time::pair(json.any(&["_hrTime", "hrTime"]))?,
        event_name: text(json.any(&["_eventName", "eventName"])),
        body: Value::from_json(json.any(&["_body", "body"]), arena),
        attributes: fields::attributes(json.get("attributes"), arena),
    })
}

pub(super) fn resource<'a>(json: Json<'a>, arena: &'a Arena) -> Resource<'a> {
    let merged = fields::attributes(json.any(&["_attributes", "attributes"]), arena);
    let mut attributes = AttributeList::new(merged, arena);
    // Of a key that several detectors give, the first counts. A value still awaited is `{}`.
    let mut seen = foldhash::HashSet::default();
    for pair in json.get("_rawAttributes").items().iter().filter(|_| merged.is_empty()) {
        if let [Json::String(key), value] = *pair.items()
            && !matches!(value, Json::Null | Json::Object([]))
            && seen.insert(key)
        {
            attributes.push(key, value);
        }
    }
    Resource { schema_url: text(json.get("_schemaUrl")), ..fields::resource(attributes.build()) }
}
