//! Judges the text between the records that were read. Banners and log lines may be passed over,
//! but nothing that holds spans, or a piece of one.

use std::ops::Range;

use super::lines::{each_line_in, is_indented};
use crate::io::input::bytes::{Store, Window};
use crate::io::input::error::Cause;

/// How the last line of a cut-off OTLP request ends.
const END_OF_REQUEST: &[u8] = b"}]}]}]}";

#[derive(Default)]
pub(in crate::io::input) struct OtherText {
    /// The lines that were passed over, wholly or in part.
    pub lines: u64,
    /// Where text starts that seems to hold telemetry.
    pub unread: Vec<u64>,
    /// Where binary data starts.
    pub binary: Vec<u64>,
}

/// `parts` are in the order of the text.
pub(in crate::io::input) fn examine(
    store: &Store,
    parts: &[Range<u64>],
) -> Result<OtherText, Cause> {
    let mut other = OtherText::default();
    if parts.is_empty() {
        return Ok(other);
    }
    let mut window = Window::new(store.reader()?, store.len());
    for adjoining in parts.chunk_by(|a, b| a.end == b.start) {
        let range = adjoining[0].start..adjoining[adjoining.len() - 1].end;
        // A pretty-printed record is judged as a whole, and any other line by itself.
        let (mut block, mut block_start, mut is_reported) = (Keys::default(), None, false);
        let mut follows_binary = false;
        each_line_in(&mut window, range, |line| {
            let text = line.bytes.trim_ascii();
            if text.is_empty() {
                return Ok(());
            }
            other.lines += u64::from(!line.is_continued);
            let keys = Keys::of(text);
            let is_tail = text.ends_with(END_OF_REQUEST) && closes_more_than_it_opens(text);
            if is_indented(line.bytes) || line.is_continued {
                block = block.and(keys);
                let start = *block_start.get_or_insert(line.offset);
                if (block.is_telemetry() || is_tail) && !std::mem::replace(&mut is_reported, true) {
                    other.unread.push(start);
                }
            } else if keys.is_telemetry() || is_tail {
                other.unread.push(line.offset);
                is_reported = true;
            } else if text.starts_with(b"}") || text.ends_with(b"{") {
                (block, is_reported) = (Keys::default(), false);
                block_start = text.ends_with(b"{").then_some(line.offset);
            }
            let is_binary = text.iter().any(|byte| matches!(byte, 0..=6 | 0x10..=0x19));
            other.binary.extend((is_binary && !follows_binary).then_some(line.offset));
            follows_binary |= is_binary;
            Ok(())
        })?;
    }
    Ok(other)
}

fn closes_more_than_it_opens(text: &[u8]) -> bool {
    memchr::memchr_iter(b'}', text).count() > memchr::memchr_iter(b'{', text).count()
}

/// The kinds of key that a text has, in JSON, in a JSON string, or as Python or Node prints them.
/// A log line may name a trace and a span, but has no start and end of its own.
#[derive(Clone, Copy, Default)]
pub(super) struct Keys {
    otlp: bool,
    id: bool,
    start: bool,
    end_or_parent: bool,
}

impl Keys {
    pub(super) fn of(text: &[u8]) -> Keys {
        let mut keys = Keys {
            // The console exporters of the Collector and of .NET.
            otlp: text.starts_with(b"Span #") || text.starts_with(b"Activity.SpanId:"),
            ..Keys::default()
        };
        let is_mark = |byte: &&u8| b"\"'\\ ".contains(byte);
        let mut name = Vec::new();
        for colon in memchr::memchr_iter(b':', text) {
            let before = text[..colon].iter().rev().skip_while(is_mark);
            let letters = before.take_while(|byte| byte.is_ascii_alphabetic() || **byte == b'_');
            name.clear();
            name.extend(letters.filter(|byte| **byte != b'_').take(32).map(u8::to_ascii_lowercase));
            name.reverse();
            match &name[..] {
                b"resourcespans"
                | b"scopespans"
                | b"instrumentationlibraryspans"
                | b"resourcelogs"
                | b"scopelogs"
                | b"resourcemetrics"
                | b"scopemetrics" => {
                    let value = text[colon + 1..].trim_ascii_start();
                    keys.otlp |= value.starts_with(b"[") && !value.starts_with(b"[]");
                }
                b"starttimeunixnano" => keys.otlp = true,
                b"traceid" | b"spanid" => keys.id = true,
                b"starttime" | b"starttimens" => keys.start = true,
                b"endtime" | b"endtimens" | b"parentid" | b"parentspanid" => {
                    keys.end_or_parent = true
                }
                _ => {}
            }
        }
        keys
    }

    fn and(self, other: Keys) -> Keys {
        Keys {
            otlp: self.otlp || other.otlp,
            id: self.id || other.id,
            start: self.start || other.start,
            end_or_parent: self.end_or_parent || other.end_or_parent,
        }
    }

    pub(super) fn is_telemetry(self) -> bool {
        self.otlp || self.id && self.start && self.end_or_parent
    }
}
