//! MLflow's Trace JSON, versions 2 and 3, the replies of its REST API, and the rows of
//! `search_traces`. Their spans become what MLflow's own OTLP export sends.

use super::evaluation::{self, given};
use super::fields::{self, AttributeList, text};
use super::{Form, FormConverter, Found, Refusal, literal, time};
use crate::otlp::keys;
use crate::otlp::{Attribute, Event, Feedback, Judge, Link, Scope, Span, SpanKind, TraceId, Value};
use crate::text::json::{self, Arena, Json, Object, collect};

pub(super) static CONVERTER: FormConverter = FormConverter {
    form: Form::tabular("mlflow-trace-json", "mlflow-csv", "mlflow-parquet"),
    keys: &["info", "attributes", "trace_info", "trace_metadata", "request_metadata"],
    recognises: |record| is_trace(record) || is_reply(record) || is_row(record) || is_span(record),
    read,
};

fn is_trace(json: Json<'_>) -> bool {
    let info = json.get("info");
    (info.has("trace_id") || info.has("request_id")) && json.has("data")
}

/// A trace in the reply of `traces/get` or `traces/batchGet`.
fn is_reply(json: Json<'_>) -> bool {
    json.get("trace_info").has("trace_id") && json.has("spans")
}

fn is_row(json: Json<'_>) -> bool {
    let has_any = |keys: [&str; 2]| keys.iter().any(|key| json.has(key));
    has_any(["trace_id", "request_id"])
        && has_any(["trace_metadata", "request_metadata"])
        && has_any(["spans", "trace"])
}

/// A trace's artifact, `traces.json`, holds its spans without the `info`.
fn is_span(json: Json<'_>) -> bool {
    let has_own_times =
        matches!(json.any(&["start_time_unix_nano", "start_time"]), Json::Number(_));
    json.get("attributes").has("mlflow.traceRequestId") && has_own_times
}

fn trace_json<'a>(info: Object<'a>, spans: Json<'a>, arena: &'a Arena) -> Json<'a> {
    let data = Object::new(arena).with("spans", spans);
    Object::new(arena).with("info", info).with("data", data).build()
}

fn from_reply<'a>(reply: Json<'a>, arena: &'a Arena) -> Json<'a> {
    let given = reply.get("trace_info");
    let seconds = text(given.get("execution_duration")).strip_suffix('s');
    let duration = seconds.and_then(|seconds| time::in_unit(Json::String(seconds), 1000).ok());
    let duration = duration.and_then(|ms| Some(Json::int(arena, ms.try_into().ok()?)));
    let info = Object::new(arena).with_all(given.members().iter().copied());
    trace_json(info.with("execution_duration_ms", duration), reply.get("spans"), arena)
}

/// Newer versions have all of the Trace JSON in the column `trace`.
fn from_row<'a>(row: Json<'a>, arena: &'a Arena) -> Result<Json<'a>, Refusal> {
    let cell = |names: &[&str]| literal::decoded(row.any(names), arena);
    let whole = cell(&["trace"]);
    if is_trace(whole) {
        return Ok(whole);
    }
    let spans @ Json::Array(_) = cell(&["spans"]) else {
        return Err("the row's spans are missing or cut off");
    };
    let number = |names: &[&str]| row.any(names).as_i64().map(|number| Json::int(arena, number));
    let info = Object::new(arena)
        .with("trace_id", row.any(&["trace_id", "request_id"]))
        .with("client_request_id", row.get("client_request_id"))
        .with("state", text(row.any(&["state", "status"])).rsplit('.').next())
        .with("timestamp_ms", number(&["request_time", "timestamp_ms"]))
        .with("execution_duration_ms", number(&["execution_duration", "execution_time_ms"]))
        .with("trace_metadata", cell(&["trace_metadata", "request_metadata"]))
        .with("tags", cell(&["tags"]))
        .with("assessments", cell(&["assessments"]));
    Ok(trace_json(info, spans, arena))
}

fn read<'a>(record: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    let record = match record {
        reply if is_reply(reply) => from_reply(reply, arena),
        row if is_row(row) => from_row(row, arena)?,
        other => other,
    };
    let (info, alone) = (record.get("info"), [record]);
    let items = if is_trace(record) { record.at("data.spans").items() } else { &alone };
    found.notes.empty_traces += u64::from(items.is_empty());
    // The tracking server turns resource attributes into tags.
    let resource = fields::service(info.get("tags").get(keys::SERVICE_NAME), arena);
    let first = found.spans.len();
    for &json in items {
        found.reading(json);
        found.span(span(json, arena)?, resource, Scope::default());
    }
    let spans = found.spans[first..].iter_mut().map(|(span, _)| span);
    let root = spans.min_by_key(|span| (span.parent_id.is_some(), span.start));
    if let Some(root) = root.filter(|_| info.is_object()) {
        describe_trace(root, record, arena);
        let trace_id = root.trace_id;
        found.infos.push((trace_id, info));
        for &json in info.get("assessments").items() {
            assessment(json, trace_id, found)?;
        }
    }
    Ok(())
}

/// A link to one of MLflow's issues is no feedback, and stays in the trace's `info` alone.
fn assessment<'a>(json: Json<'a>, trace_id: TraceId, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    if json.has("issue") {
        return Ok(());
    }
    let serialized = json.at("expectation.serialized_value.value").as_str();
    let expected = serialized.map(|text| json::parse(text, arena).unwrap_or(Json::String(text)));
    let expected = expected.or(json.at("expectation.value").non_null());
    let error = json.at("feedback.error").non_null().unwrap_or(json.get("error"));
    let feedback = Feedback {
        name: text(json.any(&["assessment_name", "name"])),
        explanation: given(json.get("rationale"), arena),
        error_type: given(error.get("error_code"), arena),
        error_message: given(error.get("error_message"), arena),
        is_expectation: expected.is_some(),
        source: match text(json.at("source.source_type")) {
            "HUMAN" => Some(Judge::Human),
            "LLM_JUDGE" | "AI_JUDGE" => Some(Judge::Llm),
            "CODE" => Some(Judge::Code),
            _ => None,
        },
        author: given(json.at("source.source_id"), arena).filter(|&id| id != "default"),
        id: Some(text(json.get("assessment_id"))),
        overrides: given(json.get("overrides"), arena),
        is_overridden: json.get("valid") == Json::Bool(false),
        metadata: json.get("metadata").members(),
        time: time::instant(json.any(&["create_time", "create_time_ms"]))?,
        ..Feedback::default()
    };
    let feedback = feedback.with_value(expected.unwrap_or(json.at("feedback.value")), arena);
    evaluation::add(
        feedback,
        trace_id,
        fields::parent_id(json.get("span_id")).ok().flatten(),
        found,
    );
    Ok(())
}

fn span<'a>(json: Json<'a>, arena: &'a Arena) -> Result<Span<'a>, Refusal> {
    let ids = json.get("context").non_null().unwrap_or(json);
    let event = |json: Json<'a>| {
        Ok(Event {
            time: time::instant(json.any(&["time_unix_nano", "timestamp"]))?,
            name: text(json.get("name")),
            attributes: fields::attributes(fields::keyed(json.get("attributes"), arena), arena),
            dropped_attributes: 0,
        })
    };
    let link = |json: Json<'a>| {
        Ok(Link {
            trace_id: trace_id(json.get("trace_id"))?,
            span_id: fields::id(json.get("span_id"))?,
            attributes: fields::attributes(fields::keyed(json.get("attributes"), arena), arena),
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
        attributes: attributes(json.get("attributes"), arena),
        events: fields::list(json.get("events"), arena, event)?,
        links: fields::list(json.get("links"), arena, link)?,
        status: match json.get("status") {
            Json::Null => fields::status(json.get("status_code"), json.get("status_message")),
            status => fields::status(status.get("code"), status.get("message")),
        },
        ..Span::default()
    })
}

/// In Trace JSON each value is JSON text. The REST API has decoded them, and lists them as OTLP does.
fn attributes<'a>(json: Json<'a>, arena: &'a Arena) -> &'a [Attribute<'a>] {
    let attribute = |&(key, value): &(_, Json<'a>)| match value {
        Json::String(text) if json.is_object() => decoded(key, text, arena),
        _ if json.is_object() => Attribute::new(key, Value::from_json(value, arena)),
        _ => decoded(key, value.encode(arena), arena),
    };
    let members = if json.is_object() { json } else { fields::keyed(json, arena) }.members();
    collect(arena, members.iter().map(attribute))
}

/// A boolean, a number or a plain text gets its type back. What has a structure stays JSON text, as in
/// MLflow's OTLP export, and so do the texts under MLflow's own keys, where its ingest expects that.
fn decoded<'a>(key: &'a str, text: &'a str, arena: &'a Arena) -> Attribute<'a> {
    let is_plain = |text: &str| !key.starts_with("mlflow.") && !text.starts_with(['{', '[', '"']);
    let value = match (!text.starts_with(['{', '['])).then(|| json::parse(text, arena)) {
        Some(Ok(scalar @ (Json::Bool(_) | Json::Number(_)))) => Value::from_json(scalar, arena),
        Some(Ok(Json::String(inner))) if is_plain(inner) => Value::Str(inner),
        _ => Value::Str(text),
    };
    Attribute::new(key, value)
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
    // A tag may have been changed since the span came with it.
    let is_stale = |item: &&Attribute<'a>| {
        let tag = item.key.strip_prefix(TAG_PREFIX).filter(|key| is_the_users(key));
        let value = item.value.to_json(arena);
        tag.is_some_and(|key| {
            tags.has(key) && ![value, value.decoded(arena)].contains(&tags.get(key))
        })
    };
    let current = collect(arena, root.attributes.iter().filter(|item| !is_stale(item)).copied());
    let mut attributes = AttributeList::new(current, arena);
    attributes.offer(keys::SESSION_ID, stated("mlflow.trace.session"));
    attributes.offer(keys::USER_ID, stated("mlflow.trace.user"));
    attributes.offer("mlflow.traceTag.mlflow.traceName", tags.get("mlflow.traceName"));
    attributes.offer("mlflow.spanInputs", trace.at("data.request"));
    attributes.offer("mlflow.spanOutputs", trace.at("data.response"));
    attributes.push_texts(TAG_PREFIX, tags.members().iter().filter(|(key, _)| is_the_users(key)));
    // MLflow works these out from the spans.
    let is_derived = |key: &str| key.starts_with("mlflow.trace");
    let own =
        metadata.members().iter().filter(|(key, value)| !is_derived(key) && !value.is_empty());
    attributes.push_texts(keys::TRACE_METADATA_PREFIX, own);
    root.attributes = attributes.build();
}

const TAG_PREFIX: &str = "mlflow.traceTag.";

fn is_the_users(tag: &str) -> bool {
    !tag.starts_with("mlflow.") && tag != keys::SERVICE_NAME
}
