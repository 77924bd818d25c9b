//! Zipkin's v2 JSON.

use super::fields::{self, AttributeList, text};
use super::time::{self, MICROSECOND};
use super::{Form, FormConverter, Found, Refusal, tags};
use crate::otlp::keys;
use crate::otlp::{Event, Span, SpanKind};
use crate::text::json::{self, Arena, Json};

pub(super) static CONVERTER: FormConverter =
    FormConverter { form: Form::named("zipkin-v2-json"), keys: &["traceId"], recognises, read };

/// Other forms have `traceId`, `id` and `duration` too, and keep their attributes elsewhere. So a
/// span needs a field that only Zipkin has, or none that Zipkin lacks.
fn recognises(record: Json<'_>) -> bool {
    const FIELDS: [&str; 11] = [
        "traceId",
        "id",
        "parentId",
        "name",
        "kind",
        "timestamp",
        "duration",
        "annotations",
        "tags",
        "debug",
        "shared",
    ];
    let has_endpoint = record.has("localEndpoint") || record.has("remoteEndpoint");
    let is_timed = record.has("duration") || matches!(record.get("timestamp"), Json::Number(_));
    let has_only_fields = || record.members().iter().all(|(key, _)| FIELDS.contains(key));
    let is_v2 = has_endpoint || is_timed && (record.get("tags").is_object() || has_only_fields());
    let has_other_attributes = record.has("binaryAnnotations") || record.has("attributes");
    record.has("traceId") && record.has("id") && is_v2 && !has_other_attributes
}

const ENDPOINT_KEYS: [(&str, &str); 7] = [
    ("localEndpoint.ipv4", "network.local.address"),
    ("localEndpoint.ipv6", "network.local.address"),
    ("localEndpoint.port", "network.local.port"),
    ("remoteEndpoint.serviceName", "peer.service"),
    ("remoteEndpoint.ipv4", "network.peer.address"),
    ("remoteEndpoint.ipv6", "network.peer.address"),
    ("remoteEndpoint.port", "network.peer.port"),
];

fn read<'a>(json: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    let start = time::in_unit(json.get("timestamp"), MICROSECOND)?;
    let mut span = Span {
        trace_id: fields::id(json.get("traceId"))?,
        id: fields::id(json.get("id"))?,
        parent_id: fields::parent_id(json.get("parentId"))?,
        name: text(json.get("name")),
        kind: SpanKind::from_name(text(json.get("kind"))).unwrap_or(SpanKind::Internal),
        start,
        end: start.saturating_add(time::in_unit(json.get("duration"), MICROSECOND)?),
        events: fields::list(json.get("annotations"), arena, |note| event(note, arena))?,
        ..Span::default()
    };
    let tags =
        json.get("tags").members().iter().filter(|(key, _)| *key != keys::SERVICE_NAME).copied();
    let (mut attributes, scope) = tags::restore(tags, &mut span, arena);
    for (path, key) in ENDPOINT_KEYS {
        attributes.offer(key, json.at(path));
    }
    let mut resource = AttributeList::new(&[], arena);
    // Python's exporter names the endpoint after its own process, whatever the span's resource.
    resource.offer(keys::SERVICE_NAME, json.get("tags").get(keys::SERVICE_NAME));
    resource.offer(keys::SERVICE_NAME, json.at("localEndpoint.serviceName"));
    let span = Span { attributes: attributes.build(), ..span };
    found.span(span, fields::resource(resource.build()), scope);
    Ok(())
}

fn event<'a>(annotation: Json<'a>, arena: &'a Arena) -> Result<Event<'a>, Refusal> {
    let value = text(annotation.get("value"));
    let (name, attributes) = name_and_attributes(value, arena).unwrap_or((value, Json::Null));
    let time = time::in_unit(annotation.get("timestamp"), MICROSECOND)?;
    Ok(Event {
        time,
        name,
        attributes: fields::attributes(attributes, arena),
        dropped_attributes: 0,
    })
}

/// The SDKs write an event as `{"name": {...}}`, `"name": {...}` or `name: {...}`, and the
/// Collector as `name|{...}|dropped`.
fn name_and_attributes<'a>(value: &'a str, arena: &'a Arena) -> Option<(&'a str, Json<'a>)> {
    if let Ok(Json::Object(&[(name, attributes @ Json::Object(_))])) = json::parse(value, arena) {
        return Some((name, attributes));
    }
    let (start, end) = (value.find('{')?, value.rfind('}')?);
    let name = value[..start].trim_end().strip_suffix([':', '|'])?.trim_matches('"');
    let rest = value[end + 1..].trim_start_matches('|');
    let attributes = json::parse(value.get(start..=end)?, arena).ok()?;
    rest.bytes().all(|byte| byte.is_ascii_digit()).then_some((name, attributes))
}
