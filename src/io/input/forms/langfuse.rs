//! A Langfuse trace with its observations, or observations alone, from its UI, its API or its
//! export to blob storage. They become the spans that its SDK sends.

use foldhash::HashSet;

use super::evaluation::{self, given};
use super::fields::{self, AttributeList, Letters, field, hashed_id, text};
use super::{Form, FormConverter, Found, Refusal, literal, time};
use crate::otlp::keys;
use crate::otlp::{Feedback, Id, Judge, Span, SpanKind, Status, StatusCode};
use crate::text::json::{Arena, Json, Member, collect};

pub(super) static CONVERTER: FormConverter = FormConverter {
    form: Form::tabular("langfuse-export", "langfuse-csv", "langfuse-parquet"),
    keys: &["observations", "trace", "traceId", "trace_id"],
    recognises: |record| match observations(record) {
        [] => {
            is_observation(record)
                || is_score(record)
                || record.has("projectId") && record.get("observations") == Json::Array(&[])
        }
        [first, ..] => is_observation(*first),
    },
    read,
};

/// Each attribute, with the fields that may hold its value.
type Table = [(&'static str, &'static [&'static str])];

const OBSERVATION: &Table = &[
    ("langfuse.observation.input", &["input"]),
    ("langfuse.observation.output", &["output"]),
    ("langfuse.observation.model.name", &["model", "provided_model_name"]),
    ("langfuse.observation.model.parameters", &["model_parameters"]),
    ("langfuse.observation.cost_details", &["cost_details"]),
    ("langfuse.observation.completion_start_time", &["completion_start_time"]),
    ("langfuse.observation.status_message", &["status_message"]),
    ("langfuse.observation.prompt.name", &["prompt_name"]),
    ("langfuse.observation.prompt.version", &["prompt_version"]),
    ("langfuse.trace.name", &["trace_name"]),
];

const TRACE: &Table = &[
    ("langfuse.trace.name", &["name"]),
    ("langfuse.trace.input", &["input"]),
    ("langfuse.trace.output", &["output"]),
];

const EITHER: &Table = &[
    (keys::SESSION_ID, &["session_id"]),
    (keys::USER_ID, &["user_id"]),
    ("langfuse.environment", &["environment"]),
    ("langfuse.release", &["release"]),
    ("langfuse.version", &["version"]),
];

/// Where Langfuse keeps what it received of a span over OTLP, in the span's metadata.
const RECEIVED: [&str; 3] = ["attributes", "resourceAttributes", "scope"];

/// The fields of an observation that hold its tokens and its cost, as [`Letters`].
const ESTIMATED: [&[u8]; 6] = [
    b"usagedetails",
    b"usage",
    b"prompttokens",
    b"completiontokens",
    b"totaltokens",
    b"costdetails",
];

fn observations(record: Json<'_>) -> &[Json<'_>] {
    record.get("observations").non_null().unwrap_or(record.at("trace.observations")).items()
}

fn is_observation(json: Json<'_>) -> bool {
    let kind = text(json.get("type")).trim_matches('"');
    let is_kind = !kind.is_empty() && kind.bytes().all(|byte| byte.is_ascii_uppercase());
    let is_a_span = !field(json, "span_id").is_null() && json.has("attributes");
    is_kind && json.has("id") && !field(json, "start_time").is_null() && !is_a_span
}

fn is_score(json: Json<'_>) -> bool {
    let has = |name: &&str| !field(json, name).is_null();
    let is_about_a_trace =
        has(&"trace_id") || matches!(text(json.at("subject.kind")), "trace" | "observation");
    is_about_a_trace && ["name", "data_type", "source"].iter().all(has) && json.has("value")
}

fn read<'a>(record: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    // Older versions write every cell of a CSV file as JSON.
    let is_encoded = found.is_untyped && text(record.get("id")).starts_with('"');
    let plain = |&(key, value): &Member<'a>| match unquoted(value, found.arena) {
        Json::String("" | "null") => (key, Json::Null),
        value => (key, value),
    };
    let record = match is_encoded {
        true => Json::Object(collect(found.arena, record.members().iter().map(plain))),
        false => record,
    };
    if is_score(record) {
        return score(record, Json::Null, found);
    }
    if observations(record).is_empty() && is_observation(record) {
        return observation(record, Json::Null, false, found);
    }
    let trace = record.get("trace").non_null().unwrap_or(record);
    let first = found.spans.len();
    let counted = observations(record).iter().filter(|&&json| !usage(json, found.arena).is_empty());
    let around_counts: HashSet<_> =
        counted.map(|&json| text(field(json, "parent_observation_id"))).collect();
    for &json in observations(record) {
        found.reading(json);
        observation(json, trace.get("id"), around_counts.contains(text(json.get("id"))), found)?;
    }
    // Langfuse's newer tables hang the top observations under a row for the trace itself.
    let trace_row = Some(hashed_id(&format!("t-{}", text(trace.get("id")))));
    let spans = &mut found.spans[first..];
    if !spans.iter().any(|(span, _)| Some(span.id) == trace_row) {
        let tops = spans.iter_mut().filter(|(span, _)| span.parent_id == trace_row);
        tops.for_each(|(span, _)| span.parent_id = None);
    }
    let tops = spans.iter().filter(|(span, _)| span.parent_id.is_none()).count();
    found.notes.several_tops += u64::from(tops > 1);
    found.notes.empty_traces += u64::from(spans.is_empty());
    let spans = spans.iter_mut().map(|(span, _)| span);
    if let Some(root) = spans.min_by_key(|span| (span.parent_id.is_some(), span.start)) {
        let mut attributes = AttributeList::new(root.attributes, found.arena);
        describe(trace, TRACE, "langfuse.trace.metadata", &mut attributes, found.arena);
        root.attributes = attributes.build();
    }
    let scores = trace.get("scores").non_null().unwrap_or(record.get("scores")).items().iter();
    scores.filter(|json| json.is_object()).try_for_each(|&json| score(json, trace.get("id"), found))
}

fn score<'a>(json: Json<'a>, trace_id: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    let (arena, subject) = (found.arena, json.get("subject"));
    let (own_trace, judged) = match text(subject.get("kind")) {
        "trace" => (subject.get("id"), Json::Null),
        "observation" => (field(subject, "trace_id"), subject.get("id")),
        _ => (field(json, "trace_id"), field(json, "observation_id")),
    };
    let (value, data_type) = (json.get("value"), text(field(json, "data_type")));
    let mut feedback = Feedback {
        name: text(json.get("name")),
        explanation: given(json.get("comment"), arena),
        is_expectation: data_type == "CORRECTION",
        source: match text(json.get("source")) {
            "ANNOTATION" => Some(Judge::Human),
            "EVAL" => Some(Judge::Llm),
            "API" => Some(Judge::Code),
            _ => None,
        },
        author: given(field(json, "author_user_id"), arena),
        id: Some(text(json.get("id"))),
        metadata: metadata(json, arena).members(),
        time: time::instant(json.get("timestamp"))?,
        ..Feedback::default()
    };
    let is_text = matches!(data_type, "CATEGORICAL" | "TEXT" | "CORRECTION");
    match given(field(json, "string_value"), arena) {
        // Before version 3 of the API, a text with no number of its own has the value 0.
        Some(label) => {
            let is_filler = is_text && field(json, "config_id").is_empty();
            (feedback.score, feedback.label) = (value.as_f64().filter(|_| !is_filler), Some(label));
        }
        None if !is_text && value.as_f64().is_some() => feedback.score = value.as_f64(),
        None => feedback = feedback.with_value(value, arena),
    }
    let trace_id = hashed_id(text(own_trace.non_null().unwrap_or(trace_id)));
    evaluation::add(feedback, trace_id, given(judged, arena).map(hashed_id), found);
    Ok(())
}

/// Where a span states no tokens, Langfuse counts those of its text, and prices them.
fn is_estimate<'a>(json: Json<'a>, received: Json<'a>, arena: &'a Arena) -> bool {
    let is_count = |(key, _): &Member<'_>| {
        ["token", "usage", "cost"].iter().any(|word| key.to_ascii_lowercase().contains(word))
    };
    let states_none = !received.is_empty() && !received.members().iter().any(is_count);
    let provided = literal::decoded(field(json, "provided_usage_details"), arena);
    !usage(json, arena).is_empty()
        && if provided.is_null() { states_none } else { provided.is_empty() }
}

fn observation<'a>(
    json: Json<'a>,
    trace_id: Json<'a>,
    is_around_counts: bool,
    found: &mut Found<'a>,
) -> Result<(), Refusal> {
    let arena = found.arena;
    let metadata = metadata(json, arena);
    let [received, resource, scope] = RECEIVED.map(|part| received(metadata, part, arena));
    let mut attributes = AttributeList::new(&[], arena);
    // An estimate on a wrapper would be added to the true counts of the call beneath it.
    let is_set_aside = is_around_counts && is_estimate(json, received, arena);
    let is_figure =
        |(key, _): &&Member<'a>| is_set_aside && ESTIMATED.contains(&Letters::of(key).as_bytes());
    let estimate = Json::Object(collect(arena, json.members().iter().filter(is_figure).copied()));
    attributes.offer_text(
        "langfuse.observation.metadata.estimate",
        if is_set_aside { estimate } else { Json::Null },
    );
    let json = match is_set_aside {
        true => {
            Json::Object(collect(arena, json.members().iter().filter(|it| !is_figure(it)).copied()))
        }
        false => json,
    };
    for &(key, value) in received.members() {
        // Langfuse parses the JSON text in attributes.
        let was_text = value.is_object() || value.items().iter().any(|item| item.is_object());
        attributes.push(key, if was_text { Json::String(value.encode(arena)) } else { value });
    }
    let kind = arena.alloc_str(&text(json.get("type")).to_ascii_lowercase());
    attributes.offer("langfuse.observation.type", Json::String(kind));
    attributes.offer_text("langfuse.observation.usage_details", usage(json, arena));
    let level = text(json.get("level"));
    if level != "DEFAULT" {
        attributes.offer("langfuse.observation.level", Json::String(level));
    }
    describe(json, OBSERVATION, "langfuse.observation.metadata", &mut attributes, arena);

    let trace_id = text(field(json, "trace_id").non_null().unwrap_or(trace_id));
    let (own_id, parent_id) = (text(json.get("id")), text(field(json, "parent_observation_id")));
    if trace_id.is_empty() || own_id.is_empty() {
        return Err("an observation has no id or no trace id");
    }
    attributes.keep_ids(trace_id, own_id);
    let start = time::instant(field(json, "start_time"))?;
    let span = Span {
        trace_id: hashed_id(trace_id),
        id: hashed_id(own_id),
        parent_id: (!parent_id.is_empty()).then(|| hashed_id(parent_id)).and_then(Id::non_zero),
        name: text(json.get("name")),
        kind: SpanKind::Internal,
        start,
        // An event has no end.
        end: time::instant(field(json, "end_time"))?.max(start),
        attributes: attributes.build(),
        status: match level {
            "ERROR" => {
                Status { code: StatusCode::Error, message: text(field(json, "status_message")) }
            }
            _ => Status::default(),
        },
        ..Span::default()
    };
    found.span(
        span,
        fields::resource(fields::attributes(resource, arena)),
        fields::scope(scope, arena),
    );
    Ok(())
}

fn describe<'a>(
    json: Json<'a>,
    table: &Table,
    metadata_key: &'static str,
    attributes: &mut AttributeList<'a>,
    arena: &'a Arena,
) {
    for (key, names) in table.iter().chain(EITHER) {
        let value = names.iter().find_map(|name| field(json, name).non_null());
        attributes.offer_text(key, unquoted(value.unwrap_or_default(), arena));
    }
    let tags = json.get("tags").non_null().unwrap_or(field(json, "trace_tags"));
    attributes.offer("langfuse.trace.tags", literal::decoded(tags, arena));
    match metadata(json, arena) {
        Json::Object(members) => {
            let is_own = |(key, value): &&(_, Json<'a>)| {
                let is_part = RECEIVED.contains(key) && value.decoded(arena).is_object();
                !is_part && !RECEIVED.iter().any(|part| flat_key(key, part).is_some())
            };
            attributes.push_texts(&format!("{metadata_key}."), members.iter().filter(is_own));
        }
        other => attributes.offer_text(metadata_key, other),
    }
}

fn metadata<'a>(json: Json<'a>, arena: &'a Arena) -> Json<'a> {
    literal::decoded(unquoted(json.get("metadata"), arena), arena)
}

/// One part of what Langfuse received: an object in the metadata, or flat keys there.
fn received<'a>(metadata: Json<'a>, part: &str, arena: &'a Arena) -> Json<'a> {
    let nested = metadata.get(part).decoded(arena).members().iter().copied();
    let flat = |&(key, value): &Member<'a>| Some((flat_key(key, part)?, value));
    Json::Object(collect(arena, nested.chain(metadata.members().iter().filter_map(flat))))
}

/// The name of a flat metadata key within a part: `attributes.http.route` is `http.route` among the
/// attributes. A key in a namespace of LLM tracing is an attribute without that prefix too.
fn flat_key<'a>(key: &'a str, part: &str) -> Option<&'a str> {
    const NAMESPACES: [&str; 6] = ["gen_ai", "llm", "ai", "openinference", "traceloop", "mlflow"];
    match key.split_once('.')? {
        ("scope", name @ ("name" | "version")) if part == "scope" => Some(name),
        (prefix, name) if prefix == part && part != "scope" => Some(name),
        (prefix, _) => (part == "attributes" && NAMESPACES.contains(&prefix)).then_some(key),
    }
}

/// The UI's download encodes some values once more.
fn unquoted<'a>(value: Json<'a>, arena: &'a Arena) -> Json<'a> {
    if text(value).starts_with('"') { value.decoded(arena) } else { value }
}

/// Before `usageDetails` there was `usage`, which holds zeros where nothing was counted.
fn usage<'a>(json: Json<'a>, arena: &'a Arena) -> Json<'a> {
    let details = literal::decoded(field(json, "usage_details"), arena);
    let old = literal::decoded(json.get("usage"), arena);
    if !details.is_empty() || !matches!(text(old.get("unit")), "" | "TOKENS") {
        return details;
    }
    let names =
        [("input", "prompt_tokens"), ("output", "completion_tokens"), ("total", "total_tokens")];
    let counts =
        names.map(|(key, older)| (key, old.get(key).non_null().unwrap_or(field(json, older))));
    let is_counted = counts.iter().any(|(_, count)| count.as_i64().is_some_and(|count| count > 0));
    let counts = counts.into_iter().filter(|(_, count)| is_counted && !count.is_null());
    Json::Object(collect(arena, counts))
}
