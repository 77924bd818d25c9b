//! Makes a trace safe to share: removes, replaces and shortens its values.
//!
//! Stripping comes before the targets, so that none can copy content. All else comes after them and
//! sees just what is written, so that no copy is missed.

mod detect;
mod drop_keys;
mod edit;
mod escapes;
mod key_words;
mod no_feedback;
mod pseudonyms;
mod redact;
mod report;
mod rewrite;
mod shorten;
mod strip;
mod written;

use drop_keys::DropKeys;
pub(crate) use pseudonyms::PseudonymKey;
use pseudonyms::{Ids, Pseudonyms};
use redact::Redaction;
pub(crate) use redact::{PatternError, compile_pattern};
use regex::Regex;
pub(crate) use report::PrivacyReport;
pub(crate) use shorten::SMALLEST_LIMIT;
use shorten::Shortener;
use strip::FreeText;
pub(crate) use strip::Strip;
use wildmatch::WildMatch;
pub(super) use written::Written;

use crate::genai::conventions::Registry;
use crate::genai::model::TraceFacts;
use crate::text::json::Arena;

#[derive(Clone, Debug, Default)]
pub(crate) struct Privacy {
    pub strip: Option<Strip>,
    pub drop: Vec<WildMatch>,
    pub no_feedback: bool,
    pub pseudonym_key: Option<PseudonymKey>,
    pub redact: bool,
    /// They apply only with `redact`.
    pub redact_patterns: Vec<Regex>,
    pub max_value_bytes: Option<usize>,
}

impl Privacy {
    pub(super) fn before_targets<'a>(
        &self,
        trace: &mut TraceFacts<'a>,
        registry: &Registry,
        arena: &'a Arena,
        report: &mut PrivacyReport,
    ) {
        if let Some(strip) = &self.strip {
            report.stripped += strip.apply(trace, registry, arena);
        }
        // After stripping, which looks for the repeats of what feedback says.
        if self.no_feedback {
            no_feedback::remove(trace, arena);
        }
    }

    pub(super) fn after_targets(
        &self,
        mut written: Written<'_, '_>,
        registry: &Registry,
        report: &mut PrivacyReport,
    ) {
        let arena = written.arena;
        if !self.drop.is_empty() {
            written.edit(&mut DropKeys { globs: &self.drop, arena });
        }
        // Before redaction, which would give all users whose id is an email address the same one.
        if let Some(key) = &self.pseudonym_key {
            let ids = &Ids::of(written.trace, written.spans, registry, arena);
            written.rewrite(Pseudonyms { key, ids, registry, count: &mut report.pseudonymized });
        }
        if self.redact || self.strip.is_some() {
            written.rewrite(Redaction {
                only_credentials: !self.redact,
                patterns: &self.redact_patterns,
                counts: &mut report.redacted,
            });
        }
        // After redaction, which may not know a secret that was cut in two.
        if let Some(limit) = self.max_value_bytes {
            written.edit_and_count(
                Shortener { limit, arena, keys: Vec::new() },
                &mut report.shortened,
            );
        }
        if let Some(options) = &self.strip {
            written.edit_and_count(
                FreeText { options, registry, arena, keys: Vec::new() },
                &mut report.free_text,
            );
        }
    }

    /// Whether it changes anything.
    pub(crate) fn is_on(&self) -> bool {
        self.strip.is_some()
            || !self.drop.is_empty()
            || self.pseudonym_key.is_some()
            || self.redact
            || self.no_feedback
            || self.max_value_bytes.is_some()
    }
}
