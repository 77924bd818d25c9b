//! Runs the chosen rules on one trace.

use super::finding::Severity;
use super::profile::Profiles;
use super::rule::Violation;
use super::rule::{Check, Reporter, Rule};
use super::settings::Settings;
use super::span::LintedTrace;
use crate::genai::model::TraceFacts;
use crate::text::json::Arena;

pub(super) struct Linter<'s> {
    settings: &'s Settings,
    profiles: Profiles,
    rules: Vec<(&'static Rule, Option<Severity>)>,
}

impl<'s> Linter<'s> {
    pub(super) fn new(settings: &'s Settings) -> Self {
        Linter {
            settings,
            profiles: Profiles::of(&settings.profiles),
            rules: settings.rules().collect(),
        }
    }

    /// Gives `take` each finding that is not ignored, and returns the number of GenAI spans.
    /// A trace that has none is not checked.
    pub(super) fn check(
        &self,
        trace: &TraceFacts<'_>,
        arena: &Arena,
        mut take: impl FnMut(Violation<'_>),
    ) -> u64 {
        if !trace.is_genai() {
            return 0;
        }
        let linted = LintedTrace::new(trace, self.profiles, arena);
        let genai_spans = linted.spans.iter().filter(|span| span.is_genai()).count() as u64;
        for &(rule, severity) in self.rules.iter().filter(|_| genai_spans > 0) {
            let mut sink = |violation: Violation<'_>| {
                if !self.settings.exemptions.iter().any(|exemption| exemption.covers(&violation)) {
                    take(Violation {
                        severity: severity.unwrap_or(violation.severity),
                        ..violation
                    });
                }
            };
            let mut reporter =
                Reporter { rule, requirements: &self.settings.requirements, sink: &mut sink };
            match rule.check {
                Check::Trace(check) => check(&linted, &mut reporter),
                Check::Span(check) => {
                    let spans = linted.in_order().filter(|span| span.span.convention.is_some());
                    spans.for_each(|span| check(span, &mut reporter));
                }
            }
        }
        genai_spans
    }
}
