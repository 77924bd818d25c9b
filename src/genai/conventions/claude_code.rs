//! Claude Code and the Claude Agent SDK, whose keys have no namespace.

use foldhash::HashMap;

use super::engine::Record;
use super::prelude::*;
use crate::otlp::{Attributes, LogRecord, Span, SpanId};

const SPAN_TYPE: &str = "span.type";
const INPUT_TOKENS: &str = "input_tokens";
/// What a turn or a request added to the conversation; on a tool's span, its result.
const NEW_CONTEXT: &str = "new_context";

const CALL_ID: &str = "tool_use_id";
const REQUEST_ID: &str = "request_id";
const REDACTED: &str = "<REDACTED>";

const TOOL_RESULT: &str = "claude_code.tool_result";
const REQUEST: &str = "claude_code.api_request";
const ANSWER: &str = "claude_code.assistant_response";
const RESPONSE_BODY: &str = "claude_code.api_response_body";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "claude-code",
    title: "Claude Code and the Claude Agent SDK",
    checked: Some(Checked::CaptureAndPublishedFiles),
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
        (REQUEST_ID, Is(Fact::ResponseId)),
        ("stop_reason", Is(Fact::FinishReasons)),
        (INPUT_TOKENS, Is(Fact::InputTokens)),
        ("output_tokens", Is(Fact::OutputTokens)),
        ("cache_read_tokens", Is(Fact::CacheReadTokens)),
        ("cache_creation_tokens", Is(Fact::CacheWriteTokens)),
        ("cache_creation_1h_tokens", Is(Fact::CacheWriteHourTokens)),
        ("cost_usd", Is(Fact::Cost)),
        ("tool_name", Is(Fact::ToolName)),
        (CALL_ID, Is(Fact::ToolCallId)),
        ("tool_input", Is(Fact::ToolArguments)),
        ("error_class", Is(Fact::ErrorType)),
        ("full_command", Is(Fact::Input)),
        ("file_path", Is(Fact::Input)),
        (keys::SESSION_ID, Is(Fact::Session)),
        (keys::USER_ID, Is(Fact::User)),
        (NEW_CONTEXT, Content),
        ("response.thinking_output", Field::AnswerReasoning),
        ("system_reminders", Content),
        ("user_system_prompt", Content),
    ],
    records: &[
        (
            "tool.output",
            &[
                ("output", Is(Fact::ToolResult)),
                ("content", Is(Fact::ToolResult)),
                ("diff", Is(Fact::ToolResult)),
            ],
        ),
        ("claude_code.user_prompt", &[("prompt", Is(Fact::Input))]),
        (TOOL_RESULT, &[("tool_input", Is(Fact::ToolArguments))]),
        (
            REQUEST,
            &[
                ("cost_usd", Is(Fact::Cost)),
                ("cache_creation_1h_tokens", Is(Fact::CacheWriteHourTokens)),
            ],
        ),
        (ANSWER, &[("response", Field::AnswerText)]),
        (RESPONSE_BODY, &[("body", Field::Response)]),
    ],
    placeholders: &[(Fact::Input, REDACTED), (Fact::Output, REDACTED)],
    guess_operation: Some(|span| {
        CONVENTION.operation(SPAN_TYPE, kind(span.text(SPAN_TYPE).unwrap_or(span.name())))
    }),
    read: Some(read),
    place_records: Some(place_records),
    ..Convention::EMPTY
};

/// Some versions give a span's type as its full name.
fn kind(name: &str) -> &str {
    name.strip_prefix("claude_code.").unwrap_or(name)
}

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

/// The records of tools and of requests carry the id of the turn's span.
fn place_records(spans: &[Span<'_>], records: &mut [LogRecord<'_>]) {
    let is_own = |log: &&mut LogRecord<'_>| {
        [TOOL_RESULT, REQUEST, ANSWER, RESPONSE_BODY]
            .iter()
            .any(|name| Record::of_log(log).is(name))
    };
    let mut records = records.iter_mut().filter(is_own).peekable();
    if records.peek().is_none() {
        return;
    }
    let of_kind = |wanted| {
        spans.iter().filter(move |span| span.attributes.text(SPAN_TYPE).map(kind) == Some(wanted))
    };
    let by_key = |wanted, key| -> HashMap<_, _> {
        of_kind(wanted).filter_map(|span| Some((span.attributes.text(key)?, span.id))).collect()
    };
    let (tools, requests) = (by_key("tool", CALL_ID), by_key("llm_request", REQUEST_ID));
    let mut calls: Vec<_> =
        of_kind("llm_request").map(|span| (span.parent_id, span.start, span.id)).collect();
    calls.sort_unstable();
    // Without an id, a record is of the last request that its span had started by then.
    let latest = |parent: SpanId, time: u64| {
        let before = calls.partition_point(|call| (call.0, call.1) < (Some(parent), time));
        calls[..before].last().filter(|call| call.0 == Some(parent)).map(|call| call.2)
    };
    for log in records {
        let named = |ids: &HashMap<&str, SpanId>, key| ids.get(log.attributes.text(key)?).copied();
        let place = if Record::of_log(log).is(TOOL_RESULT) {
            named(&tools, CALL_ID)
        } else {
            named(&requests, REQUEST_ID).or_else(|| latest(log.span_id, log.time))
        };
        log.span_id = place.unwrap_or(log.span_id);
    }
}
