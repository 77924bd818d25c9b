//! Checks spans, as they were emitted, against what a backend or a convention requires.

mod baseline;
mod config;
mod counts;
mod docs;
mod finding;
mod ingest;
mod linter;
mod profile;
mod report;
mod rules;
mod run;
mod semconv;
mod settings;
mod subject;
mod summary;

pub(crate) use baseline::Baseline;
pub(crate) use config::{find_config, load_config};
pub(crate) use docs::{explain_rule, rule_names, rules_markdown};
pub use finding::{Finding, Severity};
pub use profile::Profile;
pub(crate) use report::Format;
pub(crate) use run::{baseline_of, findings, report_all};
pub(crate) use settings::{FailOn, Selector, Settings};
