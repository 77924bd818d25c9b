//! Jaeger's JSON, as its query API and its UI's download give it.

use foldhash::HashMap;

use super::fields::{self, AttributeList, text};
use super::time::{self, MICROSECOND};
use super::{Form, FormConverter, Found, Refusal, tags};
use crate::otlp::keys;
use crate::otlp::{Event, Link, Resource, Span};
use crate::text::json::{Arena, Json, Member, collect};

pub(super) static CONVERTER: FormConverter = FormConverter {
    form: Form::named("jaeger-json"),
    keys: &["spans", "operationName"],
    recognises: |record| is_span(record) || is_span(record.at("spans.0")),
    read,
};

fn is_span(json: Json<'_>) -> bool {
    json.has("spanID") && json.has("operationName")
}

fn read<'a>(record: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    let processes = record.get("processes").members().iter();
    let resources: HashMap<_, _> =
        processes.map(|&(id, process)| (id, resource(process, arena))).collect();
    let alone = [record];
    for &json in if is_span(record) { &alone } else { record.get("spans").items() } {
        found.reading(json);
        let start = time::in_unit(json.get("startTime"), MICROSECOND)?;
        let mut span = Span {
            trace_id: fields::id(json.get("traceID").non_null().unwrap_or(record.get("traceID")))?,
            id: fields::id(json.get("spanID"))?,
            parent_id: fields::parent_id(json.get("parentSpanID"))?,
            name: text(json.get("operationName")),
            flags: fields::count(json.get("flags")) & 1,
            start,
            end: start.saturating_add(time::in_unit(json.get("duration"), MICROSECOND)?),
            events: fields::list(json.get("logs"), arena, |log| event(log, arena))?,
            ..Span::default()
        };
        relate(&mut span, json.get("references").items(), arena)?;
        let (attributes, scope) = tags::restore(pairs(json.get("tags"), arena), &mut span, arena);
        let shared = resources.get(text(json.get("processID"))).copied();
        let resource = shared.unwrap_or_else(|| resource(json.get("process"), arena));
        found.span(Span { attributes: attributes.build(), ..span }, resource, scope);
    }
    Ok(())
}

/// As in Jaeger, the parent is the first `CHILD_OF` in the same trace or, failing that, the first
/// `FOLLOWS_FROM`. All other references are links.
fn relate<'a>(
    span: &mut Span<'a>,
    references: &[Json<'a>],
    arena: &'a Arena,
) -> Result<(), Refusal> {
    let mut links = Vec::new();
    for reference in references {
        let trace_id =
            fields::optional_id(reference.get("traceID"))?.non_zero().unwrap_or(span.trace_id);
        let span_id = fields::id(reference.get("spanID"))?;
        let is_child =
            text(reference.get("refType")) != "FOLLOWS_FROM" && trace_id == span.trace_id;
        if is_child && span.parent_id.is_none_or(|parent_id| parent_id == span_id) {
            span.parent_id = span_id.non_zero();
        } else {
            links.push(Link { trace_id, span_id, ..Link::default() });
        }
    }
    if span.parent_id.is_none()
        && let Some(first) = links.iter().position(|link| link.trace_id == span.trace_id)
    {
        span.parent_id = links.remove(first).span_id.non_zero();
    }
    span.links = collect(arena, links);
    Ok(())
}

fn event<'a>(log: Json<'a>, arena: &'a Arena) -> Result<Event<'a>, Refusal> {
    let (mut name, mut attributes) = ("", AttributeList::new(&[], arena));
    for (key, value) in pairs(log.get("fields"), arena) {
        match key {
            "event" if name.is_empty() => name = value.to_text(arena),
            _ => attributes.push(key, value),
        }
    }
    let time = time::in_unit(log.get("timestamp"), MICROSECOND)?;
    Ok(Event { time, name, attributes: attributes.build(), dropped_attributes: 0 })
}

fn resource<'a>(process: Json<'a>, arena: &'a Arena) -> Resource<'a> {
    let mut attributes = AttributeList::new(&[], arena);
    pairs(process.get("tags"), arena).for_each(|(key, value)| attributes.push(key, value));
    attributes.offer(keys::SERVICE_NAME, process.get("serviceName"));
    fields::resource(attributes.build())
}

/// Each tag with a value of the type that it states: large numbers come as strings.
fn pairs<'a>(tags: Json<'a>, arena: &'a Arena) -> impl Iterator<Item = Member<'a>> {
    tags.items().iter().map(move |tag| {
        let value = tag.get("value");
        let typed = match text(tag.get("type")) {
            "int64" => value.as_i64().map(|number| Json::int(arena, number)),
            "float64" => value.as_f64().map(|number| Json::real(arena, number)),
            "bool" => value.as_bool().map(Json::Bool),
            _ => None,
        };
        (text(tag.get("key")), typed.unwrap_or(value))
    })
}
