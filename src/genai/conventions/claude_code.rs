//! Claude Code, whose keys have no namespace.

use super::prelude::*;
use crate::genai::model::Family;

const SPAN_TYPE: &str = "span.type";
const INPUT_TOKENS: &str = "input_tokens";
/// What a turn or a request added to the conversation; on a tool's span, its result.
const NEW_CONTEXT: &str = "new_context";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "claude-code",
    title: "Claude Code",
    checked: Some(Checked::PublishedFile),
    markers: &[
        Marker::Name("claude_code."),
        Marker::Value(SPAN_TYPE, "llm_request"),
        Marker::Scope("com.anthropic.claude_code"),
    ],
    operations: &[(
        SPAN_TYPE,
        &[
            ("interaction", Operation::InvokeAgent),
            ("llm_request", Operation::Llm),
            ("tool", Operation::ExecuteTool),
            ("tool.execution", Operation::Unknown),
            ("tool.blocked_on_user", Operation::Unknown),
            ("hook", Operation::Unknown),
        ],
    )],
    keys: &[
        ("user_prompt", Is(Fact::Input)),
        ("system_prompt_preview", Is(Fact::SystemInstructions)),
        ("response.model_output", Field::AnswerText),
        ("model", Is(Fact::RequestModel)),
        ("request_id", Is(Fact::ResponseId)),
        ("stop_reason", Is(Fact::FinishReasons)),
        (INPUT_TOKENS, Is(Fact::InputTokens)),
        ("output_tokens", Is(Fact::OutputTokens)),
        ("cache_read_tokens", Is(Fact::CacheReadTokens)),
        ("cache_creation_tokens", Is(Fact::CacheWriteTokens)),
        ("cache_creation_1h_tokens", Is(Fact::CacheWriteHourTokens)),
        ("cost_usd", Is(Fact::Cost)),
        ("tool_name", Is(Fact::ToolName)),
        ("tool_use_id", Is(Fact::ToolCallId)),
        ("tool_input", Is(Fact::ToolArguments)),
        ("full_command", Is(Fact::Input)),
        ("file_path", Is(Fact::Input)),
        (keys::SESSION_ID, Is(Fact::Session)),
        (keys::USER_ID, Is(Fact::User)),
        (NEW_CONTEXT, Content),
        ("response.thinking_output", Field::AnswerReasoning),
        ("system_reminders", Content),
        ("user_system_prompt", Content),
    ],
    read: Some(read),
    ..Convention::EMPTY
};

fn read(span: &mut Reading<'_>) {
    if span.has(INPUT_TOKENS) {
        span.input_excludes_cache();
    }
    if span.flag("success") == Some(false) {
        span.shows_failure();
    }
    let context = span.payload(NEW_CONTEXT);
    match span.family() {
        Some(Family::Tool) => _ = span.offer(Fact::ToolResult, context, Source::Key(NEW_CONTEXT)),
        Some(Family::ModelCall) => _ = span.offer(Fact::Input, context, Source::Key(NEW_CONTEXT)),
        _ => {}
    }
}
