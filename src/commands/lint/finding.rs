//! What a rule finds: first as a cheap borrowed `Hit`, then, if a report needs it, as a `Finding`.

use std::borrow::Cow;
use std::fmt;

use super::rules::Rule;
use super::subject::LintedSpan;

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// Worth knowing.
    Note,
    /// Advised against, or a lesser loss.
    Warning,
    /// A requirement is broken, or the backend's view is.
    Error,
}

impl Severity {
    pub(super) fn name(self) -> &'static str {
        ["note", "warning", "error"][self as usize]
    }

    pub(super) fn error_if(is_error: bool) -> Self {
        if is_error { Severity::Error } else { Severity::Warning }
    }
}

/// The part of a span that is at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum At<'k> {
    Name,
    Kind,
    Id,
    Parent,
    Time,
    /// An attribute, which may be missing.
    Key(&'k str),
}

impl<'k> At<'k> {
    pub(super) fn key(self) -> Option<&'k str> {
        if let At::Key(key) = self { Some(key) } else { None }
    }
}

/// Three sentences, without their full stops.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Wording {
    pub problem: String,
    /// What the user will see because of it.
    pub effect: Cow<'static, str>,
    pub fix: Cow<'static, str>,
}

pub(super) fn say(
    problem: impl Into<String>,
    effect: impl Into<Cow<'static, str>>,
    fix: impl Into<Cow<'static, str>>,
) -> Wording {
    Wording { problem: problem.into(), effect: effect.into(), fix: fix.into() }
}

/// A finding whose words are only made on demand: most are just counted.
#[derive(Clone, Copy)]
pub(super) struct Hit<'h> {
    pub rule: &'static Rule,
    pub severity: Severity,
    pub span: &'h LintedSpan<'h>,
    pub at: At<'h>,
    /// Tells apart the bugs that one rule finds in one attribute, such as two wrong values.
    pub variant: &'h str,
    pub wording: &'h dyn Fn() -> Wording,
}

impl<'h> Hit<'h> {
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

    /// `files` are the names that a span's place indexes.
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

/// One thing that is wrong with one span.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// The rule's name, such as `span-name`.
    pub rule: &'static str,
    /// How much it matters.
    pub severity: Severity,
    /// The trace's id, in hex.
    pub trace_id: String,
    /// The span's id, in hex.
    pub span_id: String,
    /// The span's name.
    pub span_name: String,
    /// The attribute that is wrong or missing, if the finding is about one.
    pub attribute: Option<String>,
    /// The file that holds the span.
    pub file: String,
    /// The line on which the span starts, if the file is text.
    pub line: Option<u32>,
    pub(super) wording: Wording,
}

impl Finding {
    /// What is wrong, what follows from it, and what to do.
    pub fn message(&self) -> String {
        let Wording { problem, effect, fix } = &self.wording;
        [problem, ". ", effect, ". ", fix, "."].concat()
    }

    /// `file:line`, or just the file.
    pub(super) fn place(&self) -> String {
        self.line.map_or_else(|| self.file.clone(), |line| format!("{}:{line}", self.file))
    }
}

/// A trace's own text within a message: in backticks, and short.
pub(super) struct Quoted<'t>(pub &'t str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST: usize = 120;
        match self.0.char_indices().nth(LONGEST) {
            Some((end, _)) => write!(formatter, "`{}…`", &self.0[..end]),
            None => write!(formatter, "`{}`", self.0),
        }
    }
}
