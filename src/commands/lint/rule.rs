//! What a rule is, and how it reports what it finds. The rules themselves are in `rules/`.

use std::borrow::Cow;

use super::finding::{At, Finding, Severity, Wording};
use super::profile::Profile;
use super::requirement::Requirement;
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
}

/// Takes the findings of the rule that is running.
pub(super) struct Reporter<'f> {
    pub rule: &'static Rule,
    /// The attributes that the team requires.
    pub requirements: &'f [Requirement],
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
        self.report_variant(span, severity, at, "", wording);
    }

    /// Findings with different variants are different bugs, and are never grouped.
    pub(super) fn report_variant(
        &mut self,
        span: &LintedSpan<'_>,
        severity: Severity,
        at: At<'_>,
        variant: &str,
        wording: impl Fn() -> Wording,
    ) {
        (self.sink)(Violation { rule: self.rule, severity, span, at, variant, wording: &wording });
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
    pub variant: &'h str,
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
        Finding {
            rule: self.rule.name,
            severity: self.severity,
            trace_id: span.trace_id.to_string(),
            span_id: span.id.to_string(),
            span_name: span.name.to_owned(),
            attribute: self.at.key().map(str::to_owned),
            file: files.get(span.place.file as usize).cloned().unwrap_or_default(),
            line: Some(span.place.line).filter(|&line| line > 0),
            wording: (self.wording)(),
        }
    }
}
