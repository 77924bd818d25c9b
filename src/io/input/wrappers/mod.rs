//! Takes off what log collectors, terminals and editors put around traces, in front of every form.
//!
//! Each wrapper is taken off by one pass that writes the text anew, so they can be stacked in any
//! order. A file that opens like JSON is scanned first, and comes here only if the scan meets
//! something other than whole records. Compression and archives come off earlier, in `bytes`.

mod ansi;
mod docker;
mod envelope;
mod fence;
mod interleaved;
mod lines;
mod other_text;
mod prefixes;
mod rewriter;
mod survey;
pub(super) mod windows_1252;

use std::ops::Range;

pub(super) use other_text::{OtherText, examine};
pub(super) use rewriter::LineMap;

use self::rewriter::Rewriter;
use self::survey::Survey;
use super::bytes::{Opened, Scratch, Store};
use super::error::Cause;
use super::sniff::UTF8_BOM;
use super::{ReadOptions, Wrapper};

/// How many times a text is written anew. What is still wrapped after that is reported as unread.
const MOST_PASSES: usize = 12;

/// A text file, and what has been taken off it so far.
pub(super) struct Text<'c> {
    pub store: Store,
    pub head: Vec<u8>,
    /// From the outside in.
    pub wrappers: Vec<Wrapper>,
    pub lines: LineMap,
    scratch: &'c Scratch,
    /// Of the text as it is now.
    survey: Option<Survey>,
    passes: usize,
}

/// Whether a text that starts so is worth scanning before it is searched for wrappers.
pub(super) fn opens_like_records(head: &[u8]) -> bool {
    let head = head.strip_prefix(UTF8_BOM).unwrap_or(head);
    let first = head.iter().find(|byte| !b"[ \t\r\n".contains(byte));
    first == Some(&b'{') && !head.starts_with(docker::OPENING)
}

/// JSON never holds the codes of colours, but the scan does not look inside the spans.
pub(super) fn is_coloured(head: &[u8]) -> bool {
    lines::contains(head, "\x1b[")
}

impl<'c> Text<'c> {
    pub(super) fn new(opened: Opened, scratch: &'c Scratch) -> Self {
        let Opened { store, head, wrappers, .. } = opened;
        Text { store, head, wrappers, lines: LineMap::default(), scratch, survey: None, passes: 0 }
    }

    /// Takes off every wrapper that shows in the lines, and tells whether there was one. If the text
    /// `is_unreadable` as it stands, a few colour codes are enough to take them for a wrapper.
    pub(super) fn unwrap_lines(&mut self, is_unreadable: bool) -> Result<bool, Cause> {
        let before = self.passes;
        while self.passes < MOST_PASSES {
            let survey = match self.survey.take() {
                Some(survey) => survey,
                None => Survey::of(&self.store)?,
            };
            let mut out = Rewriter::new(self.scratch);
            let Some(wrapper) = survey.unwrap_outermost(&self.store, is_unreadable, &mut out)?
            else {
                self.survey = Some(survey);
                break;
            };
            self.replace(out, &[wrapper])?;
        }
        Ok(self.passes > before)
    }

    /// Moves log lines out of the pretty-printed records that they fell into.
    pub(super) fn separate_log_lines(&mut self) -> Result<bool, Cause> {
        if self.passes >= MOST_PASSES || !interleaved::separate(&self.store, &mut |_, _| Ok(()))? {
            return Ok(false);
        }
        let mut out = Rewriter::new(self.scratch);
        interleaved::separate(&self.store, &mut |line, bytes| out.write(line, bytes))?;
        self.replace(out, &[Wrapper::LogLines]).map(|()| true)
    }

    /// Takes OTLP, and records that are JSON strings, out of the JSON in these parts of the text.
    pub(super) fn open_envelopes(
        &mut self,
        parts: &[Range<u64>],
        options: &ReadOptions,
    ) -> Result<bool, Cause> {
        let envelopes = envelope::find(&self.store, parts, options)?;
        if self.passes >= MOST_PASSES || envelopes.is_empty() {
            return Ok(false);
        }
        let mut out = Rewriter::new(self.scratch);
        let wrappers = envelope::unwrap(&self.store, &envelopes, &mut out)?;
        self.replace(out, &wrappers).map(|()| true)
    }

    fn replace(&mut self, out: Rewriter<'_>, wrappers: &[Wrapper]) -> Result<(), Cause> {
        self.store = out.finish(&mut self.lines)?;
        self.head = self.store.head()?;
        self.survey = None;
        self.passes += 1;
        wrappers.iter().for_each(|wrapper| wrapper.add_to(&mut self.wrappers));
        Ok(())
    }
}
