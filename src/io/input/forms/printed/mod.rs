//! Console output that is not JSON. It stands among a program's other output, so each form says
//! which lines open and close one of its blocks, and all other lines are passed.

pub(super) mod collector;
mod dotnet;
mod node;

use super::{Found, Refusal};
use crate::io::input::ReadOptions;
use crate::io::input::bytes::Window;
use crate::io::input::error::Fault;
use crate::io::input::scan::{self, Context, Segment, Start};
use crate::io::input::sniff::UTF8_BOM;
use crate::text::json::Arena;

static PRINTERS: [&Printer; 3] = [&node::PRINTER, &collector::PRINTER, &dotnet::PRINTER];

struct Printer {
    /// Every block of spans has one of these. A file with none is not read a line at a time.
    markers: &'static [&'static str],
    /// Takes a line, and the first line of the block that is open.
    boundary: fn(&str, Option<&str>) -> Boundary,
    read: for<'a> fn(&'a str, &mut Found<'a>) -> Result<(), Refusal>,
}

enum Boundary {
    /// A block starts at this byte of the line.
    Opens(usize),
    Closes,
    Neither,
}

/// Adds what is printed in a text file to the segments of its JSON. Several services may share a
/// log, each with its own exporter.
pub(in crate::io::input) fn scan_beside(
    scan_json: impl Fn(&Context<'_>) -> Vec<Segment>,
    window: &mut Window<'_>,
    context: &Context<'_>,
) -> Result<Vec<Segment>, Fault> {
    let mut json = scan_json(context);
    if json.iter().all(|segment| segment.other_text.is_empty() && segment.faults.is_empty()) {
        return Ok(json);
    }
    let mut segments = scan(window, context)?;
    if segments.is_empty() {
        return Ok(json);
    }
    // The scan has ended at its first fault. If that is only printed text, records may follow it.
    if !context.options.skip_invalid && json.iter().any(|segment| !segment.faults.is_empty()) {
        let options = &ReadOptions { skip_invalid: true, ..*context.options };
        json = scan_json(&Context { options, progress: &(), ..*context });
    }
    let has_json = json.iter().any(|segment| segment.form.is_some());
    let is_printed = |offset: u64| {
        segments.iter().any(|segment| {
            let next = segment.printed.partition_point(|block| block.end <= offset);
            segment.printed.get(next).is_some_and(|block| block.contains(&offset))
        })
    };
    for segment in &mut json {
        segment.other_text.retain(|part| !is_printed(part.start));
        segment.faults.retain(|fault| has_json || !is_printed(fault.offset));
        segment.records.retain(|_| has_json);
    }
    // These come last, since a segment's lines are counted on from those before it.
    segments.append(&mut json);
    Ok(segments)
}

/// One segment for each form that is printed in the file.
fn scan(window: &mut Window<'_>, context: &Context<'_>) -> Result<Vec<Segment>, Fault> {
    let mut segments = Vec::new();
    for printer in PRINTERS {
        let mut is_marked = false;
        for marker in printer.markers {
            window.seek(0);
            is_marked = is_marked || window.find(marker.as_bytes(), u64::MAX)?;
        }
        if is_marked {
            window.seek(0);
            let mut blocks = PrintedBlocks {
                printer,
                context,
                segment: Segment::default(),
                arena: Arena::new(),
            };
            let outcome = blocks.read_all(window);
            let segment = blocks.segment.finished(outcome, context);
            segments.extend((segment.form.is_some()).then_some(segment));
        }
    }
    Ok(segments)
}

struct PrintedBlocks<'c> {
    printer: &'static Printer,
    context: &'c Context<'c>,
    segment: Segment,
    arena: Arena,
}

impl PrintedBlocks<'_> {
    fn read_all(&mut self, window: &mut Window<'_>) -> Result<(), Fault> {
        let (mut bytes, mut block) = (Vec::new(), String::new());
        // Where the open block starts, and the length of its first line.
        let mut open: Option<(Start, usize)> = None;
        if window.ahead(UTF8_BOM.len())?.starts_with(UTF8_BOM) {
            window.advance(UTF8_BOM.len());
        }
        for line in 0.. {
            let offset = window.offset();
            if !read_line(window, &mut bytes, self.context.options.max_span_bytes)? {
                break;
            }
            let text = String::from_utf8_lossy(&bytes);
            let mut text = text.trim_end_matches(['\n', '\r']);
            let boundary = (self.printer.boundary)(text, open.map(|(_, first)| &block[..first]));
            if let Boundary::Opens(at) = boundary {
                self.finish(open, offset, &mut block)?;
                text = &text[at..];
                // Where bytes were not UTF-8, the text is longer than the line.
                let offset = offset + at.min(bytes.len() - 1) as u64;
                open = Some((Start { offset, line }, text.len()));
            }
            if let Some((start, _)) = open {
                scan::extent(start.offset, window.offset(), self.context.options)?;
                block.push_str(text);
                block.push('\n');
            }
            if let Boundary::Closes = boundary {
                self.finish(open.take(), window.offset(), &mut block)?;
            }
        }
        self.finish(open, window.offset(), &mut block)
    }

    fn finish(
        &mut self,
        open: Option<(Start, usize)>,
        end: u64,
        block: &mut String,
    ) -> Result<(), Fault> {
        let Some((start, _)) = open else { return Ok(()) };
        self.arena.reset();
        let mut found = Found::new(block.as_bytes(), &self.arena, self.context.options.time_zone);
        let outcome = (self.printer.read)(block, &mut found);
        self.segment.records.extend(found.form.map(|_| start.offset));
        self.segment.printed.extend(found.form.map(|_| start.offset..end));
        let kept = scan::keep(&found, outcome, start, &mut self.segment, self.context);
        block.clear();
        kept.map(drop).or_else(|fault| self.segment.skip(fault, self.context))
    }
}

/// Tells whether there was a line. Only the first `limit` bytes of it are kept.
fn read_line(window: &mut Window<'_>, line: &mut Vec<u8>, limit: u64) -> Result<bool, Fault> {
    line.clear();
    loop {
        let bytes = window.ahead(1)?;
        let end = memchr::memchr(b'\n', bytes).map(|at| at + 1);
        let passed = end.unwrap_or(bytes.len());
        if line.len() as u64 <= limit {
            line.extend_from_slice(&bytes[..passed]);
        }
        window.advance(passed);
        if end.is_some() || passed == 0 {
            return Ok(!line.is_empty());
        }
    }
}

/// The lines of a block that have not been read yet.
#[derive(Clone, Copy)]
struct Lines<'a> {
    block: &'a str,
    at: usize,
}

impl<'a> Lines<'a> {
    fn new(block: &'a str) -> Self {
        Lines { block, at: 0 }
    }

    fn peek(mut self) -> Option<&'a str> {
        self.next()
    }

    /// The text from `start` to the end of the line that was read last.
    fn since(&self, start: usize) -> &'a str {
        let text = &self.block[start..self.at];
        text.strip_suffix('\n').unwrap_or(text)
    }

    /// Where a part of one of the lines starts in the block.
    fn offset_of(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.block.as_ptr().addr()
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let line = self.block[self.at..].split_inclusive('\n').next()?;
        self.at += line.len();
        Some(line.trim_end_matches('\n'))
    }
}
