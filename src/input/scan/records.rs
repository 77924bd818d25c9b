//! Reads the top level of a text file: records, arrays of them, and whatever stands in between.

use super::{Context, JsonScanner, Result, Segment};
use crate::input::bytes::{Extent, Window};
use crate::input::error::{Cause, Fault};
use crate::input::forms;
use crate::input::sniff::UTF8_BOM;
use crate::json::SyntaxError;

/// Scans the records from `start` on, up to the first that begins at or after `limit`.
pub(super) fn scan(
    mut window: Window<'_>,
    start: u64,
    limit: u64,
    context: &Context<'_>,
) -> Segment {
    window.seek(start);
    let scanner = JsonScanner { window, options: context.options, lines: 0 };
    let mut records = Records { scanner, segment: Segment::default(), open_arrays: 0, context };
    let result = records.run(limit);
    let Records { scanner, mut segment, .. } = records;
    let closed = segment.converted.close(context.scratch);
    segment.end = scanner.offset();
    if let Err(fault) = result.and(closed.map_err(|cause| Fault { offset: start, cause })) {
        segment.faults.push(fault);
        segment.end = scanner.window.len();
    }
    segment.lines = scanner.lines;
    segment.close();
    segment
}

struct Records<'s> {
    scanner: JsonScanner<'s>,
    segment: Segment,
    open_arrays: usize,
    context: &'s Context<'s>,
}

impl Records<'_> {
    fn run(&mut self, limit: u64) -> Result<()> {
        while let Some(byte) = self.scanner.peek()? {
            let in_array = self.open_arrays > 0;
            match byte {
                b'{' if !in_array && self.scanner.offset() >= limit => return Ok(()),
                b'{' => self.record()?,
                b'[' if self.opens_list_of_records()? => {
                    self.open_arrays += 1;
                    self.segment.has_array = true;
                    self.scanner.window.advance(1);
                }
                b',' | b']' if in_array => {
                    self.open_arrays -= usize::from(byte == b']');
                    self.scanner.window.advance(1);
                }
                // Files that were joined with `cat` have one each.
                _ if self.scanner.window.ahead(3)?.starts_with(UTF8_BOM) => {
                    self.scanner.window.advance(UTF8_BOM.len());
                }
                _ => self.stray_line()?,
            }
        }
        if self.open_arrays > 0 && self.segment.form.is_some() {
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

    fn stray_line(&mut self) -> Result<()> {
        let offset = self.scanner.offset();
        self.segment.records.push(offset);
        self.stray(offset);
        self.scanner.window.find(b"\n", u64::MAX).map(drop)
    }

    /// Whether this is a fault depends on the form of the whole file, which is not yet known.
    fn stray(&mut self, offset: u64) {
        const MOST_NOTED: usize = 10_000;
        if self.segment.faults.len() < MOST_NOTED {
            self.segment.faults.push(Fault { offset, cause: Cause::Stray });
        }
    }

    fn record(&mut self) -> Result<()> {
        let (start, line) = (self.scanner.offset(), self.scanner.lines);
        let (entries, faults) = (self.segment.entries.len(), self.segment.faults.len());
        self.segment.records.push(start);
        let fault = match forms::read_record(&mut self.scanner, &mut self.segment, self.context) {
            Ok(true) => return Ok(()),
            Ok(false) => {
                self.stray(start);
                return Ok(());
            }
            Err(fault) if !fault.cause.is_skippable() => return Err(fault),
            Err(fault) => fault,
        };
        self.segment.entries.truncate(entries);
        self.segment.faults.truncate(faults);
        let head = self.head(start, fault.offset)?;
        self.scanner.window.seek(start);
        self.scanner.window.find(b"\n{", u64::MAX)?;
        let next = self.scanner.offset();
        self.scanner.window.seek(start);
        self.scanner.lines = line + self.scanner.window.count_lines(next)?.0;
        self.open_arrays = 0;
        if !forms::mentions_traces(&head) {
            self.stray(start);
        } else if self.context.options.skip_invalid {
            self.segment.faults.push(fault);
        } else {
            return Err(fault);
        }
        Ok(())
    }

    /// The first bytes of a broken record.
    fn head(&self, start: u64, end: u64) -> Result<Vec<u8>> {
        let length = end.saturating_sub(start).min(4096) as u32;
        Ok(self.scanner.window.bytes(Extent { offset: start, length })?.into_owned())
    }
}
