//! One file for each rule or family of rules: its documentation, its examples and its check.

mod attribute_type;
mod double_counted;
mod expectation;
mod ignored;
mod invalid_json;
mod key_names;
mod message_part;
mod message_schema;
mod missing_fact;
mod naming;
mod other_convention;
mod placeholder;
mod required;
mod retriever;
mod root;
mod session;
mod shape;
mod structure;
mod unknown_value;
mod usage;

use super::rule::Rule;
pub(super) use ignored::UNTRANSLATED_ATTRIBUTE;
pub(super) use other_convention::OTHER_CONVENTION;

pub(super) static RULES: &[&Rule] = &[
    &missing_fact::MISSING_FACT,
    &expectation::EXPECTATION,
    &placeholder::PLACEHOLDER_VALUE,
    &OTHER_CONVENTION,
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
    &UNTRANSLATED_ATTRIBUTE,
    &structure::ORPHAN_SPAN,
    &structure::DUPLICATE_SPAN,
    &structure::SPAN_TIME,
];

/// Whether the rule finds that something has broken. The others mostly find an SDK's habits.
pub(super) fn is_about_loss(rule: &str) -> bool {
    [&missing_fact::MISSING_FACT, &expectation::EXPECTATION, &placeholder::PLACEHOLDER_VALUE]
        .iter()
        .any(|it| it.name == rule)
}

/// The rules that only run when they are selected or given a severity.
pub(super) static OPT_IN: &[&Rule] = &[&required::RECOMMENDED_ATTRIBUTE];

pub(crate) fn rule_names() -> impl Iterator<Item = &'static str> {
    RULES.iter().map(|rule| rule.name)
}

/// What every rule's file needs.
mod prelude {
    use crate::commands::lint::finding::OR_CONVERT;
    pub(super) use crate::commands::lint::finding::Severity::{self, Error, Note, Warning};
    pub(super) use crate::commands::lint::finding::{At, Quoted, say};
    pub(super) use crate::commands::lint::profile::Profile::{
        self, Agent, Databricks, Genai, Mlflow, OpenInference,
    };
    pub(super) use crate::commands::lint::rule::{
        Check, NO_VALUE, Reporter, Rule, WRONG_KEY, cause_of_absence,
    };
    pub(super) use crate::commands::lint::span::{LintedSpan, LintedTrace};
    pub(super) use crate::genai::backends::genai::semconv;
    pub(super) use crate::genai::backends::mlflow::ingest;
    pub(super) use crate::genai::backends::openinference::ingest as phoenix;
    pub(super) use crate::genai::backends::{CountKeys, Side, databricks};
    pub(super) use crate::genai::keys::{self, genai, mlflow, openinference};
    pub(super) use crate::genai::model::{Fact, Family, Operation};
    pub(super) use crate::text::json::Json;

    /// A fix, with the offer of a conversion that makes it.
    pub(super) fn or_convert(fix: impl std::fmt::Display, profile: Profile) -> String {
        format!("{fix}{OR_CONVERT}{}`", profile.targets())
    }
}
