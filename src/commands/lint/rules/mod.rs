//! One file for each rule or family of rules: its documentation, its examples and its check.

mod attribute_type;
mod double_counted;
mod ignored;
mod invalid_json;
mod key_names;
mod message_part;
mod message_schema;
mod naming;
mod other_convention;
mod required;
mod retriever;
mod root;
mod session;
mod shape;
mod structure;
mod unknown_value;
mod usage;

use super::finding::{At, Hit, Severity, Wording};
use super::profile::Profile;
use super::settings::Requirement;
use super::subject::{LintedSpan, LintedTrace};

pub(super) static RULES: &[&Rule] = &[
    &other_convention::OTHER_CONVENTION,
    &naming::SPAN_NAME,
    &naming::SPAN_KIND,
    &required::REQUIRED_ATTRIBUTE,
    &required::RECOMMENDED_ATTRIBUTE,
    &required::MISSING_ERROR_TYPE,
    &attribute_type::ATTRIBUTE_TYPE,
    &unknown_value::UNKNOWN_VALUE,
    &key_names::UNKNOWN_ATTRIBUTE,
    &key_names::DEPRECATED_ATTRIBUTE,
    &message_schema::MESSAGE_SCHEMA,
    &message_part::MESSAGE_PART,
    &invalid_json::INVALID_JSON,
    &retriever::RETRIEVER_DOCUMENTS,
    &root::ROOT_INPUT,
    &root::ROOT_OUTPUT,
    &root::ROOT_AGENT,
    &root::ROOT_USAGE,
    &session::SESSION_PROPAGATION,
    &usage::MISSING_USAGE,
    &usage::USAGE_MISMATCH,
    &double_counted::DOUBLE_COUNTED_USAGE,
    &ignored::IGNORED_ATTRIBUTE,
    &ignored::UNTRANSLATED_ATTRIBUTE,
    &structure::ORPHAN_SPAN,
    &structure::DUPLICATE_SPAN,
    &structure::SPAN_TIME,
];

/// The rules that only run when they are selected or given a severity.
pub(super) static OPT_IN: &[&Rule] = &[&required::RECOMMENDED_ATTRIBUTE];

#[derive(Debug)]
pub(super) struct Rule {
    pub name: &'static str,
    /// When it fires, in one line.
    pub summary: &'static str,
    pub why: &'static str,
    /// Which of its findings are errors.
    pub severity: &'static str,
    /// The examples are for the first.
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
    Span(fn(&LintedSpan<'_>, &mut Found<'_>)),
    Trace(fn(&LintedTrace<'_>, &mut Found<'_>)),
}

/// Takes the findings of the rule that is running.
pub(super) struct Found<'f> {
    pub rule: &'static Rule,
    /// The attributes that the team requires.
    pub requirements: &'f [Requirement],
    pub sink: &'f mut dyn FnMut(Hit<'_>),
}

impl Found<'_> {
    fn report(
        &mut self,
        span: &LintedSpan<'_>,
        severity: Severity,
        at: At<'_>,
        wording: impl Fn() -> Wording,
    ) {
        self.report_variant(span, severity, at, "", wording);
    }

    /// Findings with different variants are different bugs, and are never grouped.
    fn report_variant(
        &mut self,
        span: &LintedSpan<'_>,
        severity: Severity,
        at: At<'_>,
        variant: &str,
        wording: impl Fn() -> Wording,
    ) {
        (self.sink)(Hit { rule: self.rule, severity, span, at, variant, wording: &wording });
    }
}

/// What every rule's file needs.
mod prelude {
    pub(super) use super::{Check, Found, Rule};
    pub(super) use crate::commands::lint::finding::Severity::{self, Error, Note, Warning};
    pub(super) use crate::commands::lint::finding::{At, Quoted, say};
    pub(super) use crate::commands::lint::profile::Profile::{
        self, Agent, Databricks, Genai, Mlflow, OpenInference,
    };
    pub(super) use crate::commands::lint::subject::{LintedSpan, LintedTrace};
    pub(super) use crate::commands::lint::{counts, ingest, semconv};
    pub(super) use crate::genai::keys::{self, genai, mlflow, openinference};
    pub(super) use crate::genai::model::{Fact, Family, Operation};
    pub(super) use crate::text::json::Json;

    /// A fix, with the offer of a conversion that makes it.
    pub(super) fn or_convert(fix: impl std::fmt::Display, profile: Profile) -> String {
        format!("{fix}, or run `spanglish convert --to {}`", profile.targets())
    }
}
