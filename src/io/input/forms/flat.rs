//! Flat spans: one object or row for each span, as scripts, warehouses and log stores keep them.
//!
//! No two of them name the fields alike, so each field has several names, in any case and with any
//! separator. A field that has no place in OTLP becomes an attribute.

use super::fields::{self, AttributeList, Letters, field, text};
use super::time::{self, MICROSECOND, MILLISECOND, SECOND};
use super::{Form, FormConverter, Found, Refusal, literal, node_console};
use crate::otlp::keys;
use crate::otlp::{Attribute, Event, Id, Link, LogRecord, Resource, Scope, Span, SpanKind, Value};
use crate::text::json::{Arena, Json, Member};

pub(super) static CONVERTER: FormConverter = FormConverter {
    form: Form::tabular("flat-spans", "flat-spans-csv", "flat-spans-parquet"),
    keys: &[
        "trace_id", "traceId", "traceID", "TraceId", "TraceID", "traceid", "TRACE_ID", "trace.id",
    ],
    recognises: |record| {
        let row = FlatRow::of(record);
        row.is_span() && row.has(FlatField::TraceId) || row.is_trace()
    },
    read: |record, found| read(record, Json::Null, Json::Null, found),
};

/// The spans and log records that CloudWatch keeps for Transaction Search and AgentCore. They have
/// OTLP's names, but each has its own resource, and attributes are objects. A log group holds the
/// program's other output too.
pub(super) static CLOUDWATCH: FormConverter = FormConverter {
    form: Form { in_csv: "cloudwatch-csv", ..Form::among_text("cloudwatch") },
    keys: &["traceId", "observedTimeUnixNano"],
    recognises: |record| {
        let is_span = record.has("durationNano") && record.has("startTimeUnixNano");
        is_span && record.has("spanId") || is_log_record(record)
    },
    read: |record, found| match is_log_record(record) {
        true => read_log_record(record, found),
        false => read(record, Json::Null, Json::Null, found),
    },
};

#[derive(Clone, Copy, PartialEq, strum::EnumCount)]
enum FlatField {
    TraceId,
    SpanId,
    /// The span's id, if it has no `span_id`.
    Id,
    Context,
    Parent,
    TraceState,
    Flags,
    Name,
    Kind,
    Start,
    /// The start, if the span has no other.
    Timestamp,
    End,
    Duration,
    Attributes,
    Events,
    Links,
    Status,
    StatusMessage,
    Resource,
    Service,
    Scope,
    ScopeName,
    ScopeVersion,
    DroppedAttributes,
    DroppedEvents,
    DroppedLinks,
    Children,
}

fn field_named(name: &[u8]) -> Option<FlatField> {
    Some(match name {
        b"traceid" | b"contexttraceid" | b"tracetraceid" => FlatField::TraceId,
        b"spanid" | b"contextspanid" | b"tracespanid" => FlatField::SpanId,
        b"id" => FlatField::Id,
        b"context" | b"spancontext" => FlatField::Context,
        b"parentspanid" | b"parentid" | b"parent" | b"parentspancontext" | b"parentcontext"
        | b"traceparentid" | b"parentspan" => FlatField::Parent,
        b"tracestate" => FlatField::TraceState,
        b"flags" => FlatField::Flags,
        b"name" | b"spanname" | b"operationname" => FlatField::Name,
        b"kind" | b"spankind" => FlatField::Kind,
        b"timestamp" | b"time" => FlatField::Timestamp,
        b"attributes" | b"spanattributes" | b"attrs" | b"attributesjson" => FlatField::Attributes,
        b"events" | b"spanevents" | b"eventsjson" => FlatField::Events,
        b"links" | b"spanlinks" => FlatField::Links,
        b"status" | b"statuscode" | b"statusstatuscode" | b"otelstatuscode" => FlatField::Status,
        b"statusmessage" | b"statusdescription" | b"otelstatusmessage" => FlatField::StatusMessage,
        b"resource" | b"resourceattributes" | b"otelresourceattributes" => FlatField::Resource,
        b"servicename" => FlatField::Service,
        b"scope" | b"instrumentationscope" | b"instrumentationlibrary" => FlatField::Scope,
        b"scopename" | b"instrumentationscopename" | b"otelscopename" => FlatField::ScopeName,
        b"scopeversion" | b"instrumentationscopeversion" | b"otelscopeversion" => {
            FlatField::ScopeVersion
        }
        b"droppedattributescount" => FlatField::DroppedAttributes,
        b"droppedeventscount" => FlatField::DroppedEvents,
        b"droppedlinkscount" => FlatField::DroppedLinks,
        b"children" | b"childspans" | b"spans" => FlatField::Children,
        _ if name.strip_prefix(b"start").is_some_and(ends_a_times_name) => FlatField::Start,
        _ if name.strip_prefix(b"end").is_some_and(ends_a_times_name) => FlatField::End,
        _ if name == b"duration" || duration_unit(name).is_some() => FlatField::Duration,
        _ => return None,
    })
}

/// What may follow `start` or `end`: nothing, `ed_at`, `_time`, `_time_unix_nano` and the like.
fn ends_a_times_name(mut rest: &[u8]) -> bool {
    for word in ["edat", "timestamp", "time", "unix", "epoch"] {
        rest = rest.strip_prefix(word.as_bytes()).unwrap_or(rest);
    }
    matches!(rest, b"" | b"iso" | b"ts") || unit(rest).is_some()
}

fn duration_unit(name: &[u8]) -> Option<u64> {
    let rest = name.strip_prefix(b"duration")?;
    unit(rest.strip_prefix(b"in").or(rest.strip_prefix(b"unix")).unwrap_or(rest))
}

fn unit(name: &[u8]) -> Option<u64> {
    Some(match name {
        b"ns" | b"nano" | b"nanos" | b"nanoseconds" => 1,
        b"us" | b"micro" | b"micros" | b"microseconds" => MICROSECOND,
        b"ms" | b"milli" | b"millis" | b"milliseconds" => MILLISECOND,
        b"s" | b"sec" | b"secs" | b"seconds" => SECOND,
        _ => return None,
    })
}

/// A record, sorted into the fields of a span and the rest.
struct FlatRow<'a> {
    fields: [Member<'a>; <FlatField as strum::EnumCount>::COUNT],
    rest: Vec<Member<'a>>,
}

impl<'a> FlatRow<'a> {
    fn of(record: Json<'a>) -> Self {
        let mut row = FlatRow { fields: Default::default(), rest: Vec::new() };
        for &(name, value) in record.members() {
            // pandas writes a missing value as NaN.
            let value = if value == Json::String("NaN") { Json::Null } else { value };
            match field_named(Letters::of(name).as_bytes()) {
                Some(field) if row.get(field).is_null() => {
                    row.fields[field as usize] = (name, value)
                }
                _ => row.rest.push((name, value)),
            }
        }
        // These stay attributes too, as they may mean more than a name.
        if !row.has_column(FlatField::Name) {
            let is_name = |key| {
                matches!(Letters::of(key).as_bytes(), b"displayname" | b"entityname" | b"operation")
            };
            let named =
                row.rest.iter().find(|(key, value)| is_name(key) && value.as_str().is_some());
            row.fields[FlatField::Name as usize] = named.copied().unwrap_or_default();
        }
        let context = row.get(FlatField::Context);
        for (wanted, name) in [(FlatField::TraceId, "trace_id"), (FlatField::SpanId, "span_id")] {
            if row.get(wanted).is_null() {
                row.fields[wanted as usize] = (name, field(context, name));
            }
        }
        row
    }

    fn get(&self, field: FlatField) -> Json<'a> {
        self.fields[field as usize].1
    }

    fn has(&self, field: FlatField) -> bool {
        matches!(self.get(field), Json::String(_) | Json::Number(_) | Json::Array([_, ..]))
    }

    fn has_column(&self, field: FlatField) -> bool {
        !self.fields[field as usize].0.is_empty()
    }

    fn span_id(&self) -> Json<'a> {
        self.get(FlatField::SpanId).non_null().unwrap_or(self.get(FlatField::Id))
    }

    /// A line of an application's log has a trace id, a span id and a `timestamp` too, but no
    /// parent or attributes beside a duration.
    fn is_span(&self) -> bool {
        let has_more = self.has_column(FlatField::Parent) || self.has_column(FlatField::Attributes);
        let has_length = self.has(FlatField::End) || self.has(FlatField::Duration);
        let has_id = self.has(FlatField::SpanId)
            || self.has(FlatField::Id) && self.has_column(FlatField::Attributes);
        let is_timed =
            self.has(FlatField::Start) || self.has(FlatField::Timestamp) && has_length && has_more;
        has_id && is_timed && self.has_column(FlatField::Name)
    }

    /// An object that gives the trace id once, for a list of spans that have none.
    fn is_trace(&self) -> bool {
        let first = || self.get(FlatField::Children).items().first().map(|&span| FlatRow::of(span));
        self.has(FlatField::TraceId)
            && !self.has(FlatField::SpanId)
            && first().is_some_and(|span| span.is_span() && !span.has(FlatField::TraceId))
    }
}

/// Reads a span and the spans nested in it, which may leave out the ids that their place implies.
pub(super) fn read<'a>(
    record: Json<'a>,
    trace_id: Json<'a>,
    parent: Json<'a>,
    found: &mut Found<'a>,
) -> Result<(), Refusal> {
    let row = FlatRow::of(record);
    let trace_id = row.get(FlatField::TraceId).non_null().unwrap_or(trace_id);
    let is_trace = row.is_trace() && !row.is_span();
    if !is_trace {
        span(&row, trace_id, parent, found)?;
    }
    for &child in row.get(FlatField::Children).items().iter().filter(|child| child.is_object()) {
        found.reading(child);
        read(child, trace_id, if is_trace { Json::Null } else { row.span_id() }, found)?;
    }
    Ok(())
}

fn span<'a>(
    row: &FlatRow<'a>,
    trace_id: Json<'a>,
    parent: Json<'a>,
    found: &mut Found<'a>,
) -> Result<(), Refusal> {
    let arena = found.arena;
    let opened = |field| literal::decoded(row.get(field), arena);
    let (mut own, mut shared) = (AttributeList::new(&[], arena), AttributeList::new(&[], arena));
    add_attributes(row.get(FlatField::Attributes), &mut own, arena)?;
    let resource = opened(FlatField::Resource);
    let nested = resource.get("attributes").non_null();
    add_attributes(nested.unwrap_or(resource), &mut shared, arena).unwrap_or_else(|_| {
        own.push(row.fields[FlatField::Resource as usize].0, resource);
    });
    add_other_fields(row, found.is_untyped, &mut own, &mut shared, arena);
    shared.offer(keys::SERVICE_NAME, row.get(FlatField::Service));
    if [trace_id, row.span_id()].iter().any(|id| id.as_str().is_some_and(|id| !is_otlp_id(id))) {
        own.keep_ids(text(trace_id), text(row.span_id()));
    }

    let start = row.get(FlatField::Start).non_null().unwrap_or(row.get(FlatField::Timestamp));
    let kind = match (start, row.get(FlatField::Kind)) {
        // A time as a pair shows that the JavaScript SDK wrote it.
        (Json::Array(_), kind) => node_console::kind(kind),
        (_, kind) => fields::kind(kind),
    };
    if kind == SpanKind::Unspecified && row.get(FlatField::Kind).as_i64().is_none() {
        let (name, value) = row.fields[FlatField::Kind as usize];
        if SpanKind::from_name(text(value)).is_none() {
            own.offer(name, value);
        }
    }
    let start = found.clock.instant(start)?;
    let status = opened(FlatField::Status);
    let code = if status.is_object() {
        status.any(&["code", "status_code", "statusCode"])
    } else {
        status
    };
    let message = status.any(&["message", "description"]).non_null();
    let parent = opened(FlatField::Parent).non_null().unwrap_or(parent);
    let parent = if parent.is_object() { field(parent, "span_id") } else { parent };
    let span = Span {
        trace_id: id(trace_id)?,
        id: id(row.span_id())?,
        parent_id: optional_id(parent)?.non_zero(),
        trace_state: text(row.get(FlatField::TraceState)),
        flags: fields::count(row.get(FlatField::Flags)),
        name: text(row.get(FlatField::Name)),
        kind,
        start,
        end: end(row, start, found)?,
        attributes: own.build(),
        dropped_attributes: fields::count(row.get(FlatField::DroppedAttributes)),
        events: fields::list(opened(FlatField::Events), arena, |json| event(json, found))?,
        dropped_events: fields::count(row.get(FlatField::DroppedEvents)),
        links: fields::list(opened(FlatField::Links), arena, |json| link(json, arena))?,
        dropped_links: fields::count(row.get(FlatField::DroppedLinks)),
        status: fields::status(code, message.unwrap_or(row.get(FlatField::StatusMessage))),
        ..Span::default()
    };
    let schema_url = text(field(resource, "schema_url"));
    let resource = Resource { schema_url, ..fields::resource(shared.build()) };
    found.span(span, resource, scope(row, arena));
    Ok(())
}

fn end<'a>(row: &FlatRow<'a>, start: u64, found: &Found<'a>) -> Result<u64, Refusal> {
    let (name, duration) = row.fields[FlatField::Duration as usize];
    let length =
        match (row.has(FlatField::End), duration, duration_unit(Letters::of(name).as_bytes())) {
            (true, ..) => return found.clock.instant(row.get(FlatField::End)),
            (_, Json::Null, _) => 0,
            (_, Json::Array(_), _) => time::pair(duration)?,
            (_, _, Some(unit)) => time::in_unit(duration, unit)?,
            _ => {
                return Err(
                    "the duration has no unit; call it duration_ms or duration_ns, or add end_time",
                );
            }
        };
    Ok(start.saturating_add(length))
}

fn add_attributes<'a>(
    json: Json<'a>,
    list: &mut AttributeList<'a>,
    arena: &'a Arena,
) -> Result<(), Refusal> {
    match fields::keyed(json, arena) {
        Json::Null | Json::String("") => {}
        // Where no key has a dot, a store has nested them at their dots.
        nested @ Json::Object(members) if !members.iter().any(|(key, _)| key.contains('.')) => {
            list.spread("", nested);
        }
        flat @ Json::Object(_) => list.push_members(flat),
        _ => return Err("the attributes are cut off, or are not keys with values"),
    }
    Ok(())
}

fn attributes<'a>(json: Json<'a>, arena: &'a Arena) -> Result<&'a [Attribute<'a>], Refusal> {
    let mut list = AttributeList::new(&[], arena);
    add_attributes(json, &mut list, arena).map(|()| list.build())
}

/// A table has a column for each attribute. OpenSearch writes the dots in their names as `@`.
fn add_other_fields<'a>(
    row: &FlatRow<'a>,
    is_untyped: bool,
    own: &mut AttributeList<'a>,
    shared: &mut AttributeList<'a>,
    arena: &'a Arena,
) {
    let is_kept = |(name, value): &&Member<'a>| {
        !value.is_empty() && !name.is_empty() && !name.starts_with(['@', '_'])
    };
    for &(name, value) in row.rest.iter().filter(is_kept) {
        let after =
            |prefixes: [&str; 2]| prefixes.iter().find_map(|prefix| name.strip_prefix(prefix));
        let (list, key) = match after(["resource.attributes.", "resource."]) {
            Some(key) => (&mut *shared, key),
            None => (&mut *own, after(["attributes.", "span.attributes."]).unwrap_or(name)),
        };
        let key = if key.contains('@') { arena.alloc_str(&key.replace('@', ".")) } else { key };
        let printed = value.as_str().filter(|_| is_untyped);
        list.push(key, printed.map_or(value, |printed| fields::typed(key, printed, arena)));
    }
}

fn scope<'a>(row: &FlatRow<'a>, arena: &'a Arena) -> Scope<'a> {
    let json = literal::decoded(row.get(FlatField::Scope), arena);
    let or = |own: Json<'a>, field| text(own.non_null().unwrap_or(row.get(field)));
    Scope {
        name: json.as_str().unwrap_or(or(json.get("name"), FlatField::ScopeName)),
        version: or(json.get("version"), FlatField::ScopeVersion),
        attributes: attributes(json.get("attributes"), arena).unwrap_or_default(),
        ..fields::scope(json, arena)
    }
}

fn is_otlp_id(text: &str) -> bool {
    let is_base64 = text.ends_with('=') && Id::<16>::parse(text).is_some();
    is_base64 || text.trim_start_matches("0x").bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Python's SDK holds ids as numbers. A program that makes its own may use UUIDs, or any text.
fn id<const N: usize>(json: Json<'_>) -> Result<Id<N>, Refusal> {
    match json {
        Json::Number(_) => fields::decimal_id(json),
        Json::String(text) if is_otlp_id(text) => {
            fields::id(json).or_else(|_| fields::decimal_id(json)).or(Ok(fields::hashed_id(text)))
        }
        Json::String(text) if text.contains("E+") => {
            Err("a spreadsheet has rounded an id; export the file again, and open its ids as text")
        }
        Json::String(text) => Ok(fields::hashed_id(text)),
        _ => fields::id(json),
    }
}

fn optional_id<const N: usize>(json: Json<'_>) -> Result<Id<N>, Refusal> {
    match json {
        Json::Null | Json::String("None" | "null" | "NULL" | "undefined") => Ok(Id::default()),
        _ => id(json),
    }
}

fn event<'a>(json: Json<'a>, found: &Found<'a>) -> Result<Event<'a>, Refusal> {
    let arena = found.arena;
    let time = ["time_unix_nano", "timestamp", "time", "timestamp_ns"];
    let time = time.iter().find_map(|name| field(json, name).non_null());
    let mut list = AttributeList::new(attributes(json.get("attributes"), arena)?, arena);
    list.offer("body", json.get("body"));
    Ok(Event {
        time: found.clock.instant(time.unwrap_or_default())?,
        name: text(json.get("name").non_null().unwrap_or(field(json, "event_name"))),
        attributes: list.build(),
        dropped_attributes: fields::count(field(json, "dropped_attributes_count")),
    })
}

fn link<'a>(json: Json<'a>, arena: &'a Arena) -> Result<Link<'a>, Refusal> {
    let row = FlatRow::of(json);
    Ok(Link {
        trace_id: optional_id(row.get(FlatField::TraceId))?,
        span_id: optional_id(row.get(FlatField::SpanId))?,
        trace_state: text(row.get(FlatField::TraceState)),
        attributes: attributes(row.get(FlatField::Attributes), arena)?,
        dropped_attributes: fields::count(row.get(FlatField::DroppedAttributes)),
        flags: fields::count(row.get(FlatField::Flags)),
    })
}

fn is_log_record(json: Json<'_>) -> bool {
    let is_timed = json.has("timeUnixNano") || json.has("observedTimeUnixNano");
    is_timed && (json.has("body") || json.has("severityNumber")) && !json.has("name")
}

pub(super) fn read_log_record<'a>(json: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    let time = time::instant(json.get("timeUnixNano"))?;
    found.logs.push(LogRecord {
        trace_id: fields::optional_id(json.get("traceId"))?,
        span_id: fields::optional_id(json.get("spanId"))?,
        time: if time > 0 { time } else { time::instant(json.get("observedTimeUnixNano"))? },
        event_name: text(json.get("eventName")),
        body: Value::from_json(fields::untagged(json.get("body"), arena), arena),
        attributes: attributes(json.get("attributes"), arena)?,
    });
    Ok(())
}
