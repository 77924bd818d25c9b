//! OpenAI's Codex CLI. It traces its own functions, so few of a turn's many spans are steps of the agent.

use super::prelude::*;
use crate::genai::model::{FactValue, SpanFacts};
use crate::otlp::Attributes;
use crate::text::json::Arena;

const TURN: &str = "session_task.turn";
const MODEL: &str = "model";
const TOOL_RESULT: &str = "codex.tool_result";
const CONVERSATION: &str = "conversation.id";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "codex",
    title: "OpenAI Codex CLI",
    checked: Some(Checked::Capture),
    extends: Some(&super::genai::CONVENTION),
    markers: &[
        Marker::Prefix("codex.usage."),
        Marker::Prefix("codex.turn."),
        Marker::Name(TURN),
        Marker::Event(TOOL_RESULT),
        Marker::Scope("codex"),
    ],
    keys: &[
        ("codex.usage.reasoning_output_tokens", Is(Fact::ReasoningTokens)),
        ("codex.usage.total_tokens", Is(Fact::TotalTokens)),
        ("codex.turn.token_usage.input_tokens", Is(Fact::InputTokens)),
        ("codex.turn.token_usage.output_tokens", Is(Fact::OutputTokens)),
        ("codex.turn.token_usage.total_tokens", Is(Fact::TotalTokens)),
        ("codex.turn.token_usage.cached_input_tokens", Is(Fact::CacheReadTokens)),
        ("codex.turn.token_usage.cache_write_input_tokens", Is(Fact::CacheWriteTokens)),
        ("codex.turn.token_usage.reasoning_output_tokens", Is(Fact::ReasoningTokens)),
        (CONVERSATION, Is(Fact::Session)),
        // Most of the spans that name the model are no calls.
        (MODEL, Note),
    ],
    records: &[
        ("codex.user_prompt", &[("prompt", Is(Fact::Input)), (CONVERSATION, Is(Fact::Session))]),
        (
            TOOL_RESULT,
            &[
                ("tool_name", Is(Fact::ToolName)),
                ("call_id", Is(Fact::ToolCallId)),
                ("arguments", Is(Fact::ToolArguments)),
                ("output", Is(Fact::ToolResult)),
            ],
        ),
    ],
    placeholders: &[(Fact::Input, "[REDACTED]")],
    guess_operation: Some(guess_operation),
    read: Some(read),
    complete_trace: Some(hand_down_models),
    ..Convention::EMPTY
};

fn guess_operation(span: &Reading<'_>) -> Option<Operation> {
    if span.name() == TURN {
        Some(Operation::InvokeAgent)
    } else if span.record(TOOL_RESULT).is_some() {
        Some(Operation::ExecuteTool)
    } else {
        // Each event of a response's stream has a span, and the last one has the response's usage.
        span.has(keys::genai::INPUT_TOKENS).then_some(Operation::Chat)
    }
}

fn read(span: &mut Reading<'_>) {
    if span.name() == TURN {
        span.offer(Fact::AgentName, "codex".into(), Source::Derived);
    }
    if span
        .record(TOOL_RESULT)
        .is_some_and(|result| result.get("success", span.arena()).as_bool() == Some(false))
    {
        span.shows_failure();
    }
}

/// Only the spans above a call name its model.
fn hand_down_models<'a>(spans: &mut [SpanFacts<'a>], order: &[usize], _: &'a Arena) {
    let mut models = vec![None; spans.len()];
    for &index in order {
        let span = &mut spans[index];
        let above = span.parent.index().and_then(|parent| models[parent]);
        models[index] = span.raw.attributes.text(MODEL).or(above);
        if let Some(model) =
            models[index].filter(|_| span.is_call() && span.convention == Some(CONVENTION.name))
        {
            span.facts.fill(Fact::RequestModel, FactValue::Text(model), Source::Trace);
        }
    }
}
