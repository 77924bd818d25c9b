//! Google's Agent Development Kit, up to telemetry schema 1. Schema 2 is the GenAI conventions.

use super::prelude::*;

const FRAMEWORK: &str = "gcp.vertex.agent";
const REQUEST: &str = "gcp.vertex.agent.llm_request";
const RESPONSE: &str = "gcp.vertex.agent.llm_response";
const ARGUMENTS: &str = "gcp.vertex.agent.tool_call_args";
const RESULT: &str = "gcp.vertex.agent.tool_response";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "google-adk",
    title: "Google Agent Development Kit",
    checked: Some(Checked::CaptureAndPublishedFiles),
    extends: Some(&super::genai::CONVENTION),
    markers: &[
        Marker::Key(REQUEST),
        Marker::Key(RESPONSE),
        Marker::Key(ARGUMENTS),
        Marker::Key(RESULT),
        Marker::Value(keys::genai::SYSTEM, FRAMEWORK),
    ],
    namespaces: &["gcp.vertex.agent."],
    keys: &[
        (ARGUMENTS, Is(Fact::ToolArguments)),
        (RESULT, Is(Fact::ToolResult)),
        (REQUEST, Field::Request),
        (RESPONSE, Field::Response),
        ("gcp.vertex.agent.session_id", Is(Fact::Session)),
        ("gcp.vertex.agent.data", Content),
        ("gcp.vertex.agent.event_id", Note),
        ("gcp.vertex.agent.invocation_id", Note),
    ],
    placeholders: &[(Fact::Provider, FRAMEWORK)],
    read: Some(read),
    ..Convention::EMPTY
};

fn read<'a>(span: &mut Reading<'a>) {
    // Payloads have Gemini's shape whatever the provider; ADK itself routes by the model's name.
    let stated = span.text(keys::genai::REQUEST_MODEL).or(span.text(keys::genai::RESPONSE_MODEL));
    let in_payload = |span: &mut Reading<'a>, key, member| span.payload(key).get(member).as_str();
    let model = stated
        .or_else(|| in_payload(span, REQUEST, "model"))
        .or_else(|| in_payload(span, RESPONSE, "model_version"));
    if model.is_some_and(|model| model.starts_with("gemini-")) {
        span.suggest_provider("google");
    }
}
