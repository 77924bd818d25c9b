//! Convert, lint and diff the OpenTelemetry traces of LLM apps and agents.

mod conventions;
mod input;
mod json;
mod keys;
mod messages;
mod model;
mod otlp;
mod output;
mod resolve;
mod settings_file;
mod terminal;
