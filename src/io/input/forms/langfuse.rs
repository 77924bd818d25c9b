//! A Langfuse trace with its observations, or observations alone, from its UI, its API or its
//! export to blob storage. They become the spans that its SDK sends.

use super::fields::{self, AttributeList, field, text};
use super::{Converter, Form, Found, Refusal, time};
use crate::otlp::keys;
use crate::otlp::{Id, Span, SpanKind, Status, StatusCode};
use crate::text::json::{Arena, Json};

pub(super) static CONVERTER: Converter = Converter {
    form: Form::named("langfuse-export"),
    keys: &["observations", "trace", "traceId", "trace_id"],
    recognises: |record| match observations(record) {
        [] => {
            is_observation(record)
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
    // OTLP has no place for scores.
    ("langfuse.trace.metadata.scores", &["scores"]),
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

fn observations(record: Json<'_>) -> &[Json<'_>] {
    record.get("observations").non_null().unwrap_or(record.at("trace.observations")).items()
}

fn is_observation(json: Json<'_>) -> bool {
    let kind = text(json.get("type"));
    let is_kind = !kind.is_empty() && kind.bytes().all(|byte| byte.is_ascii_uppercase());
    is_kind && json.has("id") && !field(json, "start_time").is_null()
}

fn read<'a>(record: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    if observations(record).is_empty() && is_observation(record) {
        return observation(record, Json::Null, found);
    }
    let trace = record.get("trace").non_null().unwrap_or(record);
    let first = found.spans.len();
    for &json in observations(record) {
        found.reading(json);
        observation(json, trace.get("id"), found)?;
    }
    let spans = found.spans[first..].iter_mut().map(|(span, _)| span);
    if let Some(root) = spans.min_by_key(|span| (span.parent_id.is_some(), span.start)) {
        let mut attributes = AttributeList::new(root.attributes, found.arena);
        describe(trace, TRACE, "langfuse.trace.metadata", &mut attributes, found.arena);
        root.attributes = attributes.build();
    }
    Ok(())
}

fn observation<'a>(
    json: Json<'a>,
    trace_id: Json<'a>,
    found: &mut Found<'a>,
) -> Result<(), Refusal> {
    let arena = found.arena;
    let metadata = unquoted(json.get("metadata"), arena).decoded(arena);
    let [received, resource, scope] = RECEIVED.map(|key| metadata.get(key).decoded(arena));
    let mut attributes = AttributeList::new(&[], arena);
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
    if as_hex::<16>(trace_id).is_none() {
        attributes.offer(keys::ORIGINAL_TRACE_ID, Json::String(trace_id));
    }
    if as_hex::<8>(own_id).is_none() {
        attributes.offer(keys::ORIGINAL_SPAN_ID, Json::String(own_id));
    }
    let start = time::instant(field(json, "start_time"))?;
    let span = Span {
        trace_id: id(trace_id),
        id: id(own_id),
        parent_id: (!parent_id.is_empty()).then(|| id(parent_id)).and_then(Id::non_zero),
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
    attributes.offer("langfuse.trace.tags", json.get("tags"));
    match unquoted(json.get("metadata"), arena).decoded(arena) {
        Json::Object(members) => {
            let is_own = |(key, value): &&(_, Json<'a>)| {
                !(RECEIVED.contains(key) && value.decoded(arena).is_object())
            };
            attributes.push_texts(&format!("{metadata_key}."), members.iter().filter(is_own));
        }
        other => attributes.offer_text(metadata_key, other),
    }
}

/// The UI's download encodes some values once more.
fn unquoted<'a>(value: Json<'a>, arena: &'a Arena) -> Json<'a> {
    if text(value).starts_with('"') { value.decoded(arena) } else { value }
}

/// Before `usageDetails` there was `usage`, which holds zeros where nothing was counted.
fn usage<'a>(json: Json<'a>, arena: &'a Arena) -> Json<'a> {
    let details = field(json, "usage_details").decoded(arena);
    let old = json.get("usage");
    if !details.is_empty() || !matches!(text(old.get("unit")), "" | "TOKENS") {
        return details;
    }
    let names =
        [("input", "prompt_tokens"), ("output", "completion_tokens"), ("total", "total_tokens")];
    let counts =
        names.map(|(key, older)| (key, old.get(key).non_null().unwrap_or(field(json, older))));
    let is_counted = counts.iter().any(|(_, count)| count.as_i64().is_some_and(|count| count > 0));
    let counts = counts.into_iter().filter(|(_, count)| is_counted && !count.is_null());
    Json::Object(crate::text::json::collect(arena, counts))
}

fn as_hex<const N: usize>(text: &str) -> Option<Id<N>> {
    let is_hex = text.len() == 2 * N && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    Id::parse(text).filter(|_| is_hex)
}

/// Any string is an id to Langfuse. One that is not hex or a UUID is hashed, with FNV-1a.
fn id<const N: usize>(text: &str) -> Id<N> {
    const BASIS: u128 = 0x6c62_272e_07bb_0142_62b8_2175_6295_c58d;
    const PRIME: u128 = (1 << 88) + 0x13b;
    as_hex(&text.replace('-', "")).unwrap_or_else(|| {
        let hash =
            text.bytes().fold(BASIS, |hash, byte| (hash ^ u128::from(byte)).wrapping_mul(PRIME));
        let bytes = (hash ^ hash >> 64).to_le_bytes();
        Id(std::array::from_fn(|index| bytes[index]))
    })
}
