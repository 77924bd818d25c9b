//! MLflow's Trace JSON, versions 2 and 3. Its spans become what MLflow's own OTLP export sends.

use super::fields::{self, AttributeList, text};
use super::{Converter, Form, Found, Refusal, time};
use crate::otlp::keys;
use crate::otlp::{Event, Link, Scope, Span, SpanKind, TraceId};
use crate::text::json::{Arena, Json};

pub(super) static CONVERTER: Converter = Converter {
    form: Form::named("mlflow-trace-json"),
    keys: &["info", "attributes"],
    recognises: |record| is_trace(record) || is_span(record),
    read,
};

fn is_trace(json: Json<'_>) -> bool {
    let info = json.get("info");
    (info.has("trace_id") || info.has("request_id")) && json.has("data")
}

/// A trace's artifact, `traces.json`, holds its spans without the `info`.
fn is_span(json: Json<'_>) -> bool {
    let has_own_times =
        matches!(json.any(&["start_time_unix_nano", "start_time"]), Json::Number(_));
    json.get("attributes").has("mlflow.traceRequestId") && has_own_times
}

fn read<'a>(record: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    let (arena, info) = (found.arena, record.get("info"));
    let alone = [record];
    let items = if is_trace(record) { record.at("data.spans").items() } else { &alone };
    // The tracking server turns resource attributes into tags.
    let mut resource = AttributeList::new(&[], arena);
    resource.offer(keys::SERVICE_NAME, info.get("tags").get(keys::SERVICE_NAME));
    let resource = fields::resource(resource.build());
    let first = found.spans.len();
    for &json in items {
        found.reading(json);
        found.span(span(json, arena)?, resource, Scope::default());
    }
    let spans = found.spans[first..].iter_mut().map(|(span, _)| span);
    let root = spans.min_by_key(|span| (span.parent_id.is_some(), span.start));
    if let Some(root) = root.filter(|_| info.is_object()) {
        describe_trace(root, record, arena);
        found.infos.push((root.trace_id, info));
    }
    Ok(())
}

fn span<'a>(json: Json<'a>, arena: &'a Arena) -> Result<Span<'a>, Refusal> {
    let ids = json.get("context").non_null().unwrap_or(json);
    let event = |json: Json<'a>| {
        Ok(Event {
            time: time::instant(json.any(&["time_unix_nano", "timestamp"]))?,
            name: text(json.get("name")),
            attributes: fields::attributes(json.get("attributes"), arena),
            dropped_attributes: 0,
        })
    };
    let link = |json: Json<'a>| {
        Ok(Link {
            trace_id: trace_id(json.get("trace_id"))?,
            span_id: fields::id(json.get("span_id"))?,
            attributes: fields::attributes(json.get("attributes"), arena),
            ..Link::default()
        })
    };
    Ok(Span {
        trace_id: trace_id(ids.get("trace_id"))?,
        id: fields::id(ids.get("span_id"))?,
        parent_id: fields::parent_id(json.any(&["parent_span_id", "parent_id"]))?,
        name: text(json.get("name")),
        kind: SpanKind::from_name(text(json.get("kind"))).unwrap_or(SpanKind::Internal),
        start: time::in_unit(json.any(&["start_time_unix_nano", "start_time"]), 1)?,
        end: time::in_unit(json.any(&["end_time_unix_nano", "end_time"]), 1)?,
        attributes: fields::attributes(json.get("attributes"), arena),
        events: fields::list(json.get("events"), arena, event)?,
        links: fields::list(json.get("links"), arena, link)?,
        status: match json.get("status") {
            Json::Null => fields::status(json.get("status_code"), json.get("status_message")),
            status => fields::status(status.get("code"), status.get("message")),
        },
        ..Span::default()
    })
}

/// Links, and the spans of MLflow 3.5.0, have `tr-HEX` or `trace:/LOCATION/HEX`.
fn trace_id(json: Json<'_>) -> Result<TraceId, Refusal> {
    let id = text(json);
    let id = id.strip_prefix("trace:/").and_then(|path| path.rsplit('/').next()).unwrap_or(id);
    fields::id(Json::String(id.strip_prefix("tr-").unwrap_or(id))).or_else(|_| fields::id(json))
}

/// Puts what the trace's `info` says on its root, under the keys that MLflow's ingest reads.
fn describe_trace<'a>(root: &mut Span<'a>, trace: Json<'a>, arena: &'a Arena) {
    let info = trace.get("info");
    let (tags, metadata) = (info.get("tags"), info.any(&["trace_metadata", "request_metadata"]));
    let stated = |key| metadata.get(key).non_null().unwrap_or(tags.get(key));
    let mut attributes = AttributeList::new(root.attributes, arena);
    attributes.offer(keys::SESSION_ID, stated("mlflow.trace.session"));
    attributes.offer(keys::USER_ID, stated("mlflow.trace.user"));
    attributes.offer("mlflow.traceTag.mlflow.traceName", tags.get("mlflow.traceName"));
    attributes.offer("mlflow.spanInputs", trace.at("data.request"));
    attributes.offer("mlflow.spanOutputs", trace.at("data.response"));
    let is_the_users = |key: &str| !key.starts_with("mlflow.") && key != keys::SERVICE_NAME;
    attributes
        .push_texts("mlflow.traceTag.", tags.members().iter().filter(|(key, _)| is_the_users(key)));
    root.attributes = attributes.build();
}
