//! The attribute names that more than one part of the program needs: those that targets write.

pub(crate) use crate::otlp::keys::*;

pub(crate) mod genai {
    pub(crate) const NAMESPACE: &str = "gen_ai.";
    pub(crate) const OPERATION: &str = "gen_ai.operation.name";
    pub(crate) const PROVIDER: &str = "gen_ai.provider.name";
    /// The provider's key before v1.37.
    pub(crate) const SYSTEM: &str = "gen_ai.system";
    pub(crate) const REQUEST_MODEL: &str = "gen_ai.request.model";
    pub(crate) const RESPONSE_MODEL: &str = "gen_ai.response.model";
    pub(crate) const RESPONSE_ID: &str = "gen_ai.response.id";
    pub(crate) const FINISH_REASONS: &str = "gen_ai.response.finish_reasons";
    pub(crate) const TEMPERATURE: &str = "gen_ai.request.temperature";
    pub(crate) const TOP_P: &str = "gen_ai.request.top_p";
    pub(crate) const TOP_K: &str = "gen_ai.request.top_k";
    pub(crate) const MAX_TOKENS: &str = "gen_ai.request.max_tokens";
    pub(crate) const FREQUENCY_PENALTY: &str = "gen_ai.request.frequency_penalty";
    pub(crate) const PRESENCE_PENALTY: &str = "gen_ai.request.presence_penalty";
    pub(crate) const SEED: &str = "gen_ai.request.seed";
    pub(crate) const STOP_SEQUENCES: &str = "gen_ai.request.stop_sequences";
    pub(crate) const CHOICE_COUNT: &str = "gen_ai.request.choice.count";
    pub(crate) const STREAM: &str = "gen_ai.request.stream";
    pub(crate) const INPUT_TOKENS: &str = "gen_ai.usage.input_tokens";
    pub(crate) const OUTPUT_TOKENS: &str = "gen_ai.usage.output_tokens";
    pub(crate) const CACHE_READ_TOKENS: &str = "gen_ai.usage.cache_read.input_tokens";
    pub(crate) const CACHE_WRITE_TOKENS: &str = "gen_ai.usage.cache_creation.input_tokens";
    pub(crate) const REASONING_TOKENS: &str = "gen_ai.usage.reasoning.output_tokens";
    pub(crate) const INPUT_MESSAGES: &str = "gen_ai.input.messages";
    pub(crate) const OUTPUT_MESSAGES: &str = "gen_ai.output.messages";
    pub(crate) const SYSTEM_INSTRUCTIONS: &str = "gen_ai.system_instructions";
    pub(crate) const TOOL_DEFINITIONS: &str = "gen_ai.tool.definitions";
    pub(crate) const TOOL_NAME: &str = "gen_ai.tool.name";
    pub(crate) const TOOL_CALL_ID: &str = "gen_ai.tool.call.id";
    pub(crate) const TOOL_DESCRIPTION: &str = "gen_ai.tool.description";
    pub(crate) const TOOL_TYPE: &str = "gen_ai.tool.type";
    pub(crate) const TOOL_ARGUMENTS: &str = "gen_ai.tool.call.arguments";
    pub(crate) const TOOL_RESULT: &str = "gen_ai.tool.call.result";
    pub(crate) const RETRIEVAL_QUERY: &str = "gen_ai.retrieval.query.text";
    pub(crate) const DOCUMENTS: &str = "gen_ai.retrieval.documents";
    pub(crate) const DATA_SOURCE: &str = "gen_ai.data_source.id";
    pub(crate) const EMBEDDING_DIMENSIONS: &str = "gen_ai.embeddings.dimension.count";
    pub(crate) const AGENT_NAME: &str = "gen_ai.agent.name";
    pub(crate) const AGENT_ID: &str = "gen_ai.agent.id";
    pub(crate) const AGENT_DESCRIPTION: &str = "gen_ai.agent.description";
    pub(crate) const WORKFLOW_NAME: &str = "gen_ai.workflow.name";
    pub(crate) const CONVERSATION_ID: &str = "gen_ai.conversation.id";
    pub(crate) const PROMPT: &str = "gen_ai.prompt";
    pub(crate) const COMPLETION: &str = "gen_ai.completion";
    pub(crate) const AGENT_VERSION: &str = "gen_ai.agent.version";
    pub(crate) const OUTPUT_TYPE: &str = "gen_ai.output.type";
    pub(crate) const ENCODING_FORMATS: &str = "gen_ai.request.encoding_formats";
    pub(crate) const TIME_TO_FIRST_CHUNK: &str = "gen_ai.response.time_to_first_chunk";
    pub(crate) const SERVER_ADDRESS: &str = "server.address";
    pub(crate) const SERVER_PORT: &str = "server.port";
    pub(crate) const EVALUATION_EVENT: &str = "gen_ai.evaluation.result";
    pub(crate) const PROMPT_NAME: &str = "gen_ai.prompt.name";
    // These came after v1.41.1.
    pub(crate) const PROMPT_VERSION: &str = "gen_ai.prompt.version";
    pub(crate) const REASONING_LEVEL: &str = "gen_ai.request.reasoning.level";
    pub(crate) const RETRIEVAL_TOP_K: &str = "gen_ai.retrieval.top_k";
    pub(crate) const MEMORY_STORE: &str = "gen_ai.memory.store.id";
    pub(crate) const MEMORY_QUERY: &str = "gen_ai.memory.query.text";
    pub(crate) const MEMORY_RECORDS: &str = "gen_ai.memory.records";
    pub(crate) const INPUT_AUDIO_TOKENS: &str = "gen_ai.usage.audio.input_tokens";
    pub(crate) const OUTPUT_AUDIO_TOKENS: &str = "gen_ai.usage.audio.output_tokens";
    pub(crate) const MCP_METHOD: &str = "mcp.method.name";
    // Counts that are not in v1.41.1: two older names, a newer one, and totals that SDKs add.
    pub(crate) const PROMPT_TOKENS: &str = "gen_ai.usage.prompt_tokens";
    pub(crate) const COMPLETION_TOKENS: &str = "gen_ai.usage.completion_tokens";
    pub(crate) const NEXT_CACHE_WRITE_TOKENS: &str = "gen_ai.usage.cache_write.input_tokens";
    pub(crate) const TOTAL_TOKENS: &str = "gen_ai.usage.total_tokens";
    pub(crate) const LEGACY_TOTAL_TOKENS: &str = "llm.usage.total_tokens";
    /// The conventions have no key for a cost. This is the one that gateways write and backends read.
    pub(crate) const COST: &str = "gen_ai.usage.cost";
}

pub(crate) mod langfuse {
    pub(crate) const TYPE: &str = "langfuse.observation.type";
    pub(crate) const INPUT: &str = "langfuse.observation.input";
    pub(crate) const OUTPUT: &str = "langfuse.observation.output";
    pub(crate) const MODEL: &str = "langfuse.observation.model.name";
    pub(crate) const PARAMETERS: &str = "langfuse.observation.model.parameters";
    pub(crate) const USAGE: &str = "langfuse.observation.usage_details";
    pub(crate) const COST: &str = "langfuse.observation.cost_details";
    pub(crate) const LEVEL: &str = "langfuse.observation.level";
    pub(crate) const COMPLETION_START_TIME: &str = "langfuse.observation.completion_start_time";
    pub(crate) const PROMPT_NAME: &str = "langfuse.observation.prompt.name";
    pub(crate) const PROMPT_VERSION: &str = "langfuse.observation.prompt.version";
    pub(crate) const TRACE_NAME: &str = "langfuse.trace.name";
    pub(crate) const TRACE_INPUT: &str = "langfuse.trace.input";
    pub(crate) const TRACE_OUTPUT: &str = "langfuse.trace.output";
    pub(crate) const TRACE_TAGS: &str = "langfuse.trace.tags";
    /// An object, or followed by a dot and a key.
    pub(crate) const TRACE_METADATA: &str = "langfuse.trace.metadata";
    pub(crate) const SESSION: &str = "langfuse.session.id";
    pub(crate) const USER: &str = "langfuse.user.id";
}

pub(crate) mod mlflow {
    pub(crate) const SPAN_TYPE: &str = "mlflow.spanType";
    pub(crate) const INPUTS: &str = "mlflow.spanInputs";
    pub(crate) const OUTPUTS: &str = "mlflow.spanOutputs";
    pub(crate) const TOKEN_USAGE: &str = "mlflow.chat.tokenUsage";
    pub(crate) const MESSAGES: &str = "mlflow.chat.messages";
    pub(crate) const TOOLS: &str = "mlflow.chat.tools";
    pub(crate) const MODEL: &str = "mlflow.llm.model";
    pub(crate) const PROVIDER: &str = "mlflow.llm.provider";
    pub(crate) const COST: &str = "mlflow.llm.cost";
    pub(crate) const MESSAGE_FORMAT: &str = "mlflow.message.format";
    pub(crate) const REQUEST_ID: &str = "mlflow.traceRequestId";
    pub(crate) const TAG_PREFIX: &str = "mlflow.traceTag.";
    pub(crate) const TRACE_NAME_TAG: &str = "mlflow.traceTag.mlflow.traceName";
    // Guides ask for these four as span attributes, but MLflow's ingest ignores them there.
    pub(crate) const TRACE_NAME: &str = "mlflow.traceName";
    pub(crate) const SESSION: &str = "mlflow.trace.session";
    pub(crate) const USER: &str = "mlflow.user";
    pub(crate) const CHAT_USAGE: &str = "mlflow.span.chat_usage";
    /// The user's key in a trace's metadata.
    pub(crate) const TRACE_USER: &str = "mlflow.trace.user";
}

pub(crate) mod openinference {
    pub(crate) const SPAN_KIND: &str = "openinference.span.kind";
    pub(crate) const INPUT: &str = "input.value";
    pub(crate) const INPUT_MIME_TYPE: &str = "input.mime_type";
    pub(crate) const OUTPUT: &str = "output.value";
    pub(crate) const OUTPUT_MIME_TYPE: &str = "output.mime_type";
    pub(crate) const MODEL: &str = "llm.model_name";
    pub(crate) const SYSTEM: &str = "llm.system";
    pub(crate) const PROVIDER: &str = "llm.provider";
    pub(crate) const SETTINGS: &str = "llm.invocation_parameters";
    pub(crate) const FINISH_REASON: &str = "llm.finish_reason";
    pub(crate) const INPUT_TOKENS: &str = "llm.token_count.prompt";
    pub(crate) const OUTPUT_TOKENS: &str = "llm.token_count.completion";
    pub(crate) const TOTAL_TOKENS: &str = "llm.token_count.total";
    pub(crate) const CACHE_READ_TOKENS: &str = "llm.token_count.prompt_details.cache_read";
    pub(crate) const CACHE_WRITE_TOKENS: &str = "llm.token_count.prompt_details.cache_write";
    pub(crate) const REASONING_TOKENS: &str = "llm.token_count.completion_details.reasoning";
    pub(crate) const COST: &str = "llm.cost.total";
    pub(crate) const INPUT_COST: &str = "llm.cost.prompt";
    pub(crate) const OUTPUT_COST: &str = "llm.cost.completion";
    pub(crate) const EMBEDDING_MODEL: &str = "embedding.model_name";
    pub(crate) const EMBEDDING_SETTINGS: &str = "embedding.invocation_parameters";
    pub(crate) const TOOL_NAME: &str = "tool.name";
    pub(crate) const TOOL_ID: &str = "tool.id";
    pub(crate) const TOOL_DESCRIPTION: &str = "tool.description";
    pub(crate) const TOOL_PARAMETERS: &str = "tool.parameters";
    pub(crate) const AGENT_NAME: &str = "agent.name";
    pub(crate) const TAGS: &str = "tag.tags";
    pub(crate) const METADATA: &str = "metadata";
    pub(crate) const PROMPT_VERSION: &str = "llm.prompt_template.version";
    pub(crate) const INPUT_AUDIO_TOKENS: &str = "llm.token_count.prompt_details.audio";
    pub(crate) const OUTPUT_AUDIO_TOKENS: &str = "llm.token_count.completion_details.audio";
    pub(crate) const RERANKER_QUERY: &str = "reranker.query";
    pub(crate) const RERANKER_MODEL: &str = "reranker.model_name";
    // In these, `N` stands for an index, and more follows it.
    pub(crate) const INPUT_MESSAGES: &str = "llm.input_messages.N";
    pub(crate) const OUTPUT_MESSAGES: &str = "llm.output_messages.N";
    pub(crate) const TOOLS: &str = "llm.tools.N";
    pub(crate) const DOCUMENTS: &str = "retrieval.documents.N";
    pub(crate) const RERANKED_DOCUMENTS: &str = "reranker.output_documents.N";
    pub(crate) const EMBEDDINGS: &str = "embedding.embeddings.N";
}

/// What a conversion leaves on a span, so that nothing is lost and a second one changes nothing.
pub(crate) mod spanglish {
    pub(crate) const PREFIX: &str = "spanglish.";
    /// Followed by a key: the value that it had before a target needed it.
    pub(crate) const ORIGINAL_PREFIX: &str = "spanglish.original.";
    /// Followed by a key: the size of its value before it was shortened.
    pub(crate) const ORIGINAL_BYTES_PREFIX: &str = "spanglish.original_bytes.";
    /// The span's own operation or `none`, where a target had to give it another.
    pub(crate) const OPERATION: &str = "spanglish.operation";
    pub(crate) const ORIGINAL_NAME: &str = "spanglish.original_name";
    pub(crate) const ORIGINAL_KIND: &str = "spanglish.original_kind";
    /// The parent that a span named before `--orphans` gave it another, or none.
    pub(crate) const ORIGINAL_PARENT_ID: &str = "spanglish.original_parent_id";
    /// The span is a root that `--orphans adopt` made.
    pub(crate) const ADDED_ROOT: &str = "spanglish.added_root";
    /// The span's own tokens, where its usage attributes say something else: a total, or a copy's.
    pub(crate) const OWN_USAGE: &str = "spanglish.own_usage";
    /// The span's own cost, where its cost attributes hold a sum or nothing.
    pub(crate) const OWN_COST: &str = "spanglish.own_cost";
    /// The id of the span that stands for the call which this one also records.
    pub(crate) const COPY_OF: &str = "spanglish.copy_of";
    /// The provider was taken from the model's name, only so that a backend finds the price.
    pub(crate) const ASSUMED_PROVIDER: &str = "spanglish.assumed_provider";
    /// The messages were put in OpenAI's shape, so the shape does not tell the provider.
    pub(crate) const RESHAPED: &str = "spanglish.reshaped";
}
