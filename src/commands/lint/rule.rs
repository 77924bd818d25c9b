//! What a rule is, and how it reports what it finds. The rules themselves are in `rules/`.

use std::borrow::Cow;

use super::finding::{At, Finding, OR_CONVERT, Severity, Wording};
use super::profile::Profile;
use super::project::Project;
use super::span::{LintedSpan, LintedTrace};

#[derive(Debug)]
pub(super) struct Rule {
    pub name: &'static str,
    /// When it fires, in one line.
    pub summary: &'static str,
    pub why: &'static str,
    /// Which of its findings are errors.
    pub severity: &'static str,
    /// The profiles that have this rule. The examples are for the first of them.
    pub profiles: &'static [Profile],
    pub bad: &'static str,
    pub good: &'static str,
    pub check: Check,
}

impl PartialEq for Rule {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Check {
    /// Sees each span that follows some convention.
    Span(fn(&LintedSpan<'_>, &mut Reporter<'_>)),
    Trace(fn(&LintedTrace<'_>, &mut Reporter<'_>)),
    /// `each` sees each trace. Then `whole` sees one of them again, to report what none had.
    /// Both see the source even with `--converted`: a conversion fills gaps, and would hide a loss.
    Input {
        each: fn(&LintedTrace<'_>, &mut Reporter<'_>),
        whole: fn(&LintedTrace<'_>, &mut Reporter<'_>),
    },
}

/// The cause of a finding whose value the trace has, but not where the profile reads it.
pub(super) const WRONG_KEY: &str = "wrong key";
/// The cause of a finding whose value was not recorded at all.
pub(super) const NO_VALUE: &str = "no value";

pub(super) fn cause_of_absence(is_recorded: bool) -> &'static str {
    if is_recorded { WRONG_KEY } else { NO_VALUE }
}

/// Takes the findings of the rule that is running.
pub(super) struct Reporter<'f> {
    pub rule: &'static Rule,
    pub project: &'f Project<'f>,
    pub sink: &'f mut dyn FnMut(Violation<'_>),
}

impl Reporter<'_> {
    pub(super) fn report(
        &mut self,
        span: &LintedSpan<'_>,
        severity: Severity,
        at: At<'_>,
        wording: impl Fn() -> Wording,
    ) {
        self.report_cause(span, severity, at, "", wording);
    }

    /// Findings with different causes are different bugs, and are never grouped.
    pub(super) fn report_cause(
        &mut self,
        span: &LintedSpan<'_>,
        severity: Severity,
        at: At<'_>,
        cause: &str,
        wording: impl Fn() -> Wording,
    ) {
        (self.sink)(Violation { rule: self.rule, severity, span, at, cause, wording: &wording });
    }
}

/// What a rule has found, still borrowed from the trace. Most are only counted, so the message is
/// made on demand, when a report turns this into a [`Finding`].
#[derive(Clone, Copy)]
pub(super) struct Violation<'h> {
    pub rule: &'static Rule,
    pub severity: Severity,
    pub span: &'h LintedSpan<'h>,
    pub at: At<'h>,
    /// Tells apart the bugs that one rule finds in one attribute, such as two wrong values.
    /// Baselines store it, so it must stay the same from run to run.
    pub cause: &'h str,
    pub wording: &'h dyn Fn() -> Wording,
}

impl<'h> Violation<'h> {
    /// The attribute with `N` for each index, so that the 3rd and the 7th message are alike.
    pub(super) fn attribute_pattern(&self) -> Cow<'h, str> {
        let key = self.at.key().unwrap_or_default();
        let is_index = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
        if !key.bytes().any(|byte| byte.is_ascii_digit()) {
            return Cow::Borrowed(key);
        }
        let parts = key.split('.').map(|part| if is_index(part) { "N" } else { part });
        Cow::Owned(parts.collect::<Vec<_>>().join("."))
    }

    /// `files` has the names of the input files, in the order in which they were read.
    pub(super) fn to_finding(self, files: &[String]) -> Finding {
        let span = &self.span.span.raw;
        let mut wording = (self.wording)();
        if self.span.is_converted
            && let Some((fix, _)) = wording.fix.split_once(OR_CONVERT)
        {
            wording.fix = fix.to_owned().into();
        }
        Finding {
            rule: self.rule.name,
            severity: self.severity,
            trace_id: span.trace_id.to_string(),
            span_id: span.id.to_string(),
            span_name: self.span.source_name().to_owned(),
            attribute: self.at.key().map(str::to_owned),
            file: files.get(span.place.file as usize).cloned().unwrap_or_default(),
            line: Some(span.place.line).filter(|&line| line > 0),
            wording,
        }
    }
}
