//! The GenAI attributes as managed MLflow on Databricks reads them.

use super::genai::semconv::messages_key;
use super::mlflow::ingest::OPERATIONS;
use super::shapes::{Side, openai};
use super::{Draft, genai};
use crate::genai::keys::{self, genai::*};
use crate::genai::model::{CallRole, Fact, Family, Operation, Usage};
use crate::genai::payloads;
use crate::otlp::Value;
use crate::text::json::Json;

/// Databricks reads a trace's session and user from these attributes of the root.
pub(crate) const IDENTITY: [(Fact, &str); 2] =
    [(Fact::Session, keys::SESSION_ID), (Fact::User, keys::USER_ID)];

/// It reads a trace's tokens from these attributes of the root, and adds nothing up.
pub(crate) const ROOT_COUNTS: [(Fact, &str); 2] =
    [(Fact::InputTokens, INPUT_TOKENS), (Fact::OutputTokens, OUTPUT_TOKENS)];

pub(super) fn write(draft: &mut Draft<'_, '_>) {
    operation(draft);
    match draft.facts.operation().map(Operation::family) {
        Some(Family::ModelCall | Family::Embedding) => {
            // Searches use these, and role/content messages have no place for them.
            let span = draft.span;
            let of_call = genai::SCALARS.iter().filter(|entry| {
                !matches!(entry.0, Fact::Session | Fact::AgentName | Fact::WorkflowName)
                    && genai::belongs_to(span, entry.0)
            });
            of_call.for_each(|&(fact, key)| draft.scalar(fact, key));
        }
        Some(Family::Tool) => draft.scalar(Fact::ToolName, TOOL_NAME),
        _ => {}
    }
    IDENTITY.into_iter().for_each(|(fact, key)| draft.scalar(fact, key));
    let usage = match draft.span.role {
        _ if draft.options.is_root => draft.options.trace_total,
        CallRole::Copy => Usage::default(),
        _ => draft.facts.usage(),
    };
    draft.counts(usage, genai::counts());
    draft.cost(genai::COST_KEYS);
    Side::BOTH.into_iter().for_each(|side| content(draft, side, messages_key(side)));
}

fn operation(draft: &mut Draft<'_, '_>) {
    let stated = draft.facts.operation();
    let nearest = match stated {
        Some(Operation::Llm) => Some(Operation::Chat),
        Some(Operation::Workflow) => Some(Operation::InvokeAgent),
        _ if draft.options.is_root && stated.is_none_or(|stated| stated.family().encloses()) => {
            Some(Operation::InvokeAgent)
        }
        other => other,
    };
    let is_as_good = |&(name, known): &(&str, Operation)| {
        draft.text(OPERATION) == Some(name)
            && nearest.map(Operation::family) == Some(known.family())
    };
    let found = OPERATIONS
        .into_iter()
        .find(is_as_good)
        .or(OPERATIONS.into_iter().find(|entry| Some(entry.1) == nearest));
    match found {
        Some((name, operation)) => draft.operation(OPERATION, name, operation),
        None => draft.retire_operation(OPERATION),
    }
}

/// Messages with a role and content, or else the payload as text.
fn content<'a>(draft: &mut Draft<'_, 'a>, side: Side, key: &'static str) {
    let (span, arena) = (draft.span, draft.arena);
    let text = || match side.conversation(&span.facts, arena) {
        [] => Some(side.payload(span, arena)?.to_text(arena)),
        messages => Some(openai::messages(messages, Json::String(""), arena).encode(arena)),
    };
    let is_labelled = |message: &Json<'_>| message.has("role") && message.has("content");
    let needs_labels = |existing: Json<'a>| match existing {
        Json::String(_) => false,
        Json::Array(items) if items.iter().all(is_labelled) => false,
        // A tool's payload may look like messages, and is still a payload.
        _ if !span.facts.has(side.messages_fact()) => false,
        _ => payloads::sniff_messages(existing, side.role(), arena).is_some(),
    };
    let is_text = draft.value(key).is_some_and(|value| value.as_str().is_some());
    match draft.json(key) {
        None => _ = draft.fill(key, |_| text().map(Value::Str)),
        Some(existing) if needs_labels(existing) => {
            text().into_iter().for_each(|text| _ = draft.set(key, Value::Str(text)))
        }
        Some(existing) if !is_text => draft.set_json(key, existing),
        Some(_) => draft.keep(key),
    }
}
