//! What MLflow 3.18 makes of a span that arrives over OTLP.
//!
//! MLflow reads far less than our own readers do, so these tables list only what its translators
//! know, in their order. The writer fills the keys that are named here, and the `mlflow` lint profile
//! predicts from them what MLflow will show. `.ci/tools/check_lint.py` checks that against MLflow.

use crate::genai::backends::genai::semconv;
use crate::genai::backends::openinference::ingest as phoenix;
use crate::genai::backends::{CountKeys, EmittedSpan, Side};
use crate::genai::conventions::KeyPattern;
use crate::genai::keys::{self, genai, mlflow, openinference};
use crate::genai::model::{Fact, Operation};
use crate::otlp::{Attributes, Value};

const UNKNOWN: &str = "UNKNOWN";
const SPAN_TYPE: &str = "span.type";
const VERCEL_OPERATION: &str = "ai.operationId";

/// The operations that give a span a type, in MLflow and on Databricks.
pub(crate) const OPERATIONS: [(&str, Operation); 8] = [
    ("chat", Operation::Chat),
    ("text_completion", Operation::TextCompletion),
    ("generate_content", Operation::GenerateContent),
    ("response", Operation::Llm),
    ("embeddings", Operation::Embeddings),
    ("execute_tool", Operation::ExecuteTool),
    ("create_agent", Operation::CreateAgent),
    ("invoke_agent", Operation::InvokeAgent),
];

pub(crate) fn knows_operation(name: &str) -> bool {
    OPERATIONS.iter().any(|&(known, _)| known == name)
}

/// MLflow's span type for an operation.
pub(crate) fn type_of(operation: Operation) -> &'static str {
    match operation {
        Operation::Chat => "CHAT_MODEL",
        Operation::GenerateContent | Operation::TextCompletion | Operation::Llm => "LLM",
        Operation::Embeddings => "EMBEDDING",
        Operation::Retrieval => "RETRIEVER",
        Operation::Rerank => "RERANKER",
        Operation::ExecuteTool => "TOOL",
        Operation::InvokeAgent | Operation::CreateAgent => "AGENT",
        Operation::Workflow => "WORKFLOW",
        Operation::Chain | Operation::Prompt | Operation::Plan | Operation::FetchResponse => {
            "CHAIN"
        }
        Operation::Task => "TASK",
        Operation::Parser => "PARSER",
        Operation::Memory
        | Operation::SearchMemory
        | Operation::CreateMemory
        | Operation::UpdateMemory
        | Operation::UpsertMemory
        | Operation::DeleteMemory
        | Operation::CreateMemoryStore
        | Operation::DeleteMemoryStore => "MEMORY",
        Operation::Guardrail => "GUARDRAIL",
        Operation::Evaluator => "EVALUATOR",
        Operation::Unknown => "UNKNOWN",
    }
}

/// The attributes that say whose trace it is, or what it is called.
pub(crate) struct TraceKeys {
    pub fact: Fact,
    /// The keys that MLflow reads. The writer uses the first.
    pub read: &'static [&'static str],
    /// The keys that guides ask for, but that MLflow ignores on a span. The writer adds the first.
    pub ignored: &'static [&'static str],
}

pub(crate) static SESSION: TraceKeys = TraceKeys {
    fact: Fact::Session,
    read: &[keys::SESSION_ID, genai::CONVERSATION_ID],
    ignored: &[mlflow::SESSION],
};

pub(crate) static USER: TraceKeys = TraceKeys {
    fact: Fact::User,
    read: &[keys::USER_ID],
    ignored: &[mlflow::USER, mlflow::TRACE_USER],
};

/// MLflow reads the name from the root only.
pub(crate) static TRACE_NAME: TraceKeys = TraceKeys {
    fact: Fact::TraceName,
    read: &[mlflow::TRACE_NAME_TAG],
    ignored: &[mlflow::TRACE_NAME],
};

/// Each key that gives a span a type, with the values that do so, separated by spaces.
const TYPE_KEYS: &[(&str, &str)] = &[
    (
        openinference::SPAN_KIND,
        "LLM TOOL CHAIN RETRIEVER EMBEDDING AGENT RERANKER GUARDRAIL EVALUATOR UNKNOWN",
    ),
    (SPAN_TYPE, "agent llm tool memory interaction llm_request"),
    (SPAN_TYPE, "claude_code.interaction claude_code.llm_request claude_code.tool"),
    ("traceloop.span.kind", "workflow task agent tool unknown"),
    (VERCEL_OPERATION, "ai.generateText ai.generateText.doGenerate ai.toolCall"),
    (VERCEL_OPERATION, "ai.streamText ai.streamText.doStream"),
    (VERCEL_OPERATION, "ai.generateObject ai.generateObject.doGenerate"),
    (VERCEL_OPERATION, "ai.streamObject ai.streamObject.doStream"),
    (VERCEL_OPERATION, "ai.embed ai.embed.doEmbed ai.embedMany"),
    ("entity.type", "agent llm tool memory"),
    (
        "lmnr.span.type",
        "LLM TOOL DEFAULT PIPELINE EXECUTOR EVALUATOR HUMAN_EVALUATOR EVALUATION CACHED",
    ),
    (
        "langfuse.observation.type",
        "generation embedding tool retriever agent chain evaluator guardrail span",
    ),
];

/// MLflow gives a LiveKit span a type if it has a key with one of these prefixes.
const TYPE_HINTS: &[&str] =
    &["lk.retry_count", "lk.function_tool", "lk.agent_name", "lk.instructions", "lk.generation_id"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SpanType<'a> {
    /// The value that names it, as the span's convention spells it.
    Named(&'a str),
    /// MLflow infers it from other attributes.
    Guessed,
}

pub(crate) fn span_type<'a>(span: &EmittedSpan<'a>) -> Option<SpanType<'a>> {
    let own = span.text(mlflow::SPAN_TYPE);
    let translated = || {
        TYPE_KEYS.iter().find_map(|(key, values)| {
            span.text(key).filter(|&value| values.split(' ').any(|known| known == value))
        })
    };
    let operation = || {
        let is_gemini_cli = || span.text(genai::AGENT_NAME) == Some("gemini-cli");
        span.text(genai::OPERATION).filter(|name| {
            knows_operation(name)
                || matches!(*name, "llm_call" | "tool_call" | "agent_call") && is_gemini_cli()
        })
    };
    let guessed = || {
        let is_livekit = span.span.convention == Some("livekit");
        span.value(genai::REQUEST_MODEL).is_some()
            || is_livekit && TYPE_HINTS.iter().any(|prefix| span.has_prefix(prefix))
    };
    let named = own.filter(|&name| name != UNKNOWN).or_else(translated).or_else(operation).or(own);
    named.map(SpanType::Named).or_else(|| guessed().then_some(SpanType::Guessed))
}

/// Where MLflow looks for a span's input or its output, if its own attribute is not set.
struct Translations {
    translated: &'static [&'static str],
    /// Read only from Claude Code's spans.
    claude_code: &'static [&'static str],
    /// On the Vercel AI SDK's model calls, every key with this prefix.
    vercel_prefix: &'static str,
    /// Traceloop's indexed keys: a pattern, and how the key ends.
    indexed: &'static [(&'static str, &'static str)],
    /// An event's name, and its attribute.
    events: &'static [(&'static str, &'static str)],
}

static INPUT: Translations = Translations {
    translated: &[
        openinference::INPUT,
        genai::INPUT_MESSAGES,
        genai::TOOL_ARGUMENTS,
        "traceloop.entity.input",
        "gcp.vertex.agent.llm_request",
        "gcp.vertex.agent.tool_call_args",
        "ai.prompt",
        "ai.toolCall.args",
        "ai.value",
        "ai.values",
        "agent.messages",
        "llm.messages",
        "input",
        "lk.user_input",
        "lk.user_transcript",
        "lk.chat_ctx",
        "lk.input_text",
        "lmnr.span.input",
        "langfuse.observation.input",
    ],
    claude_code: &["user_prompt", "new_context", "tool_input", "full_command", "file_path"],
    vercel_prefix: "ai.prompt.",
    indexed: &[("gen_ai.prompt.N", ".content"), ("gen_ai.completion.N", ".arguments")],
    events: &[
        ("gen_ai.content.prompt", genai::PROMPT),
        ("gen_ai.system.message", "content"),
        ("gen_ai.user.message", "content"),
        ("gen_ai.assistant.message", "content"),
    ],
};

static OUTPUT: Translations = Translations {
    translated: &[
        openinference::OUTPUT,
        genai::OUTPUT_MESSAGES,
        genai::TOOL_RESULT,
        "traceloop.entity.output",
        "gcp.vertex.agent.llm_response",
        "gcp.vertex.agent.tool_response",
        "ai.response.text",
        "ai.toolCall.result",
        "ai.response.object",
        "ai.embedding",
        "ai.embeddings",
        "output",
        "lk.response.text",
        "lk.response.function_calls",
        "lmnr.span.output",
        "langfuse.observation.output",
    ],
    claude_code: &["response.model_output", "new_context"],
    vercel_prefix: "ai.response.",
    indexed: &[("gen_ai.completion.N", ".content")],
    events: &[
        ("gen_ai.content.completion", genai::COMPLETION),
        ("gen_ai.choice", "content"),
        ("tool.output", "output"),
        ("tool.output", "content"),
        ("tool.output", "diff"),
    ],
};

/// MLflow's own attribute for one side of a span.
pub(crate) fn content_key(side: Side) -> &'static str {
    side.pick(mlflow::INPUTS, mlflow::OUTPUTS)
}

/// The column of the trace list that shows this side of the root.
pub(crate) fn column(side: Side) -> &'static str {
    side.pick("Request", "Response")
}

/// The attribute, or the event, that MLflow shows as this side of the span.
pub(crate) fn shown<'a>(span: &EmittedSpan<'a>, side: Side) -> Option<&'a str> {
    let own = content_key(side);
    match span.value(own) {
        Some(value) => is_filled(value).then_some(own),
        None => side.pick(&INPUT, &OUTPUT).find(span),
    }
}

impl Translations {
    fn find<'a>(&self, span: &EmittedSpan<'a>) -> Option<&'a str> {
        // An empty list is shown under MLflow's own key, but is not translated.
        let is_translated = |value| is_filled(value) && value != Value::Str("[]");
        let filled = |keys: &[&'static str]| {
            keys.iter().copied().find(|key| span.value(key).is_some_and(is_translated))
        };
        filled(self.translated).or_else(|| {
            let is_vercel_call = matches!(
                span.text(VERCEL_OPERATION),
                Some("ai.generateText.doGenerate" | "ai.streamText.doStream")
            );
            let is_read = |key: &str| match span.span.convention {
                Some("claude-code") => self.claude_code.contains(&key),
                _ if is_vercel_call => key.starts_with(self.vercel_prefix),
                _ => self.indexed.iter().any(|&(pattern, end)| {
                    key.ends_with(end) && KeyPattern::parse(pattern).matches(key)
                }),
            };
            let mut attributes = span.span.raw.attributes.iter();
            let found = attributes.find(|found| is_read(found.key) && is_filled(found.value));
            found.map(|attribute| attribute.key).or_else(|| self.event(span))
        })
    }

    fn event<'a>(&self, span: &EmittedSpan<'a>) -> Option<&'a str> {
        let found = span.span.raw.events.iter().find(|event| {
            let mut keys = self.events.iter().filter(|(name, _)| *name == event.name);
            keys.any(|(_, key)| event.attributes.value(key).is_some_and(is_filled))
        });
        found.map(|event| event.name)
    }
}

pub(crate) fn is_filled(value: Value<'_>) -> bool {
    !matches!(value, Value::Empty | Value::Str("" | "\"\"" | "null" | "{}") | Value::Map([]))
}

pub(crate) static COUNTS: CountKeys = counts_within(mlflow::TOKEN_USAGE);
/// Guides ask for this attribute, but MLflow ignores it.
pub(crate) static CHAT_USAGE: CountKeys = counts_within(mlflow::CHAT_USAGE);

const fn counts_within(key: &'static str) -> CountKeys {
    CountKeys {
        within: Some(key),
        input: &["input_tokens"],
        output: &["output_tokens"],
        total: &["total_tokens"],
        cache_read: &["cache_read_input_tokens"],
        cache_write: &["cache_creation_input_tokens"],
        reasoning: &[],
    }
}

static VOLTAGENT: CountKeys = CountKeys {
    within: None,
    input: &["usage.prompt_tokens", "llm.usage.prompt_tokens"],
    output: &["usage.completion_tokens", "llm.usage.completion_tokens"],
    total: &["usage.total_tokens"],
    cache_read: &[],
    cache_write: &[],
    reasoning: &[],
};

static CLAUDE_CODE: CountKeys =
    CountKeys { input: &["input_tokens"], output: &["output_tokens"], total: &[], ..VOLTAGENT };

/// The counts that MLflow takes as the span's usage.
pub(crate) fn usage(span: &EmittedSpan<'_>) -> Option<&'static CountKeys> {
    let is_claude_call = span.text(SPAN_TYPE).is_some_and(|name| name.ends_with("llm_request"));
    let sets = [&COUNTS, &phoenix::COUNTS, &semconv::COUNTS, &VOLTAGENT];
    let mut sets = sets.into_iter().chain(is_claude_call.then_some(&CLAUDE_CODE));
    sets.find(|set| set.first_set(span).is_some())
}

pub(crate) fn shows_model(span: &EmittedSpan<'_>) -> bool {
    let keys = [
        mlflow::MODEL,
        genai::REQUEST_MODEL,
        genai::RESPONSE_MODEL,
        openinference::MODEL,
        openinference::EMBEDDING_MODEL,
        "llm.request.model_name",
        "llm.response.model_name",
    ];
    let names_one = |side| {
        let payload = shown(span, side).and_then(|key| span.json(key));
        payload.is_some_and(|json| json.get("model").as_str().is_some())
    };
    let in_vercel_response =
        || span.has("ai.response.model") && shown(span, Side::Output).is_some();
    span.has_any(&keys) || Side::BOTH.into_iter().any(names_one) || in_vercel_response()
}
