//! CSV and its kin, as programs write them and as spreadsheets save them again: with any of four
//! separators, a byte-order mark, a title above the headings, and empty rows.

use std::io::{self, Read};

use csv::{ByteRecord, ReaderBuilder};

use super::Rows;
use crate::io::input::bytes::{Extent, Window};
use crate::io::input::error::{Cause, Fault};
use crate::io::input::forms::fields::Letters;
use crate::io::input::scan::{self, Start};
use crate::io::input::sniff::UTF8_BOM;
use crate::io::input::wrappers::windows_1252;
use crate::text::json::{Json, collect};

const SEPARATORS: [u8; 4] = *b",;\t|";
/// The headings must be within this many lines and bytes of the start.
const HEAD_LINES: usize = 20;
const HEAD_BYTES: usize = 64 << 10;

fn reader<R: Read>(bytes: R, separator: u8) -> csv::Reader<R> {
    ReaderBuilder::new().delimiter(separator).has_headers(false).flexible(true).from_reader(bytes)
}

/// Whether a cell names a column that one of the forms cannot do without.
fn has_headings(row: &ByteRecord) -> bool {
    const TELLING: [&[u8]; 11] = [
        b"traceid",
        b"spanid",
        b"contextspanid",
        b"tracespanid",
        b"operationid",
        b"requestid",
        b"runtype",
        b"dottedorder",
        b"starttime",
        b"message",
        b"observations",
    ];
    let is_telling = |cell: &str| TELLING.contains(&Letters::of(cell).as_bytes());
    row.len() > 1 && row.iter().flat_map(str::from_utf8).any(is_telling)
}

/// Where the line of headings starts, and the separator that splits it into the most cells.
fn find_headings(head: &[u8]) -> Option<(Start, u8)> {
    let mut offset = if head.starts_with(UTF8_BOM) { UTF8_BOM.len() } else { 0 };
    let lines = head[offset..].split_inclusive(|&byte| byte == b'\n');
    for (line, text) in (0..).zip(lines.take(HEAD_LINES)) {
        if matches!(text.trim_ascii(), [b'{', ..] | [b'['] | [b'[', b'{' | b'[' | b'"', ..]) {
            return None;
        }
        let width = |separator| {
            let mut row = ByteRecord::new();
            reader(text, separator).read_byte_record(&mut row).ok()?;
            has_headings(&row).then_some((row.len(), separator))
        };
        if let Some((_, separator)) = SEPARATORS.into_iter().filter_map(width).max() {
            return Some((Start { offset: offset as u64, line }, separator));
        }
        offset += text.len();
    }
    None
}

/// Ends the input at a row that has grown past the limit, as one with an unclosed quote does.
struct Bounded<'w, 's> {
    window: &'w mut Window<'s>,
    end: u64,
    fault: Option<Fault>,
}

impl Read for Bounded<'_, '_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.window.offset() > self.end {
            return Ok(0);
        }
        let count = match self.window.ahead(1) {
            Ok(mut bytes) => bytes.read(out)?,
            Err(fault) => {
                self.fault = Some(fault);
                0
            }
        };
        self.window.advance(count);
        Ok(count)
    }
}

/// `is_windows_1252` is asked only once a row has turned out not to be UTF-8.
pub(super) fn read(
    window: &mut Window<'_>,
    rows: &mut Rows<'_>,
    is_windows_1252: &dyn Fn() -> bool,
) -> Result<(), Fault> {
    let head = window.ahead(HEAD_BYTES)?;
    let Some((first, separator)) = find_headings(&head[..head.len().min(HEAD_BYTES)]) else {
        return Ok(());
    };
    window.seek(first.offset);
    let options = rows.context.options;
    let mut table = reader(Bounded { window, end: 0, fault: None }, separator);
    let (mut row, mut headings, mut is_spaced) = (ByteRecord::new(), Vec::new(), false);
    loop {
        let position = table.position();
        let mut start = Start {
            offset: first.offset + position.byte(),
            line: first.line + position.line() - 1,
        };
        table.get_mut().end = start.offset.saturating_add(options.max_span_bytes);
        let has_row = table.read_byte_record(&mut row).unwrap_or(false);
        table.get_mut().fault.take().map_or(Ok(()), Err)?;
        if !has_row {
            return Ok(());
        }
        let extent = scan::extent(start.offset, first.offset + table.position().byte(), options)?;
        let window = &table.get_ref().window;
        // The reader counts the line ends before a row as part of it.
        let opening = window.bytes(Extent { length: extent.length.min(16), ..extent })?;
        for byte in opening.iter().take_while(|byte| b"\r\n".contains(byte)) {
            start =
                Start { offset: start.offset + 1, line: start.line + u64::from(*byte == b'\n') };
        }
        let is_filled = |cell: &[u8]| !cell.trim_ascii().is_empty();
        if !row.iter().any(is_filled) {
            continue;
        }
        if is_spaced {
            row = row.iter().map(<[u8]>::trim_ascii).collect();
        }
        if headings.is_empty() || repeats_headings(&row) {
            is_spaced |= row.iter().skip(1).all(|cell| cell.starts_with(b" "));
            headings = headings_of(&row);
        } else if row.len() == 1 && row[0].trim_ascii() == b"```" {
            rows.is_fenced = true;
        } else if is_spaced && has_space_before_quote(&window.bytes(extent)?, separator) {
            let cause =
                "a space stands before a quoted cell; take out the spaces after the separators";
            rows.add_broken(start, Cause::Invalid(cause));
        } else if extent.end() == window.len() && ends_in_quotes(&window.bytes(extent)?, &row) {
            rows.add_broken(start, Cause::Invalid("the file ends inside a quoted cell"));
        } else if row.len() < named_columns(&headings)
            || row.iter().skip(headings.len()).any(is_filled)
        {
            rows.add_broken(
                start,
                Cause::Invalid("the row does not have one cell for each heading"),
            );
        } else if row.iter().any(|cell| str::from_utf8(cell).is_err()) && !is_windows_1252() {
            rows.add_broken(start, Cause::Invalid("the row is not UTF-8; save it as CSV (UTF-8)"));
        } else {
            rows.add(start, |arena| {
                let member = |(heading, cell): (&String, &[u8])| {
                    let text = &*arena.alloc_str(&windows_1252::decoded(cell));
                    let value = if matches!(text, "" | "\\N") { Json::Null } else { text.into() };
                    (&*arena.alloc_str(heading), value)
                };
                Json::Object(collect(arena, headings.iter().zip(&row).map(member)))
            })?;
        }
    }
}

/// Snowflake and other warehouses write every name in upper case.
fn headings_of(row: &ByteRecord) -> Vec<String> {
    let is_upper_case = !row.as_slice().iter().any(u8::is_ascii_lowercase);
    let heading = |cell| {
        let name = windows_1252::decoded(cell).replace('\u{feff}', "");
        if is_upper_case { name.trim().to_ascii_lowercase() } else { name.trim().to_owned() }
    };
    row.iter().map(heading).collect()
}

/// CSV takes such a quote for text, so the cell would keep it and be split at its separators.
fn has_space_before_quote(written: &[u8], separator: u8) -> bool {
    let mut row = ByteRecord::new();
    _ = reader(written, separator).read_byte_record(&mut row);
    row.iter().any(|cell| cell.starts_with(b" ") && cell.trim_ascii_start().starts_with(b"\""))
}

/// A separator at the end of the line of headings makes no column.
fn named_columns(headings: &[String]) -> usize {
    headings.iter().rposition(|heading| !heading.is_empty()).map_or(0, |last| last + 1)
}

/// Files that were joined each bring their headings. A row of spans has digits in most cells.
fn repeats_headings(row: &ByteRecord) -> bool {
    let has_digit = |cell: &[u8]| cell.first().is_some_and(u8::is_ascii_digit);
    !row.iter().any(has_digit) && has_headings(row)
}

/// Whether the last cell opens a quote that it does not close.
fn ends_in_quotes(written: &[u8], row: &ByteRecord) -> bool {
    let cell = row.iter().next_back().unwrap_or_default();
    let quotes = |bytes| memchr::memchr_iter(b'"', bytes).count();
    let before = written.len().checked_sub(cell.len() + quotes(cell) + 1);
    before.is_some_and(|at| written[at] == b'"') && quotes(written) % 2 == 1
}
