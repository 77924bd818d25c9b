//! Rows of the Collector's ClickHouse tables `otel_traces` and `otel_logs`.

use super::fields::{self, AttributeList, text};
use super::{Form, FormConverter, Found, Refusal, literal, time};
use crate::otlp::keys;
use crate::otlp::{Attribute, Event, Link, LogRecord, Scope, Span, Value};
use crate::text::json::{Arena, Json, collect};

pub(super) static CONVERTER: FormConverter = FormConverter {
    form: Form::tabular("clickhouse-rows-json", "clickhouse-csv", "clickhouse-parquet"),
    keys: &["SpanId"],
    recognises: |row| {
        let has_all = |columns: &[&str]| columns.iter().all(|column| row.has(column));
        has_all(&["TraceId", "SpanId"]) && (row.has("SpanName") || row.has("Body"))
    },
    read,
};

fn read<'a>(row: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    let start = found.clock.instant(row.get("Timestamp"))?;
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
        events: events(row, found)?,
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
    attributes.flatten("", Json::Object(fields::keyed(column, arena).members()), |_| false);
    attributes.build()
}

/// One field of a `Nested` column, for each of its items. It comes as an array of its own, with or
/// without a dot in its name, or in an array of objects.
fn nested<'a>(row: Json<'a>, column: &str, name: &str, arena: &'a Arena) -> &'a [Json<'a>] {
    let is_own = |key: &str| {
        key.strip_prefix(column).is_some_and(|rest| rest.trim_start_matches('.') == name)
    };
    match row.members().iter().find(|(key, _)| is_own(key)) {
        // A script that saves its rows with `default=str` leaves an array as Python prints it.
        Some(&(_, array)) => literal::decoded(array, arena).items(),
        None => collect(arena, row.get(column).items().iter().map(|item| item.get(name))),
    }
}

fn item<'a>(items: &[Json<'a>], index: usize) -> Json<'a> {
    items.get(index).copied().unwrap_or_default()
}

fn events<'a>(row: Json<'a>, found: &Found<'a>) -> Result<&'a [Event<'a>], Refusal> {
    let arena = found.arena;
    let [names, times, maps] =
        ["Name", "Timestamp", "Attributes"].map(|name| nested(row, "Events", name, arena));
    let mut events = Vec::new();
    for (index, &name) in names.iter().enumerate() {
        events.push(Event {
            time: found.clock.instant(item(times, index))?,
            name: text(name),
            attributes: attributes(item(maps, index), arena),
            dropped_attributes: 0,
        });
    }
    Ok(collect(arena, events))
}

fn links<'a>(row: Json<'a>, arena: &'a Arena) -> Result<&'a [Link<'a>], Refusal> {
    let [span_ids, trace_ids, states, maps] = ["SpanId", "TraceId", "TraceState", "Attributes"]
        .map(|name| nested(row, "Links", name, arena));
    let mut links = Vec::new();
    for (index, &span_id) in span_ids.iter().enumerate() {
        links.push(Link {
            trace_id: fields::optional_id(item(trace_ids, index))?,
            span_id: fields::optional_id(span_id)?,
            trace_state: text(item(states, index)),
            attributes: attributes(item(maps, index), arena),
            ..Link::default()
        });
    }
    Ok(collect(arena, links))
}
