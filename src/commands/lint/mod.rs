//! Checks spans against what a backend or a convention requires.

mod baseline;
mod config;
mod conversion;
mod docs;
mod expectation;
mod finding;
mod linter;
mod profile;
mod project;
mod report;
mod required_fact;
mod requirement;
mod rule;
mod rules;
mod run;
mod settings;
pub(crate) mod shown;
mod span;
mod summary;
mod survey;

pub(crate) use baseline::Baseline;
pub(crate) use config::settings_of;
pub(crate) use docs::{explain_rule, rules_markdown};
pub use finding::{Finding, Severity};
pub use profile::Profile;
pub(crate) use report::Format;
pub(crate) use rules::rule_names;
pub(crate) use run::{baseline_of, findings, findings_by_span, report_all};
pub(crate) use settings::{FailOn, Overrides, Selector, Settings};
pub(crate) use survey::{best_profile, facts_of};
