//! The list of facts that a span can state.

/// The type of a fact's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FactKind {
    Operation,
    Text,
    Texts,
    Integer,
    Real,
    Flag,
    /// The user's own data, in any shape.
    Payload,
    Messages,
    Parts,
    Tools,
    Documents,
}

impl FactKind {
    /// Whether an attribute holds such a value as it is, and not as JSON text.
    pub(crate) fn is_scalar(self) -> bool {
        use FactKind::{Flag, Integer, Operation, Real, Text, Texts};
        matches!(self, Operation | Text | Texts | Integer | Real | Flag)
    }
}

macro_rules! facts {
    ($($fact:ident $name:literal $kind:ident $meaning:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(crate) enum Fact { $($fact),* }

        impl Fact {
            pub(crate) const ALL: &[Fact] = &[$(Fact::$fact),*];

            /// The name in mapping files and reports.
            pub(crate) fn name(self) -> &'static str {
                match self { $(Fact::$fact => $name),* }
            }

            pub(crate) fn kind(self) -> FactKind {
                match self { $(Fact::$fact => FactKind::$kind),* }
            }

            pub(crate) fn meaning(self) -> &'static str {
                match self { $(Fact::$fact => $meaning),* }
            }
        }
    };
}

facts! {
    Operation "operation" Operation "The kind of step",
    Input "input" Payload "What the step was given, in any shape",
    Output "output" Payload "What the step returned, in any shape",
    InputMessages "input_messages" Messages "The messages sent",
    OutputMessages "output_messages" Messages "The messages received",
    SystemInstructions "system_instructions" Parts "Instructions given apart from the messages",
    ToolDefinitions "tool_definitions" Tools "The tools that the model may call",
    ToolName "tool_name" Text "The name of the tool that ran",
    ToolCallId "tool_call_id" Text "The id that ties a tool's run to the model's request",
    ToolDescription "tool_description" Text "What the tool does",
    ToolType "tool_type" Text "The kind of tool",
    ToolParameters "tool_parameters" Payload "The schema of the tool's arguments",
    ToolArguments "tool_arguments" Payload "The arguments that the tool ran with",
    ToolResult "tool_result" Payload "What the tool returned",
    RetrievalQuery "retrieval_query" Text "What was searched for",
    Documents "documents" Documents "The documents found",
    DataSource "data_source" Text "The store that was searched",
    MemoryStore "memory_store" Text "The store of memories that was used",
    MemoryQuery "memory_query" Text "What memory was searched for",
    MemoryRecords "memory_records" Payload "The memories that were stored or found",
    EmbeddingTexts "embedding_texts" Texts "The texts that were embedded",
    EmbeddingVectors "embedding_vectors" Payload "One vector for each text",
    EmbeddingDimensions "embedding_dimensions" Integer "The length of the vectors",
    RequestModel "request_model" Text "The model asked for",
    ResponseModel "response_model" Text "The model that answered",
    Provider "provider" Text "Who serves the model",
    Temperature "temperature" Real "The sampling temperature",
    TopP "top_p" Real "The top-p sampling setting",
    TopK "top_k" Real "The top-k setting",
    MaxTokens "max_tokens" Integer "The most tokens that the answer may have",
    FrequencyPenalty "frequency_penalty" Real "The frequency penalty",
    PresencePenalty "presence_penalty" Real "The presence penalty",
    Seed "seed" Integer "The sampling seed",
    StopSequences "stop_sequences" Texts "The texts that end the answer",
    ChoiceCount "choice_count" Integer "How many answers were asked for",
    Stream "stream" Flag "Whether the answer was streamed",
    ReasoningLevel "reasoning_level" Text "How much reasoning was asked for",
    PromptName "prompt_name" Text "The name of the prompt's template",
    PromptVersion "prompt_version" Text "The version of the prompt's template",
    TimeToFirstChunk "time_to_first_chunk" Real "Seconds until a streamed answer began",
    FinishReasons "finish_reasons" Texts "Why the model stopped, for each answer",
    ResponseId "response_id" Text "The provider's id of the answer",
    InputTokens "input_tokens" Integer "Tokens sent, cached ones included",
    OutputTokens "output_tokens" Integer "Tokens received, reasoning included",
    TotalTokens "total_tokens" Integer "Input and output tokens together",
    CacheReadTokens "cache_read_tokens" Integer "Input tokens read from the provider's cache",
    CacheWriteTokens "cache_write_tokens" Integer "Input tokens written to the provider's cache",
    ReasoningTokens "reasoning_tokens" Integer "Output tokens spent on reasoning",
    CacheWriteHourTokens "cache_write_1h_tokens" Integer "Of the tokens written to the cache, those kept for an hour",
    InputAudioTokens "input_audio_tokens" Integer "Input tokens that were audio",
    OutputAudioTokens "output_audio_tokens" Integer "Output tokens that were audio",
    ServiceTier "service_tier" Text "The tier that served the call, such as `flex` or `priority`",
    Cost "cost" Real "What the call cost, in US dollars",
    InputCost "input_cost" Real "The part of the cost that was for input tokens",
    OutputCost "output_cost" Real "The part of the cost that was for output tokens",
    AgentName "agent_name" Text "The agent's name",
    AgentId "agent_id" Text "The agent's id",
    AgentDescription "agent_description" Text "What the agent does",
    WorkflowName "workflow_name" Text "The name of the workflow or chain",
    TraceName "trace_name" Text "The name to list the trace under",
    Session "session" Text "The conversation that the trace belongs to",
    User "user" Text "The end user",
    ErrorType "error_type" Text "The class of the error that ended the step",
}

impl Fact {
    /// The settings of a request to a model.
    pub(crate) const SETTINGS: [Fact; 11] = [
        Fact::Temperature,
        Fact::TopP,
        Fact::TopK,
        Fact::MaxTokens,
        Fact::FrequencyPenalty,
        Fact::PresencePenalty,
        Fact::Seed,
        Fact::StopSequences,
        Fact::ChoiceCount,
        Fact::Stream,
        Fact::ReasoningLevel,
    ];

    pub(crate) fn is_usage(self) -> bool {
        super::Usage::FACTS.contains(&self)
    }

    pub(crate) fn is_cost(self) -> bool {
        super::Cost::FACTS.contains(&self)
    }

    /// Whether it holds what people or models wrote, and not just how the span went.
    pub(crate) fn is_content(self) -> bool {
        use FactKind::{Documents, Messages, Parts, Payload, Tools};
        matches!(self.kind(), Payload | Messages | Parts | Tools | Documents)
            || matches!(
                self,
                Fact::RetrievalQuery
                    | Fact::MemoryQuery
                    | Fact::EmbeddingTexts
                    | Fact::ToolDescription
                    | Fact::AgentDescription
            )
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FactSet(u128);

const _: () = assert!(Fact::ALL.len() <= u128::BITS as usize);

impl FactSet {
    pub(crate) fn insert(&mut self, fact: Fact) {
        self.0 |= 1 << fact as u32;
    }

    pub(crate) fn contains(self, fact: Fact) -> bool {
        self.0 & 1 << fact as u32 != 0
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Fact> {
        let all = if self.0 == 0 { &[] } else { Fact::ALL };
        all.iter().copied().filter(move |&fact| self.contains(fact))
    }
}
