//! A span as a flat row, with the columns of the `otel_spans` tables of Databricks.
//!
//! A row goes back into its table, so it is read as it stands. The readers of files guess more.

use super::{
    Attribute, Event, Id, Link, Origin, Resource, Scope, Span, SpanKind, Status, StatusCode, Value,
};
use crate::text::json::{Arena, Json, Object, collect};

const DROPPED_ATTRIBUTES: &str = "dropped_attributes_count";

/// The error is the name of a column whose value does not fit.
type Result<T> = std::result::Result<T, &'static str>;

pub(crate) fn to_span<'a>(row: Json<'a>, arena: &'a Arena) -> Result<Span<'a>> {
    let event = |&json: &Json<'a>| {
        Ok(Event {
            time: number(json, "time_unix_nano")?,
            name: text(json, "name"),
            attributes: attributes(json, arena)?,
            dropped_attributes: number(json, DROPPED_ATTRIBUTES)?,
        })
    };
    let link = |&json: &Json<'a>| {
        Ok(Link {
            trace_id: id(json, "trace_id")?,
            span_id: id(json, "span_id")?,
            trace_state: text(json, "trace_state"),
            attributes: attributes(json, arena)?,
            dropped_attributes: number(json, DROPPED_ATTRIBUTES)?,
            flags: number(json, "flags")?,
        })
    };
    let events = row.get("events").items().iter().map(event).collect::<Result<Vec<_>>>()?;
    let links = row.get("links").items().iter().map(link).collect::<Result<Vec<_>>>()?;
    let status = row.get("status");
    let code = choice(status, "code", StatusCode::from_name)?;
    Ok(Span {
        trace_id: id(row, "trace_id")?.non_zero().ok_or("trace_id")?,
        id: id(row, "span_id")?,
        parent_id: id(row, "parent_span_id")?.non_zero(),
        trace_state: text(row, "trace_state"),
        flags: number(row, "flags")?,
        name: text(row, "name"),
        kind: choice(row, "kind", SpanKind::from_name)?,
        start: number(row, "start_time_unix_nano")?,
        end: number(row, "end_time_unix_nano")?,
        attributes: attributes(row, arena)?,
        dropped_attributes: number(row, DROPPED_ATTRIBUTES)?,
        events: collect(arena, events),
        dropped_events: number(row, "dropped_events_count")?,
        links: collect(arena, links),
        dropped_links: number(row, "dropped_links_count")?,
        status: Status { code, message: text(status, "message") },
        origin: arena.alloc(origin(row, arena)?),
        ..Span::default()
    })
}

fn origin<'a>(row: Json<'a>, arena: &'a Arena) -> Result<Origin<'a>> {
    let (resource, scope) = (row.get("resource"), row.get("instrumentation_scope"));
    Ok(Origin {
        resource: Resource {
            attributes: attributes(resource, arena)?,
            dropped_attributes: number(resource, DROPPED_ATTRIBUTES)?,
            ..Resource::default()
        },
        scope: Scope {
            name: text(scope, "name"),
            version: text(scope, "version"),
            attributes: attributes(scope, arena)?,
            dropped_attributes: number(scope, DROPPED_ATTRIBUTES)?,
            ..Scope::default()
        },
    })
}

fn text<'a>(owner: Json<'a>, column: &str) -> &'a str {
    owner.get(column).as_str().unwrap_or_default()
}

fn id<const N: usize>(owner: Json<'_>, column: &'static str) -> Result<Id<N>> {
    choice(owner, column, Id::parse)
}

fn choice<T: Default>(
    owner: Json<'_>,
    column: &'static str,
    parse: fn(&str) -> Option<T>,
) -> Result<T> {
    match owner.get(column) {
        Json::Null | Json::String("") => Ok(T::default()),
        json => json.as_str().and_then(parse).ok_or(column),
    }
}

fn number<T: TryFrom<i64>>(owner: Json<'_>, column: &'static str) -> Result<T> {
    let number = owner.get(column).non_null().map_or(Some(0), Json::as_i64);
    number.and_then(|number| number.try_into().ok()).ok_or(column)
}

/// They are a variant, a map, or JSON text.
fn attributes<'a>(owner: Json<'a>, arena: &'a Arena) -> Result<&'a [Attribute<'a>]> {
    match Value::from_json(owner.get("attributes").decoded(arena), arena) {
        Value::Map(attributes) => Ok(attributes),
        Value::Empty => Ok(&[]),
        _ => Err("attributes"),
    }
}

/// What OTLP leaves empty is left out.
pub(crate) fn of_span<'a>(span: &Span<'a>, arena: &'a Arena) -> Json<'a> {
    let word = |text: String| Json::String(arena.alloc_str(&text));
    let text = |text: &'a str| Some(text).filter(|text| !text.is_empty());
    let time = |time: u64| Json::Number(arena.alloc_str(&time.to_string()));
    let count = |count: u32| (count > 0).then(|| Json::int(arena, count.into()));
    let holding = |attributes: &'a [Attribute<'a>], dropped| {
        let object = Object::new(arena).with("attributes", Value::Map(attributes).to_json(arena));
        object.with(DROPPED_ATTRIBUTES, Json::int(arena, i64::from(dropped)))
    };
    let event = |event: &Event<'a>| {
        let object = holding(event.attributes, event.dropped_attributes);
        object.with("time_unix_nano", time(event.time)).with("name", event.name).build()
    };
    let link = |link: &Link<'a>| {
        holding(link.attributes, link.dropped_attributes)
            .with("trace_id", word(link.trace_id.to_string()))
            .with("span_id", word(link.span_id.to_string()))
            .with("trace_state", link.trace_state)
            .with("flags", Json::int(arena, link.flags.into()))
            .build()
    };
    let (resource, scope) = (&span.origin.resource, &span.origin.scope);
    let status = Object::new(arena)
        .with("message", span.status.message)
        .with("code", word(format!("STATUS_CODE_{}", span.status.code.name())));
    let of_scope = holding(scope.attributes, scope.dropped_attributes);
    Object::new(arena)
        .with("trace_id", word(span.trace_id.to_string()))
        .with("span_id", word(span.id.to_string()))
        .with("trace_state", text(span.trace_state))
        .with("parent_span_id", span.parent_id.map(|id| word(id.to_string())))
        .with("flags", count(span.flags))
        .with("name", span.name)
        .with("kind", word(format!("SPAN_KIND_{}", span.kind.name())))
        .with("start_time_unix_nano", time(span.start))
        .with("end_time_unix_nano", time(span.end))
        .with("attributes", Value::Map(span.attributes).to_json(arena))
        .with(DROPPED_ATTRIBUTES, count(span.dropped_attributes))
        .with("events", Json::array(arena, span.events.iter().map(event)))
        .with("dropped_events_count", count(span.dropped_events))
        .with("links", Json::array(arena, span.links.iter().map(link)))
        .with("dropped_links_count", count(span.dropped_links))
        .with("status", status)
        .with("resource", holding(resource.attributes, resource.dropped_attributes))
        .with(
            "instrumentation_scope",
            of_scope.with("name", scope.name).with("version", scope.version),
        )
        .build()
}
