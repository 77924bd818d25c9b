//! Log lines that fell between the lines of a pretty-printed record, as when two threads print.
//!
//! Such a line is moved to after the record. It is never dropped, so it is still checked for spans.
//! A line that could be a damaged piece of the record stays, and the record is reported as corrupt.

use super::lines::{Line, contains, each_line, is_indented};
use crate::io::input::bytes::Store;
use crate::io::input::error::Cause;

/// A record that is still open after this much other text is taken to be cut off.
const MOST_HELD: usize = 16 << 20;

type Write<'w> = &'w mut dyn FnMut(u64, &[u8]) -> Result<(), Cause>;

/// Writes the text with each line's number, and tells whether any line has moved.
pub(super) fn separate(store: &Store, write: Write<'_>) -> Result<bool, Cause> {
    let mut separator = Separator::default();
    each_line(store, |line| separator.take(line, write))?;
    separator.leave_record(write)?;
    Ok(separator.has_moved)
}

#[derive(Default)]
struct Separator {
    /// The brackets that are open. None is, between records.
    open: Vec<u8>,
    /// Whether the record's lines are indented, once one has been seen.
    is_indented: Option<bool>,
    /// The last mark was a comma, a colon or an opening bracket.
    awaits_value: bool,
    held: Vec<(u64, Vec<u8>)>,
    held_bytes: usize,
    has_moved: bool,
}

impl Separator {
    fn take(&mut self, line: Line<'_>, write: Write<'_>) -> Result<(), Cause> {
        let text = line.bytes.trim_ascii();
        if !self.open.is_empty() && !text.is_empty() {
            let is_whole = line.bytes.ends_with(b"\n") && !line.is_continued;
            if self.continues_record(line.bytes) {
                self.has_moved |= !self.held.is_empty();
                self.is_indented.get_or_insert(is_indented(line.bytes));
                self.follow(text);
                write(line.number, line.bytes)?;
                if self.open.is_empty() {
                    if !line.bytes.ends_with(b"\n") && !self.held.is_empty() {
                        write(line.number, b"\n")?;
                    }
                    self.leave_record(write)?;
                }
                return Ok(());
            }
            // An indented line that is not JSON, right after the brace, is JavaScript or code.
            let is_json =
                self.is_indented.is_some() || !self.held.is_empty() || !is_indented(line.bytes);
            if is_json && is_whole && !may_be_damaged(text) && self.held_bytes < MOST_HELD {
                self.held_bytes += line.bytes.len();
                self.held.push((line.number, line.bytes.to_vec()));
                return Ok(());
            }
            self.leave_record(write)?;
        }
        if self.open.is_empty()
            && (text.ends_with(b"{") || text.starts_with(b"{") && text.ends_with(b"["))
        {
            self.follow(if text.starts_with(b"{") { text } else { b"{" });
        }
        write(line.number, line.bytes)
    }

    fn continues_record(&self, line: &[u8]) -> bool {
        let text = line.trim_ascii();
        let in_place = is_indented(line) || self.is_indented == Some(false);
        let takes_item = self.open.last() == Some(&b'[') && self.awaits_value;
        match text {
            [b'}' | b']' | b',', ..] => true,
            [b'"', ..] => in_place || contains(text, "\":") || takes_item,
            [b'{', ..] => in_place || takes_item && !is_json_log(text),
            [b'['] | [b'[', b'"' | b'{' | b'[' | b']', ..] => in_place,
            _ => {
                let value = text.strip_suffix(b",").unwrap_or(text);
                let is_number =
                    str::from_utf8(value).is_ok_and(|value| value.parse::<f64>().is_ok());
                let is_scalar = is_number || matches!(value, b"true" | b"false" | b"null");
                is_scalar && takes_item && (in_place || text.ends_with(b","))
                    || in_place && takes_item && text.starts_with(b"[")
            }
        }
    }

    /// Follows the brackets of a line of the record. One that makes no sense ends the record.
    fn follow(&mut self, text: &[u8]) {
        let (mut in_string, mut is_escaped) = (false, false);
        for &byte in text {
            match byte {
                _ if is_escaped => is_escaped = false,
                b'\\' if in_string => is_escaped = true,
                b'"' => in_string = !in_string,
                _ if in_string => {}
                b'{' | b'[' => self.open.push(byte),
                b'}' | b']' => drop(self.open.pop()),
                _ => {}
            }
        }
        self.awaits_value = text.last().is_some_and(|last| b",:[{".contains(last));
        if in_string {
            self.open.clear();
        }
    }

    fn leave_record(&mut self, write: Write<'_>) -> Result<(), Cause> {
        self.open.clear();
        (self.is_indented, self.held_bytes) = (None, 0);
        self.held.drain(..).try_for_each(|(number, bytes)| write(number, &bytes))
    }
}

fn is_json_log(text: &[u8]) -> bool {
    let keys = ["\"level", "\"severity\"", "\"msg\"", "\"message\""];
    text.ends_with(b"}") && keys.iter().any(|key| contains(text, key))
}

/// Whether the line opens the next record, or holds the end of a member whose start is lost or has
/// other text before it.
fn may_be_damaged(text: &[u8]) -> bool {
    let before_brace = &text[..memchr::memchr(b'{', text).unwrap_or(text.len())];
    let quotes = memchr::memchr_iter(b'"', text).count();
    text.ends_with(b"{")
        || contains(before_brace, "\":")
            && (text.ends_with(b",") || text.ends_with(b"\"") || quotes <= 2)
        || text.ends_with(b"\",")
        || text.ends_with(b"\"") && quotes % 2 == 1
}
