//! End-to-end tests of the binary. They are one crate, so that they are linked once.

mod convert;
mod detect;
mod lint_profiles;
mod lint_reports;
mod lint_rules;
mod lint_settings;
mod lint_support;
mod net;
mod support;
mod views;
