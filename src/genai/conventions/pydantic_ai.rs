//! Pydantic AI: the GenAI conventions, with the whole run repeated on the agent's span.

use super::prelude::*;

const AGENT_NAME: &str = "agent_name";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "pydantic-ai",
    title: "Pydantic AI",
    checked: Some(Checked::Capture),
    extends: Some(&super::genai::CONVENTION),
    markers: &[Marker::Prefix("pydantic_ai."), Marker::Scope("pydantic-ai")],
    namespaces: &["pydantic_ai."],
    keys: &[
        ("pydantic_ai.all_messages", Field::Conversation),
        ("final_result", Is(Fact::Output)),
        (AGENT_NAME, Is(Fact::AgentName)),
        ("model_name", Field::Model),
        ("model_request_parameters", Field::Settings),
        ("gen_ai.aggregated_usage.input_tokens", Is(Fact::InputTokens)),
        ("gen_ai.aggregated_usage.output_tokens", Is(Fact::OutputTokens)),
        ("gen_ai.aggregated_usage.cache_read.input_tokens", Is(Fact::CacheReadTokens)),
        ("gen_ai.aggregated_usage.cache_creation.input_tokens", Is(Fact::CacheWriteTokens)),
        ("gen_ai.aggregated_usage.details.reasoning_tokens", Is(Fact::ReasoningTokens)),
        ("gen_ai.usage.details.cache_read_tokens", Is(Fact::CacheReadTokens)),
        ("gen_ai.usage.details.cache_write_tokens", Is(Fact::CacheWriteTokens)),
        ("gen_ai.usage.details.reasoning_tokens", Is(Fact::ReasoningTokens)),
        ("gen_ai.usage.details.thoughts_tokens", Is(Fact::ReasoningTokens)),
        ("operation.cost", Is(Fact::Cost)),
        // A run has no user of its own, so applications pass one as metadata.
        ("metadata#user_id", Is(Fact::User)),
        ("metadata#session_id", Is(Fact::Session)),
        // Instrumentation versions 1 and 2.
        ("all_messages_events", Field::Conversation),
        ("events", Field::Conversation),
        ("tool_arguments", Is(Fact::ToolArguments)),
        ("tool_response", Is(Fact::ToolResult)),
        ("gen_ai.agent.call.id", Note),
        ("gen_ai.aggregated_usage.details.*", Note),
        ("gen_ai.usage.details.*", Note),
        ("pydantic_ai.cache.*", Note),
        ("pydantic_ai.instructions", Note),
        ("pydantic_ai.new_message_index", Note),
    ],
    guess_operation: Some(|span| span.has(AGENT_NAME).then_some(Operation::InvokeAgent)),
    ..Convention::EMPTY
};
