//! Convert, lint and diff the OpenTelemetry traces of LLM apps and agents.

mod json;
mod otlp;
mod terminal;
