//! Reads the top level of a text file: records, arrays of them, and whatever stands in between.

use super::record::RecordReader;
use super::recovery::Recovery;
use super::{Context, JsonScanner, Result, Segment};
use crate::io::input::bytes::Window;
use crate::io::input::error::Fault;
use crate::io::input::sniff::UTF8_BOM;
use crate::text::json::SyntaxError;

/// A terminal may fill each line that is copied from it with up to this many spaces.
const PADDING: usize = 512;

/// Scans the records from `start` on, up to the first that begins at or after `limit`.
pub(super) fn scan(
    mut window: Window<'_>,
    start: u64,
    limit: u64,
    context: &Context<'_>,
) -> Segment {
    window.seek(start);
    let mut top = TopLevel {
        scanner: JsonScanner::new(window, context.options),
        reader: RecordReader::new(context),
        start,
        open_arrays: 0,
        array_has_records: false,
        read_twice: 0,
    };
    let result = top.run(limit);
    let (scanner, mut segment) = (top.scanner, top.reader.segment);
    let closed = segment.converted.close(context.scratch);
    (segment.end, segment.lines) = (scanner.offset(), scanner.lines);
    segment.has_odd_line = scanner.has_odd_line;
    // A part reaches to the next, so that the lines of one block of text adjoin.
    let mut next_starts = segment.records.iter().copied().peekable();
    for part in &mut segment.other_text {
        while next_starts.next_if(|&start| start <= part.start).is_some() {}
        part.end = next_starts.peek().copied().unwrap_or(segment.end);
    }
    if let Err(fault) = result.and(closed.map_err(|cause| Fault { offset: start, cause })) {
        segment.faults.push(fault);
        segment.end = scanner.window.len();
    }
    segment.close();
    segment
}

fn opens_object(bytes: &[u8]) -> bool {
    let next = bytes.iter().take(PADDING).skip(1).find(|byte| !b" \t".contains(byte));
    bytes.starts_with(b"{") && matches!(next, Some(b'\n' | b'\r' | b'"'))
}

struct TopLevel<'s> {
    scanner: JsonScanner<'s>,
    reader: RecordReader<'s>,
    start: u64,
    open_arrays: usize,
    /// Until a record is found in it, what looks like an array may be a line of a program's output.
    array_has_records: bool,
    /// The bytes that broken records have run into, and that were then scanned again.
    read_twice: u64,
}

impl TopLevel<'_> {
    fn run(&mut self, limit: u64) -> Result<()> {
        while let Some(byte) = self.scanner.peek()? {
            let in_array = self.open_arrays > 0;
            match byte {
                b'{' if !in_array && self.scanner.offset() >= limit => return Ok(()),
                b'{' => self.record()?,
                b'[' if self.opens_list_of_records()? => {
                    self.array_has_records &= in_array;
                    self.open_arrays += 1;
                    self.scanner.window.advance(1);
                }
                b']' if in_array => {
                    self.open_arrays -= 1;
                    self.scanner.window.advance(1);
                }
                b',' => self.scanner.window.advance(1),
                // Files that were joined with `cat` may each start with a byte-order mark.
                _ if self.scanner.window.ahead(3)?.starts_with(UTF8_BOM) => {
                    self.scanner.window.advance(UTF8_BOM.len());
                }
                _ if in_array && self.scanner.eat_null()? => {}
                _ => {
                    self.reader.segment.records.push(self.scanner.offset());
                    self.stray_text()?;
                }
            }
        }
        if self.open_arrays > 0 && self.array_has_records {
            return Err(self.scanner.fault(SyntaxError::CUT_OFF));
        }
        Ok(())
    }

    /// A log line may begin with a bracket too.
    fn opens_list_of_records(&mut self) -> Result<bool> {
        let bytes = self.scanner.window.ahead(256)?;
        let next = bytes.iter().take(256).find(|byte| !b"[ \t\r\n".contains(byte));
        Ok(matches!(next, None | Some(b'{' | b']')))
    }

    /// Passes the rest of a line. A record may start anywhere in it: after a logger's prefix, or
    /// after an answer that a program has streamed without ending the line.
    fn stray_text(&mut self) -> Result<()> {
        self.reader.segment.other_text.push(self.scanner.offset()..self.scanner.offset());
        if !self.array_has_records {
            self.open_arrays = 0;
        }
        let window = &mut self.scanner.window;
        loop {
            let bytes = window.ahead(1)?;
            let Some((_, rest)) = bytes.split_first() else { return Ok(()) };
            let passed = 1 + memchr::memchr2(b'\n', b'{', rest).unwrap_or(rest.len());
            window.advance(passed);
            let bytes = window.ahead(PADDING)?;
            if bytes.starts_with(b"\n") || opens_object(bytes) {
                return Ok(());
            }
        }
    }

    fn record(&mut self) -> Result<()> {
        let (start, line) = (self.scanner.offset(), self.scanner.lines);
        let segment = &mut self.reader.segment;
        let (entries, faults) = (segment.entries.len(), segment.faults.len());
        segment.records.push(start);
        let result = self.reader.read(&mut self.scanner, 0);
        let segment = &mut self.reader.segment;
        let fault = match result {
            Ok(true) => {
                self.array_has_records = self.open_arrays > 0;
                segment.has_array |= self.array_has_records;
                return Ok(());
            }
            // A request with nothing in it.
            Ok(false) if self.scanner.offset() == start + 2 => return Ok(()),
            Ok(false) => {
                segment.other_text.push(start..start);
                segment
                    .strays
                    .extend((self.open_arrays > 0 && self.array_has_records).then_some(start));
                return Ok(());
            }
            Err(fault) if !fault.cause.is_skippable() => return Err(fault),
            Err(fault) => fault,
        };

        let window = &mut self.scanner.window;
        let reached = window.offset();
        // Going back each time would take quadratic time on a file of nothing but open brackets.
        let may_go_back = self.read_twice <= (16 << 20) + 4 * (start - self.start);
        let recovery = Recovery::new(window, start, fault, segment.form.is_some())?;
        let (fault, next) =
            recovery.resume(window, if may_go_back { start + 1 } else { reached })?;
        self.read_twice += reached.saturating_sub(next);
        window.seek(start);
        self.scanner.lines = line + window.count_lines(next)?.0;

        // Of a file that is one cut-off record, the whole spans are all that there is to save.
        let is_whole_file = self.start == 0 && segment.records.len() == 1 && next == window.len();
        if !is_whole_file {
            segment.entries.truncate(entries);
            segment.faults.truncate(faults);
        }
        if next == window.len() || fault.is_none() && !self.array_has_records {
            self.open_arrays = 0;
        }
        match fault {
            Some(fault) if self.scanner.options.skip_invalid => segment.faults.push(fault),
            Some(fault) => return Err(fault),
            None => segment.other_text.push(start..start),
        }
        Ok(())
    }
}
