//! `--redact` and `--redact-pattern`: puts a placeholder where a detector or a pattern has a hit.

use std::collections::BTreeMap;
use std::ops::Range;

use regex::Regex;
use strum::VariantArray;

use super::detect::{self, Hit, SecretKind};
use super::rewrite::{RewriteRule, replaced};
use crate::text::terminal::printable;

pub(super) struct Redaction<'r> {
    /// For stripping, which leaves addresses and numbers.
    pub only_credentials: bool,
    pub patterns: &'r [Regex],
    pub counts: &'r mut BTreeMap<SecretKind, u64>,
}

impl Redaction<'_> {
    fn applies(&self, kind: SecretKind) -> bool {
        !self.only_credentials || kind.is_credential()
    }

    fn placeholder(&mut self, kind: SecretKind) -> &'static str {
        *self.counts.entry(kind).or_default() += 1;
        kind.placeholder()
    }
}

impl RewriteRule for Redaction<'_> {
    fn may_change(&mut self, name: &str, text: &str) -> bool {
        // A pattern is written for the decoded text, and may not match its spelling in JSON.
        !self.patterns.is_empty() || detect::may_be_in_json(name, text)
    }

    fn text(&mut self, name: &str, text: &str) -> Option<String> {
        let mut hits = detect::find(name, text);
        hits.retain(|hit| self.applies(hit.kind));
        let matches = self.patterns.iter().flat_map(|pattern| pattern.find_iter(text));
        let matches =
            matches.filter(|found| !found.is_empty() && !is_in_placeholder(text, found.range()));
        hits.extend(matches.map(|found| Hit { range: found.range(), kind: SecretKind::Pattern }));
        if hits.is_empty() {
            return None;
        }
        detect::merge(&mut hits);
        replaced(text, hits.into_iter().map(|hit| (hit.range, self.placeholder(hit.kind))))
    }

    fn number(&mut self, name: &str, digits: &str) -> Option<String> {
        let kind = detect::number(name, digits).filter(|&kind| self.applies(kind))?;
        Some(self.placeholder(kind).to_owned())
    }
}

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("the redaction pattern `{pattern}` does not compile: {cause}")]
#[diagnostic(help("{}", Self::HELP))]
pub(crate) struct PatternError {
    pattern: String,
    cause: String,
}

impl PatternError {
    pub(crate) const HELP: &str =
        "the syntax is that of Rust's regex crate, which has no look-around or backreferences";
}

pub(crate) fn compile_pattern(text: &str) -> Result<Regex, PatternError> {
    Regex::new(text).map_err(|error| {
        // The lines before the last repeat the pattern.
        let error = error.to_string();
        let cause = error.lines().last().unwrap_or_default().trim_start_matches("error: ");
        PatternError { pattern: printable(text).into_owned(), cause: printable(cause).into_owned() }
    })
}

/// So that redacting twice changes nothing more.
fn is_in_placeholder(text: &str, range: Range<usize>) -> bool {
    SecretKind::VARIANTS.iter().map(|kind| kind.placeholder().as_bytes()).any(|placeholder| {
        let mut starts = range.end.saturating_sub(placeholder.len())..=range.start;
        starts.any(|start| text.as_bytes()[start..].starts_with(placeholder))
    })
}
