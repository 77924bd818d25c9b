//! The OpenTelemetry GenAI conventions, v1.41.1. What only its successor has is written in that
//! version's terms, and a span that follows the successor stays as it is.

pub(crate) mod semconv;

use semconv::Spec;

use super::Draft;
use super::shapes::{Side, parts};
use crate::genai::conventions::fact_from_json;
use crate::genai::keys::{self, genai::*};
use crate::genai::model::{CallRole, Fact, FactValue, Family, Operation, Source, SpanFacts, Usage};
use crate::genai::payloads;
use crate::otlp::{Attributes, SpanKind, Value};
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
    (Fact::ReasoningLevel, REASONING_LEVEL),
    (Fact::PromptName, PROMPT_NAME),
    (Fact::PromptVersion, PROMPT_VERSION),
    (Fact::TimeToFirstChunk, TIME_TO_FIRST_CHUNK),
    (Fact::InputAudioTokens, INPUT_AUDIO_TOKENS),
    (Fact::OutputAudioTokens, OUTPUT_AUDIO_TOKENS),
    (Fact::MemoryStore, MEMORY_STORE),
    (Fact::MemoryQuery, MEMORY_QUERY),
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

/// The counts to write. The standard has no total, though some SDKs add one.
pub(super) fn counts() -> impl Iterator<Item = (Fact, &'static str)> + Clone {
    semconv::COUNTS.preferred().filter(|&(fact, _)| fact != Fact::TotalTokens)
}

/// The standard has no key for a cost. Backends that take one read this key.
pub(super) const COST_KEYS: &[(Fact, &str)] = &[(Fact::Cost, COST)];

pub(super) fn write(draft: &mut Draft<'_, '_>) {
    let spec = operation(draft);
    for &(fact, key) in SCALARS {
        if belongs_to(draft.span, fact) || draft.value(key).is_some() {
            draft.scalar(fact, key);
        }
    }
    usage(draft);
    draft.cost(COST_KEYS);
    content(draft);
    // The MCP conventions give a span a name and a kind of their own.
    let method = draft.text(MCP_METHOD);
    if let Some(spec) = spec {
        if method.is_none_or(|method| !draft.span.raw.name.starts_with(method)) {
            name(draft, spec);
        }
        if method.is_none() {
            draft.set_kind(kind(spec, draft.span));
        }
    }
}

/// Whether to write a fact on this span. Frameworks copy a tool's metadata to spans that are not
/// tools, and a call's wrapper repeats the call's answer.
pub(super) fn belongs_to(span: &SpanFacts<'_>, fact: Fact) -> bool {
    match fact {
        Fact::ToolName | Fact::ToolCallId | Fact::ToolDescription | Fact::ToolType => {
            span.family() == Some(Family::Tool)
        }
        Fact::FinishReasons | Fact::EmbeddingDimensions => span.role == CallRole::Own,
        Fact::InputAudioTokens | Fact::OutputAudioTokens => span.is_call(),
        Fact::TopK => !span.raw.attributes.has(RETRIEVAL_TOP_K),
        // A reader would take a span that has these and no operation for a model call.
        Fact::RequestModel | Fact::ResponseModel => span.operation().is_some(),
        Fact::AgentName => span.operation().is_some(),
        _ => true,
    }
}

fn operation(draft: &mut Draft<'_, '_>) -> Option<&'static Spec> {
    let actual = draft.span.operation()?;
    let stated = draft.text(OPERATION).and_then(Spec::named);
    let stated = stated.filter(|spec| spec.operation.family() == actual.family());
    let Some(spec) = stated.or_else(|| Spec::of(actual)) else {
        // The standard has no name for this operation. MLflow's export writes its upper-case span
        // type here, which is not a standard name either.
        if draft
            .text(OPERATION)
            .is_some_and(|name| name.bytes().all(|byte| !byte.is_ascii_lowercase()))
        {
            draft.retire_operation(OPERATION);
        }
        return None;
    };
    draft.operation(OPERATION, spec.name(), spec.operation);
    Some(spec)
}

fn usage(draft: &mut Draft<'_, '_>) {
    let (span, own) = (draft.span, draft.facts.usage());
    if span.role == CallRole::Copy {
        draft.counts(Usage::default(), counts());
    } else if span.is_call() || own.exceeds(span.beneath) {
        draft.counts(own, counts());
        // An SDK's own total must not contradict the corrected counts beside it.
        for &key in semconv::COUNTS.total.iter().filter(|_| span.usage_adjusted) {
            if let Some(total) = own.total().filter(|_| draft.value(key).is_some()) {
                draft.set(key, Value::Int(total));
            }
        }
    } else {
        // A span that repeats its children's sum gets no new counts for a backend to add up.
        for (fact, key) in counts() {
            if draft.value(key).is_some() {
                draft.scalar(fact, key);
            }
        }
    }
}

fn content(draft: &mut Draft<'_, '_>) {
    let (span, arena) = (draft.span, draft.arena);
    // The query and the records of a memory operation have keys of their own.
    let is_memory = span.facts.has_any(&[Fact::MemoryQuery, Fact::MemoryRecords]);
    for side in Side::BOTH.into_iter().filter(|_| !is_memory) {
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
        structured(draft, side.messages_fact(), semconv::messages_key(side), as_text);
    }
    for (fact, key) in [
        (Fact::SystemInstructions, SYSTEM_INSTRUCTIONS),
        (Fact::ToolDefinitions, TOOL_DEFINITIONS),
        (Fact::Documents, DOCUMENTS),
    ] {
        structured(draft, fact, key, || None);
    }
    for (fact, key) in [
        (Fact::ToolArguments, TOOL_ARGUMENTS),
        (Fact::ToolResult, TOOL_RESULT),
        (Fact::MemoryRecords, MEMORY_RECORDS),
    ] {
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
    // A fetched response may be unfinished, so no finish reason can be derived for it.
    if draft.facts.operation() == Some(Operation::FetchResponse) && existing.at("0").has("parts") {
        return draft.keep(key);
    }
    let is_source =
        draft.facts.source(fact) == Some(Source::Key(key)) || draft.facts.is_corrected(fact);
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

fn name(draft: &mut Draft<'_, '_>, spec: &Spec) {
    let arena = draft.arena;
    let is_known = spec.named_after != REQUEST_MODEL || draft.facts.has(Fact::RequestModel);
    let usual = match draft.text(spec.named_after).filter(|name| is_known && !name.is_empty()) {
        Some(name) => bumpalo::format!(in arena, "{} {}", spec.name(), name).into_bump_str(),
        None => spec.name(),
    };
    if !semconv::has_longer_name(&draft.span.raw, usual) {
        draft.rename(usual);
    }
}

fn kind(spec: &Spec, span: &SpanFacts<'_>) -> SpanKind {
    let stated = span.raw.kind;
    // Only where the span names the operation itself is `INTERNAL` more than an SDK's default.
    let is_chosen =
        spec.kinds.contains(&stated) && span.raw.attributes.text(OPERATION) == Some(spec.name());
    // An agent is a client only if it runs as a remote service.
    let is_remote_agent = spec.operation == Operation::InvokeAgent && stated == SpanKind::Client;
    if is_chosen || is_remote_agent { stated } else { spec.kinds[0] }
}
