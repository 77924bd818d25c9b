//! The keys outside the conventions' tables that are known to hold no content.

use crate::genai::keys::{self, spanglish};
use crate::otlp::keys::evaluation;

/// The manual lists these, and a test holds it to this list.
#[rustfmt::skip]
pub(super) const STANDARD_KEYS: &[&str] = &[
    keys::SERVICE_NAME, "service.namespace", "service.version",
    "deployment.environment", "deployment.environment.name",
    "telemetry.sdk.language", "telemetry.sdk.name", "telemetry.sdk.version",
    "telemetry.distro.name", "telemetry.distro.version", "telemetry.auto.version",
    "process.runtime.name", "process.runtime.version", "process.runtime.description",
    "os.type", "os.version", "os.description", "host.arch", "cloud.provider", "cloud.region",
    "http.method", "http.request.method", "http.route", "http.status_code", "http.response.status_code",
    "url.scheme", "server.port", "user_agent.original",
    "rpc.system", "rpc.service", "rpc.method", "rpc.grpc.status_code",
    "db.system", "db.system.name", "db.operation", "db.operation.name", "mcp.method.name",
    keys::EXCEPTION_TYPE, "exception.escaped", "event.name", "role", "finish_reason",
    evaluation::NAME, evaluation::SCORE, evaluation::LABEL, evaluation::LABEL_TYPE, evaluation::KIND,
    evaluation::SUBJECT, evaluation::SOURCE, evaluation::ID, evaluation::OVERRIDES,
    keys::ORIGINAL_TRACE_ID, keys::ORIGINAL_SPAN_ID,
    spanglish::ORIGINAL_NAME, spanglish::ORIGINAL_KIND, spanglish::RESHAPED,
    spanglish::COPY_OF, spanglish::ASSUMED_PROVIDER,
    "mlflow.trace_schema.version",
];

/// These hold an object of counts or costs.
pub(super) const USAGE_KEYS: [&str; 4] =
    [spanglish::OWN_USAGE, spanglish::OWN_COST, "mlflow.trace.tokenUsage", "mlflow.trace.cost"];

/// The request settings that no fact stands for.
#[rustfmt::skip]
pub(super) const OTHER_SETTINGS: &[&str] = &[
    "reasoning_effort", "service_tier", "verbosity", "parallel_tool_calls", "logprobs", "top_logprobs",
    "encoding_format", "min_p", "repetition_penalty",
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_manual_lists_every_key() {
        let manual = include_str!("../../../../../docs/privacy.md");
        for key in STANDARD_KEYS.iter().chain(&USAGE_KEYS).chain(OTHER_SETTINGS) {
            assert!(manual.contains(&format!("`{key}`")), "{key}");
        }
    }
}
