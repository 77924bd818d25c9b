//! The OpenTelemetry GenAI conventions, v1.41.1.

use super::Draft;
use super::shapes::{Side, parts};
use crate::genai::conventions::fact_from_json;
use crate::genai::keys::{self, genai::*};
use crate::genai::model::{CallRole, Fact, FactValue, Family, Operation, Source, SpanFacts, Usage};
use crate::genai::payloads;
use crate::otlp::{SpanKind, Value};
use crate::text::json::Json;

pub(super) const SCALARS: &[(Fact, &str)] = &[
    (Fact::Provider, PROVIDER),
    (Fact::RequestModel, REQUEST_MODEL),
    (Fact::ResponseModel, RESPONSE_MODEL),
    (Fact::ResponseId, RESPONSE_ID),
    (Fact::FinishReasons, FINISH_REASONS),
    (Fact::Temperature, TEMPERATURE),
    (Fact::TopP, TOP_P),
    (Fact::TopK, TOP_K),
    (Fact::MaxTokens, MAX_TOKENS),
    (Fact::FrequencyPenalty, FREQUENCY_PENALTY),
    (Fact::PresencePenalty, PRESENCE_PENALTY),
    (Fact::Seed, SEED),
    (Fact::StopSequences, STOP_SEQUENCES),
    (Fact::ChoiceCount, CHOICE_COUNT),
    (Fact::Stream, STREAM),
    (Fact::ToolName, TOOL_NAME),
    (Fact::ToolCallId, TOOL_CALL_ID),
    (Fact::ToolDescription, TOOL_DESCRIPTION),
    (Fact::ToolType, TOOL_TYPE),
    (Fact::RetrievalQuery, RETRIEVAL_QUERY),
    (Fact::DataSource, DATA_SOURCE),
    (Fact::EmbeddingDimensions, EMBEDDING_DIMENSIONS),
    (Fact::AgentName, AGENT_NAME),
    (Fact::AgentId, AGENT_ID),
    (Fact::AgentDescription, AGENT_DESCRIPTION),
    (Fact::WorkflowName, WORKFLOW_NAME),
    (Fact::Session, CONVERSATION_ID),
    (Fact::User, keys::USER_ID),
];

pub(super) const COUNTS: &[(Fact, &str)] = &[
    (Fact::InputTokens, INPUT_TOKENS),
    (Fact::OutputTokens, OUTPUT_TOKENS),
    (Fact::CacheReadTokens, CACHE_READ_TOKENS),
    (Fact::CacheWriteTokens, CACHE_WRITE_TOKENS),
    (Fact::ReasoningTokens, REASONING_TOKENS),
];

/// The standard's operations, each with the key that completes a span's name.
const OPERATIONS: [(Operation, &str); 9] = [
    (Operation::Chat, REQUEST_MODEL),
    (Operation::GenerateContent, REQUEST_MODEL),
    (Operation::TextCompletion, REQUEST_MODEL),
    (Operation::Embeddings, REQUEST_MODEL),
    (Operation::Retrieval, DATA_SOURCE),
    (Operation::ExecuteTool, TOOL_NAME),
    (Operation::InvokeAgent, AGENT_NAME),
    (Operation::CreateAgent, AGENT_NAME),
    (Operation::Workflow, WORKFLOW_NAME),
];

pub(super) fn write(draft: &mut Draft<'_, '_>) {
    let operation = operation(draft);
    for &(fact, key) in SCALARS {
        if belongs_to(draft.span, fact) || draft.value(key).is_some() {
            draft.scalar(fact, key);
        }
    }
    usage(draft);
    content(draft);
    if let Some((operation, subject_key)) = operation {
        name(draft, operation, subject_key);
        draft.set_kind(kind(operation, draft.span.raw.kind));
    }
}

/// Frameworks hand a tool's metadata on to other spans, and a wrapper only repeats an answer.
pub(super) fn belongs_to(span: &SpanFacts<'_>, fact: Fact) -> bool {
    match fact {
        Fact::ToolName | Fact::ToolCallId | Fact::ToolDescription | Fact::ToolType => {
            span.family() == Some(Family::Tool)
        }
        Fact::FinishReasons | Fact::EmbeddingDimensions => span.role == CallRole::Own,
        // A reader would take a span that has these and no operation for a model call.
        Fact::RequestModel | Fact::ResponseModel => span.operation().is_some(),
        _ => true,
    }
}

fn operation(draft: &mut Draft<'_, '_>) -> Option<(Operation, &'static str)> {
    let actual = draft.span.operation()?;
    let standard = match actual {
        Operation::Llm => Operation::Chat,
        Operation::Chain | Operation::Task => Operation::Workflow,
        other => other,
    };
    let stated = |entry: &(Operation, _)| {
        draft.text(OPERATION) == Some(entry.0.name()) && entry.0.family() == standard.family()
    };
    let found = OPERATIONS
        .into_iter()
        .find(stated)
        .or(OPERATIONS.into_iter().find(|entry| entry.0 == standard));
    let Some((operation, subject_key)) = found else {
        // The standard has no name for it. MLflow's export puts a span type here, which is none either.
        if draft
            .text(OPERATION)
            .is_some_and(|name| name.bytes().all(|byte| !byte.is_ascii_lowercase()))
        {
            draft.retire_operation(OPERATION);
        }
        return None;
    };
    draft.operation(OPERATION, operation.name(), operation);
    Some((operation, subject_key))
}

fn usage(draft: &mut Draft<'_, '_>) {
    let (span, own) = (draft.span, draft.facts.usage());
    if span.role == CallRole::Copy {
        draft.counts(Usage::default(), COUNTS);
    } else if span.is_call() || own.exceeds(span.beneath) {
        draft.counts(own, COUNTS);
    } else {
        // A span that repeats its children's sum gets no new counts for a backend to add up.
        for &(fact, key) in COUNTS {
            if draft.value(key).is_some() {
                draft.scalar(fact, key);
            }
        }
    }
}

fn content(draft: &mut Draft<'_, '_>) {
    let (span, arena) = (draft.span, draft.arena);
    for (side, key) in [(Side::Input, INPUT_MESSAGES), (Side::Output, OUTPUT_MESSAGES)] {
        let as_text = || {
            let converses =
                span.facts.operation().is_none_or(|own| own.family() != Family::ModelCall)
                    && span.family().is_none_or(Family::encloses);
            let payload = side.payload(span, arena).filter(|json| converses && !json.is_empty())?;
            Some(FactValue::Messages(payloads::text_message(
                payload.to_text(arena),
                side.role(),
                arena,
            )))
        };
        structured(draft, side.messages_fact(), key, as_text);
    }
    for (fact, key) in [
        (Fact::SystemInstructions, SYSTEM_INSTRUCTIONS),
        (Fact::ToolDefinitions, TOOL_DEFINITIONS),
        (Fact::Documents, DOCUMENTS),
    ] {
        structured(draft, fact, key, || None);
    }
    for (fact, key) in [(Fact::ToolArguments, TOOL_ARGUMENTS), (Fact::ToolResult, TOOL_RESULT)] {
        draft.fill(key, |draft| Some(Value::Str(draft.facts.payload(fact)?.to_text(arena))));
    }
}

/// Writes a fact in its schema's shape, unless the key holds that shape already.
fn structured<'a>(
    draft: &mut Draft<'_, 'a>,
    fact: Fact,
    key: &'static str,
    fallback: impl FnOnce() -> Option<FactValue<'a>>,
) {
    let known = draft.facts.get(fact);
    let Some(existing) = draft.json(key) else {
        draft.fill_json(key, |draft| shape(draft, fact, known.or_else(fallback)?));
        return;
    };
    let is_source = draft.facts.source(fact) == Some(Source::Key(key));
    let stated = if is_source { known } else { fact_from_json(fact, existing, draft.arena) };
    match stated.and_then(|stated| shape(draft, fact, stated)) {
        Some(right) if !existing.covers(right) => draft.set_json(key, right),
        _ => draft.keep(key),
    }
}

fn shape<'a>(draft: &Draft<'_, 'a>, fact: Fact, value: FactValue<'a>) -> Option<Json<'a>> {
    let arena = draft.arena;
    Some(match value {
        FactValue::Messages(sent) if fact == Fact::InputMessages => {
            parts::input_messages(sent, arena)
        }
        FactValue::Messages(received) => {
            parts::output_messages(received, draft.span.raw.failed(), arena)
        }
        FactValue::Parts(instructions) => parts::parts(instructions, arena),
        FactValue::Tools(tools) => parts::tools(tools, arena),
        FactValue::Documents(documents) => parts::documents(documents, arena),
        _ => return None,
    })
}

fn name(draft: &mut Draft<'_, '_>, operation: Operation, subject_key: &'static str) {
    let arena = draft.arena;
    let is_known = subject_key != REQUEST_MODEL || draft.facts.has(Fact::RequestModel);
    draft.rename(match draft.text(subject_key).filter(|subject| is_known && !subject.is_empty()) {
        Some(subject) => {
            bumpalo::format!(in arena, "{} {}", operation.name(), subject).into_bump_str()
        }
        None => operation.name(),
    });
}

fn kind(operation: Operation, stated: SpanKind) -> SpanKind {
    match operation {
        // An agent is a client only if it runs as a remote service.
        Operation::InvokeAgent if stated == SpanKind::Client => stated,
        Operation::InvokeAgent | Operation::ExecuteTool | Operation::Workflow => SpanKind::Internal,
        _ => SpanKind::Client,
    }
}
