//! What the GenAI conventions say of operations and attributes: v1.41.1, and what its successor adds.
//! The writer names spans and picks their kinds from these tables, and the `genai` lint profile
//! checks against them.

use crate::genai::backends::{CountKeys, Side};
use crate::genai::keys::genai::*;
use crate::genai::model::{Fact, Operation};
use crate::otlp::SpanKind::{self, Client, Internal};
use crate::otlp::{Span, Value};

pub(crate) use crate::genai::keys::genai::NAMESPACE;

pub(crate) static COUNTS: CountKeys = CountKeys {
    within: None,
    input: &[INPUT_TOKENS, PROMPT_TOKENS],
    output: &[OUTPUT_TOKENS, COMPLETION_TOKENS],
    total: &[TOTAL_TOKENS, LEGACY_TOTAL_TOKENS],
    cache_read: &[CACHE_READ_TOKENS],
    cache_write: &[CACHE_WRITE_TOKENS, NEXT_CACHE_WRITE_TOKENS],
    reasoning: &[REASONING_TOKENS],
};

/// The attribute that holds the messages of one side of a span.
pub(crate) fn messages_key(side: Side) -> &'static str {
    side.pick(INPUT_MESSAGES, OUTPUT_MESSAGES)
}

/// The attribute that holds a fact as a plain value.
pub(crate) fn scalar_key(fact: Fact) -> Option<&'static str> {
    super::SCALARS.iter().find(|entry| entry.0 == fact).map(|entry| entry.1)
}

/// No attribute has this key, so a span that is named after it is named by its operation alone.
const OPERATION_ALONE: &str = "";

/// Whether a span has the longer name that the conventions give a tool that runs a skill or a
/// command, such as `execute_tool load_skill pruning`. `usual` is the name without that ending.
pub(crate) fn has_longer_name(span: &Span<'_>, usual: &str) -> bool {
    let names_more =
        |key: &str| key.starts_with("gen_ai.skill.") || key == "process.executable.name";
    span.name.strip_prefix(usual).is_some_and(|rest| rest.starts_with(' '))
        && span.attributes.iter().any(|attribute| names_more(attribute.key))
}

/// The requirements on the spans of one operation.
#[derive(Debug)]
pub(crate) struct Spec {
    pub operation: Operation,
    /// The attribute whose value follows the operation in the span's name, or [`OPERATION_ALONE`].
    pub named_after: &'static str,
    /// The span kinds that are allowed. The first is the usual one.
    pub kinds: &'static [SpanKind],
    /// The attributes that are required besides the operation.
    pub required: &'static [&'static str],
    /// The recommended attributes, without those that only some requests have, such as penalties and cache counts.
    pub recommended: &'static [&'static str],
}

impl Spec {
    pub(crate) fn name(&self) -> &'static str {
        self.operation.name()
    }

    pub(crate) fn named(name: &str) -> Option<&'static Spec> {
        SPECS.iter().find(|spec| spec.name() == name)
    }

    /// The standard operation that is nearest to one of the model's.
    pub(crate) fn of(operation: Operation) -> Option<&'static Spec> {
        let operation = match operation {
            Operation::Llm => Operation::Chat,
            Operation::Chain | Operation::Task => Operation::Workflow,
            other => other,
        };
        SPECS.iter().find(|spec| spec.operation == operation)
    }
}

const fn inference(operation: Operation) -> Spec {
    Spec {
        operation,
        named_after: REQUEST_MODEL,
        kinds: &[Client, Internal],
        required: &[PROVIDER],
        recommended: &[
            RESPONSE_MODEL,
            RESPONSE_ID,
            FINISH_REASONS,
            INPUT_TOKENS,
            OUTPUT_TOKENS,
            TEMPERATURE,
            TOP_P,
            MAX_TOKENS,
            SERVER_ADDRESS,
        ],
    }
}

const fn memory(operation: Operation) -> Spec {
    Spec {
        operation,
        named_after: OPERATION_ALONE,
        kinds: &[Client, Internal],
        required: &[],
        recommended: &[],
    }
}

pub(crate) static SPECS: [Spec; 18] = [
    inference(Operation::Chat),
    inference(Operation::GenerateContent),
    inference(Operation::TextCompletion),
    Spec {
        operation: Operation::Embeddings,
        named_after: REQUEST_MODEL,
        kinds: &[Client],
        required: &[PROVIDER],
        recommended: &[RESPONSE_MODEL, INPUT_TOKENS, EMBEDDING_DIMENSIONS, SERVER_ADDRESS],
    },
    Spec {
        operation: Operation::Retrieval,
        named_after: DATA_SOURCE,
        kinds: &[Client],
        required: &[],
        recommended: &[TOP_K, SERVER_ADDRESS],
    },
    Spec {
        operation: Operation::CreateAgent,
        named_after: AGENT_NAME,
        kinds: &[Client],
        required: &[PROVIDER],
        recommended: &[SERVER_ADDRESS],
    },
    Spec {
        operation: Operation::InvokeAgent,
        named_after: AGENT_NAME,
        kinds: &[Internal, Client],
        required: &[PROVIDER],
        recommended: &[FINISH_REASONS, INPUT_TOKENS, OUTPUT_TOKENS, TEMPERATURE, MAX_TOKENS],
    },
    Spec {
        operation: Operation::ExecuteTool,
        named_after: TOOL_NAME,
        kinds: &[Internal],
        required: &[TOOL_NAME],
        recommended: &[TOOL_CALL_ID, TOOL_DESCRIPTION, TOOL_TYPE],
    },
    Spec {
        operation: Operation::Workflow,
        named_after: WORKFLOW_NAME,
        kinds: &[Internal],
        required: &[],
        recommended: &[],
    },
    Spec {
        operation: Operation::Plan,
        named_after: AGENT_NAME,
        kinds: &[Internal],
        required: &[],
        recommended: &[],
    },
    Spec {
        operation: Operation::FetchResponse,
        named_after: OPERATION_ALONE,
        kinds: &[Client],
        required: &[PROVIDER, RESPONSE_ID],
        recommended: &[RESPONSE_MODEL, FINISH_REASONS, SERVER_ADDRESS],
    },
    memory(Operation::SearchMemory),
    memory(Operation::CreateMemory),
    memory(Operation::UpdateMemory),
    memory(Operation::UpsertMemory),
    memory(Operation::DeleteMemory),
    memory(Operation::CreateMemoryStore),
    memory(Operation::DeleteMemoryStore),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Text,
    Texts,
    Int,
    Double,
    Bool,
    Any,
}

impl Type {
    pub(crate) fn admits(self, value: Value<'_>) -> bool {
        match (self, value) {
            (Type::Texts, Value::Array(items)) => items.iter().all(|item| item.as_str().is_some()),
            // JavaScript has one number type, so its SDK exports a temperature of 1.0 as an integer.
            (Type::Double, Value::Double(_) | Value::Int(_)) => true,
            (Type::Text, Value::Str(_)) | (Type::Int, Value::Int(_)) => true,
            (Type::Bool, Value::Bool(_)) | (Type::Any, _) => true,
            _ => false,
        }
    }

    pub(crate) fn described(self) -> &'static str {
        ["a string", "an array of strings", "an integer", "a number", "a boolean", "any value"]
            [self as usize]
    }
}

/// Every current attribute of the registry.
pub(crate) const REGISTRY: &[(&str, Type)] = &[
    (OPERATION, Type::Text),
    (PROVIDER, Type::Text),
    (REQUEST_MODEL, Type::Text),
    (MAX_TOKENS, Type::Int),
    (CHOICE_COUNT, Type::Int),
    (TEMPERATURE, Type::Double),
    (TOP_P, Type::Double),
    (TOP_K, Type::Double),
    (STOP_SEQUENCES, Type::Texts),
    (FREQUENCY_PENALTY, Type::Double),
    (PRESENCE_PENALTY, Type::Double),
    (ENCODING_FORMATS, Type::Texts),
    (SEED, Type::Int),
    (STREAM, Type::Bool),
    (RESPONSE_ID, Type::Text),
    (RESPONSE_MODEL, Type::Text),
    (FINISH_REASONS, Type::Texts),
    (TIME_TO_FIRST_CHUNK, Type::Double),
    (INPUT_TOKENS, Type::Int),
    (OUTPUT_TOKENS, Type::Int),
    (CACHE_READ_TOKENS, Type::Int),
    (CACHE_WRITE_TOKENS, Type::Int),
    (REASONING_TOKENS, Type::Int),
    (CONVERSATION_ID, Type::Text),
    (AGENT_ID, Type::Text),
    (AGENT_NAME, Type::Text),
    (AGENT_DESCRIPTION, Type::Text),
    (AGENT_VERSION, Type::Text),
    (TOOL_NAME, Type::Text),
    (TOOL_CALL_ID, Type::Text),
    (TOOL_DESCRIPTION, Type::Text),
    (TOOL_TYPE, Type::Text),
    (TOOL_ARGUMENTS, Type::Any),
    (TOOL_RESULT, Type::Any),
    (TOOL_DEFINITIONS, Type::Any),
    (DATA_SOURCE, Type::Text),
    (OUTPUT_TYPE, Type::Text),
    (EMBEDDING_DIMENSIONS, Type::Int),
    (DOCUMENTS, Type::Any),
    (RETRIEVAL_QUERY, Type::Text),
    (SYSTEM_INSTRUCTIONS, Type::Any),
    (INPUT_MESSAGES, Type::Any),
    (OUTPUT_MESSAGES, Type::Any),
    (WORKFLOW_NAME, Type::Text),
    ("gen_ai.evaluation.name", Type::Text),
    ("gen_ai.evaluation.score.value", Type::Double),
    ("gen_ai.evaluation.score.label", Type::Text),
    ("gen_ai.evaluation.explanation", Type::Text),
    (PROMPT_NAME, Type::Text),
    ("gen_ai.token.type", Type::Text),
    // These came after v1.41.1.
    (PROMPT_VERSION, Type::Text),
    (REASONING_LEVEL, Type::Text),
    (RETRIEVAL_TOP_K, Type::Int),
    (MEMORY_STORE, Type::Text),
    (MEMORY_QUERY, Type::Text),
    (MEMORY_RECORDS, Type::Any),
    (NEXT_CACHE_WRITE_TOKENS, Type::Int),
    (INPUT_AUDIO_TOKENS, Type::Int),
    (OUTPUT_AUDIO_TOKENS, Type::Int),
    ("gen_ai.conversation.compacted", Type::Bool),
    ("gen_ai.memory.record.count", Type::Int),
    ("gen_ai.memory.record.id", Type::Text),
    ("gen_ai.request.previous_response.id", Type::Text),
    ("gen_ai.request.stream_cursor", Type::Text),
    ("gen_ai.response.status", Type::Text),
    ("gen_ai.skill.description", Type::Text),
    ("gen_ai.skill.name", Type::Text),
    ("gen_ai.skill.resource.name", Type::Text),
    ("gen_ai.skill.source.uri", Type::Text),
    ("gen_ai.usage.audio.cache_read.input_tokens", Type::Int),
    ("gen_ai.usage.image.cache_read.input_tokens", Type::Int),
    ("gen_ai.usage.image.input_tokens", Type::Int),
    ("gen_ai.usage.image.output_tokens", Type::Int),
    ("gen_ai.usage.text.cache_read.input_tokens", Type::Int),
    ("gen_ai.usage.text.input_tokens", Type::Int),
    ("gen_ai.usage.text.output_tokens", Type::Int),
];

/// Each old attribute, and the one that took its place.
pub(crate) const DEPRECATED: &[(&str, &str)] = &[
    (SYSTEM, PROVIDER),
    (PROMPT_TOKENS, INPUT_TOKENS),
    (COMPLETION_TOKENS, OUTPUT_TOKENS),
    (PROMPT, INPUT_MESSAGES),
    (COMPLETION, OUTPUT_MESSAGES),
    ("gen_ai.openai.request.seed", SEED),
    ("gen_ai.openai.request.response_format", OUTPUT_TYPE),
    ("gen_ai.openai.request.service_tier", "openai.request.service_tier"),
    ("gen_ai.openai.response.service_tier", "openai.response.service_tier"),
    ("gen_ai.openai.response.system_fingerprint", "openai.response.system_fingerprint"),
];

/// The type of a current attribute.
pub(crate) fn type_of(key: &str) -> Option<Type> {
    static TYPES: std::sync::LazyLock<foldhash::HashMap<&str, Type>> =
        std::sync::LazyLock::new(|| REGISTRY.iter().copied().collect());
    if key.starts_with("gen_ai.prompt.variable.") {
        return Some(Type::Text);
    }
    key.starts_with(NAMESPACE).then(|| TYPES.get(key).copied())?
}
