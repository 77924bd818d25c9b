//! The .NET SDK's console exporters for activities and log records. They print no types and escape
//! nothing, so a value is told from the next field by the layout alone.

use jiff::Timestamp;

use super::{Boundary, Lines, Printer};
use crate::io::input::forms::fields::{self, AttributeList, text};
use crate::io::input::forms::time::{self, SECOND};
use crate::io::input::forms::{Form, Found, Refusal};
use crate::otlp::{Attribute, Event, Link, LogRecord, Scope, Span, Value};
use crate::text::json::{Arena, Json, Member, collect};

pub(super) static PRINTER: Printer =
    Printer { markers: &["Activity.DisplayName: ", "LogRecord.Timestamp: "], boundary, read };

const CUT_OFF: Refusal = "an activity that .NET printed is cut off";

fn boundary(line: &str, first: Option<&str>) -> Boundary {
    // Before version 1.2, an activity had one `Id` for both of its ids.
    const OPENINGS: [&str; 3] = ["Activity.TraceId:  ", "Activity.Id:  ", "LogRecord.Timestamp:  "];
    match OPENINGS.iter().find_map(|opening| line.find(opening)) {
        Some(at) => Boundary::Opens(at),
        None if first.is_none() && line.starts_with("Activity.DisplayName: ") => Boundary::Opens(0),
        None => Boundary::Neither,
    }
}

#[derive(Clone, Copy, PartialEq)]
enum List {
    Tags,
    Events,
    Links,
    Scope,
    Resource,
}

fn list_opened_by(line: &str) -> Option<List> {
    Some(match line.trim_end() {
        "Activity.Tags:" | "Activity.TagObjects:" | "LogRecord.Attributes (Key:Value):" => {
            List::Tags
        }
        "Activity.Events:" => List::Events,
        "Activity.Links:" => List::Links,
        "Instrumentation scope (ActivitySource):" => List::Scope,
        "Resource associated with Activity:" | "Resource associated with LogRecord:" => {
            List::Resource
        }
        _ => return None,
    })
}

/// The name and value of a line such as `Activity.Kind:   Client`.
fn field_line(line: &str) -> Option<(&str, &str)> {
    let (label, value) = line.split_once(':')?;
    let name =
        ["Activity.", "LogRecord.", "    Activity."].iter().find_map(|own| label.strip_prefix(own));
    let name = name.or(Some(label.trim()).filter(|label| *label == "StatusCode"))?;
    (!name.contains(' ')).then_some((name, value.trim_start()))
}

/// The key and value of a tag that is indented by just so many spaces.
fn tag_line(line: &str, indent: usize) -> Option<(&str, &str)> {
    let rest = line.strip_prefix(&"        "[..indent])?;
    let (key, value) =
        rest.split_once(": ").or_else(|| Some((rest.strip_suffix(':')?, &rest[rest.len()..])))?;
    let is_name = key.chars().all(|next| next.is_alphanumeric() || "._-/".contains(next));
    let is_key =
        is_name && !key.is_empty() || key == "Schema URL" || key.starts_with("OriginalFormat");
    is_key.then_some((key, value))
}

/// The name and time of an event: `    exception [6/20/2025 9:37:08 PM +00:00]`.
fn event_line(line: &str) -> Option<(&str, &str)> {
    let (name, time) = line.strip_prefix("    ")?.strip_suffix(']')?.rsplit_once(" [")?;
    let has_offset = time.len() > 6 && matches!(time.as_bytes()[time.len() - 6], b'+' | b'-');
    (has_offset && !name.starts_with(' ')).then_some((name, time))
}

/// What one block says. An event or a link is its heading, with its tags.
#[derive(Default)]
struct Printed<'a> {
    fields: Vec<Member<'a>>,
    tags: Vec<(&'a str, &'a str)>,
    scope: Vec<(&'a str, &'a str)>,
    resource: Vec<(&'a str, &'a str)>,
    events: Vec<Headed<'a>>,
    links: Vec<Headed<'a>>,
}

type Headed<'a> = ((&'a str, &'a str), Vec<(&'a str, &'a str)>);

fn parse(block: &str) -> Printed<'_> {
    let (mut lines, mut printed, mut list) = (Lines::new(block), Printed::default(), None);
    while let Some(line) = lines.next() {
        if let Some(opened) = list_opened_by(line) {
            list = Some(opened);
        } else if let Some((name, value)) = field_line(line) {
            let may_go_on = matches!(name, "StatusDescription" | "Body" | "FormattedMessage");
            let value = if may_go_on { whole_value(value, None, &mut lines) } else { value };
            printed.fields.push((name, Json::String(value)));
        } else if let Some(list) = list {
            // What follows the resource is the program's own output.
            if list == List::Resource && !line.starts_with("    ") {
                break;
            }
            add_item(line, list, &mut lines, &mut printed);
        }
    }
    printed
}

fn add_item<'a>(line: &'a str, list: List, lines: &mut Lines<'a>, printed: &mut Printed<'a>) {
    let link = || line.strip_prefix("    ")?.split_once(' ').filter(|(id, _)| id.len() == 32);
    let (tags, indent) = match list {
        List::Tags => (Some(&mut printed.tags), 4),
        List::Scope => return printed.scope.extend(tag_line(line, 4)),
        List::Resource => return printed.resource.extend(tag_line(line, 4)),
        List::Events => {
            printed.events.extend(event_line(line).map(|heading| (heading, Vec::new())));
            (printed.events.last_mut().map(|(_, tags)| tags), 8)
        }
        List::Links => {
            printed.links.extend(link().map(|heading| (heading, Vec::new())));
            (printed.links.last_mut().map(|(_, tags)| tags), 8)
        }
    };
    if let (Some(tags), Some((key, value))) = (tags, tag_line(line, indent)) {
        let is_one_line = list == List::Links;
        tags.push((key, if is_one_line { value } else { whole_value(value, Some(indent), lines) }));
    }
}

/// Takes the further lines of a value. Within a long text, only a key with a dot starts a new tag.
fn whole_value<'a>(first: &'a str, indent: Option<usize>, lines: &mut Lines<'a>) -> &'a str {
    let (start, mut has_gone_on) = (lines.offset_of(first), false);
    while let Some(next) = lines.peek() {
        let tag = indent.and_then(|indent| tag_line(next, indent));
        if tag.is_some_and(|(key, _)| !has_gone_on || key.contains('.'))
            || indent == Some(8) && event_line(next).is_some()
            || list_opened_by(next).is_some()
            || field_line(next).is_some()
        {
            break;
        }
        lines.next();
        has_gone_on = true;
    }
    lines.since(start).trim_end_matches('\n')
}

fn attributes<'a>(tags: &[(&'a str, &'a str)], arena: &'a Arena) -> &'a [Attribute<'a>] {
    let mut list = AttributeList::new(&[], arena);
    tags.iter().for_each(|&(key, value)| list.push(key, fields::typed(key, value, arena)));
    list.build()
}

/// A `TimeSpan`: `00:00:01.5`, with days and a dot in front if there are any.
fn duration(printed: &str) -> Option<u64> {
    let (hours, rest) = printed.trim().split_once(':')?;
    let (minutes, seconds) = rest.split_once(':')?;
    let (days, hours) = hours.split_once('.').unwrap_or(("0", hours));
    let number = |digits: &str| digits.parse::<u16>().ok().map(u64::from);
    let minutes = (number(days)? * 24 + number(hours)?) * 60 + number(minutes)?;
    (minutes * 60).checked_mul(SECOND)?.checked_add(time::in_unit(seconds.into(), SECOND).ok()?)
}

/// An event's time is printed in whole seconds, in the machine's own order of day and month. The
/// reading that is nearest to the span's start is taken, and kept within the span.
fn event_time(printed: &str, start: u64, end: u64) -> u64 {
    let printed = printed.replace('\u{202f}', " ").replace(['.', '-'], "/").replace(" /", " -");
    let clocks = ["%I:%M:%S %p", "%H:%M:%S"];
    let dates = ["%m/%d/%Y", "%d/%m/%Y", "%Y/%m/%d"];
    let formats = dates.iter().flat_map(|date| clocks.map(|clock| format!("{date} {clock} %:z")));
    let readings = formats.filter_map(|format| Timestamp::strptime(format, &printed).ok());
    let readings = readings.filter_map(|time| u64::try_from(time.as_nanosecond()).ok());
    readings.min_by_key(|time| time.abs_diff(start)).unwrap_or(start).clamp(start, end)
}

fn read<'a>(block: &'a str, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    found.form = Some(Form::among_text("dotnet-console"));
    let printed = parse(block);
    let all = Json::Object(collect(arena, printed.fields.iter().copied()));
    let own = attributes(&printed.tags, arena);
    if block.starts_with("LogRecord.") {
        found.logs.push(LogRecord {
            trace_id: fields::optional_id(all.get("TraceId"))?,
            span_id: fields::optional_id(all.get("SpanId"))?,
            time: time::instant(all.get("Timestamp"))?,
            event_name: text(all.get("EventName")),
            body: Value::from_json(all.any(&["FormattedMessage", "Body"]).decoded(arena), arena),
            attributes: own,
        });
        return Ok(());
    }
    // The older ids are W3C headers: `00-TRACE-SPAN-01`.
    let id = |name, header, index| {
        all.get(name).non_null().unwrap_or(text(all.get(header)).split('-').nth(index).into())
    };
    let start = time::instant(all.get("StartTime"))?;
    let end = start.saturating_add(duration(text(all.get("Duration"))).ok_or(CUT_OFF)?);
    let events = printed.events.iter().map(|&((name, time), ref tags)| Event {
        time: event_time(time, start, end),
        name,
        attributes: attributes(tags, arena),
        dropped_attributes: 0,
    });
    let links = printed.links.iter().map(|((trace_id, span_id), tags)| Link {
        trace_id: fields::hex_id(trace_id).unwrap_or_default(),
        span_id: fields::hex_id(span_id).unwrap_or_default(),
        attributes: attributes(tags, arena),
        ..Link::default()
    });
    let span = Span {
        trace_id: fields::id(id("TraceId", "Id", 1))?,
        id: fields::id(id("SpanId", "Id", 2))?,
        parent_id: fields::parent_id(id("ParentSpanId", "ParentId", 2))?,
        trace_state: text(all.get("TraceState")),
        name: text(all.get("DisplayName")),
        kind: fields::kind(all.get("Kind")),
        start,
        end,
        attributes: own,
        events: collect(arena, events),
        links: collect(arena, links),
        status: fields::status(all.get("StatusCode"), all.get("StatusDescription")),
        ..Span::default()
    };
    let of_scope = |label: &str, older| {
        let line = printed.scope.iter().find(|(key, _)| *key == label);
        line.map_or(text(all.get(older)), |(_, value)| value)
    };
    let scope = Scope {
        name: of_scope("Name", "ActivitySourceName"),
        version: of_scope("Version", "ActivitySourceVersion"),
        schema_url: of_scope("Schema URL", "ActivitySourceSchemaUrl"),
        ..Scope::default()
    };
    found.span(span, fields::resource(attributes(&printed.resource, arena)), scope);
    Ok(())
}
