//! OTLP/JSON, with the names that it had before 1.0 and that Grafana Tempo still uses.

use super::Form;
use crate::input::error::Fault;
use crate::input::scan::{self, Group, Item, JsonScanner, Result, Segment};
use crate::otlp::TraceId;

/// Reads a request's member if `key` is one of OTLP's, and tells whether it was.
pub(super) fn read_member(
    key: &[u8],
    scanner: &mut JsonScanner<'_>,
    segment: &mut Segment,
) -> Result<bool> {
    let (form, has_traces) = match key {
        b"resourceSpans" | b"resource_spans" => (Form::OtlpJson, true),
        b"batches" if scanner.peek()? == Some(b'[') => (Form::Tempo, true),
        b"resourceLogs" | b"resource_logs" | b"resourceMetrics" | b"resource_metrics" => {
            (Form::OtlpJson, false)
        }
        _ => return Ok(false),
    };
    segment.form.get_or_insert(form);
    segment.has_traces |= has_traces;
    scanner.array(|scanner| resource(scanner, segment)).map(|()| true)
}

fn resource(scanner: &mut JsonScanner<'_>, segment: &mut Segment) -> Result<()> {
    let (mut shared, mut scopes) = (Group::default(), Vec::new());
    scanner.object(|scanner, key| {
        match key {
            b"resource" => {
                shared.resource = segment.first_copy(scanner.value()?, &scanner.window)?
            }
            b"schemaUrl" | b"schema_url" => {
                shared.resource_schema = segment.first_copy(scanner.value()?, &scanner.window)?;
            }
            _ if key.starts_with(b"scope") || key.starts_with(b"instrumentation") => {
                if key.starts_with(b"instrumentation") && segment.form == Some(Form::OtlpJson) {
                    segment.form = Some(Form::OldOtlpJson);
                }
                scanner.array(|scanner| {
                    let first = segment.entries.len();
                    let group = scope(scanner, segment)?;
                    scopes.push((first..segment.entries.len(), group));
                    Ok(())
                })?;
            }
            _ => scanner.skip()?,
        }
        Ok(())
    })?;
    for (entries, group) in scopes {
        let Group { resource, resource_schema, .. } = shared;
        segment.assign(entries, Group { resource, resource_schema, ..group });
    }
    Ok(())
}

fn scope(scanner: &mut JsonScanner<'_>, segment: &mut Segment) -> Result<Group> {
    let mut group = Group::default();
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
    })?;
    Ok(group)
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
