//! What the Go SDK's `stdouttrace` and `stdoutlog` exporters print.

use super::fields::{self, count, text};
use super::{Form, FormConverter, Found, Refusal, time};
use crate::otlp::{Attribute, Event, Link, LogRecord, Scope, Span, Value};
use crate::text::json::{Arena, Json, collect};

pub(super) static CONVERTER: FormConverter = FormConverter {
    form: Form::among_text("go-console"),
    keys: &["SpanContext", "SpanID"],
    recognises: |record| is_span(record) || is_log_record(record),
    read,
};

fn is_span(json: Json<'_>) -> bool {
    json.get("SpanContext").has("SpanID") && json.has("StartTime")
}

fn is_log_record(json: Json<'_>) -> bool {
    json.has("TraceID") && json.has("SpanID") && json.get("Body").has("Type")
}

fn read<'a>(json: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    if !is_span(json) {
        let time = instant(json.get("Timestamp"))?;
        found.logs.push(LogRecord {
            trace_id: fields::optional_id(json.get("TraceID"))?,
            span_id: fields::optional_id(json.get("SpanID"))?,
            time: if time > 0 { time } else { instant(json.get("ObservedTimestamp"))? },
            event_name: text(json.get("EventName")),
            body: value(json.get("Body"), arena),
            attributes: attributes(json.get("Attributes"), arena),
        });
        return Ok(());
    }
    let event = |json: Json<'a>| {
        Ok(Event {
            time: instant(json.get("Time"))?,
            name: text(json.get("Name")),
            attributes: attributes(json.get("Attributes"), arena),
            dropped_attributes: count(json.get("DroppedAttributeCount")),
        })
    };
    let link = |json: Json<'a>| {
        Ok(Link {
            trace_id: fields::optional_id(json.at("SpanContext.TraceID"))?,
            span_id: fields::optional_id(json.at("SpanContext.SpanID"))?,
            trace_state: text(json.at("SpanContext.TraceState")),
            attributes: attributes(json.get("Attributes"), arena),
            dropped_attributes: count(json.get("DroppedAttributeCount")),
            flags: 0,
        })
    };
    let span = Span {
        trace_id: fields::id(json.at("SpanContext.TraceID"))?,
        id: fields::id(json.at("SpanContext.SpanID"))?,
        parent_id: fields::parent_id(json.at("Parent.SpanID"))?,
        trace_state: text(json.at("SpanContext.TraceState")),
        name: text(json.get("Name")),
        kind: fields::kind(json.get("SpanKind")),
        start: instant(json.get("StartTime"))?,
        end: instant(json.get("EndTime"))?,
        attributes: attributes(json.get("Attributes"), arena),
        dropped_attributes: count(json.get("DroppedAttributes")),
        events: fields::list(json.get("Events"), arena, event)?,
        dropped_events: count(json.get("DroppedEvents")),
        links: fields::list(json.get("Links"), arena, link)?,
        dropped_links: count(json.get("DroppedLinks")),
        status: fields::status(json.at("Status.Code"), json.at("Status.Description")),
        ..Span::default()
    };
    let scope = json.any(&["InstrumentationScope", "InstrumentationLibrary"]);
    let scope = Scope {
        name: text(scope.get("Name")),
        version: text(scope.get("Version")),
        attributes: attributes(scope.get("Attributes"), arena),
        dropped_attributes: 0,
        schema_url: text(scope.get("SchemaURL")),
    };
    found.span(span, fields::resource(attributes(json.get("Resource"), arena)), scope);
    Ok(())
}

/// `WithoutTimestamps` leaves Go's zero time, in the year 1.
fn instant(json: Json<'_>) -> Result<u64, Refusal> {
    if text(json).starts_with("0001-") { Ok(0) } else { time::instant(json) }
}

fn attributes<'a>(list: Json<'a>, arena: &'a Arena) -> &'a [Attribute<'a>] {
    let attribute =
        |pair: &Json<'a>| Attribute::new(text(pair.get("Key")), value(pair.get("Value"), arena));
    collect(arena, list.items().iter().map(attribute))
}

/// Reads `{"Type": ..., "Value": ...}`. Go writes a whole float with no fraction.
fn value<'a>(typed: Json<'a>, arena: &'a Arena) -> Value<'a> {
    let plain = typed.get("Value");
    let float = |json: Json<'a>| json.as_f64().map_or(Value::from_json(json, arena), Value::Double);
    let items = plain.items().iter().copied();
    match fields::Letters::of(text(typed.get("Type"))).as_bytes() {
        b"float64" => float(plain),
        b"float64slice" => Value::Array(collect(arena, items.map(float))),
        b"slice" => Value::Array(collect(arena, items.map(|item| value(item, arena)))),
        b"map" => Value::Map(attributes(plain, arena)),
        _ => Value::from_json(plain, arena),
    }
}
