//! Datadog's spans: those of APM, from the Spans API or as a tracer sends them, and those of LLM
//! Observability, from its export API or as its SDK sends them. The latter become GenAI spans.

use super::fields::{self, AttributeList, text};
use super::time::{self, SECOND};
use super::{Form, FormConverter, Found, Refusal, tags};
use crate::otlp::keys;
use crate::otlp::{Id, Scope, Span, SpanId, SpanKind, Status, StatusCode, TraceId};
use crate::text::json::{Arena, Json, Member, Object, collect};

pub(super) static CONVERTER: FormConverter = FormConverter {
    form: Form::named("datadog"),
    keys: &["span_id"],
    recognises: |json| {
        json.has("span_id")
            && json.has("trace_id")
            && (is_llm_span(json) || is_search_result(json) || is_from_tracer(json))
    },
    read: |json, found| {
        if is_llm_span(json) { llm_span(json, found) } else { apm_span(json, found) }
    },
};

fn is_llm_span(json: Json<'_>) -> bool {
    json.has("start_ns")
        && json.has("duration")
        && !llm_kind(json).is_empty()
        && !json.has("attributes")
}

fn llm_kind(json: Json<'_>) -> &str {
    let meta = json.get("meta");
    let places = [json.get("span_kind"), meta.any(&["kind", "span.kind"]), meta.at("span.kind")];
    places.into_iter().find_map(Json::as_str).unwrap_or_default()
}

fn is_search_result(json: Json<'_>) -> bool {
    json.has("resource_name") && json.has("start_timestamp")
}

fn is_from_tracer(json: Json<'_>) -> bool {
    json.get("resource").as_str().is_some() && json.has("start") && json.has("duration")
}

/// Span ids are decimal. So is a trace id, unless it has all of its 128 bits in hex.
fn id<const N: usize>(json: Json<'_>) -> Result<Id<N>, Refusal> {
    match text(json) {
        "" => Err("a span has no id or no trace id"),
        hex if N == 16 && hex.len() == 32 => Ok(fields::hashed_id(hex)),
        other => Ok(fields::decimal_id(json).unwrap_or_else(|_| fields::hashed_id(other))),
    }
}

fn ids(json: Json<'_>) -> Result<(TraceId, SpanId, Option<SpanId>), Refusal> {
    let parent_id = match text(json.get("parent_id")) {
        "" | "undefined" => None,
        _ => id(json.get("parent_id"))?.non_zero(),
    };
    Ok((id(json.get("trace_id"))?, id(json.get("span_id"))?, parent_id))
}

fn apm_span<'a>(json: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    let mut all = AttributeList::new(&[], arena);
    ["custom", "attributes", "meta", "metrics"]
        .iter()
        .for_each(|part| all.spread("", json.get(part)));
    let all = all.build().iter().map(|attribute| (attribute.key, attribute.value.to_json(arena)));
    let all = Json::Object(collect(arena, all));

    let start = time::instant(json.any(&["start_timestamp", "start"]))?;
    // The download of a trace's page has seconds, and all else nanoseconds.
    let is_in_seconds = json.get("start").as_f64().is_some_and(|start| start < 1e11);
    let end = match json.get("duration").non_null().or(all.get("duration").non_null()) {
        Some(length) => {
            start.saturating_add(time::in_unit(length, if is_in_seconds { SECOND } else { 1 })?)
        }
        None => time::instant(json.get("end_timestamp"))?,
    };
    let (trace_id, id, parent_id) = ids(json)?;
    let name = text(json.any(&["resource_name", "resource"]));
    let mut span = Span {
        trace_id,
        id,
        parent_id,
        name,
        kind: SpanKind::Internal,
        start,
        end,
        ..Span::default()
    };
    // A span that came in over OTLP has its whole trace id beside Datadog's half of it.
    span.trace_id = fields::hex_id(text(all.get("otel.trace_id"))).unwrap_or(trace_id);
    let is_own = |(key, _): &Member<'a>| *key != "duration" && !key.starts_with('_');
    let (mut attributes, scope) =
        tags::restore(all.members().iter().copied().filter(is_own), &mut span, arena);
    if fields::count(json.get("error")) > 0 || text(json.get("status")) == "error" {
        let message = all.any(&["error.message", "error.msg"]).non_null();
        let message = text(message.unwrap_or(json.at("error.message")));
        span.status = Status { code: StatusCode::Error, message };
    }
    attributes.offer(keys::ERROR_TYPE, json.at("error.type"));
    attributes.offer("operation.name", json.any(&["operation_name", "name"]));
    attributes.offer("datadog.tags", json.get("tags"));
    let span = Span { attributes: attributes.build(), ..span };
    found.span(span, fields::service(json.get("service"), arena), scope);
    Ok(())
}

const COUNTS: [(&str, &str); 6] = [
    ("input_tokens", "gen_ai.usage.input_tokens"),
    ("output_tokens", "gen_ai.usage.output_tokens"),
    ("total_tokens", "gen_ai.usage.total_tokens"),
    ("cache_read_input_tokens", "gen_ai.usage.cache_read.input_tokens"),
    ("cache_write_input_tokens", "gen_ai.usage.cache_creation.input_tokens"),
    ("reasoning_output_tokens", "gen_ai.usage.reasoning.output_tokens"),
];

fn llm_span<'a>(json: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    // The SDK sends under `meta` what the export API has on the span.
    let part = |name: &str| json.get(name).non_null().unwrap_or(json.get("meta").get(name));
    let tag = |name: &str| {
        let mut tags = json.get("tags").items().iter();
        Json::from(tags.find_map(|&tag| text(tag).strip_prefix(name)?.strip_prefix(':')))
    };
    let kind = llm_kind(json);
    let (operation, input_key, output_key) = match kind {
        "llm" => ("chat", "gen_ai.input.messages", "gen_ai.output.messages"),
        "tool" => ("execute_tool", "gen_ai.tool.call.arguments", "gen_ai.tool.call.result"),
        "retrieval" => ("retrieval", "gen_ai.retrieval.query.text", "gen_ai.retrieval.documents"),
        "embedding" => ("embeddings", "gen_ai.prompt", "gen_ai.completion"),
        "agent" => ("invoke_agent", "gen_ai.prompt", "gen_ai.completion"),
        "workflow" => ("invoke_workflow", "gen_ai.prompt", "gen_ai.completion"),
        _ => ("chain", "gen_ai.prompt", "gen_ai.completion"),
    };
    let mut list = AttributeList::new(&[], arena);
    list.offer("gen_ai.operation.name", Json::String(operation));
    match kind {
        "tool" => list.offer("gen_ai.tool.name", json.get("name")),
        "agent" => list.offer("gen_ai.agent.name", json.get("name")),
        _ => {}
    }
    list.offer("gen_ai.request.model", part("model_name"));
    list.offer("gen_ai.provider.name", part("model_provider"));
    list.offer("gen_ai.request.temperature", part("metadata").get("temperature"));
    list.offer("gen_ai.request.max_tokens", part("metadata").get("max_tokens"));
    list.offer_text(input_key, content(part("input"), arena));
    list.offer_text(output_key, content(part("output"), arena));
    let tools = part("tool_definitions").items().iter().map(|tool| {
        let named = Object::new(arena).with("type", "function").with("name", tool.get("name"));
        named
            .with("description", tool.get("description"))
            .with("parameters", tool.get("schema"))
            .build()
    });
    list.offer_text("gen_ai.tool.definitions", Json::array(arena, tools));
    for &(name, value) in json.get("metrics").members() {
        match (COUNTS.iter().find(|(own, _)| *own == name), value.as_i64()) {
            (Some((_, key)), Some(count)) => list.push(key, Json::int(arena, count)),
            _ => list.push(arena.alloc_str(&format!("datadog.metrics.{name}")), value),
        }
    }
    list.offer(keys::SESSION_ID, json.get("session_id").non_null().unwrap_or(tag("session_id")));
    list.offer(keys::USER_ID, tag("user_id"));
    list.offer_text("datadog.metadata", part("metadata"));
    list.offer_text("datadog.evaluation", json.get("evaluation"));
    list.offer("datadog.tags", json.get("tags"));
    let error =
        |name: &str| part("error").get(name).non_null().unwrap_or(part(&format!("error.{name}")));
    list.offer(keys::ERROR_TYPE, error("type"));

    let (trace_id, id, parent_id) = ids(json)?;
    let start = time::instant(json.get("start_ns"))?;
    let span = Span {
        trace_id,
        id,
        parent_id,
        name: text(json.get("name")),
        kind: SpanKind::Internal,
        start,
        end: start.saturating_add(time::in_unit(json.get("duration"), 1)?),
        attributes: list.build(),
        status: fields::status(json.get("status"), error("message")),
        ..Span::default()
    };
    let application = json.get("ml_app").non_null().unwrap_or(tag("ml_app"));
    found.span(span, fields::service(application, arena), Scope::default());
    Ok(())
}

/// An input or an output is messages, documents or a text. Messages get OpenAI's shape.
fn content<'a>(json: Json<'a>, arena: &'a Arena) -> Json<'a> {
    let mut messages = Vec::new();
    for message in json.get("messages").items() {
        let results = message.get("tool_results").items();
        messages.extend(results.iter().map(|result| {
            let from_tool = Object::new(arena).with("role", "tool");
            from_tool
                .with("tool_call_id", result.get("tool_id"))
                .with("content", result.get("result"))
                .build()
        }));
        let calls = message.get("tool_calls").items().iter().map(|call| {
            let arguments = call.get("arguments").non_null().map(|json| json.to_text(arena));
            let function =
                Object::new(arena).with("name", call.get("name")).with("arguments", arguments);
            let call = Object::new(arena).with("id", call.get("tool_id")).with("type", "function");
            call.with("function", function).build()
        });
        let calls = Some(Json::array(arena, calls)).filter(|calls| !calls.is_empty());
        if results.is_empty() || calls.is_some() || !message.get("content").is_empty() {
            let own = Object::new(arena)
                .with("role", message.get("role"))
                .with("content", message.get("content"));
            messages.push(
                own.with("tool_call_id", message.get("tool_id")).with("tool_calls", calls).build(),
            );
        }
    }
    let documents = json.get("documents");
    let choices = [Json::array(arena, messages), documents, json.get("value")];
    choices.into_iter().find(|choice| !choice.is_empty()).unwrap_or_default()
}
