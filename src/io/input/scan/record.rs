//! Reads one JSON object, of whichever form it is.

use super::{Context, Encoding, Group, Item, JsonScanner, Result, Segment, extent};
use crate::io::input::batch::parse_json;
use crate::io::input::error::{Cause, Fault};
use crate::io::input::forms::{CONVERTED, Converter, Found, otlp_json};
use crate::otlp::proto_encode;
use crate::text::json::{Arena, Cursor, Json};

/// The members in which APIs and command-line tools list their results. These are read an item at
/// a time, so they may be of any size.
const LISTS: [&[u8]; 3] = [b"data", b"traces", b"rows"];
/// The members in which Tempo's and Jaeger's newer APIs wrap an OTLP request.
const WRAPPERS: [&[u8]; 2] = [b"trace", b"result"];
const DEEPEST_LIST: usize = 2;

pub(super) struct RecordReader<'s> {
    pub segment: Segment,
    context: &'s Context<'s>,
    arena: Arena,
}

impl<'s> RecordReader<'s> {
    pub(super) fn new(context: &'s Context<'s>) -> Self {
        RecordReader { segment: Segment::default(), context, arena: Arena::new() }
    }

    /// Reads the object that comes next, and tells whether it is of a known form.
    pub(super) fn read(&mut self, scanner: &mut JsonScanner<'_>, depth: usize) -> Result<bool> {
        let (start, line) = (scanner.offset(), scanner.lines);
        let (mut known, mut promising) = (false, false);
        scanner.object(|scanner, key| {
            if otlp_json::read_member(key, scanner, &mut self.segment)? {
                known = true;
                return Ok(());
            }
            let mut telling = CONVERTED.iter().flat_map(|converter| converter.keys);
            promising = promising || telling.any(|telling| telling.as_bytes() == key);
            known |= match scanner.peek()? {
                Some(b'[') if LISTS.contains(&key) && depth < DEEPEST_LIST => {
                    self.list(scanner, depth + 1)?
                }
                Some(b'{') if WRAPPERS.contains(&key) => self.wrapped_request(scanner)?,
                _ => scanner.skip().map(|()| false)?,
            };
            Ok(())
        })?;
        if known || !promising {
            return Ok(known);
        }
        match self.convert(scanner, start, line) {
            // The record's end is known, so the next one can be read.
            Err(fault)
                if fault.cause.is_skippable() && (depth > 0 || self.segment.form.is_some()) =>
            {
                self.segment.faults.push(fault);
                Ok(true)
            }
            result => result,
        }
    }

    fn list(&mut self, scanner: &mut JsonScanner<'_>, depth: usize) -> Result<bool> {
        let (mut known, mut strays) = (false, Vec::new());
        scanner.array(|scanner| {
            let (first, offset) = (scanner.peek()?, scanner.offset());
            if first != Some(b'{') {
                return scanner.skip();
            }
            match self.read(scanner, depth)? {
                true => known = true,
                false => strays.push(offset),
            }
            Ok(())
        })?;
        self.segment.strays.extend(strays.into_iter().filter(|_| known));
        Ok(known)
    }

    fn wrapped_request(&mut self, scanner: &mut JsonScanner<'_>) -> Result<bool> {
        let mut known = false;
        scanner.object(|scanner, key| {
            let read = otlp_json::read_member(key, scanner, &mut self.segment)?;
            known |= read;
            if read { Ok(()) } else { scanner.skip() }
        })?;
        Ok(known)
    }

    /// Parses the record that has just been passed, and offers it to each form.
    fn convert(&mut self, scanner: &JsonScanner<'_>, start: u64, line: u64) -> Result<bool> {
        let options = self.context.options;
        let bytes = scanner.window.bytes(extent(start, scanner.offset(), options)?)?;
        self.arena.reset();
        let record = parse_json(&bytes, start, &self.arena, options, Cursor::value)?;
        // Failing that, it may be a list of spans under a trace's id.
        let candidates = [std::slice::from_ref(&record), record.get("spans").items()];
        let recognised = |items: &&[Json<'_>]| items.first().copied().and_then(converter_of);
        let Some((converter, items)) =
            candidates.iter().find_map(|items| Some((recognised(items)?, *items)))
        else {
            return Ok(false);
        };
        let mut found = Found::new(&bytes, &self.arena);
        let read = items.iter().try_for_each(|&item| {
            found.reading(item);
            (converter.read)(item, &mut found)
        });
        self.segment.note_form(converter.form, read.is_err() || !found.spans.is_empty());
        read.map_err(|cause| Fault::invalid(start + found.offset as u64, cause))?;
        keep(&found, &bytes, line, &mut self.segment, self.context)
            .map_err(|cause| Fault { offset: start, cause })?;
        Ok(true)
    }
}

fn converter_of(record: Json<'_>) -> Option<&'static Converter> {
    CONVERTED.into_iter().find(|converter| (converter.recognises)(record))
}

/// Spools what was found as protobuf, for the second pass to read like any other.
fn keep(
    found: &Found<'_>,
    record: &[u8],
    mut line: u64,
    segment: &mut Segment,
    context: &Context<'_>,
) -> std::result::Result<(), Cause> {
    let scratch = context.scratch;
    let group_of = |item| Group { item, encoding: Encoding::Converted, ..Group::default() };
    let (mut counted, mut last) = (0, None);
    for (span, offset) in &found.spans {
        line += memchr::memchr_iter(b'\n', record.get(counted..*offset).unwrap_or_default()).count()
            as u64;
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
        segment.spool_item(
            span.trace_id,
            &encoded(|out| proto_encode::span(span, out)),
            line,
            group,
            scratch,
        )?;
    }
    for log in &found.logs {
        let bytes = encoded(|out| proto_encode::log_record(log, out));
        segment.spool_item(log.trace_id, &bytes, line, group_of(Item::LogRecord), scratch)?;
    }
    for (trace_id, info) in &found.infos {
        let bytes = encoded(|out| info.write(out));
        segment.spool_item(*trace_id, &bytes, line, group_of(Item::TraceInfo), scratch)?;
    }
    segment.metrics += found.metrics;
    Ok(())
}

fn encoded(write: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes);
    bytes
}
