//! Google Cloud Trace: the traces that its v1 API gives, and spans in the shape of its v2 API.

use super::fields::{self, AttributeList, field, text};
use super::{Form, FormConverter, Found, Refusal, tags, time};
use crate::otlp::keys;
use crate::otlp::{Event, Link, Span, SpanKind, Status, StatusCode};
use crate::text::json::{Arena, Json, Member, collect};

pub(super) static CONVERTER: FormConverter = FormConverter {
    form: Form::named("cloud-trace"),
    keys: &["projectId", "project_id", "displayName", "display_name"],
    recognises: |record| is_v1_trace(record) || v2_trace_id(record).is_some(),
    read,
};

fn is_v1_trace(json: Json<'_>) -> bool {
    let has = |json, names: &[&str]| names.iter().all(|name| !field(json, name).is_null());
    let first = json.at("spans.0");
    has(json, &["project_id", "trace_id"])
        && has(first, &["span_id", "start_time"])
        && !first.has("attributes")
        && fields::decimal_id::<8>(field(first, "span_id")).is_ok()
}

/// A v2 span is named `projects/PROJECT/traces/TRACE/spans/SPAN`.
fn v2_trace_id(json: Json<'_>) -> Option<&str> {
    let (_, path) = text(json.get("name")).strip_prefix("projects/")?.split_once("/traces/")?;
    Some(path.split_once("/spans/")?.0)
}

fn read<'a>(record: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    if let Some(trace_id) = v2_trace_id(record) {
        let span = v2_span(record, trace_id, arena)?;
        add(span, &v2_attributes(record, arena), found);
        return Ok(());
    }
    for &json in record.get("spans").items() {
        found.reading(json);
        let parent = field(json, "parent_span_id").non_null();
        let span = Span {
            trace_id: fields::id(field(record, "trace_id"))?,
            id: fields::decimal_id(field(json, "span_id"))?,
            parent_id: parent.map(fields::decimal_id).transpose()?.and_then(|id| id.non_zero()),
            name: text(json.get("name")),
            kind: match text(json.get("kind")) {
                "RPC_SERVER" | "1" => SpanKind::Server,
                "RPC_CLIENT" | "2" => SpanKind::Client,
                _ => SpanKind::Internal,
            },
            start: time::instant(field(json, "start_time"))?,
            end: time::instant(field(json, "end_time"))?,
            ..Span::default()
        };
        let typed = |&(key, value): &Member<'a>| {
            (key, value.as_str().map_or(value, |text| fields::typed(key, text, arena)))
        };
        add(span, &json.get("labels").members().iter().map(typed).collect::<Vec<_>>(), found);
    }
    Ok(())
}

/// The labels hold the scope and the service's name too.
fn add<'a>(mut span: Span<'a>, labels: &[Member<'a>], found: &mut Found<'a>) {
    let arena = found.arena;
    let own = labels.iter().copied().filter(|(key, _)| *key != keys::SERVICE_NAME);
    let (attributes, scope) = tags::restore(own, &mut span, arena);
    let label = |name: &str| labels.iter().find(|(key, _)| *key == name).map(|(_, value)| *value);
    if let Some(message) = label("/error/message").or(label("g.co/status/message")) {
        span.status = Status { code: StatusCode::Error, message: text(message) };
    }
    let resource = fields::service(label(keys::SERVICE_NAME).into(), arena);
    found.span(Span { attributes: attributes.build(), ..span }, resource, scope);
}

fn v2_span<'a>(json: Json<'a>, trace_id: &str, arena: &'a Arena) -> Result<Span<'a>, Refusal> {
    let attributes = |json| {
        let mut list = AttributeList::new(&[], arena);
        list.push_members(Json::Object(collect(arena, v2_attributes(json, arena))));
        list.build()
    };
    let event = |json: Json<'a>| {
        Ok(Event {
            time: time::instant(json.get("time"))?,
            name: text(json.at("annotation.description.value")),
            attributes: attributes(json.get("annotation")),
            dropped_attributes: 0,
        })
    };
    let link = |json: Json<'a>| {
        Ok(Link {
            trace_id: fields::optional_id(field(json, "trace_id"))?,
            span_id: fields::optional_id(field(json, "span_id"))?,
            attributes: attributes(json),
            ..Link::default()
        })
    };
    // The status is gRPC's, where 0 is success.
    let code = match (json.has("status"), fields::count(json.at("status.code"))) {
        (false, _) => StatusCode::Unset,
        (true, 0) => StatusCode::Ok,
        (true, _) => StatusCode::Error,
    };
    Ok(Span {
        trace_id: fields::id(Json::String(trace_id))?,
        id: fields::id(field(json, "span_id"))?,
        parent_id: fields::parent_id(field(json, "parent_span_id"))?,
        name: text(field(json, "display_name").get("value")),
        kind: fields::kind(field(json, "span_kind")),
        start: time::instant(field(json, "start_time"))?,
        end: time::instant(field(json, "end_time"))?,
        events: fields::list(field(field(json, "time_events"), "time_event"), arena, event)?,
        links: fields::list(json.at("links.link"), arena, link)?,
        status: Status { code, message: text(json.at("status.message")) },
        ..Span::default()
    })
}

/// A string is an object of its own, which also counts the bytes that were cut off it.
fn v2_attributes<'a>(holder: Json<'a>, arena: &'a Arena) -> Vec<Member<'a>> {
    let plain = |&(key, value): &Member<'a>| match fields::untagged(value, arena) {
        string @ Json::Object(_) => (key, string.get("value")),
        other => (key, other),
    };
    field(holder.get("attributes"), "attribute_map").members().iter().map(plain).collect()
}
