//! Rows of Azure Monitor's Application Insights tables, under their classic names (`requests`,
//! `dependencies`, `traces`, `exceptions`) or their workspace names (`AppRequests` and so on).

use super::fields::{self, AttributeList, Letters, hashed_id, text};
use super::time::{self, MILLISECOND};
use super::{Form, FormConverter, Found, Refusal};
use crate::otlp::keys;
use crate::otlp::{Event, Id, Link, LogRecord, Scope, Span, SpanKind, Status, StatusCode, Value};
use crate::text::json::{Arena, Json, collect};

pub(super) static CONVERTER: FormConverter = FormConverter {
    form: Form::tabular("azure-monitor", "azure-monitor-csv", "azure-monitor-parquet"),
    keys: &["operation_Id", "OperationId"],
    recognises: |row| {
        let has_any = |columns: &[&str]| columns.iter().any(|column| row.has(column));
        has_any(&TRACE_ID) && has_any(&PARENT_ID) && time_column(row).is_some()
    },
    read,
};

const TRACE_ID: [&str; 2] = ["operation_Id", "OperationId"];
const PARENT_ID: [&str; 2] = ["operation_ParentId", "ParentId"];
/// The exporters keep a span's links in this property.
const LINKS: &str = "_MS.links";

/// The portal's CSV names the zone in the heading: `timestamp [UTC]`, or `[Local Time]`.
fn time_column(row: Json<'_>) -> Option<(&str, Json<'_>)> {
    let is_time = |name: &str| {
        let name = Letters::of(name.split(" [").next().unwrap_or(name));
        matches!(name.as_bytes(), b"timestamp" | b"timegenerated" | b"time")
    };
    row.members().iter().copied().find(|(name, _)| is_time(name))
}

fn instant<'a>(row: Json<'a>, found: &Found<'a>) -> Result<u64, Refusal> {
    let (heading, mut value) = time_column(row).unwrap_or_default();
    // Only with AM or PM is it sure that the month comes first.
    let american =
        ["%m/%d/%Y, %I:%M:%S%.f %p", "%m/%d/%Y %I:%M:%S%.f %p"].iter().find_map(|format| {
            jiff::civil::DateTime::strptime(format, text(value).replace('\u{202f}', " ")).ok()
        });
    if let Some(time) = american {
        value = Json::String(found.arena.alloc_str(&time.to_string()));
    }
    let is_local = heading.contains('[') && !heading.contains("[UTC]");
    if is_local { found.clock.instant(value) } else { time::instant(value) }
}

/// Older SDKs write a span's id as `|TRACE.SPAN.`.
fn span_id(json: Json<'_>) -> &str {
    text(json).trim_end_matches('.').rsplit(['.', '|']).next().unwrap_or_default()
}

fn read<'a>(row: Json<'a>, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    let (trace, parent) = (text(row.any(&TRACE_ID)), span_id(row.any(&PARENT_ID)));
    // A root's parent is the operation itself.
    let parent_id = (!parent.is_empty() && parent != trace).then(|| hashed_id(parent));
    let start = instant(row, found)?;
    let mut attributes = AttributeList::new(&[], arena);
    let properties = fields::keyed(row.any(&["customDimensions", "Properties"]), arena);
    if !properties.is_object() && !properties.is_empty() {
        return Err("the row's properties are cut off, or are not JSON");
    }
    for &(key, value) in properties.members().iter().filter(|(key, _)| *key != LINKS) {
        attributes.push(key, value.as_str().map_or(value, |text| fields::typed(key, text, arena)));
    }
    attributes.push_members(fields::keyed(row.any(&["customMeasurements", "Measurements"]), arena));

    let (id, duration) = (span_id(row.any(&["id", "Id"])), row.any(&["duration", "DurationMs"]));
    if id.is_empty() || duration.is_empty() {
        let owner = Span {
            trace_id: hashed_id(trace),
            id: parent_id.unwrap_or_default(),
            ..Span::default()
        };
        read_event(row, owner, start, properties, attributes, found);
        return Ok(());
    }
    if trace.is_empty() {
        return Err("the row has no operation id");
    }
    attributes.keep_ids(trace, id);
    attributes.offer(keys::SESSION_ID, row.any(&["session_Id", "SessionId"]));
    attributes.offer(keys::USER_ID, row.any(&["user_AuthenticatedId", "UserAuthenticatedId"]));
    attributes.offer(keys::USER_ID, row.any(&["user_Id", "UserId"]));
    // The exporters move these attributes to columns.
    attributes.offer("url.full", row.any(&["url", "Url"]));
    attributes.offer("azure.monitor.target", row.any(&["target", "Target"]));
    attributes.offer("azure.monitor.data", row.any(&["data", "Data"]));
    let result = row.any(&["resultCode", "ResultCode"]);
    attributes
        .offer("azure.monitor.result_code", if text(result) == "0" { Json::Null } else { result });
    let success = row.any(&["success", "Success"]);
    let failed = success == Json::Bool(false) || text(success).eq_ignore_ascii_case("false");
    let span = Span {
        trace_id: hashed_id(trace),
        id: hashed_id(id),
        parent_id: parent_id.and_then(Id::non_zero),
        name: text(row.any(&["name", "Name"])),
        kind: kind(row),
        start,
        end: start.saturating_add(time::in_unit(duration, MILLISECOND)?),
        attributes: attributes.build(),
        links: links(properties.get(LINKS).decoded(arena), arena),
        status: Status {
            code: if failed { StatusCode::Error } else { StatusCode::Unset },
            message: "",
        },
        ..Span::default()
    };
    let resource = fields::service(row.any(&["cloud_RoleName", "AppRoleName"]), arena);
    found.span(span, resource, Scope::default());
    Ok(())
}

fn kind(row: Json<'_>) -> SpanKind {
    match (text(row.any(&["itemType", "Type"])), text(row.any(&["type", "DependencyType"]))) {
        ("request" | "AppRequests", _) => SpanKind::Server,
        (_, dependency) if dependency.starts_with("InProc") => SpanKind::Internal,
        ("dependency" | "AppDependencies", _) => SpanKind::Client,
        _ => SpanKind::Unspecified,
    }
}

fn links<'a>(list: Json<'a>, arena: &'a Arena) -> &'a [Link<'a>] {
    let link = |json: &Json<'a>| Link {
        trace_id: hashed_id(text(json.get("operation_Id"))),
        span_id: hashed_id(text(json.get("id"))),
        ..Link::default()
    };
    collect(arena, list.items().iter().map(link))
}

/// Span events and log records share the table `traces`. An event's message is its name.
fn read_event<'a>(
    row: Json<'a>,
    owner: Span<'a>,
    time: u64,
    properties: Json<'a>,
    mut attributes: AttributeList<'a>,
    found: &mut Found<'a>,
) {
    let arena = found.arena;
    let mut message = row.any(&["message", "Message"]);
    if message.is_empty() {
        message = row.any(&["name", "Name"]);
    }
    if !row.any(&["problemId", "ProblemId"]).is_empty() {
        attributes.offer(keys::EXCEPTION_TYPE, row.any(&["type", "ExceptionType"]));
        attributes.offer(keys::EXCEPTION_MESSAGE, row.any(&["outerMessage", "OuterMessage"]));
        message = Json::String(keys::EXCEPTION_EVENT);
    }
    let attributes = attributes.build();
    let is_name = !text(message).contains(|next: char| next.is_whitespace() || next == '{');
    if is_name && !properties.has("event.name") {
        let event = Event { time, name: text(message), attributes, dropped_attributes: 0 };
        found.updates.push(Span { events: collect(arena, [event]), ..owner });
        return;
    }
    let body = Value::from_json(message.decoded(arena), arena);
    let (trace_id, span_id) = (owner.trace_id, owner.id);
    found.logs.push(LogRecord { trace_id, span_id, time, event_name: "", body, attributes });
}
