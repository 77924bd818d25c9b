//! What MLflow 3.18 makes of a span that arrives over OTLP.
//!
//! It reads far less than our own readers do, so these tables list only what its translators know,
//! in their order. `.ci/check_lint.py` holds them against the real thing.

use super::counts::{self, CountKeys};
use super::semconv::RESPONSE_OPERATION;
use super::subject::LintedSpan;
use crate::genai::conventions::KeyPattern;
use crate::genai::keys::{genai, mlflow, openinference};
use crate::genai::model::Fact;
use crate::otlp::{Attributes, Value};

pub(super) const RETRIEVER: &str = "RETRIEVER";
const UNKNOWN: &str = "UNKNOWN";
const SPAN_TYPE: &str = "span.type";
const VERCEL_OPERATION: &str = "ai.operationId";

/// The operations that give a span a type, in MLflow and on Databricks.
pub(super) const OPERATIONS: &[&str] = &[
    "chat",
    "text_completion",
    "generate_content",
    RESPONSE_OPERATION,
    "embeddings",
    "execute_tool",
    "create_agent",
    "invoke_agent",
];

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

/// A span with a key that starts so gets a type for that alone.
const TYPE_HINTS: &[&str] =
    &["lk.retry_count", "lk.function_tool", "lk.agent_name", "lk.instructions", "lk.generation_id"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SpanType<'a> {
    /// The value that names it, as the span's convention spells it.
    Named(&'a str),
    Guessed,
}

pub(super) fn span_type<'a>(span: &LintedSpan<'a>) -> Option<SpanType<'a>> {
    let own = span.text(mlflow::SPAN_TYPE);
    let translated = || {
        TYPE_KEYS.iter().find_map(|(key, values)| {
            span.text(key).filter(|&value| values.split(' ').any(|known| known == value))
        })
    };
    let operation = || {
        let is_gemini_cli = || span.text(genai::AGENT_NAME) == Some("gemini-cli");
        span.text(genai::OPERATION).filter(|name| {
            OPERATIONS.contains(name)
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

/// A span's input or its output.
pub(super) struct Side {
    pub word: &'static str,
    /// The column of the trace list that shows the root's.
    pub column: &'static str,
    pub mlflow: &'static str,
    pub genai: &'static str,
    pub openinference: &'static str,
    /// The facts that are such a thing, in any convention.
    pub facts: &'static [Fact],
    translated: &'static [&'static str],
    /// Read only from Claude Code's spans.
    claude_code: &'static [&'static str],
    /// On the Vercel AI SDK's model calls, every key that starts so.
    vercel_prefix: &'static str,
    /// Traceloop's indexed keys: a pattern, and how the key ends.
    indexed: &'static [(&'static str, &'static str)],
    /// An event's name, and its attribute.
    events: &'static [(&'static str, &'static str)],
}

pub(super) static INPUT: Side = Side {
    word: "input",
    column: "Request",
    mlflow: mlflow::INPUTS,
    genai: genai::INPUT_MESSAGES,
    openinference: openinference::INPUT,
    facts: &[Fact::InputMessages, Fact::Input, Fact::ToolArguments, Fact::RetrievalQuery],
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

pub(super) static OUTPUT: Side = Side {
    word: "output",
    column: "Response",
    mlflow: mlflow::OUTPUTS,
    genai: genai::OUTPUT_MESSAGES,
    openinference: openinference::OUTPUT,
    facts: &[Fact::OutputMessages, Fact::Output, Fact::ToolResult, Fact::Documents],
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

impl Side {
    /// The attribute, or the event, that MLflow shows as this side of the span.
    pub(super) fn shown<'a>(&self, span: &LintedSpan<'a>) -> Option<&'a str> {
        if let Some(value) = span.value(self.mlflow) {
            return is_filled(value).then_some(self.mlflow);
        }
        let filled = |keys: &[&'static str]| {
            keys.iter().copied().find(|key| span.value(key).is_some_and(is_filled))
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

    fn event<'a>(&self, span: &LintedSpan<'a>) -> Option<&'a str> {
        let found = span.span.raw.events.iter().find(|event| {
            let mut keys = self.events.iter().filter(|(name, _)| *name == event.name);
            keys.any(|(_, key)| event.attributes.value(key).is_some_and(is_filled))
        });
        found.map(|event| event.name)
    }
}

pub(super) fn is_filled(value: Value<'_>) -> bool {
    !matches!(value, Value::Empty | Value::Str("" | "\"\"" | "null" | "{}") | Value::Map([]))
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
pub(super) fn usage(span: &LintedSpan<'_>) -> Option<&'static CountKeys> {
    let is_claude_call = span.text(SPAN_TYPE).is_some_and(|name| name.ends_with("llm_request"));
    let sets = [&counts::MLFLOW, &counts::OPENINFERENCE, &counts::GENAI, &VOLTAGENT];
    let mut sets = sets.into_iter().chain(is_claude_call.then_some(&CLAUDE_CODE));
    sets.find(|set| set.first_set(span).is_some())
}

pub(super) fn shows_model(span: &LintedSpan<'_>) -> bool {
    let keys = [
        mlflow::MODEL,
        genai::REQUEST_MODEL,
        genai::RESPONSE_MODEL,
        openinference::MODEL,
        openinference::EMBEDDING_MODEL,
        "llm.request.model_name",
        "llm.response.model_name",
    ];
    let names_one = |side: &Side| {
        let payload = side.shown(span).and_then(|key| span.json(key));
        payload.is_some_and(|json| json.get("model").as_str().is_some())
    };
    let in_vercel_response = || span.has("ai.response.model") && OUTPUT.shown(span).is_some();
    span.has_any(&keys) || names_one(&INPUT) || names_one(&OUTPUT) || in_vercel_response()
}
