//! The OpenTelemetry GenAI conventions in all their generations, and common misspellings of their keys.
//! Their span events and log records are read for every convention, in `engine::events`.

use super::engine::{DETAILS, Record};
use super::prelude::*;
use crate::genai::keys::genai::*;
use crate::otlp::{Attributes, LogRecord, Span};

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "genai",
    title: "OpenTelemetry GenAI conventions",
    kind: ConventionKind::Standard,
    checked: Some(Checked::CaptureAndPublishedFiles),
    markers: &[Marker::Prefix("gen_ai."), Marker::Key(keys::spanglish::OPERATION)],
    namespaces: &["gen_ai."],
    operations: &[(OPERATION, OPERATIONS), (keys::spanglish::OPERATION, &Operation::NAMED)],
    keys: &[
        (INPUT_MESSAGES, Is(Fact::InputMessages)),
        (OUTPUT_MESSAGES, Is(Fact::OutputMessages)),
        (PROMPT, Is(Fact::Input)),
        (COMPLETION, Is(Fact::Output)),
        (SYSTEM_INSTRUCTIONS, Is(Fact::SystemInstructions)),
        (TOOL_DEFINITIONS, Is(Fact::ToolDefinitions)),
        (TOOL_NAME, Is(Fact::ToolName)),
        (TOOL_CALL_ID, Is(Fact::ToolCallId)),
        (TOOL_DESCRIPTION, Is(Fact::ToolDescription)),
        (TOOL_TYPE, Is(Fact::ToolType)),
        (TOOL_ARGUMENTS, Is(Fact::ToolArguments)),
        (TOOL_RESULT, Is(Fact::ToolResult)),
        (RETRIEVAL_QUERY, Is(Fact::RetrievalQuery)),
        (DOCUMENTS, Is(Fact::Documents)),
        (DATA_SOURCE, Is(Fact::DataSource)),
        (EMBEDDING_DIMENSIONS, Is(Fact::EmbeddingDimensions)),
        (REQUEST_MODEL, Is(Fact::RequestModel)),
        (RESPONSE_MODEL, Is(Fact::ResponseModel)),
        (PROVIDER, Is(Fact::Provider)),
        (SYSTEM, Is(Fact::Provider)),
        (TEMPERATURE, Is(Fact::Temperature)),
        (TOP_P, Is(Fact::TopP)),
        (TOP_K, Is(Fact::TopK)),
        (RETRIEVAL_TOP_K, Is(Fact::TopK)),
        (REASONING_LEVEL, Is(Fact::ReasoningLevel)),
        (PROMPT_NAME, Is(Fact::PromptName)),
        (PROMPT_VERSION, Is(Fact::PromptVersion)),
        (TIME_TO_FIRST_CHUNK, Is(Fact::TimeToFirstChunk)),
        (MEMORY_STORE, Is(Fact::MemoryStore)),
        (MEMORY_QUERY, Is(Fact::MemoryQuery)),
        (MEMORY_RECORDS, Is(Fact::MemoryRecords)),
        (MAX_TOKENS, Is(Fact::MaxTokens)),
        (FREQUENCY_PENALTY, Is(Fact::FrequencyPenalty)),
        (PRESENCE_PENALTY, Is(Fact::PresencePenalty)),
        (SEED, Is(Fact::Seed)),
        ("gen_ai.openai.request.seed", Is(Fact::Seed)),
        (STOP_SEQUENCES, Is(Fact::StopSequences)),
        (CHOICE_COUNT, Is(Fact::ChoiceCount)),
        (STREAM, Is(Fact::Stream)),
        (FINISH_REASONS, Is(Fact::FinishReasons)),
        ("gen_ai.response.finish_reason", Is(Fact::FinishReasons)),
        (RESPONSE_ID, Is(Fact::ResponseId)),
        (INPUT_TOKENS, Is(Fact::InputTokens)),
        ("gen_ai.usage.prompt_tokens", Is(Fact::InputTokens)),
        (OUTPUT_TOKENS, Is(Fact::OutputTokens)),
        ("gen_ai.usage.completion_tokens", Is(Fact::OutputTokens)),
        ("gen_ai.usage.total_tokens", Is(Fact::TotalTokens)),
        (CACHE_READ_TOKENS, Is(Fact::CacheReadTokens)),
        ("gen_ai.usage.cache_read_input_tokens", Is(Fact::CacheReadTokens)),
        ("gen_ai.usage.input_tokens.cached", Is(Fact::CacheReadTokens)),
        (CACHE_WRITE_TOKENS, Is(Fact::CacheWriteTokens)),
        ("gen_ai.usage.cache_write.input_tokens", Is(Fact::CacheWriteTokens)),
        ("gen_ai.usage.cache_creation_input_tokens", Is(Fact::CacheWriteTokens)),
        ("gen_ai.usage.cache_write_input_tokens", Is(Fact::CacheWriteTokens)),
        (REASONING_TOKENS, Is(Fact::ReasoningTokens)),
        ("gen_ai.usage.reasoning_tokens", Is(Fact::ReasoningTokens)),
        ("gen_ai.usage.output_tokens.reasoning", Is(Fact::ReasoningTokens)),
        ("gen_ai.usage.reasoning_output_tokens", Is(Fact::ReasoningTokens)),
        ("gen_ai.usage.input_cached_tokens", Is(Fact::CacheReadTokens)),
        ("gen_ai.usage.cached_tokens", Is(Fact::CacheReadTokens)),
        ("gen_ai.usage.cached_input_tokens", Is(Fact::CacheReadTokens)),
        ("gen_ai.usage.cache_read_tokens", Is(Fact::CacheReadTokens)),
        ("gen_ai.usage.input_tokens.cache_write", Is(Fact::CacheWriteTokens)),
        ("gen_ai.usage.cache_write_tokens", Is(Fact::CacheWriteTokens)),
        ("gen_ai.usage.cache_creation_tokens", Is(Fact::CacheWriteTokens)),
        (INPUT_AUDIO_TOKENS, Is(Fact::InputAudioTokens)),
        (OUTPUT_AUDIO_TOKENS, Is(Fact::OutputAudioTokens)),
        ("openai.response.service_tier", Is(Fact::ServiceTier)),
        ("gen_ai.openai.response.service_tier", Is(Fact::ServiceTier)),
        // The standard has no key for a cost. Gateways and SDKs have settled on these.
        (COST, Is(Fact::Cost)),
        ("gen_ai.usage.total_cost", Is(Fact::Cost)),
        ("gen_ai.cost.total_cost", Is(Fact::Cost)),
        ("gen_ai.usage.input_cost", Is(Fact::InputCost)),
        ("gen_ai.cost.input_cost", Is(Fact::InputCost)),
        ("gen_ai.usage.output_cost", Is(Fact::OutputCost)),
        ("gen_ai.cost.output_cost", Is(Fact::OutputCost)),
        (AGENT_NAME, Is(Fact::AgentName)),
        (AGENT_ID, Is(Fact::AgentId)),
        (AGENT_DESCRIPTION, Is(Fact::AgentDescription)),
        (WORKFLOW_NAME, Is(Fact::WorkflowName)),
        (CONVERSATION_ID, Is(Fact::Session)),
        (keys::SESSION_ID, Is(Fact::Session)),
        (keys::USER_ID, Is(Fact::User)),
        ("enduser.id", Is(Fact::User)),
        (keys::ERROR_TYPE, Is(Fact::ErrorType)),
        ("server.address", Field::Host),
        ("gen_ai.evaluation.explanation", Content),
        ("gen_ai.prompt.variable.*", Content),
        ("gen_ai.skill.description", Content),
        ("gen_ai.agent.version", Note),
        ("gen_ai.client.*", Note),
        ("gen_ai.evaluation.*", Note),
        ("gen_ai.execute_tool.duration", Note),
        ("gen_ai.openai.*", Note),
        ("gen_ai.output.type", Note),
        ("gen_ai.conversation.compacted", Note),
        ("gen_ai.memory.record.*", Note),
        ("gen_ai.request.encoding_formats", Note),
        ("gen_ai.request.previous_response.id", Note),
        ("gen_ai.request.stream_cursor", Note),
        ("gen_ai.response.status", Note),
        ("gen_ai.skill.name", Note),
        ("gen_ai.skill.resource.name", Note),
        ("gen_ai.skill.source.uri", Note),
        ("gen_ai.usage.audio.cache_read.input_tokens", Note),
        ("gen_ai.usage.image.*", Note),
        ("gen_ai.usage.text.*", Note),
        ("gen_ai.server.*", Note),
    ],
    place_records: Some(place_details),
    ..Convention::EMPTY
};

/// Details that are logged once a streamed call's span has ended carry its parent's id. They name the response.
fn place_details(spans: &[Span<'_>], records: &mut [LogRecord<'_>]) {
    let mut details =
        records.iter_mut().filter(|log| Record::of_log(log).name == DETAILS).peekable();
    if details.peek().is_none() {
        return;
    }
    let answered =
        || spans.iter().filter_map(|span| Some((span, span.attributes.text(RESPONSE_ID)?)));
    let mut calls: foldhash::HashMap<_, _> = foldhash::HashMap::default();
    for (span, response) in answered() {
        // Local servers reuse ids, and then an id tells nothing.
        calls
            .entry((span.parent_id, response))
            .and_modify(|call| *call = None)
            .or_insert(Some(span.id));
    }
    answered().for_each(|(span, response)| _ = calls.insert((Some(span.id), response), None));
    for log in details {
        let call = log
            .attributes
            .text(RESPONSE_ID)
            .and_then(|response| *calls.get(&(Some(log.span_id), response))?);
        log.span_id = call.unwrap_or(log.span_id);
    }
}

const OPERATIONS: &[(&str, Operation)] = &[
    ("chat", Operation::Chat),
    ("generate_content", Operation::GenerateContent),
    ("text_completion", Operation::TextCompletion),
    ("embeddings", Operation::Embeddings),
    ("retrieval", Operation::Retrieval),
    ("execute_tool", Operation::ExecuteTool),
    ("invoke_agent", Operation::InvokeAgent),
    ("create_agent", Operation::CreateAgent),
    ("invoke_workflow", Operation::Workflow),
    ("plan", Operation::Plan),
    ("fetch_response", Operation::FetchResponse),
    ("search_memory", Operation::SearchMemory),
    ("create_memory", Operation::CreateMemory),
    ("update_memory", Operation::UpdateMemory),
    ("upsert_memory", Operation::UpsertMemory),
    ("delete_memory", Operation::DeleteMemory),
    ("create_memory_store", Operation::CreateMemoryStore),
    ("delete_memory_store", Operation::DeleteMemoryStore),
    // These are not in the standard, but several SDKs write them.
    ("response", Operation::Llm),
    ("responses", Operation::Llm),
    ("completion", Operation::TextCompletion),
    ("embedding", Operation::Embeddings),
    ("rerank", Operation::Rerank),
    ("agent_step", Operation::Chain),
    ("chain", Operation::Chain),
    ("workflow", Operation::Workflow),
    ("task", Operation::Task),
    ("retriever", Operation::Retrieval),
    ("reranker", Operation::Rerank),
    ("parser", Operation::Parser),
    ("memory", Operation::Memory),
    ("guardrail", Operation::Guardrail),
    ("evaluator", Operation::Evaluator),
];
