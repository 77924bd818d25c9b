//! Reads a text a line at a time, in bounded memory.

use std::ops::Range;

use crate::io::input::bytes::{Store, Window};
use crate::io::input::error::Cause;
use crate::io::input::sniff::UTF8_BOM;

/// A longer line comes in several pieces.
const LONGEST: usize = 4 << 20;

/// A line with its line feed, or a piece of a very long one.
#[derive(Clone, Copy)]
pub(super) struct Line<'t> {
    pub bytes: &'t [u8],
    /// The line feeds before it, from where the reading began.
    pub number: u64,
    pub offset: u64,
    /// It is a piece, and not the first.
    pub is_continued: bool,
}

pub(super) fn each_line(
    store: &Store,
    visit: impl FnMut(Line<'_>) -> Result<(), Cause>,
) -> Result<(), Cause> {
    each_line_in(&mut Window::new(store.reader()?, store.len()), 0..store.len(), visit)
}

pub(super) fn each_line_in(
    window: &mut Window<'_>,
    range: Range<u64>,
    mut visit: impl FnMut(Line<'_>) -> Result<(), Cause>,
) -> Result<(), Cause> {
    window.seek(range.start);
    let (mut number, mut is_continued, mut wanted) = (0, false, 1);
    while window.offset() < range.end {
        let offset = window.offset();
        let left = usize::try_from(range.end - offset).unwrap_or(usize::MAX);
        let bytes = window.ahead(wanted.min(left))?;
        let bytes = &bytes[..bytes.len().min(left)];
        let length = match memchr::memchr(b'\n', bytes) {
            Some(line_feed) => line_feed + 1,
            None if bytes.len() == left => left,
            // No character and no colour code goes on after a comma or a space.
            None if bytes.len() >= LONGEST => {
                memchr::memrchr2(b',', b' ', bytes).map_or(bytes.len(), |at| at + 1)
            }
            None => {
                wanted = 2 * bytes.len();
                continue;
            }
        };
        let bytes = &bytes[..length];
        let ends_line = bytes.ends_with(b"\n");
        let bytes = bytes.strip_prefix(UTF8_BOM).filter(|_| !is_continued).unwrap_or(bytes);
        visit(Line { bytes, number, offset, is_continued })?;
        window.advance(length);
        (number, is_continued, wanted) = (number + u64::from(ends_line), !ends_line, 1);
    }
    Ok(())
}

pub(super) fn is_indented(line: &[u8]) -> bool {
    matches!(line, [b' ' | b'\t', ..])
}

pub(super) fn contains(bytes: &[u8], text: &str) -> bool {
    memchr::memmem::find(bytes, text.as_bytes()).is_some()
}
