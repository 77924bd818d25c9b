//! A Markdown code fence, and the prose around it.
//!
//! Prompts hold fences too, so only one that opens before any trace data counts. What stands
//! between several fenced blocks is left in place, and is passed over like a log line.

use std::ops::Range;

use super::lines::{Line, contains, each_line};
use super::rewriter::Rewriter;
use crate::io::input::bytes::Store;
use crate::io::input::error::Cause;

#[derive(Default)]
pub(super) struct Fences {
    count: u64,
    first: u64,
    last: u64,
    has_data_before: bool,
    has_data_after: bool,
}

impl Fences {
    pub(super) fn observe(&mut self, line: Line<'_>) {
        if self.has_data_before {
            return;
        }
        let text = line.bytes.trim_ascii();
        let is_fence = (text.starts_with(b"```") || text.starts_with(b"~~~")) && text.len() < 40;
        if is_fence && !line.is_continued {
            self.first = if self.count == 0 { line.number } else { self.first };
            (self.count, self.last, self.has_data_after) = (self.count + 1, line.number, false);
        } else if self.count == 0 {
            self.has_data_before = may_be_data(text);
        } else {
            self.has_data_after = self.has_data_after || may_be_data(text);
        }
    }

    /// The lines inside the outermost fence.
    pub(super) fn inside(&self) -> Option<Range<u64>> {
        let is_closed = self.count.is_multiple_of(2) && !self.has_data_after;
        (self.count > 0).then_some(self.first + 1..if is_closed { self.last } else { u64::MAX })
    }
}

/// Whether the line names an id or a resource, as every form does before its first prompt.
fn may_be_data(line: &[u8]) -> bool {
    let letters = line.iter().filter(|byte| !b"_ ".contains(byte)).map(u8::to_ascii_lowercase);
    let letters: Vec<u8> = letters.collect();
    ["traceid", "spanid", "resource"].iter().any(|name| contains(&letters, name))
}

pub(super) fn unwrap(
    store: &Store,
    inside: Range<u64>,
    out: &mut Rewriter<'_>,
) -> Result<(), Cause> {
    each_line(store, |line| {
        out.write(line.number, if inside.contains(&line.number) { line.bytes } else { b"" })
    })
}
