//! OTLP/JSON, with the names that it had before 1.0 and that Grafana Tempo still uses.

use super::Form;
use crate::io::input::error::Fault;
use crate::io::input::scan::{self, Group, Item, JsonScanner, Result, Segment};
use crate::otlp::TraceId;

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
    let (form, has_traces) = match key {
        b"resourceSpans" | b"resource_spans" => (CURRENT, true),
        b"batches" if lists_resources(scanner)? => (TEMPO, true),
        b"resourceLogs" | b"resource_logs" | b"resourceMetrics" | b"resource_metrics" => {
            (CURRENT, false)
        }
        _ => return Ok(false),
    };
    segment.note_form(form, has_traces);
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
        match key {
            b"resource" => {
                shared.resource = segment.first_copy(scanner.value()?, &scanner.window)?
            }
            b"schemaUrl" | b"schema_url" => {
                shared.resource_schema = segment.first_copy(scanner.value()?, &scanner.window)?;
            }
            _ if lists_scopes(key) => {
                if key.starts_with(b"instrumentation") && segment.form == Some(CURRENT) {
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
            _ => scanner.skip()?,
        }
        Ok(())
    });
    segment.assign_scopes(scopes, shared);
    result
}

/// `scopeSpans`, `instrumentation_library_logs` and so on.
fn lists_scopes(key: &[u8]) -> bool {
    (key.starts_with(b"scope") || key.starts_with(b"instrumentation"))
        && ["pans", "ogs", "etrics"].iter().any(|signal| key.ends_with(signal.as_bytes()))
}

fn scope(scanner: &mut JsonScanner<'_>, segment: &mut Segment, group: &mut Group) -> Result<()> {
    scanner.object(|scanner, key| {
        match key {
            b"scope" | b"instrumentationLibrary" | b"instrumentation_library" => {
                group.scope = segment.first_copy(scanner.value()?, &scanner.window)?;
            }
            b"schemaUrl" | b"schema_url" => {
                group.scope_schema = segment.first_copy(scanner.value()?, &scanner.window)?;
            }
            b"spans" => scanner.array(|scanner| item(scanner, segment))?,
            b"logRecords" | b"log_records" | b"logs" => scanner.array(|scanner| {
                group.item = Item::LogRecord;
                item(scanner, segment)
            })?,
            b"metrics" => scanner.array(|scanner| {
                segment.metrics += 1;
                scanner.skip()
            })?,
            _ => scanner.skip()?,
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
