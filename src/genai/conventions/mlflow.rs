//! MLflow's own attributes. Its SDK writes every value as JSON text, so strings come quoted.

use super::prelude::*;
use crate::genai::keys::mlflow::*;

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "mlflow",
    title: "MLflow Tracing",
    checked: Some(Checked::Capture),
    records_bodies: true,
    is_target: true,
    markers: &[
        Marker::Key(SPAN_TYPE),
        Marker::Key(INPUTS),
        Marker::Key(OUTPUTS),
        Marker::Key(CHAT_USAGE),
        Marker::Prefix("mlflow.chat."),
        Marker::Prefix("mlflow.llm."),
    ],
    namespaces: &["mlflow."],
    operations: &[(
        SPAN_TYPE,
        &[
            ("CHAT_MODEL", Operation::Chat),
            ("LLM", Operation::Llm),
            ("EMBEDDING", Operation::Embeddings),
            ("RETRIEVER", Operation::Retrieval),
            ("RERANKER", Operation::Rerank),
            ("TOOL", Operation::ExecuteTool),
            ("AGENT", Operation::InvokeAgent),
            ("WORKFLOW", Operation::Workflow),
            ("CHAIN", Operation::Chain),
            ("TASK", Operation::Task),
            ("PARSER", Operation::Parser),
            ("MEMORY", Operation::Memory),
            ("GUARDRAIL", Operation::Guardrail),
            ("EVALUATOR", Operation::Evaluator),
            ("UNKNOWN", Operation::Unknown),
        ],
    )],
    keys: &[
        (INPUTS, Is(Fact::Input)),
        (OUTPUTS, Is(Fact::Output)),
        (MESSAGES, Field::Conversation),
        (TOOLS, Is(Fact::ToolDefinitions)),
        // These have Anthropic's keys, but not its way of counting.
        (TOKEN_USAGE, Field::InclusiveUsage),
        (CHAT_USAGE, Field::InclusiveUsage),
        (COST, Field::Costs),
        (MODEL, Field::Model),
        (PROVIDER, Is(Fact::Provider)),
        (TRACE_NAME_TAG, Is(Fact::TraceName)),
        (TRACE_NAME, Is(Fact::TraceName)),
        (SESSION, Is(Fact::Session)),
        (TRACE_USER, Is(Fact::User)),
        (USER, Is(Fact::User)),
        // Autologging copies a call's arguments to attributes of their own names.
        ("invocation_params", Field::Settings),
        ("tool_call_id", Is(Fact::ToolCallId)),
        ("metadata#lc_tool_call_id", Is(Fact::ToolCallId)),
        ("metadata#session_id", Is(Fact::Session)),
        ("metadata#user_id", Is(Fact::User)),
        ("metadata#ls_provider", Is(Fact::Provider)),
        ("metadata#lc_agent_name", Is(Fact::AgentName)),
        ("functions", Content),
        ("input", Content),
        ("instructions", Content),
        ("messages", Content),
        ("prediction", Content),
        ("prompt", Content),
        ("system", Content),
        ("tools", Content),
        (MESSAGE_FORMAT, Note),
        (REQUEST_ID, Note),
        ("mlflow.experimentId", Note),
        ("mlflow.spanFunctionName", Note),
        ("mlflow.spanLogLevel", Note),
        ("mlflow.traceTag.*", Note),
        ("mlflow.version", Note),
    ],
    read: Some(read),
    ..Convention::EMPTY
};

fn read(span: &mut Reading<'_>) {
    if span.has(keys::spanglish::ASSUMED_PROVIDER) {
        span.pass_over(PROVIDER);
    }
    // LlamaIndex names a tool's span after its class, and describes the tool in bare keys.
    if span.family() == Some(Family::Tool) && span.has("parameters") {
        for (key, fact) in [
            ("name", Fact::ToolName),
            ("description", Fact::ToolDescription),
            ("parameters", Fact::ToolParameters),
        ] {
            let value = span.payload(key);
            span.offer(fact, value, Source::Key(key));
        }
    }
    // Autologging names the client library as the format, and for OpenAI sets no provider.
    if let Some(format @ ("openai" | "anthropic" | "gemini" | "bedrock" | "groq" | "mistral")) =
        span.text(MESSAGE_FORMAT).filter(|_| !span.has(keys::spanglish::RESHAPED))
    {
        span.suggest_provider(format);
    }
}
