//! Runs the chosen rules on one trace.

use super::baseline::Baseline;
use super::conversion::Conversion;
use super::finding::Severity;
use super::profile::Profiles;
use super::project::{Project, Seen};
use super::rule::{Check, Reporter, Rule, Violation};
use super::settings::Settings;
use super::span::LintedTrace;
use crate::commands::filter::Filter;
use crate::commands::reader::Reader;
use crate::genai::model::TraceFacts;
use crate::text::json::Arena;

pub(super) struct Linter<'s> {
    pub project: Project<'s>,
    settings: &'s Settings,
    baseline: &'s Baseline,
    conversion: Conversion,
    profiles: Profiles,
    rules: Vec<(&'static Rule, Option<Severity>)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    EachTrace,
    /// After every trace was seen: what none of them had is reported on this one.
    WholeInput,
}

impl<'s> Linter<'s> {
    pub(super) fn new(settings: &'s Settings, baseline: &'s Baseline, reader: &'s Reader) -> Self {
        Linter {
            project: project(settings, reader),
            settings,
            baseline,
            conversion: Conversion::of(settings),
            profiles: Profiles::of(&settings.profiles),
            rules: settings.rules().collect(),
        }
    }

    /// Gives `take` each finding that is not ignored, and returns the number of GenAI spans.
    /// A trace that has none is not checked.
    pub(super) fn check<'a>(
        &self,
        pass: Pass,
        mut trace: TraceFacts<'a>,
        arena: &'a Arena,
        mut take: impl FnMut(Violation<'_>),
    ) -> u64 {
        if !trace.is_genai() {
            return 0;
        }
        let (settings, reader) = (self.settings, self.project.reader);
        let converted = self.conversion.apply(&trace, &reader.registry, arena);
        if let Some(prices) = &settings.prices {
            prices.fill(&mut trace);
        }
        let source = LintedTrace::new(&trace, self.profiles, arena);
        let converted = converted.as_ref().map(|trace| {
            let mut linted = LintedTrace::new(trace, self.profiles, arena);
            linted.spans.iter_mut().for_each(|span| span.is_converted = true);
            linted
        });
        let (linted, genai_spans) = (converted.as_ref().unwrap_or(&source), source.genai_spans());
        for &(rule, severity) in self.rules.iter().filter(|_| genai_spans > 0) {
            let mut sink = |violation: Violation<'_>| {
                if !settings.exemptions.iter().any(|exemption| exemption.covers(&violation)) {
                    let of_loss =
                        || self.baseline.shows_loss(&violation).then_some(Severity::Error);
                    let severity = severity.or_else(of_loss).unwrap_or(violation.severity);
                    take(Violation { severity, ..violation });
                }
            };
            let mut reporter = Reporter { rule, project: &self.project, sink: &mut sink };
            match (pass, rule.check) {
                (Pass::EachTrace, Check::Trace(check)) => check(linted, &mut reporter),
                (Pass::EachTrace, Check::Input { each: check, .. })
                | (Pass::WholeInput, Check::Input { whole: check, .. }) => {
                    check(&source, &mut reporter);
                }
                (Pass::EachTrace, Check::Span(check)) => {
                    let spans = linted.in_order().filter(|span| span.span.convention.is_some());
                    spans.for_each(|span| check(span, &mut reporter));
                }
                (Pass::WholeInput, _) => {}
            }
        }
        genai_spans
    }
}

fn project<'p>(settings: &'p Settings, reader: &'p Reader) -> Project<'p> {
    let expectations = settings.expectations.iter().map(|expectation| {
        let filter = expectation.filter.as_ref().map(|it| Filter::new(it, &reader.registry));
        (expectation, filter, Seen::default())
    });
    Project {
        requirements: &settings.requirements,
        converted: settings.converted,
        is_filtered: settings.is_filtered,
        reader,
        facts: settings.facts.iter().map(|&fact| (fact, Seen::default())).collect(),
        expectations: expectations.collect(),
    }
}
