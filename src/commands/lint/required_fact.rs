//! The facts that a team's traces must keep: `[lint.facts]` in the config. `init` finds them with the
//! same test that the rule `missing-fact` later applies.

use super::span::{LintedSpan, LintedTrace};
use crate::commands::coverage::{self, Carrier, Presence, SpanCategory, Topic, WrapperSources};
use crate::genai::conventions::Registry;
use crate::genai::model::{CallRole, Fact};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RequiredFact {
    pub kind: SpanCategory,
    pub topic: Topic,
    /// Every step of the kind must have it. Otherwise one step in the whole input is enough.
    pub on_every: bool,
}

/// The steps of one trace, and which facts they state.
pub(super) struct Steps<'t, 'a> {
    linted: &'t LintedTrace<'a>,
    wrappers: WrapperSources<'a>,
    registry: &'t Registry,
}

impl<'t, 'a> Steps<'t, 'a> {
    pub(super) fn new(linted: &'t LintedTrace<'a>, registry: &'t Registry) -> Self {
        Steps { linted, wrappers: WrapperSources::new(linted.trace), registry }
    }

    /// The trace as a whole is a step too, for which its top span stands.
    pub(super) fn all(
        &self,
    ) -> impl Iterator<Item = (SpanCategory, &'t LintedSpan<'a>)> + use<'t, 'a> {
        let spans = self.linted.in_order().map(|span| (SpanCategory::of(span.span), span));
        // The facts of a wrapper or a copy belong to the model call that it repeats.
        let own = spans
            .filter(|(kind, span)| *kind != SpanCategory::Other || span.span.role == CallRole::Own);
        self.linted.top().map(|top| (SpanCategory::Trace, top)).into_iter().chain(own)
    }

    pub(super) fn has(&self, kind: SpanCategory, span: &LintedSpan<'a>, topic: Topic) -> bool {
        let presence = match kind {
            SpanCategory::Trace => {
                coverage::in_trace(self.linted.trace, topic, &self.wrappers, self.registry)
            }
            _ => coverage::in_span(span.span, topic, &self.wrappers),
        };
        match presence {
            // No backend takes the model from a span's name.
            Some(Presence::Stated(Carrier::SpanName, _)) => {
                !matches!(topic, Topic::Fact(Fact::RequestModel | Fact::ResponseModel))
            }
            Some(Presence::Stated(..)) => true,
            Some(Presence::Derivable) | None => false,
        }
    }

    /// A step that failed may lack whatever would have come with its answer.
    pub(super) fn may_lack(&self, kind: SpanCategory, span: &LintedSpan<'a>, topic: Topic) -> bool {
        use Fact::{Output, OutputMessages};
        let Topic::Fact(fact) = topic else { return span.failed() };
        let is_answer = matches!(fact, Output | OutputMessages);
        if kind == SpanCategory::Trace {
            return (is_answer || fact.is_usage())
                && self.linted.spans.iter().any(LintedSpan::failed);
        }
        span.failed() || is_answer && coverage::placeholder::may_be_silent(span.span)
    }
}
