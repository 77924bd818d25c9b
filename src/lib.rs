//! Convert, lint and diff the OpenTelemetry traces of LLM apps and agents.

mod cli;
mod conventions;
mod convert;
mod detect;
mod diff;
mod explain;
mod filter;
mod input;
mod json;
mod keys;
mod lint;
mod messages;
mod model;
mod otlp;
mod output;
mod page;
mod reader;
mod record;
mod resolve;
mod send;
mod settings_file;
mod show;
mod targets;
mod terminal;
mod transcript;
mod transport;

pub use cli::run_cli;
