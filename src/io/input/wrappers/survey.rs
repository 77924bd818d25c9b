//! Reads a text once to tell which wrapper is the outermost.
//!
//! The decision is made for the whole file, because a prompt in a CSV cell or in the Collector's
//! debug output may hold lines that look wrapped. A prefix or a colour counts as a wrapper if most
//! lines have it, or if the line with a span's trace id does.

use std::borrow::Cow;

use super::fence::{self, Fences};
use super::lines::{Line, contains, each_line};
use super::prefixes::{self, KNOWN, Learned};
use super::rewriter::Rewriter;
use super::{ansi, docker, windows_1252};
use crate::io::input::Wrapper;
use crate::io::input::bytes::Store;
use crate::io::input::error::Cause;
use crate::text::json::Arena;

/// How many unknown prefixes one pass takes off.
const MOST_LEARNED: usize = 64;

#[derive(Clone, Copy, Default)]
struct Count {
    lines: u64,
    is_on_trace_id: bool,
}

#[derive(Default)]
pub(super) struct Survey {
    /// Those that are not blank.
    lines: u64,
    has_nul_run: bool,
    fences: Fences,
    coloured: Count,
    /// Whether any record of Docker's ends with a line feed, if there are such records.
    docker_line_feeds: Option<bool>,
    prefixed: [Count; KNOWN.len()],
    has_bare_trace_id: bool,
    /// Each with whether it stands on other lines than that of a trace id.
    learned: Vec<(Learned, bool)>,
    encoding: windows_1252::Evidence,
}

impl Survey {
    pub(super) fn of(store: &Store) -> Result<Survey, Cause> {
        let (mut survey, mut arena) = (Survey::default(), Arena::new());
        each_line(store, |line| {
            arena.reset();
            survey.observe(line, &arena);
            Ok(())
        })?;
        Ok(survey)
    }

    fn observe(&mut self, line: Line<'_>, arena: &Arena) {
        self.has_nul_run |=
            memchr::memchr(0, line.bytes).is_some() && contains(line.bytes, "\0\0\0\0");
        self.encoding.observe(line.bytes);
        self.fences.observe(line);
        if line.is_continued || line.bytes.trim_ascii().is_empty() {
            return;
        }
        self.lines += 1;
        if self.docker_line_feeds != Some(true)
            && let Some(record) = docker::record(line.bytes, arena)
        {
            self.docker_line_feeds = Some(record.text.ends_with('\n'));
        }
        let plain = ansi::stripped(line.bytes);
        let before_id = prefixes::before_trace_id(&plain);
        let add_to = |count: &mut Count| {
            count.lines += 1;
            count.is_on_trace_id |= before_id.is_some();
        };
        if let Cow::Owned(_) = plain {
            add_to(&mut self.coloured);
        }
        if let Some(kind) = KNOWN.iter().position(|(_, split)| split(&plain).is_some()) {
            return add_to(&mut self.prefixed[kind]);
        }
        let learned = self.learned.iter().position(|(prefix, _)| prefix.split(&plain).is_some());
        match (before_id, learned) {
            (Some([]), _) => self.has_bare_trace_id = true,
            (Some(prefix), None) if self.learned.len() < MOST_LEARNED => {
                self.learned.push((Learned(prefix.to_vec()), false));
            }
            (None, Some(learned)) => self.learned[learned].1 = true,
            _ => {}
        }
    }

    fn is_wrapper(&self, count: Count) -> bool {
        count.is_on_trace_id || 2 * count.lines > self.lines && !self.has_bare_trace_id
    }

    /// Writes the text without its outermost wrapper, if it has one.
    pub(super) fn unwrap_outermost(
        &self,
        store: &Store,
        is_unreadable: bool,
        out: &mut Rewriter<'_>,
    ) -> Result<Option<Wrapper>, Cause> {
        let mut known = KNOWN.iter().zip(self.prefixed);
        let learned: Vec<_> = self.learned.iter().filter(|(_, is_seen)| *is_seen).collect();
        let wrapper = if self.has_nul_run {
            each_line(store, |line| without_nuls(line, out))?;
            Wrapper::NulBytes
        } else if let Some(inside) = self.fences.inside() {
            fence::unwrap(store, inside, out)?;
            Wrapper::CodeFence
        } else if self.is_wrapper(self.coloured) || is_unreadable && self.coloured.lines > 0 {
            each_line(store, |line| out.write(line.number, &ansi::stripped(line.bytes)))?;
            Wrapper::AnsiCodes
        } else if let Some(has_line_feeds) = self.docker_line_feeds {
            docker::unwrap(store, has_line_feeds, out)?;
            Wrapper::DockerJsonFile
        } else if let Some((&(wrapper, split), _)) =
            known.find(|(_, count)| self.is_wrapper(*count))
        {
            prefixes::unwrap(store, wrapper, split, out)?;
            wrapper
        } else if !learned.is_empty() {
            let wrapper = Wrapper::LinePrefixes;
            prefixes::unwrap(
                store,
                wrapper,
                |line| learned.iter().find_map(|(prefix, _)| prefix.split(line)),
                out,
            )?;
            wrapper
        } else if self.encoding.is_convincing() {
            // Last, because the pieces of a line may split a UTF-8 character.
            each_line(store, |line| {
                out.write(line.number, windows_1252::decoded(line.bytes).as_bytes())
            })?;
            Wrapper::Windows1252
        } else {
            return Ok(None);
        };
        Ok(Some(wrapper))
    }
}

/// A crash leaves NUL bytes where data was lost. A line feed takes their place, so that a record
/// with such a hole is reported as cut off, and is not joined up.
fn without_nuls(line: Line<'_>, out: &mut Rewriter<'_>) -> Result<(), Cause> {
    for run in line.bytes.chunk_by(|a, b| (*a == 0) == (*b == 0)) {
        out.write(line.number, if run[0] == 0 { b"\n" } else { run })?;
    }
    Ok(())
}
