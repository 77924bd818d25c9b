//! Checks spans, as they were emitted, against what a backend or a convention requires.

mod baseline;
mod config;
mod docs;
mod finding;
mod linter;
mod profile;
mod report;
mod requirement;
mod rule;
mod rules;
mod run;
mod settings;
mod span;
mod summary;

pub(crate) use baseline::Baseline;
pub(crate) use config::settings_of;
pub(crate) use docs::{explain_rule, rules_markdown};
pub use finding::{Finding, Severity};
pub use profile::Profile;
pub(crate) use report::Format;
pub(crate) use rules::rule_names;
pub(crate) use run::{baseline_of, findings, report_all};
pub(crate) use settings::{FailOn, Selector, Settings};
