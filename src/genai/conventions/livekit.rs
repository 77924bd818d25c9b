//! LiveKit Agents. Newer versions moved content to `lk.pii.*` and added the GenAI conventions.

use super::prelude::*;

const TOOL_FAILED: &str = "lk.function_tool.is_error";
const RETRY_COUNT: &str = "lk.retry_count";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "livekit",
    title: "LiveKit Agents",
    checked: Some(Checked::Capture),
    extends: Some(&super::genai::CONVENTION),
    markers: &[Marker::Prefix("lk."), Marker::Scope("livekit-agents")],
    namespaces: &["lk."],
    keys: &[
        ("lk.user_input", Is(Fact::Input)),
        ("lk.pii.user_input", Is(Fact::Input)),
        ("lk.user_transcript", Is(Fact::Input)),
        ("lk.pii.user_transcript", Is(Fact::Input)),
        ("lk.chat_ctx", Is(Fact::Input)),
        ("lk.pii.chat_ctx", Is(Fact::Input)),
        ("lk.input_text", Is(Fact::Input)),
        ("lk.pii.input_text", Is(Fact::Input)),
        ("lk.instructions", Is(Fact::SystemInstructions)),
        ("lk.pii.instructions", Is(Fact::SystemInstructions)),
        ("lk.response.text", Field::AnswerText),
        ("lk.pii.response.text", Field::AnswerText),
        ("lk.response.function_calls", Field::AnswerToolCalls),
        ("lk.pii.response.function_calls", Field::AnswerToolCalls),
        ("lk.function_tools", Is(Fact::ToolDefinitions)),
        ("lk.function_tool.name", Is(Fact::ToolName)),
        ("lk.function_tool.id", Is(Fact::ToolCallId)),
        ("lk.function_tool.arguments", Is(Fact::ToolArguments)),
        ("lk.pii.function_tool.arguments", Is(Fact::ToolArguments)),
        ("lk.function_tool.output", Is(Fact::ToolResult)),
        ("lk.pii.function_tool.output", Is(Fact::ToolResult)),
        ("lk.agent_label", Is(Fact::AgentName)),
        ("lk.agent_name", Is(Fact::AgentName)),
        ("lk.llm_metrics", Field::Usage),
        ("lk.llm_metrics#request_id", Is(Fact::ResponseId)),
        ("lk.llm_metrics#metadata.model_provider", Field::Host),
        ("gen_ai.usage.input_cached_tokens", Is(Fact::CacheReadTokens)),
        ("lk.pii.*", Content),
        (TOOL_FAILED, Note),
        (RETRY_COUNT, Note),
        ("lk.close*", Note),
        ("lk.generation_*", Note),
        ("lk.interrupted", Note),
        ("lk.job_id", Note),
        ("lk.parent_generation_id", Note),
        ("lk.provider_*", Note),
        ("lk.response.ttf*", Note),
        ("lk.room_name", Note),
        ("lk.speech*", Note),
        ("lk.tool_sets", Note),
        ("lk.transcript_confidence", Note),
        ("lk.transcription_delay", Note),
        ("lk.tts*", Note),
    ],
    guess_operation: Some(guess_operation),
    read: Some(read),
    ..Convention::EMPTY
};

/// Older versions name no operation, so the keys must tell.
fn guess_operation(span: &Reading<'_>) -> Option<Operation> {
    let has_any = |prefixes: &[&str]| prefixes.iter().any(|prefix| span.has_prefix(prefix));
    // Speech and turn detection have models, retries and histories too.
    let is_speech = span.name().starts_with("tts_")
        || has_any(&[
            "lk.tts",
            "lk.eou.",
            "lk.transcript",
            "lk.user_transcript",
            "lk.pii.user_transcript",
        ]);
    if is_speech {
        Some(Operation::Unknown)
    } else if has_any(&[keys::genai::REQUEST_MODEL, RETRY_COUNT, "lk.chat_ctx", "lk.pii.chat_ctx"])
    {
        Some(Operation::Llm)
    } else if has_any(&["lk.function_tool", "lk.pii.function_tool"]) {
        Some(Operation::ExecuteTool)
    } else if has_any(&[
        "lk.agent_name",
        "lk.instructions",
        "lk.pii.instructions",
        "lk.generation_id",
    ]) {
        Some(Operation::InvokeAgent)
    } else {
        has_any(&["lk.input_text", "lk.pii.input_text"]).then_some(Operation::Unknown)
    }
}

fn read(span: &mut Reading<'_>) {
    let label = span.payload("lk.llm_metrics").get("label").as_str();
    let plugin = label.and_then(|label| label.strip_prefix("livekit.plugins.")?.split('.').next());
    if let Some(plugin) = plugin {
        span.suggest_provider(plugin);
    }
    if span.flag(TOOL_FAILED) == Some(true) {
        span.shows_failure();
    }
}
