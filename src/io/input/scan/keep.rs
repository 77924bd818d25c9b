//! Spools what a form has made of a record as protobuf, for the second pass to read like any other.

use super::{Context, Encoding, Group, Item, Result, Segment};
use crate::io::input::error::{Cause, Fault};
use crate::io::input::forms::{Found, Refusal};
use crate::otlp::proto_encode;

/// Where a record starts in its file.
#[derive(Clone, Copy)]
pub(in crate::io::input) struct Start {
    pub offset: u64,
    /// The line feeds before it.
    pub line: u64,
}

/// Takes the outcome of reading one record, and tells whether any form recognised it.
pub(in crate::io::input) fn keep(
    found: &Found<'_>,
    outcome: std::result::Result<(), Refusal>,
    start: Start,
    segment: &mut Segment,
    context: &Context<'_>,
) -> Result<bool> {
    if let Some(form) = found.form {
        segment.note_form(form, outcome.is_err() || !found.spans.is_empty());
    }
    outcome.map_err(|cause| Fault::invalid(start.offset + found.offset as u64, cause))?;
    if found.form.is_none() {
        return Ok(false);
    }
    spool(found, start.line, segment, context)
        .map_err(|cause| Fault { offset: start.offset, cause })?;
    segment.metrics += found.metrics;
    segment.notes.add(found.notes());
    segment.strays.extend(found.has_strays.then_some(start.offset));
    Ok(true)
}

fn spool(
    found: &Found<'_>,
    mut line: u64,
    segment: &mut Segment,
    context: &Context<'_>,
) -> std::result::Result<(), Cause> {
    let scratch = context.scratch;
    let group_of = |item| Group { item, encoding: Encoding::Converted, ..Group::default() };
    let (mut counted, mut last) = (0, None);
    for (span, offset) in &found.spans {
        let passed = found.record.get(counted..*offset).unwrap_or_default();
        line += memchr::memchr_iter(b'\n', passed).count() as u64;
        counted = counted.max(*offset);
        let (resource, scope) = (&span.origin.resource, &span.origin.scope);
        let group = match last {
            Some((origin, group)) if origin == span.origin => group,
            _ => Group {
                resource: segment
                    .spool_part(encoded(|out| proto_encode::resource(resource, out)), scratch)?,
                resource_schema: segment.spool_part(resource.schema_url.into(), scratch)?,
                scope: segment
                    .spool_part(encoded(|out| proto_encode::scope(scope, out)), scratch)?,
                scope_schema: segment.spool_part(scope.schema_url.into(), scratch)?,
                ..group_of(Item::Span)
            },
        };
        last = Some((span.origin, group));
        let bytes = encoded(|out| proto_encode::span(span, out));
        segment.spool_item(span.trace_id, &bytes, line, group, scratch)?;
    }
    for update in &found.updates {
        let bytes = encoded(|out| proto_encode::span(update, out));
        segment.spool_item(update.trace_id, &bytes, line, group_of(Item::SpanUpdate), scratch)?;
    }
    for log in &found.logs {
        let bytes = encoded(|out| proto_encode::log_record(log, out));
        segment.spool_item(log.trace_id, &bytes, line, group_of(Item::LogRecord), scratch)?;
    }
    for (trace_id, info) in &found.infos {
        let bytes = encoded(|out| info.write(out));
        segment.spool_item(*trace_id, &bytes, line, group_of(Item::TraceInfo), scratch)?;
    }
    Ok(())
}

fn encoded(write: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes);
    bytes
}
