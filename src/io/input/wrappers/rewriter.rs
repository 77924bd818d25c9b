//! Collects the text that is left when a wrapper is taken off, and remembers where each line was.

use foldhash::HashMap;

use crate::io::input::bytes::{Scratch, Spool, Store, Window};
use crate::io::input::error::Cause;

/// From this line of a rewritten text on, its lines follow that line of the text before.
#[derive(Clone, Copy)]
struct Run {
    line: u32,
    source: u32,
}

/// Leads from a line of the unwrapped text back to the line of the file.
#[derive(Default)]
pub(in crate::io::input) struct LineMap {
    passes: Vec<Vec<Run>>,
}

impl LineMap {
    /// Whether the text is still that of the file, so that columns and offsets hold too.
    pub(in crate::io::input) fn is_unchanged(&self) -> bool {
        self.passes.is_empty()
    }

    /// Both lines count from 0.
    pub(in crate::io::input) fn line_in_file(&self, line: u64) -> u64 {
        self.passes.iter().rev().fold(line, |line, runs| {
            let before = &runs[..runs.partition_point(|run| u64::from(run.line) <= line)];
            before.last().map_or(line, |run| u64::from(run.source) + line - u64::from(run.line))
        })
    }
}

/// What one container or one of its two outputs wrote. A log mixes their lines, so they are
/// collected apart and then put one after the other.
#[derive(Default)]
struct Stream {
    text: Spool,
    runs: Vec<Run>,
    lines: u32,
    is_in_line: bool,
}

pub(super) struct Rewriter<'s> {
    scratch: &'s Scratch,
    streams: Vec<Stream>,
    numbers: HashMap<Vec<u8>, usize>,
    current: usize,
}

impl<'s> Rewriter<'s> {
    pub(super) fn new(scratch: &'s Scratch) -> Self {
        let numbers = HashMap::from_iter([(Vec::new(), 0)]);
        Rewriter { scratch, streams: vec![Stream::default()], numbers, current: 0 }
    }

    /// Sends what follows to the stream of this name.
    pub(super) fn switch_to(&mut self, name: &[u8]) {
        self.current = self.numbers.get(name).copied().unwrap_or_else(|| {
            self.numbers.insert(name.to_vec(), self.streams.len());
            self.streams.push(Stream::default());
            self.streams.len() - 1
        });
    }

    /// Makes way for a line that names no stream. It goes on from the line before, unless that one
    /// waits for its next piece.
    pub(super) fn expect_unnamed_line(&mut self) {
        if self.streams[self.current].is_in_line {
            self.current = 0;
        }
    }

    /// Adds text that all comes from the line `source`.
    pub(super) fn write(&mut self, source: u64, bytes: &[u8]) -> Result<(), Cause> {
        let stream = &mut self.streams[self.current];
        let source = source.try_into().unwrap_or(u32::MAX);
        let mut rest = bytes;
        while !rest.is_empty() {
            let follows = |run: &Run| run.source.checked_add(stream.lines - run.line);
            if !stream.is_in_line && stream.runs.last().and_then(follows) != Some(source) {
                stream.runs.push(Run { line: stream.lines, source });
            }
            let line_feed = memchr::memchr(b'\n', rest);
            stream.is_in_line = line_feed.is_none();
            stream.lines = stream.lines.saturating_add(line_feed.is_some().into());
            rest = &rest[line_feed.map_or(rest.len(), |at| at + 1)..];
        }
        stream.text.append(bytes, self.scratch)
    }

    pub(super) fn finish(mut self, map: &mut LineMap) -> Result<Store, Cause> {
        self.streams.retain(|stream| stream.text.len() > 0);
        let mut streams = self.streams.into_iter();
        let mut all = streams.next().unwrap_or_default();
        for Stream { mut text, runs, lines, is_in_line } in streams {
            if all.is_in_line {
                all.text.append(b"\n", self.scratch)?;
            }
            let before = all.lines.saturating_add(all.is_in_line.into());
            let moved = |run: Run| Run { line: run.line.saturating_add(before), ..run };
            all.runs.extend(runs.into_iter().map(moved));
            (all.lines, all.is_in_line) = (before.saturating_add(lines), is_in_line);
            text.close(self.scratch)?;
            let store = Store::Spool(text);
            let mut window = Window::new(store.reader()?, store.len());
            while let bytes @ [_, ..] = window.ahead(1)? {
                all.text.append(bytes, self.scratch)?;
                let passed = bytes.len();
                window.advance(passed);
            }
        }
        all.text.close(self.scratch)?;
        map.passes.push(all.runs);
        Ok(Store::Spool(all.text))
    }
}
