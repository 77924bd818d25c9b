//! OTLP inside other JSON, as a webhook's log, a queue or `jq` leaves it.
//!
//! Each entry of `resourceSpans` is found by its shape, under any key, and is written as a request
//! of its own. A string that holds telemetry, as JSON or in base64, is written as its text.

use std::ops::Range;

use base64::Engine;

use super::lines::each_line_in;
use super::other_text::Keys;
use super::rewriter::Rewriter;
use crate::io::input::bytes::{Extent, Store, Window};
use crate::io::input::error::{Cause, Fault};
use crate::io::input::scan::JsonScanner;
use crate::io::input::{ReadOptions, Wrapper};
use crate::otlp::Signal;
use crate::otlp::request::layout::{self, Member};
use crate::text::json::{self, Arena};

/// JSON that nests deeper is not searched, and is reported as unread if it holds spans.
const DEEPEST: usize = 64;
/// How `{"resourc` starts in base64.
const BASE64_REQUEST: &[u8] = b"\"eyJyZXNvdXJj";

pub(super) struct Envelope {
    range: Range<u64>,
    contents: Vec<EnvelopeBody>,
}

enum EnvelopeBody {
    Resource(Range<u64>, Signal),
    String(Extent),
}

pub(super) fn find(
    store: &Store,
    parts: &[Range<u64>],
    options: &ReadOptions,
) -> Result<Vec<Envelope>, Cause> {
    let mut scanner = JsonScanner::new(Window::new(store.reader()?, store.len()), options);
    let mut envelopes = Vec::new();
    for part in parts {
        scanner.window.seek(part.start);
        // In a line of text, only a string can be an envelope: an object would be a part of its own.
        while scanner.offset() == part.start && scanner.window.ahead(1)?.starts_with(b"{")
            || scanner.offset() < part.end && to_quote(&mut scanner.window, part.end)?
        {
            let (start, mut contents) = (scanner.offset(), Vec::new());
            match search(&mut scanner, DEEPEST, &mut contents) {
                Err(fault) if !fault.cause.is_skippable() => return Err(fault.cause),
                Ok(()) if scanner.offset() <= part.end => {
                    let range = start..scanner.offset();
                    envelopes
                        .extend((!contents.is_empty()).then_some(Envelope { range, contents }));
                }
                _ => break,
            }
        }
    }
    Ok(envelopes)
}

fn to_quote(window: &mut Window<'_>, end: u64) -> Result<bool, Fault> {
    while window.offset() < end {
        let left = usize::try_from(end - window.offset()).unwrap_or(usize::MAX);
        let bytes = window.ahead(1)?;
        let bytes = &bytes[..bytes.len().min(left)];
        let (quote, seen) = (memchr::memchr(b'"', bytes), bytes.len());
        window.advance(quote.unwrap_or(seen));
        if quote.is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

fn search(
    scanner: &mut JsonScanner<'_>,
    depth: usize,
    found: &mut Vec<EnvelopeBody>,
) -> Result<(), Fault> {
    let (first, start) = (scanner.peek()?, scanner.offset());
    let depth =
        depth.checked_sub(1).ok_or(Fault { offset: start, cause: Cause::TooDeep(DEEPEST) })?;
    match first {
        Some(b'{') => {
            let (before, mut signal) = (found.len(), None);
            scanner.object(|scanner, key| match layout::resource_key(key) {
                Some(Member::List(listed)) if scanner.peek()? == Some(b'[') => {
                    signal = listed;
                    scanner.skip()
                }
                _ => search(scanner, depth, found),
            })?;
            if let Some(signal) = signal {
                found.truncate(before);
                found.push(EnvelopeBody::Resource(start..scanner.offset(), signal));
            }
            Ok(())
        }
        Some(b'[') => scanner.array(|scanner| search(scanner, depth, found)),
        Some(b'"') => {
            let extent = scanner.value()?;
            let bytes = scanner.window.bytes(extent)?;
            if bytes.starts_with(BASE64_REQUEST)
                || bytes.contains(&b'{') && Keys::of(&bytes).is_telemetry()
            {
                found.extend(text_of(&bytes).map(|_| EnvelopeBody::String(extent)));
            }
            Ok(())
        }
        _ => scanner.skip(),
    }
}

fn text_of(string: &[u8]) -> Option<Vec<u8>> {
    let arena = Arena::new();
    let text = json::parse(str::from_utf8(string).ok()?, &arena).ok()?.as_str()?;
    if string.starts_with(BASE64_REQUEST) {
        return base64::engine::general_purpose::STANDARD.decode(text).ok();
    }
    Some(text.into())
}

/// Writes the text with each envelope's contents in its place, and names what was taken off.
pub(super) fn unwrap(
    store: &Store,
    envelopes: &[Envelope],
    out: &mut Rewriter<'_>,
) -> Result<Vec<Wrapper>, Cause> {
    let mut copier = Copier { window: Window::new(store.reader()?, store.len()), line: 0, out };
    let mut wrappers = Vec::new();
    for envelope in envelopes {
        copier.copy_to(envelope.range.start)?;
        for content in &envelope.contents {
            let is_bare =
                matches!(content, EnvelopeBody::Resource(range, _) if *range == envelope.range);
            (if is_bare { Wrapper::BareResource } else { Wrapper::JsonEnvelope })
                .add_to(&mut wrappers);
            copier.content(content)?;
        }
        copier.skip_to(envelope.range.end)?;
    }
    copier.copy_to(store.len())?;
    Ok(wrappers)
}

struct Copier<'w, 's> {
    window: Window<'w>,
    line: u64,
    out: &'w mut Rewriter<'s>,
}

impl Copier<'_, '_> {
    fn content(&mut self, content: &EnvelopeBody) -> Result<(), Cause> {
        match content {
            EnvelopeBody::Resource(range, signal) => {
                let opening = match signal {
                    Signal::Traces => r#"{"resourceSpans":["#,
                    Signal::Logs => r#"{"resourceLogs":["#,
                    Signal::Metrics => r#"{"resourceMetrics":["#,
                };
                self.skip_to(range.start)?;
                self.out.write(self.line, opening.as_bytes())?;
                self.copy_to(range.end)?;
                self.out.write(self.line, b"]}\n")
            }
            EnvelopeBody::String(extent) => {
                self.skip_to(extent.offset)?;
                let text = text_of(&self.window.bytes(*extent)?).ok_or(Cause::Changed)?;
                self.out.write(self.line, &text)?;
                self.out.write(self.line, b"\n")
            }
        }
    }

    fn copy_to(&mut self, end: u64) -> Result<(), Cause> {
        let range = self.window.offset()..end;
        each_line_in(&mut self.window, range, |line| {
            self.out.write(self.line, line.bytes)?;
            self.line += u64::from(line.bytes.ends_with(b"\n"));
            Ok(())
        })
    }

    fn skip_to(&mut self, end: u64) -> Result<(), Cause> {
        self.line += self.window.count_lines(end)?.0;
        Ok(())
    }
}
