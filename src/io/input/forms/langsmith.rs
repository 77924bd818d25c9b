//! LangSmith's runs, from its API, its SDKs or its bulk export. They become the spans that its SDK
//! sends when it exports to OpenTelemetry.

use super::fields::{self, AttributeList, hashed_id, text};
use super::{Form, FormConverter, Found, Refusal, literal, time};
use crate::otlp::{Event, Resource, Scope, Span, SpanKind, Status, StatusCode};
use crate::text::json::{Arena, Json, Member, collect};

pub(super) static CONVERTER: FormConverter = FormConverter {
    form: Form::tabular("langsmith-runs", "langsmith-csv", "langsmith-parquet"),
    keys: &["run_type", "dotted_order"],
    recognises: |run| {
        let is_run = run.has("run_type") && run.has("start_time") || run.has("dotted_order");
        is_run && !own_id(run).is_empty()
    },
    read: |run, found| read(run, None, found),
};

/// The ids of a trace, and of the run that another is nested in.
type Above<'a> = Option<(&'a str, &'a str)>;

fn own_id(run: Json<'_>) -> &str {
    text(run.any(&["id", "run_id"]))
}

fn read<'a>(run: Json<'a>, above: Above<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    let id = own_id(run);
    // `dotted_order` is the path from the root: a time, `Z` and an id for each run, joined by dots.
    let path = text(run.get("dotted_order")).split('.').filter_map(|step| step.split_once('Z'));
    let path: Vec<_> = path.map(|(_, id)| id).collect();
    let parent = run.get("parent_run_id").as_str().filter(|id| !matches!(*id, "" | "None" | "NaN"));
    let parent = parent.or(path.iter().rev().nth(1).copied()).or(above.map(|(_, id)| id));
    let trace_id = run.get("trace_id").as_str().or(path.first().copied());
    let trace_id = trace_id.or(above.map(|(id, _)| id)).or(parent.is_none().then_some(id));
    let Some(trace_id) = trace_id.filter(|_| !id.is_empty()) else {
        return Err("a run has no id or no trace id");
    };

    let mut attributes = attributes(run, arena);
    attributes.keep_ids(trace_id, id);
    let start = time::instant(run.get("start_time"))?;
    let span = Span {
        trace_id: hashed_id(trace_id),
        id: hashed_id(id),
        parent_id: parent.map(hashed_id),
        name: text(run.get("name")),
        kind: SpanKind::Internal,
        start,
        end: time::instant(run.get("end_time"))?.max(start),
        attributes: attributes.build(),
        events: events(literal::decoded(run.get("events"), arena), arena)?,
        status: match (text(run.get("error")), text(run.get("status"))) {
            ("" | "NaN", "error") => Status { code: StatusCode::Error, message: "" },
            ("" | "NaN", _) => Status::default(),
            (message, _) => Status { code: StatusCode::Error, message },
        },
        ..Span::default()
    };
    // The SDK posts a run when it starts, and patches it when it ends.
    if text(run.get("operation")) == "patch" || !run.has("start_time") {
        found.updates.push(span);
    } else {
        found.span(span, Resource::default(), Scope { name: "langsmith", ..Scope::default() });
    }
    for &child in run.get("child_runs").items() {
        found.reading(child);
        read(child, Some((trace_id, id)), found)?;
    }
    Ok(())
}

fn attributes<'a>(run: Json<'a>, arena: &'a Arena) -> AttributeList<'a> {
    let opened = |name| literal::decoded(run.get(name), arena);
    let (kind, extra, outputs) = (text(run.get("run_type")), opened("extra"), opened("outputs"));
    let metadata = extra.get("metadata").non_null().unwrap_or_else(|| opened("metadata"));
    let parameters = extra.get("invocation_params");
    let mut list = AttributeList::new(&[], arena);
    list.offer("langsmith.span.kind", Json::String(kind));
    let operation = match kind {
        "llm" => "chat",
        "tool" => "execute_tool",
        "retriever" => "retrieval",
        "embedding" => "embeddings",
        "" => "",
        _ => "chain",
    };
    list.offer("gen_ai.operation.name", Json::String(operation));
    match kind {
        "llm" | "embedding" => {
            list.offer("gen_ai.system", metadata.get("ls_provider"));
            list.offer("gen_ai.request.model", metadata.get("ls_model_name"));
            list.offer("gen_ai.request.model", parameters.any(&["model", "model_name"]));
            list.offer("gen_ai.request.temperature", metadata.get("ls_temperature"));
            list.offer("gen_ai.request.max_tokens", metadata.get("ls_max_tokens"));
            list.offer_text("gen_ai.tool.definitions", parameters.get("tools"));
        }
        "tool" => {
            list.offer("gen_ai.tool.name", run.get("name"));
            list.offer("gen_ai.tool.call.id", extra.get("tool_call_id"));
        }
        _ => {}
    }
    list.offer_text("gen_ai.prompt", opened("inputs"));
    list.offer_text("gen_ai.completion", outputs);
    add_usage(run, metadata, outputs, &mut list, arena);
    list.push_texts("langsmith.metadata.", metadata.members().iter());
    let is_setting = |(key, _): &&Member<'a>| *key != "tools";
    list.push_texts("langsmith.metadata.", parameters.members().iter().filter(is_setting));
    list.offer("langsmith.trace.session_id", run.get("session_id"));
    list.offer("langsmith.trace.session_name", run.get("session_name"));
    let tags: Vec<_> = opened("tags").items().iter().map(|&tag| text(tag)).collect();
    list.offer("langsmith.span.tags", Json::String(arena.alloc_str(&tags.join(", "))));
    list.offer_text("langsmith.metadata.feedback_stats", opened("feedback_stats"));
    list
}

/// The server puts the counts on the run, with zeros where it has none. A run that has not been
/// through the server has them in its metadata or its output.
fn add_usage<'a>(
    run: Json<'a>,
    metadata: Json<'a>,
    outputs: Json<'a>,
    list: &mut AttributeList<'a>,
    arena: &'a Arena,
) {
    let in_message = outputs.at("generations.0.0.message.kwargs.usage_metadata");
    let is_call = matches!(text(run.get("run_type")), "llm" | "embedding" | "");
    let reported = [metadata.get("usage_metadata"), outputs.get("usage_metadata"), in_message];
    let reported = reported.into_iter().find(|usage| is_call && usage.is_object());
    let is_counted =
        ["total_tokens", "prompt_tokens"].iter().any(|key| run.get(key).as_i64() > Some(0));
    let (usage, [input, output, input_details, output_details]) = match reported {
        Some(usage) => (
            usage,
            ["input_tokens", "output_tokens", "input_token_details", "output_token_details"],
        ),
        None if is_counted => (
            run,
            [
                "prompt_tokens",
                "completion_tokens",
                "prompt_token_details",
                "completion_token_details",
            ],
        ),
        None => return,
    };
    let details = |name| literal::decoded(usage.get(name), arena);
    for (key, count) in [
        ("gen_ai.usage.input_tokens", usage.get(input)),
        ("gen_ai.usage.output_tokens", usage.get(output)),
        ("gen_ai.usage.total_tokens", usage.get("total_tokens")),
        ("gen_ai.usage.cache_read.input_tokens", details(input_details).get("cache_read")),
        ("gen_ai.usage.cache_creation.input_tokens", details(input_details).get("cache_creation")),
        ("gen_ai.usage.reasoning.output_tokens", details(output_details).get("reasoning")),
    ] {
        list.offer(key, count.as_i64().map(|count| Json::int(arena, count)).into());
    }
    if is_call && let Some(cost) = run.get("total_cost").as_f64() {
        list.offer("gen_ai.usage.cost", Json::real(arena, cost));
    }
}

/// `start` and `end` only repeat the run's own times.
fn events<'a>(list: Json<'a>, arena: &'a Arena) -> Result<&'a [Event<'a>], Refusal> {
    let is_own = |event: &Json<'a>| !matches!(text(event.get("name")), "start" | "end");
    let own = Json::Array(collect(arena, list.items().iter().copied().filter(is_own)));
    fields::list(own, arena, |json| {
        Ok(Event {
            time: time::instant(json.get("time"))?,
            name: text(json.get("name")),
            attributes: fields::attributes(json.get("kwargs"), arena),
            dropped_attributes: 0,
        })
    })
}
