//! The Collector's `debug` exporter, and `logging` before it, with `verbosity: detailed`.

use super::{Boundary, Lines, Printer};
use crate::io::input::forms::fields::{self, text};
use crate::io::input::forms::{Form, FormConverter, Found, Refusal, time};
use crate::otlp::{Attribute, Event, Link, LogRecord, Resource, Scope, Span, Value};
use crate::text::json::{self, Arena, Json, Member, collect};

const FORM: Form = Form::among_text("collector-debug");

pub(super) static PRINTER: Printer =
    Printer { markers: &["\nSpan #", "\nLogRecord #"], boundary, read };

/// With `encoding: json`, the same text is the message of one of the Collector's log lines.
pub(in crate::io::input::forms) static CONVERTER: FormConverter = FormConverter {
    form: FORM,
    keys: &["ResourceSpans #", "ResourceLog #"],
    recognises: |line| opening(text(line.get("msg")).lines().next().unwrap_or_default()) == Some(0),
    read: |line, found| {
        let (offset, first) = (found.offset, found.spans.len());
        let outcome = read(text(line.get("msg")), found);
        found.offset = offset;
        found.spans[first..].iter_mut().for_each(|(_, place)| *place = offset);
        outcome
    },
};

/// Whether the line is `NAME #3`.
fn is_heading(line: &str, name: &str) -> bool {
    let number = line.strip_prefix(name).and_then(|rest| rest.strip_prefix(" #"));
    number.is_some_and(|number| number.trim_end().parse::<u32>().is_ok())
}

/// The first resource of a batch stands at the end of a log line.
fn opening(line: &str) -> Option<usize> {
    let at = line.rfind("Resource").filter(|_| !line.starts_with(' '))?;
    let names = ["ResourceSpans", "ResourceLog", "ResourceMetrics"];
    names.iter().any(|name| is_heading(&line[at..], name)).then_some(at)
}

fn boundary(line: &str, first: Option<&str>) -> Boundary {
    match opening(line) {
        Some(at) => Boundary::Opens(at),
        // The log has lost the start of this batch.
        None if first.is_none() && is_heading(line, "Span") => Boundary::Opens(0),
        None => Boundary::Neither,
    }
}

#[derive(Clone, Copy, PartialEq)]
enum PrintedPart {
    Resource,
    Scope,
    Span,
    Event,
    Link,
    LogRecord,
    /// Metrics, and anything else that is not read.
    Other,
}

fn part_opened_by(line: &str) -> Option<PrintedPart> {
    const HEADINGS: [(&str, PrintedPart); 8] = [
        ("ScopeSpans", PrintedPart::Scope),
        ("ScopeLogs", PrintedPart::Scope),
        ("InstrumentationLibrarySpans", PrintedPart::Scope),
        ("Span", PrintedPart::Span),
        ("SpanEvent", PrintedPart::Event),
        ("SpanLink", PrintedPart::Link),
        ("LogRecord", PrintedPart::LogRecord),
        ("Metric", PrintedPart::Other),
    ];
    let named = HEADINGS.iter().find(|(name, _)| is_heading(line, name));
    named.map(|(_, part)| *part).or(opening(line).map(|_| PrintedPart::Resource))
}

/// A heading, with the `Label: value` lines and the attributes under it.
struct Section<'a> {
    part: PrintedPart,
    offset: usize,
    labelled: Vec<Member<'a>>,
    attributes: Vec<Attribute<'a>>,
    body: Value<'a>,
}

impl<'a> Section<'a> {
    fn get(&self, label: &str) -> Json<'a> {
        let found = self.labelled.iter().find(|(name, _)| *name == label);
        found.map_or(Json::Null, |(_, value)| *value)
    }
}

fn sections<'a>(block: &'a str, found: &mut Found<'a>) -> Result<Vec<Section<'a>>, Refusal> {
    let (mut lines, mut sections) = (Lines::new(block), Vec::<Section<'a>>::new());
    while let Some(line) = lines.next() {
        let offset = lines.offset_of(line);
        if let Some(part) = part_opened_by(line) {
            let (labelled, attributes) = (Vec::new(), Vec::new());
            sections.push(Section { part, offset, labelled, attributes, body: Value::Empty });
            continue;
        }
        let Some(section) = sections.last_mut().filter(|last| last.part != PrintedPart::Other)
        else {
            continue;
        };
        found.offset = offset;
        if let Some((key, kind, rest)) = typed_line(line) {
            let value = value(kind, closed(rest, &mut lines)?, found.arena);
            match line.starts_with("Body") {
                true => section.body = value,
                false => section.attributes.push(Attribute::new(key, value)),
            }
        } else if let Some(scope) = ["InstrumentationScope ", "InstrumentationLibrary "]
            .iter()
            .find_map(|label| line.strip_prefix(label).filter(|rest| *rest != "attributes:"))
        {
            let (name, version) = scope.rsplit_once(' ').unwrap_or((scope, ""));
            section.labelled.extend([("name", name.into()), ("version", version.into())]);
        } else if let Some((label, value)) = line.split_once(':') {
            let (label, mut value) = (label.trim().trim_start_matches("-> "), value.trim_start());
            if label == "Status message" && !value.is_empty() {
                while lines.peek().is_some_and(|next| !is_layout(next)) {
                    lines.next();
                }
                value = lines.since(lines.offset_of(value));
            }
            section.labelled.push((label, Json::String(value)));
        }
    }
    Ok(sections)
}

/// Splits `-> key: Str(text)` into the key, the type and all that follows the bracket.
fn typed_line(line: &str) -> Option<(&str, &str, &str)> {
    const TYPES: [&str; 10] =
        ["Str", "Int", "Double", "Bool", "Map", "Slice", "Bytes", "Empty", "String", "Array"];
    let pair = line.trim_start().strip_prefix("-> ").filter(|_| line.starts_with(' '));
    let (key, value) = pair.or(line.starts_with("Body: ").then_some(line))?.split_once(": ")?;
    let (kind, rest) = value.split_once('(')?;
    // Before version 0.61 the types were in capitals.
    let kind = TYPES.iter().find(|known| known.eq_ignore_ascii_case(kind))?;
    Some((key, kind, rest))
}

/// Whether the exporter or its logger could have written this line after a value.
fn is_layout(line: &str) -> bool {
    const OPENINGS: [&str; 9] = [
        "Attributes:",
        "Events:",
        "Links:",
        "Trace ID:",
        "Resource entity refs:",
        "    DroppedAttributesCount",
        "\t{\"",
        "\t\t{\"",
        "        {\"kind\"",
    ];
    let is_log_line = || line.split_once('\t').is_some_and(|(time, _)| time.starts_with("20"));
    let is_context = || line.trim_start().starts_with('{') && line.contains("\"exporter\"");
    OPENINGS.iter().any(|opening| line.starts_with(opening))
        || typed_line(line).is_some()
        || part_opened_by(line).is_some()
        || is_log_line()
        || is_context()
}

/// Nothing in a value is escaped. It ends at a bracket that the exporter's own next line follows,
/// or else at the block's last bracket.
fn closed<'a>(rest: &'a str, lines: &mut Lines<'a>) -> Result<&'a str, Refusal> {
    let (start, mut line, mut last_bracket) = (lines.offset_of(rest), rest, None);
    loop {
        if line.ends_with(')') {
            last_bracket = Some(*lines);
            if lines.peek().is_none_or(is_layout) {
                break;
            }
        }
        match lines.next() {
            // Other output stood between the value and the next span, which must not be lost.
            Some(next) if is_heading(next, "Span") && is_trace_id(lines.peek()) => break,
            Some(next) => line = next,
            None => break,
        }
    }
    *lines = last_bracket.ok_or("a value that the Collector printed is cut off")?;
    let value = lines.since(start);
    Ok(value.strip_suffix(')').unwrap_or(value))
}

fn is_trace_id(line: Option<&str>) -> bool {
    line.is_some_and(|line| line.starts_with("    Trace ID "))
}

fn value<'a>(kind: &str, printed: &'a str, arena: &'a Arena) -> Value<'a> {
    let typed = match kind {
        "Str" | "String" | "Bytes" => None,
        "Empty" => Some(Value::Empty),
        "Double" => printed.parse().ok().map(Value::Double),
        _ => json::parse(printed, arena).ok().map(|json| Value::from_json(json, arena)),
    };
    typed.unwrap_or(Value::Str(printed))
}

fn read<'a>(block: &'a str, found: &mut Found<'a>) -> Result<(), Refusal> {
    let arena = found.arena;
    found.form = Some(FORM);
    let (mut resource, mut scope) = (Resource::default(), Scope::default());
    let sections = sections(block, found)?;
    for group in
        sections.chunk_by(|_, next| matches!(next.part, PrintedPart::Event | PrintedPart::Link))
    {
        let section = &group[0];
        let attributes = collect(arena, section.attributes.iter().copied());
        found.offset = section.offset;
        match section.part {
            PrintedPart::Resource => {
                let schema_url = text(section.get("Resource SchemaURL"));
                resource = Resource { schema_url, ..fields::resource(attributes) };
            }
            PrintedPart::Scope => {
                let labelled = Json::Object(collect(arena, section.labelled.iter().copied()));
                let schema_url = text(section.get("ScopeSpans SchemaURL"));
                scope = Scope { attributes, schema_url, ..fields::scope(labelled, arena) };
            }
            PrintedPart::Span => {
                let span = span(section, &group[1..], arena)?;
                found.span(Span { attributes, ..span }, resource, scope);
            }
            PrintedPart::LogRecord => {
                let time = time::instant(section.get("Timestamp"))?;
                let observed = time::instant(section.get("ObservedTimestamp"))?;
                found.logs.push(LogRecord {
                    trace_id: fields::optional_id(section.get("Trace ID"))?,
                    span_id: fields::optional_id(section.get("Span ID"))?,
                    time: if time > 0 { time } else { observed },
                    event_name: text(section.get("EventName")),
                    body: section.body,
                    attributes,
                });
            }
            PrintedPart::Other => found.metrics += 1,
            PrintedPart::Event | PrintedPart::Link => {}
        }
    }
    Ok(())
}

fn span<'a>(
    section: &Section<'a>,
    parts: &[Section<'a>],
    arena: &'a Arena,
) -> Result<Span<'a>, Refusal> {
    if section.get("Status code").is_null() {
        return Err("a span that the Collector printed is cut off");
    }
    let (mut events, mut links) = (Vec::new(), Vec::new());
    for part in parts {
        let attributes = collect(arena, part.attributes.iter().copied());
        let dropped_attributes = fields::count(part.get("DroppedAttributesCount"));
        if part.part == PrintedPart::Event {
            let (time, name) = (time::instant(part.get("Timestamp"))?, text(part.get("Name")));
            events.push(Event { time, name, attributes, dropped_attributes });
            continue;
        }
        links.push(Link {
            trace_id: fields::optional_id(part.get("Trace ID"))?,
            span_id: fields::optional_id(part.get("ID"))?,
            trace_state: text(part.get("TraceState")),
            attributes,
            dropped_attributes,
            flags: 0,
        });
    }
    Ok(Span {
        trace_id: fields::id(section.get("Trace ID"))?,
        id: fields::id(section.get("ID"))?,
        parent_id: fields::parent_id(section.get("Parent ID"))?,
        trace_state: text(section.get("TraceState")),
        name: text(section.get("Name")),
        kind: fields::kind(section.get("Kind")),
        start: time::instant(section.get("Start time"))?,
        end: time::instant(section.get("End time"))?,
        dropped_attributes: fields::count(section.get("DroppedAttributesCount")),
        events: collect(arena, events),
        dropped_events: fields::count(section.get("DroppedEventsCount")),
        links: collect(arena, links),
        dropped_links: fields::count(section.get("DroppedLinksCount")),
        status: fields::status(section.get("Status code"), section.get("Status message")),
        ..Span::default()
    })
}
