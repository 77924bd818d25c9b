//! One thing that is wrong with one span, in the form that reports and the library give out.

use std::borrow::Cow;
use std::fmt;

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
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
        self.into()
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

/// How a fix goes on if a conversion would make it.
pub(super) const OR_CONVERT: &str = ", or run `spanglish convert --to ";

pub(super) fn say(
    problem: impl Into<String>,
    effect: impl Into<Cow<'static, str>>,
    fix: impl Into<Cow<'static, str>>,
) -> Wording {
    Wording { problem: problem.into(), effect: effect.into(), fix: fix.into() }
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
