//! Reads one JSON object, of whichever form it is.

use super::{Context, JsonScanner, Result, Segment, Start, extent, keep};
use crate::io::input::batch::parse_json;
use crate::io::input::forms::{self, CONVERTED, Found, otlp_json};
use crate::text::json::{Arena, Cursor};

/// The members in which APIs and command-line tools list their results. These are read an item at
/// a time, so they may be of any size.
const LISTS: [&[u8]; 4] = [b"data", b"traces", b"rows", b"runs"];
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
        let start = Start { offset: scanner.offset(), line: scanner.lines };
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
        if known {
            return Ok(true);
        }
        match self.convert(scanner, start, promising) {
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

    /// Parses the record that has just been passed, and offers it to each form. Only one that is
    /// `promising`, by a key of its own, must be valid: any other may be some other program's.
    fn convert(
        &mut self,
        scanner: &JsonScanner<'_>,
        start: Start,
        promising: bool,
    ) -> Result<bool> {
        let options = self.context.options;
        let unless_other = |fault| if promising { Err(fault) } else { Ok(false) };
        let bytes = match extent(start.offset, scanner.offset(), options) {
            Ok(extent) => scanner.window.bytes(extent)?,
            Err(fault) => return unless_other(fault),
        };
        if !promising && !forms::may_hold_records(&bytes) {
            return Ok(false);
        }
        self.arena.reset();
        let record = match parse_json(&bytes, start.offset, &self.arena, options, Cursor::value) {
            Ok(record) => record,
            Err(fault) => return unless_other(fault),
        };
        let mut found = Found::new(&bytes, &self.arena, options.time_zone);
        let outcome = forms::read_record(record, &mut found);
        keep(&found, outcome, start, &mut self.segment, self.context)
    }
}
