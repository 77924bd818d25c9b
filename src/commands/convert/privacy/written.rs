//! A trace as it is about to be written, with all that any output format shows of it.

use super::super::report::OccurrencesByName;
use super::edit::{self, Edit, Editor, NamesKeys, changed};
use super::rewrite::{RewriteRule, Rewriter};
use crate::genai::model::{Fact, FactValue, Message, Part, TraceFacts};
use crate::otlp::Span;
use crate::text::json::{Arena, Json};

pub(in super::super) struct Written<'w, 'a> {
    pub spans: &'w mut [Span<'a>],
    pub trace: &'w mut TraceFacts<'a>,
    /// The output is MLflow Trace JSON, which also shows the trace's `info` and the root's messages.
    pub has_info: bool,
    pub arena: &'a Arena,
}

impl<'a> Written<'_, 'a> {
    pub(super) fn edit(&mut self, edit: &mut impl Edit<'a>) {
        self.edit_spans(edit, |_, _| {});
        self.edit_info(edit);
    }

    pub(super) fn edit_and_count(
        &mut self,
        mut edit: impl NamesKeys<'a>,
        counts: &mut OccurrencesByName,
    ) {
        let mut count = |edit: &mut dyn NamesKeys<'a>, span: &Span<'a>| {
            edit.take_keys().into_iter().for_each(|key| counts.note_key(key, span));
        };
        self.edit_spans(&mut edit, |edit, span| count(edit, span));
        self.edit_info(&mut edit);
        self.spans.first().inspect(|span| count(&mut edit, span));
    }

    pub(super) fn rewrite(&mut self, rule: impl RewriteRule) {
        let mut rewriter = Rewriter::new(rule, self.arena);
        self.edit_spans(&mut rewriter, |_, _| {});
        if self.has_info {
            self.rewrite_info(&mut rewriter);
            self.rewrite_previews(&mut rewriter);
        }
    }

    fn edit_spans<E: Edit<'a>>(&mut self, edit: &mut E, mut after: impl FnMut(&mut E, &Span<'a>)) {
        let mut editor = Editor::new(self.arena);
        for span in self.spans.iter_mut() {
            editor.span(span, edit);
            after(edit, span);
        }
    }

    fn edit_info(&mut self, edit: &mut impl Edit<'a>) {
        if let Some(info) = self.trace.info.as_mut().filter(|_| self.has_info) {
            *info = edit::trace_info(*info, edit, self.arena);
        }
    }

    fn rewrite_info(&mut self, rewriter: &mut Rewriter<'a, impl RewriteRule>) {
        /// MLflow needs these as they are to load the trace.
        const FIXED: [&str; 6] = [
            "trace_id",
            "request_id",
            "trace_location",
            "experiment_id",
            "request_time",
            "timestamp_ms",
        ];
        let Some(info) = &mut self.trace.info else { return };
        let members = changed(info.members(), self.arena, |&(key, value)| {
            if FIXED.contains(&key) { None } else { Some((key, rewriter.json(key, value)?)) }
        });
        *info = members.map_or(*info, Json::Object);
    }

    /// The previews are cut from the root's messages, and a secret that is cut in two is not found.
    fn rewrite_previews(&mut self, rewriter: &mut Rewriter<'a, impl RewriteRule>) {
        let Some(root) = self.trace.root else { return };
        let (facts, arena) = (&mut self.trace.spans[root].facts, self.arena);
        for fact in [Fact::InputMessages, Fact::OutputMessages] {
            let messages = changed(facts.messages(fact), arena, |message| {
                let parts = changed(message.parts, arena, |part| {
                    rewriter.string("", part.text()?).map(Part::Text)
                })?;
                Some(Message { parts, ..*message })
            });
            if let Some((messages, source)) = messages.zip(facts.source(fact)) {
                facts.set(fact, FactValue::Messages(messages), source);
            }
        }
    }
}
