//! The `ai.*` spans of the Vercel AI SDK. Version 7 can emit the GenAI conventions instead.

use super::prelude::*;

const OPERATION_ID: &str = "ai.operationId";
const METADATA: &str = "ai.response.providerMetadata";
const FIRST_CHUNK: &str = "ai.response.msToFirstChunk";
const PROVIDER: &str = "ai.model.provider";
const INPUT_TOKENS: &str = "ai.usage.inputTokens";
const PROMPT_TOKENS: &str = "ai.usage.promptTokens";
const UNCACHED_TOKENS: &str = "ai.usage.inputTokenDetails.noCacheTokens";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "vercel-ai",
    title: "Vercel AI SDK",
    checked: Some(Checked::Capture),
    markers: &[
        Marker::Key(OPERATION_ID),
        Marker::Prefix("ai.prompt"),
        Marker::Prefix("ai.toolCall."),
        Marker::Prefix("ai.model."),
    ],
    namespaces: &["ai."],
    operations: &[(
        OPERATION_ID,
        &[
            ("ai.generateText", Operation::Llm),
            ("ai.generateText.doGenerate", Operation::Llm),
            ("ai.streamText", Operation::Llm),
            ("ai.streamText.doStream", Operation::Llm),
            ("ai.generateObject", Operation::Llm),
            ("ai.generateObject.doGenerate", Operation::Llm),
            ("ai.streamObject", Operation::Llm),
            ("ai.streamObject.doStream", Operation::Llm),
            ("ai.toolCall", Operation::ExecuteTool),
            ("ai.embed", Operation::Embeddings),
            ("ai.embed.doEmbed", Operation::Embeddings),
            ("ai.embedMany", Operation::Embeddings),
            ("ai.embedMany.doEmbed", Operation::Embeddings),
            ("ai.rerank", Operation::Rerank),
            ("ai.rerank.doRerank", Operation::Rerank),
        ],
    )],
    keys: &[
        ("ai.prompt.messages", Is(Fact::InputMessages)),
        ("ai.prompt", Field::Request),
        ("ai.prompt.tools", Is(Fact::ToolDefinitions)),
        ("ai.response.reasoning", Field::AnswerReasoning),
        ("ai.response.text", Field::AnswerText),
        ("ai.response.object", Field::AnswerText),
        ("ai.response.toolCalls", Field::AnswerToolCalls),
        ("ai.result.text", Field::AnswerText),
        ("ai.result.object", Field::AnswerText),
        ("ai.result.toolCalls", Field::AnswerToolCalls),
        ("ai.toolCall.name", Is(Fact::ToolName)),
        ("ai.toolCall.id", Is(Fact::ToolCallId)),
        ("ai.toolCall.args", Is(Fact::ToolArguments)),
        ("ai.toolCall.input", Is(Fact::ToolArguments)),
        ("ai.toolCall.result", Is(Fact::ToolResult)),
        ("ai.toolCall.output", Is(Fact::ToolResult)),
        ("ai.value", Is(Fact::Input)),
        ("ai.values", Is(Fact::Input)),
        ("ai.embedding", Is(Fact::Output)),
        ("ai.embeddings", Is(Fact::Output)),
        ("ai.model.id", Is(Fact::RequestModel)),
        ("ai.response.model", Is(Fact::ResponseModel)),
        (PROVIDER, Is(Fact::Provider)),
        ("ai.settings.temperature", Is(Fact::Temperature)),
        ("ai.settings.topP", Is(Fact::TopP)),
        ("ai.settings.topK", Is(Fact::TopK)),
        ("ai.settings.maxOutputTokens", Is(Fact::MaxTokens)),
        ("ai.settings.maxTokens", Is(Fact::MaxTokens)),
        ("ai.settings.frequencyPenalty", Is(Fact::FrequencyPenalty)),
        ("ai.settings.presencePenalty", Is(Fact::PresencePenalty)),
        ("ai.settings.seed", Is(Fact::Seed)),
        ("ai.settings.stopSequences", Is(Fact::StopSequences)),
        ("ai.response.finishReason", Is(Fact::FinishReasons)),
        ("ai.finishReason", Is(Fact::FinishReasons)),
        ("ai.response.id", Is(Fact::ResponseId)),
        (INPUT_TOKENS, Is(Fact::InputTokens)),
        (PROMPT_TOKENS, Is(Fact::InputTokens)),
        ("ai.usage.tokens", Is(Fact::InputTokens)),
        ("ai.usage.outputTokens", Is(Fact::OutputTokens)),
        ("ai.usage.completionTokens", Is(Fact::OutputTokens)),
        ("ai.usage.totalTokens", Is(Fact::TotalTokens)),
        ("ai.usage.inputTokenDetails.cacheReadTokens", Is(Fact::CacheReadTokens)),
        ("ai.usage.cachedInputTokens", Is(Fact::CacheReadTokens)),
        ("ai.usage.inputTokenDetails.cacheWriteTokens", Is(Fact::CacheWriteTokens)),
        ("ai.usage.outputTokenDetails.reasoningTokens", Is(Fact::ReasoningTokens)),
        ("ai.usage.reasoningTokens", Is(Fact::ReasoningTokens)),
        (
            "ai.response.providerMetadata#anthropic.usage.cache_read_input_tokens",
            Is(Fact::CacheReadTokens),
        ),
        ("ai.response.providerMetadata#anthropic.cacheReadInputTokens", Is(Fact::CacheReadTokens)),
        (
            "ai.response.providerMetadata#anthropic.cacheCreationInputTokens",
            Is(Fact::CacheWriteTokens),
        ),
        (
            "ai.response.providerMetadata#bedrock.usage.cacheWriteInputTokens",
            Is(Fact::CacheWriteTokens),
        ),
        ("ai.response.providerMetadata#openai.cachedPromptTokens", Is(Fact::CacheReadTokens)),
        ("ai.response.providerMetadata#openai.reasoningTokens", Is(Fact::ReasoningTokens)),
        ("ai.response.providerMetadata#openai.serviceTier", Is(Fact::ServiceTier)),
        ("ai.response.providerMetadata#gateway.cost", Is(Fact::Cost)),
        ("ai.telemetry.functionId", Field::Name),
        ("ai.telemetry.metadata.sessionId", Is(Fact::Session)),
        ("ai.telemetry.metadata.session_id", Is(Fact::Session)),
        ("ai.settings.context.sessionId", Is(Fact::Session)),
        ("ai.telemetry.metadata.userId", Is(Fact::User)),
        ("ai.telemetry.metadata.user_id", Is(Fact::User)),
        ("ai.settings.context.userId", Is(Fact::User)),
        ("ai.documents", Content),
        ("ai.schema*", Content),
        ("ai.prompt.format", Note),
        ("ai.prompt.toolChoice", Note),
        ("ai.request.headers.*", Note),
        ("ai.response.avg*", Note),
        ("ai.response.msTo*", Note),
        ("ai.response.timestamp", Note),
        ("ai.settings.*", Note),
        ("ai.telemetry.metadata.*", Note),
        (UNCACHED_TOKENS, Note),
        ("ai.usage.outputTokenDetails.textTokens", Note),
    ],
    guess_operation: Some(|span| {
        (span.has("ai.values") || span.has("ai.value")).then_some(Operation::Embeddings)
    }),
    read: Some(read),
    ..Convention::EMPTY
};

fn read(span: &mut Reading<'_>) {
    if let Some(milliseconds) = span.payload(FIRST_CHUNK).as_f64() {
        let seconds = Json::real(span.arena(), milliseconds / 1000.0);
        span.offer(Fact::TimeToFirstChunk, seconds, Source::Inside(FIRST_CHUNK));
    }
    if span.text(OPERATION_ID).is_some_and(|operation| operation.ends_with(".doStream")) {
        span.offer(Fact::Stream, Json::Bool(true), Source::Derived);
    }
    // The outer span has the metadata of its last call only.
    if span.text(OPERATION_ID).is_some_and(|operation| operation.contains(".do")) {
        for (_, metadata) in span.payload(METADATA).members() {
            let usage = metadata.any(&["usage", "usageMetadata"]);
            span.has_provider_usage(usage, Source::Inside(METADATA));
        }
    }
    // Before version 6, which added the details, these providers' input counts left out the cache.
    let is_apart = |provider: &str| provider.contains("anthropic") || provider.contains("bedrock");
    let has_count = span.has(INPUT_TOKENS) || span.has(PROMPT_TOKENS);
    if has_count && !span.has(UNCACHED_TOKENS) && span.text(PROVIDER).is_some_and(is_apart) {
        span.input_excludes_cache();
    }
}
