//! LiteLLM's `otel` callback: the GenAI conventions, mixed with keys that look like Traceloop's.

use super::prelude::*;
use crate::genai::keys::genai::{OPERATION, OUTPUT_MESSAGES};
use crate::genai::model::{FactValue, Message, Part, Role};
use crate::genai::payloads;
use crate::text::json::collect;

const USAGE: &str = "metadata.usage_object";
const CALL_TYPE: &str = "llm.request.type";

/// The names of its own functions.
const CALL_TYPES: &[(&str, Operation)] = &[
    ("acompletion", Operation::Chat),
    ("aresponses", Operation::Chat),
    ("anthropic_messages", Operation::Chat),
    ("atext_completion", Operation::TextCompletion),
    ("agenerate_content", Operation::GenerateContent),
    ("agenerate_content_stream", Operation::GenerateContent),
    ("generate_content_stream", Operation::GenerateContent),
    ("aembedding", Operation::Embeddings),
    ("arerank", Operation::Rerank),
    ("call_mcp_tool", Operation::ExecuteTool),
];

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "litellm",
    title: "LiteLLM",
    kind: ConventionKind::Dialect,
    checked: Some(Checked::Capture),
    extends: Some(&super::genai::CONVENTION),
    markers: &[Marker::Key("hidden_params"), Marker::Key("litellm.call_id"), Marker::Key(USAGE)],
    operations: &[(OPERATION, CALL_TYPES), (CALL_TYPE, CALL_TYPES)],
    keys: &[
        ("hidden_params#response_cost", Is(Fact::Cost)),
        ("metadata.user_api_key_end_user_id", Is(Fact::User)),
        ("litellm.session_id", Is(Fact::Session)),
        (USAGE, Note),
        ("gen_ai.cost.*", Note),
    ],
    read: Some(read),
    ..Convention::EMPTY
};

fn read(span: &mut Reading<'_>) {
    span.zero_cost_is_unknown();
    // Its `completion` function is the one for chat.
    if span.text(CALL_TYPE) == Some("completion") {
        span.set_operation(Operation::Chat);
    }
    let usage = payloads::opened(span.payload(USAGE), span.arena());
    span.has_provider_usage(usage, Source::Inside(USAGE));
    tool_calls(span);
}

/// The answer lacks its tool calls. They have indexed keys, whose index counts calls and not answers.
fn tool_calls(span: &mut Reading<'_>) {
    let arena = span.arena();
    let flattened = span.nested("gen_ai.completion.");
    let calls = flattened.items().iter().filter_map(|item| item.get("function_call").non_null());
    let calls = collect(arena, payloads::tool_calls(Json::array(arena, calls), arena));
    let stated = payloads::messages(span.payload(OUTPUT_MESSAGES), Role::Assistant, arena);
    let answer = match stated {
        _ if calls.is_empty() => return,
        [only] if !only.calls_tools() => *only,
        [] => Message::new(
            Role::Assistant,
            collect(arena, flattened.at("0.content").as_str().map(Part::Text)),
        ),
        _ => return,
    };
    let parts = collect(arena, answer.parts.iter().chain(calls).copied());
    let answer = FactValue::Messages(arena.alloc([Message { parts, ..answer }]));
    span.facts.correct(Fact::OutputMessages, answer, Source::Inside(OUTPUT_MESSAGES));
}
