//! OTLP/JSON, with the names that it had before 1.0 and that Grafana Tempo still uses.

use super::Form;
use crate::io::input::error::Fault;
use crate::io::input::scan::{self, Group, Item, JsonScanner, Result, Segment};
use crate::otlp::request::layout::{self, Member};
use crate::otlp::{Signal, TraceId};

const CURRENT: Form = Form {
    in_array: Some("otlp-json-array"),
    in_sequence: Some("otlp-jsonl"),
    ..Form::named("otlp-json")
};
const OLD: Form = Form::named("otlp-json-old");
const TEMPO: Form = Form::named("tempo-json");

/// Reads a request's member if `key` is one of OTLP's, and tells whether it was.
pub(in crate::io::input) fn read_member(
    key: &[u8],
    scanner: &mut JsonScanner<'_>,
    segment: &mut Segment,
) -> Result<bool> {
    let Some(signal) = layout::request_key(key) else { return Ok(false) };
    let is_tempo = key == layout::TEMPO_RESOURCES;
    if is_tempo && !lists_resources(scanner)? {
        return Ok(false);
    }
    segment.note_form(if is_tempo { TEMPO } else { CURRENT }, signal == Signal::Traces);
    scanner.array(|scanner| resource(scanner, segment)).map(|()| true)
}

/// Other programs have `batches` too.
fn lists_resources(scanner: &mut JsonScanner<'_>) -> Result<bool> {
    scanner.peek()?;
    let bytes = scanner.window.ahead(256)?.iter().take(256);
    let start: Vec<u8> = bytes.copied().filter(|byte| !byte.is_ascii_whitespace()).collect();
    let openings =
        ["[]", r#"[{"resource""#, r#"[{"scope"#, r#"[{"instrumentation"#, r#"[{"schema"#];
    Ok(openings.iter().any(|opening| start.starts_with(opening.as_bytes())))
}

fn resource(scanner: &mut JsonScanner<'_>, segment: &mut Segment) -> Result<()> {
    let (mut shared, mut scopes) = (Group::default(), Vec::new());
    let result = scanner.object(|scanner, key| {
        match layout::resource_key(key) {
            Some(Member::Origin) => {
                shared.resource = segment.first_copy(scanner.value()?, &scanner.window)?
            }
            Some(Member::SchemaUrl) => {
                shared.resource_schema = segment.first_copy(scanner.value()?, &scanner.window)?;
            }
            Some(Member::List(_)) => {
                if layout::is_old_key(key) && segment.form == Some(CURRENT) {
                    segment.form = Some(OLD);
                }
                scanner.array(|scanner| {
                    let first = segment.entries.len();
                    let mut group = Group::default();
                    let result = scope(scanner, segment, &mut group);
                    scopes.push((first..segment.entries.len(), group));
                    result
                })?;
            }
            None => scanner.skip()?,
        }
        Ok(())
    });
    segment.assign_scopes(scopes, shared);
    result
}

fn scope(scanner: &mut JsonScanner<'_>, segment: &mut Segment, group: &mut Group) -> Result<()> {
    scanner.object(|scanner, key| {
        match layout::scope_key(key) {
            Some(Member::Origin) => {
                group.scope = segment.first_copy(scanner.value()?, &scanner.window)?;
            }
            Some(Member::SchemaUrl) => {
                group.scope_schema = segment.first_copy(scanner.value()?, &scanner.window)?;
            }
            Some(Member::List(Some(Signal::Logs))) => scanner.array(|scanner| {
                group.item = Item::LogRecord;
                item(scanner, segment)
            })?,
            Some(Member::List(Some(Signal::Metrics))) => scanner.array(|scanner| {
                segment.metrics += 1;
                scanner.skip()
            })?,
            Some(Member::List(_)) => scanner.array(|scanner| item(scanner, segment))?,
            None => scanner.skip()?,
        }
        Ok(())
    })
}

/// Notes a span or a log record. Only its trace id is read.
fn item(scanner: &mut JsonScanner<'_>, segment: &mut Segment) -> Result<()> {
    if scanner.eat_null()? {
        return Ok(());
    }
    let (start, line) = (scanner.offset(), scanner.lines);
    scanner.expect(b'{', "expected a span or a log record")?;
    let mut trace_id = Ok(TraceId::default());
    let mut more = !scanner.eat(b'}')?;
    while more {
        let key = scanner.key()?;
        if matches!(key.as_bytes(), b"traceId" | b"trace_id") && scanner.peek()? == Some(b'"') {
            let fault = Fault::invalid(scanner.offset(), "expected an id in hex or base64");
            let digits = scanner.word()?;
            trace_id = str::from_utf8(digits.as_bytes()).ok().and_then(TraceId::parse).ok_or(fault);
            scanner.finish(b'{', b'}')?;
            break;
        }
        scanner.skip()?;
        more = scanner.more_members()?;
    }
    match (trace_id, scan::extent(start, scanner.offset(), scanner.options)) {
        (Ok(trace_id), Ok(extent)) => segment.push(trace_id, extent, line),
        (Err(fault), _) | (_, Err(fault)) => segment.faults.push(fault),
    }
    Ok(())
}
