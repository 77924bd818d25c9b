//! Logfire's instrumentations of the OpenAI and Anthropic clients and of the OpenAI Agents SDK.
//! A span's name is the template of its message, and the values that fill it have bare keys.

use super::prelude::*;

const TEMPLATE: &str = "logfire.msg_template";
const REQUEST: &str = "request_data";
const RAW_USAGE: &str = "gen_ai.usage.raw";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "logfire",
    title: "Logfire",
    checked: Some(Checked::Capture),
    extends: Some(&super::genai::CONVENTION),
    // Logfire writes its own keys on every span, those of web servers and databases too.
    markers: &[
        Marker::Key(RAW_USAGE),
        Marker::Key("agent_trace_id"),
        Marker::Scope("logfire.openai"),
        Marker::Scope("logfire.anthropic"),
    ],
    keys: &[
        ("raw_input", Is(Fact::Input)),
        ("input", Is(Fact::Input)),
        ("output", Is(Fact::Output)),
        (REQUEST, Field::Request),
        ("response", Field::Response),
        ("response_data", Field::Response),
        ("response_data#combined_chunk_content", Field::AnswerText),
        ("response#instructions", Is(Fact::SystemInstructions)),
        ("response#tools", Is(Fact::ToolDefinitions)),
        ("events", Field::Conversation),
        ("model_settings", Field::Settings),
        ("model_config", Field::Settings),
        ("tools", Is(Fact::ToolDefinitions)),
        ("name", Field::Name),
        ("response_id", Is(Fact::ResponseId)),
        ("group_id", Is(Fact::Session)),
        ("metadata#session_id", Is(Fact::Session)),
        ("metadata#user_id", Is(Fact::User)),
        ("operation.cost", Is(Fact::Cost)),
        (RAW_USAGE, Note),
        (TEMPLATE, Note),
    ],
    placeholders: &[(Fact::Session, SCRUBBED), (Fact::User, SCRUBBED)],
    guess_operation: Some(guess_operation),
    read: Some(read),
    ..Convention::EMPTY
};

const SCRUBBED: &str = "[Scrubbed due to *";

/// How the templates start.
const TEMPLATES: [(&str, Operation); 12] = [
    ("OpenAI Agents trace:", Operation::Workflow),
    ("Task:", Operation::Task),
    ("Turn ", Operation::Chain),
    ("Agent run:", Operation::InvokeAgent),
    ("Function:", Operation::ExecuteTool),
    ("Guardrail ", Operation::Guardrail),
    ("Chat Completion with", Operation::Chat),
    ("Chat completion with", Operation::Chat),
    ("Responses API with", Operation::Chat),
    ("Message with", Operation::Chat),
    ("Completion with", Operation::TextCompletion),
    ("Embedding Creation with", Operation::Embeddings),
];

fn guess_operation(span: &Reading<'_>) -> Option<Operation> {
    let template = span.text(TEMPLATE)?;
    let known = TEMPLATES.iter().find(|(start, _)| template.starts_with(start));
    known.map(|entry| entry.1).or_else(|| (!span.has(REQUEST)).then_some(Operation::Unknown))
}

fn read(span: &mut Reading<'_>) {
    // Beside the GenAI keys, the request is cut down to what the template needs.
    if let [("model", model)] = *span.payload(REQUEST).members() {
        span.offer(Fact::RequestModel, model, Source::Inside(REQUEST));
        span.pass_over(REQUEST);
    }
    if span.family().is_some_and(Family::is_call) {
        for key in [RAW_USAGE, "usage"] {
            let usage = span.payload(key);
            span.has_provider_usage(usage, Source::Inside(key));
        }
    }
}
