//! Gemini CLI: GenAI keys, with operations of its own and Gemini's payloads.

use super::prelude::*;
use crate::genai::keys::genai::{INPUT_MESSAGES, OUTPUT_MESSAGES};
use crate::genai::model::{FactValue, Family, Role};
use crate::genai::payloads;
use crate::otlp::Value;

const RESPONSE: &str = "gemini_cli.api_response";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "gemini-cli",
    title: "Gemini CLI",
    checked: Some(Checked::Run),
    extends: Some(&super::genai::CONVENTION),
    markers: &[Marker::Value(keys::genai::AGENT_NAME, "gemini-cli"), Marker::Scope("gemini-cli")],
    operations: &[(
        keys::genai::OPERATION,
        &[
            ("llm_call", Operation::GenerateContent),
            ("tool_call", Operation::ExecuteTool),
            ("agent_call", Operation::InvokeAgent),
            ("user_prompt", Operation::InvokeAgent),
            ("system_prompt", Operation::Chain),
            ("schedule_tool_calls", Operation::Chain),
        ],
    )],
    keys: &[("gen_ai.tool.call_id", Is(Fact::ToolCallId))],
    records: &[(RESPONSE, &[("*", Field::Usage)])],
    read: Some(read),
    ..Convention::EMPTY
};

fn read(span: &mut Reading<'_>) {
    let arena = span.arena();
    match span.family() {
        Some(Family::ModelCall) => {
            span.suggest_provider("google");
            // The span's output count leaves out the thoughts.
            if let Some(response) = span.record(RESPONSE) {
                span.has_provider_usage(
                    Value::Map(response.attributes).to_json(arena),
                    Source::Event(RESPONSE),
                );
            }
            // Each chunk of the stream is an entry of its own.
            let chunks = payloads::messages(span.payload(OUTPUT_MESSAGES), Role::Assistant, arena);
            if !chunks.is_empty() {
                let answer = FactValue::Messages(payloads::join_chunks(chunks, arena));
                span.facts.fill(Fact::OutputMessages, answer, Source::Key(OUTPUT_MESSAGES));
            }
        }
        // The message keys hold the scheduler's records of the call.
        Some(Family::Tool) => {
            let (request, outcome) = (span.payload(INPUT_MESSAGES), span.payload(OUTPUT_MESSAGES));
            if request.has("callId") {
                span.offer(
                    Fact::ToolArguments,
                    request.get("args"),
                    Source::Inside(INPUT_MESSAGES),
                );
            }
            let result = outcome.at("response.responseParts.0.functionResponse.response");
            span.offer(Fact::ToolResult, result, Source::Inside(OUTPUT_MESSAGES));
            if outcome.has("request") && outcome.get("status") == Json::String("error") {
                span.offer(
                    Fact::ErrorType,
                    outcome.at("response.errorType"),
                    Source::Inside(OUTPUT_MESSAGES),
                );
                span.shows_failure();
            }
        }
        _ => {}
    }
}
