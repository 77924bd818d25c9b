//! Rows of the Collector's ClickHouse tables `otel_traces` and `otel_logs`, in the formats `JSON`,
//! `JSONEachRow` and `JSONCompact`.

use super::fields::{self, AttributeList, text};
use super::{Converter, Form, Found, Refusal, time};
use crate::otlp::keys;
use crate::otlp::{Attribute, Event, Link, LogRecord, Scope, Span, Value};
use crate::text::json::{Arena, Json, collect};

pub(super) static CONVERTER: Converter = Converter {
    form: Form::named("clickhouse-rows-json"),
    keys: &["SpanId", "meta"],
    recognises: |record| {
        let is_compact = matches!(record.at("data.0"), Json::Array(_));
        is_row(|column| record.has(column))
            || is_compact && is_row(|column| column_names(record).any(|name| name == column))
    },
    read,
};

fn is_row(has: impl Fn(&str) -> bool) -> bool {
    has("TraceId") && has("SpanId") && (has("SpanName") || has("Body"))
}

fn column_names(table: Json<'_>) -> impl Iterator<Item = &str> {
    table.get("meta").items().iter().map(|column| text(column.get("name")))
}

fn read<'a>(record: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    if record.has("SpanId") {
        return row(record, found);
    }
    record.get("data").items().iter().try_for_each(|values| {
        let columns = column_names(record).zip(values.items().iter().copied());
        row(Json::Object(collect(found.arena, columns)), found)
    })
}

fn row<'a>(row: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    let start = time::instant(row.get("Timestamp"))?;
    if !row.has("SpanName") {
        found.logs.push(LogRecord {
            trace_id: fields::optional_id(row.get("TraceId"))?,
            span_id: fields::optional_id(row.get("SpanId"))?,
            time: start,
            event_name: text(row.get("EventName")),
            body: Value::from_json(row.get("Body").decoded(arena), arena),
            attributes: attributes(row.get("LogAttributes"), arena),
        });
        return Ok(());
    }
    let span = Span {
        trace_id: fields::id(row.get("TraceId"))?,
        id: fields::id(row.get("SpanId"))?,
        parent_id: fields::parent_id(row.get("ParentSpanId"))?,
        trace_state: text(row.get("TraceState")),
        name: text(row.get("SpanName")),
        kind: fields::kind(row.get("SpanKind")),
        start,
        end: start.saturating_add(time::in_unit(row.get("Duration"), 1)?),
        attributes: attributes(row.get("SpanAttributes"), arena),
        events: events(row, arena)?,
        links: links(row, arena)?,
        status: fields::status(row.get("StatusCode"), row.get("StatusMessage")),
        ..Span::default()
    };
    let mut resource = AttributeList::new(attributes(row.get("ResourceAttributes"), arena), arena);
    resource.offer(keys::SERVICE_NAME, row.get("ServiceName"));
    let (name, version) = (text(row.get("ScopeName")), text(row.get("ScopeVersion")));
    found.span(
        span,
        fields::resource(resource.build()),
        Scope { name, version, ..Scope::default() },
    );
    Ok(())
}

/// A `Map` column is flat. A `JSON` column nests keys at their dots.
fn attributes<'a>(column: Json<'a>, arena: &'a Arena) -> &'a [Attribute<'a>] {
    let mut attributes = AttributeList::new(&[], arena);
    attributes.flatten("", Json::Object(column.decoded(arena).members()), |_| false);
    attributes.build()
}

/// A field of a `Nested` column, which comes as an array for each field or as an array of objects.
fn nested<'a>(row: Json<'a>, path: &str, index: usize) -> Json<'a> {
    let item = |array: Json<'a>| array.items().get(index).copied();
    let (column, name) = path.split_once('.').unwrap_or_default();
    item(row.get(path)).or_else(|| Some(item(row.get(column))?.get(name))).unwrap_or_default()
}

fn events<'a>(row: Json<'a>, arena: &'a Arena) -> Result<&'a [Event<'a>], Refusal> {
    // A script that saves its rows with `default=str` leaves the times as Python prints them.
    let printed = time::python_list(text(row.get("Events.Timestamp")));
    let mut events = Vec::new();
    for index in 0..row.any(&["Events.Name", "Events"]).items().len() {
        let time = time::instant(nested(row, "Events.Timestamp", index))?;
        events.push(Event {
            time: printed.get(index).copied().unwrap_or(time),
            name: text(nested(row, "Events.Name", index)),
            attributes: attributes(nested(row, "Events.Attributes", index), arena),
            dropped_attributes: 0,
        });
    }
    Ok(collect(arena, events))
}

fn links<'a>(row: Json<'a>, arena: &'a Arena) -> Result<&'a [Link<'a>], Refusal> {
    let mut links = Vec::new();
    for index in 0..row.any(&["Links.SpanId", "Links"]).items().len() {
        links.push(Link {
            trace_id: fields::optional_id(nested(row, "Links.TraceId", index))?,
            span_id: fields::optional_id(nested(row, "Links.SpanId", index))?,
            trace_state: text(nested(row, "Links.TraceState", index)),
            attributes: attributes(nested(row, "Links.Attributes", index), arena),
            ..Link::default()
        });
    }
    Ok(collect(arena, links))
}
