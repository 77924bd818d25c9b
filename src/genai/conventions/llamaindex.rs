//! LlamaIndex's own OpenTelemetry export. A span is named after a method, and its events hold the facts.
//! A workflow's steps have only Python's `repr` of their input and output, cut at 200 characters.

use super::prelude::*;
use crate::genai::model::{FactValue, Message, Role, SpanFacts};
use crate::genai::payloads;
use crate::otlp::Attributes;
use crate::text::json::{Arena, parse_repr};

const CHAT_START: &str = "LLMChatStartEvent";
const COMPLETION_START: &str = "LLMCompletionStartEvent";
const STEP_OUTPUT: &str = "step.output";
const WORKFLOW_OUTPUT: &str = "workflow.output";
const STEP_INPUT: &str = "llamaindex.step.input_summary";

const REQUEST: &[(&str, Field)] = &[
    ("messages", Is(Fact::InputMessages)),
    ("prompt", Is(Fact::Input)),
    ("additional_kwargs.*", Field::Settings),
    ("model_dict.*", Field::Settings),
];
const TAGS: &[(&str, Field)] =
    &[("tags.session_id", Is(Fact::Session)), ("tags.user_id", Is(Fact::User))];
const QUERY: &[(&str, Field)] = &[("query", Is(Fact::Input)), ("query.query_str", Is(Fact::Input))];

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "llamaindex",
    title: "LlamaIndex",
    checked: Some(Checked::Capture),
    markers: &[
        Marker::Prefix("llamaindex."),
        Marker::Event(CHAT_START),
        Marker::Scope("llamaindex.opentelemetry"),
    ],
    keys: &[
        ("llamaindex.session_id", Is(Fact::Session)),
        ("llamaindex.user_id", Is(Fact::User)),
        (STEP_INPUT, Content),
        ("llamaindex.run_id", Note),
        ("llamaindex.step.input_event", Note),
    ],
    records: &[
        (CHAT_START, REQUEST),
        (COMPLETION_START, REQUEST),
        ("LLMChatEndEvent", &[("response.*", Field::Response)]),
        (
            "LLMCompletionEndEvent",
            &[("response.text", Field::AnswerText), ("response.raw.*", Field::Response)],
        ),
        ("EmbeddingStartEvent", &[("model_dict.model_name", Is(Fact::RequestModel))]),
        (
            "EmbeddingEndEvent",
            &[("chunks", Is(Fact::EmbeddingTexts)), ("embeddings", Is(Fact::EmbeddingVectors))],
        ),
        (
            "RetrievalEndEvent",
            &[
                ("str_or_query_bundle", Is(Fact::RetrievalQuery)),
                ("str_or_query_bundle.query_str", Is(Fact::RetrievalQuery)),
                ("nodes", Is(Fact::Documents)),
            ],
        ),
        (
            "ReRankStartEvent",
            &[
                ("query", Is(Fact::RetrievalQuery)),
                ("query.query_str", Is(Fact::RetrievalQuery)),
                ("model_name", Is(Fact::RequestModel)),
            ],
        ),
        ("ReRankEndEvent", &[("nodes", Is(Fact::Documents))]),
        ("QueryStartEvent", QUERY),
        ("QueryEndEvent", &[("response.response", Is(Fact::Output))]),
        (STEP_OUTPUT, TAGS),
        (WORKFLOW_OUTPUT, TAGS),
    ],
    guess_operation: Some(guess_operation),
    read: Some(read),
    complete_trace: Some(take_streamed_answers),
    ..Convention::EMPTY
};

fn guess_operation(span: &Reading<'_>) -> Option<Operation> {
    // Every span beneath a step has the step's tags, so they alone do not tell.
    let is_tool_step = span.name().ends_with(".call_tool") && span.has(STEP_INPUT);
    let by_event = || {
        span.records().find_map(|event| match event.name {
            CHAT_START => Some(Operation::Chat),
            COMPLETION_START => Some(Operation::TextCompletion),
            "EmbeddingStartEvent" => Some(Operation::Embeddings),
            "RetrievalStartEvent" | "RetrievalEndEvent" => Some(Operation::Retrieval),
            "ReRankStartEvent" => Some(Operation::Rerank),
            "QueryStartEvent" => Some(Operation::Chain),
            STEP_OUTPUT => Some(Operation::Task),
            WORKFLOW_OUTPUT if span.name().contains("Agent") => Some(Operation::InvokeAgent),
            WORKFLOW_OUTPUT => Some(Operation::Workflow),
            _ => None,
        })
    };
    if is_tool_step { Some(Operation::ExecuteTool) } else { by_event() }
}

fn read(span: &mut Reading<'_>) {
    let arena = span.arena();
    // Classes call themselves `openai_llm`, `Anthropic_LLM` and so on.
    let class = span.records().find_map(|event| event.attributes.text("model_dict.class_name"));
    if let Some(provider) =
        class.and_then(|class| class.strip_suffix("_llm").or(class.strip_suffix("_LLM")))
    {
        span.suggest_provider(provider);
    }
    if span.family() != Some(Family::Tool) {
        return;
    }
    let repr = |text: Option<_>| text.and_then(|text| parse_repr(text, arena)).unwrap_or_default();
    let call = repr(span.text(STEP_INPUT));
    for (fact, field) in [
        (Fact::ToolName, "tool_name"),
        (Fact::ToolArguments, "tool_kwargs"),
        (Fact::ToolCallId, "tool_id"),
    ] {
        span.offer(fact, call.get(field), Source::Inside(STEP_INPUT));
    }
    let output = repr(span.record(STEP_OUTPUT).and_then(|event| event.attributes.text("output")))
        .get("tool_output");
    span.offer(Fact::ToolResult, output.at("blocks.0.text"), Source::Event(STEP_OUTPUT));
    if output.get("is_error") == Json::Bool(true) {
        span.shows_failure();
    }
}

/// A streamed call's span ends before its stream does, so only the step around it has the answer.
fn take_streamed_answers<'a>(spans: &mut [SpanFacts<'a>], order: &[usize], arena: &'a Arena) {
    let mut is_answered = vec![false; spans.len()];
    for &index in order.iter().rev() {
        let span = &spans[index];
        let Some(step) = span.parent.index().filter(|_| span.family() == Some(Family::ModelCall))
        else {
            continue;
        };
        // The step's output is that of its last call.
        if std::mem::replace(&mut is_answered[step], true) {
            continue;
        }
        if let Some(answer) = step_answer(&spans[step], arena) {
            spans[index].facts.fill(
                Fact::OutputMessages,
                FactValue::Messages(answer),
                Source::Event(STEP_OUTPUT),
            );
        }
    }
}

fn step_answer<'a>(step: &SpanFacts<'a>, arena: &'a Arena) -> Option<&'a [Message<'a>]> {
    let event = step.raw.events.iter().find(|event| event.name == STEP_OUTPUT)?;
    let output = parse_repr(event.attributes.text("output")?, arena)?;
    let text = output.at("response.blocks.0.text").as_str().filter(|text| !text.is_empty())?;
    Some(payloads::text_message(text, Role::Assistant, arena))
}
