//! VoltAgent.

use super::prelude::*;

const SPAN_TYPE: &str = "span.type";
const ENTITY_TYPE: &str = "entity.type";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "voltagent",
    title: "VoltAgent",
    checked: Some(Checked::Capture),
    markers: &[
        Marker::Prefix("voltagent."),
        Marker::Value(ENTITY_TYPE, "agent"),
        Marker::Value(SPAN_TYPE, "agent"),
        Marker::Value(SPAN_TYPE, "llm"),
        Marker::Value(SPAN_TYPE, "tool"),
        Marker::Value(SPAN_TYPE, "memory"),
        Marker::Scope("@voltagent/"),
    ],
    namespaces: &["voltagent."],
    operations: &[(
        SPAN_TYPE,
        &[
            ("agent", Operation::InvokeAgent),
            ("llm", Operation::Llm),
            ("tool", Operation::ExecuteTool),
            ("memory", Operation::Memory),
            ("retriever", Operation::Retrieval),
            ("embedding", Operation::Embeddings),
            ("guardrail", Operation::Guardrail),
            ("workflow-step", Operation::Task),
        ],
    )],
    keys: &[
        ("agent.messages", Is(Fact::InputMessages)),
        ("llm.messages", Is(Fact::InputMessages)),
        ("input", Is(Fact::Input)),
        ("output", Is(Fact::Output)),
        ("agent.instructions", Is(Fact::SystemInstructions)),
        ("entity.name", Is(Fact::AgentName)),
        ("entity.id", Is(Fact::AgentId)),
        (keys::openinference::TOOL_NAME, Is(Fact::ToolName)),
        ("tool.call.id", Is(Fact::ToolCallId)),
        (keys::openinference::TOOL_DESCRIPTION, Is(Fact::ToolDescription)),
        ("agent.stateSnapshot#tools", Is(Fact::ToolDefinitions)),
        ("llm.model", Is(Fact::RequestModel)),
        ("ai.model.name", Is(Fact::RequestModel)),
        ("llm.temperature", Is(Fact::Temperature)),
        ("ai.model.temperature", Is(Fact::Temperature)),
        ("llm.top_p", Is(Fact::TopP)),
        ("ai.model.top_p", Is(Fact::TopP)),
        ("llm.max_output_tokens", Is(Fact::MaxTokens)),
        ("ai.model.max_tokens", Is(Fact::MaxTokens)),
        ("llm.stream", Is(Fact::Stream)),
        ("ai.response.finish_reason", Is(Fact::FinishReasons)),
        ("usage.prompt_tokens", Is(Fact::InputTokens)),
        ("llm.usage.prompt_tokens", Is(Fact::InputTokens)),
        ("usage.completion_tokens", Is(Fact::OutputTokens)),
        ("llm.usage.completion_tokens", Is(Fact::OutputTokens)),
        ("usage.total_tokens", Is(Fact::TotalTokens)),
        ("llm.usage.total_tokens", Is(Fact::TotalTokens)),
        ("usage.cached_tokens", Is(Fact::CacheReadTokens)),
        ("llm.usage.cached_tokens", Is(Fact::CacheReadTokens)),
        ("usage.reasoning_tokens", Is(Fact::ReasoningTokens)),
        ("conversation.id", Is(Fact::Session)),
        ("voltagent.conversation_id", Is(Fact::Session)),
        (keys::USER_ID, Is(Fact::User)),
        ("agent.context", Content),
        ("agent.messages.ui", Content),
        ("agent.stateSnapshot", Content),
        ("agent.workingMemory.content", Content),
        ("agent.workingMemory.finalContent", Content),
        ("query", Content),
        (keys::openinference::TOOL_PARAMETERS, Content),
        ("llm.attempt", Note),
        ("llm.max_retries", Note),
        ("llm.messages.count", Note),
        ("llm.model_index", Note),
        ("llm.operation", Note),
        ("llm.tools.count", Note),
        ("voltagent.operation_id", Note),
        (TOOL_NAMES, Note),
    ],
    guess_operation: Some(guess_operation),
    read: Some(read),
    ..Convention::EMPTY
};

const TOOL_NAMES: &str = "llm.tools";

/// Children inherit the agent's entity type, so it counts only where there is no span type.
fn guess_operation(span: &Reading<'_>) -> Option<Operation> {
    match (span.text(SPAN_TYPE), span.text(ENTITY_TYPE)?) {
        (None, "workflow") => Some(Operation::Workflow),
        (None, entity) => CONVENTION.operation(SPAN_TYPE, entity),
        (Some(_), _) => Some(Operation::Unknown),
    }
}

fn read(span: &mut Reading<'_>) {
    if let Some(names) = span.text(TOOL_NAMES) {
        let names = Json::array(span.arena(), names.split(',').map(|name| name.trim().into()));
        span.offer(Fact::ToolDefinitions, names, Source::Key(TOOL_NAMES));
    }
}
