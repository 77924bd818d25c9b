//! Writes MLflow's own span attributes.

pub(crate) mod feedback;
pub(crate) mod ingest;
pub(crate) mod pricing;

use self::pricing::Pricing;
use super::Draft;
use super::shapes::{Side, openai};
use crate::genai::keys::{self, mlflow::*};
use crate::genai::model::{CallRole, Document, Fact, Family, Operation, Source, Usage};
use crate::otlp::Value;
use crate::text::json::{Arena, Json, Object, collect};

pub(super) fn write(draft: &mut Draft<'_, '_>) {
    let (facts, arena) = (draft.facts, draft.arena);
    span_type(draft);
    let reshaped = content(draft, Side::Input) | content(draft, Side::Output);
    let is_call = facts.operation().is_some_and(|operation| operation.family().is_call());
    let names_format = reshaped && draft.fill_text(MESSAGE_FORMAT, Some("openai"));
    if names_format && is_call && !facts.has(Fact::Provider) {
        draft.fill(keys::spanglish::RESHAPED, |_| Some(Value::Bool(true)));
    }
    if is_call && draft.options.mlflow_2 {
        let all = [Side::Input, Side::Output].map(|side| side.conversation(facts, arena));
        let all = collect(arena, all.into_iter().flatten().copied());
        draft.fill_json(MESSAGES, |_| {
            (!all.is_empty()).then(|| openai::messages(all, Json::Null, arena))
        });
    }
    let tools = facts.tools(Fact::ToolDefinitions);
    draft.fill_json(TOOLS, |_| {
        (!tools.is_empty())
            .then(|| Json::array(arena, tools.iter().map(|tool| openai::tool(tool, arena))))
    });
    usage(draft);
    pricing::write(draft);
    identity(draft);
    super::tags::for_mlflow(draft);
}

fn span_type(draft: &mut Draft<'_, '_>) {
    let Some(operation) = draft.facts.operation() else { return };
    // MLflow prices no agent, and would show only the part of its cost that the calls have.
    if operation.family() == Family::Agent && draft.options.mlflow_pricing == Pricing::SubtreeTokens
    {
        return draft.operation(
            SPAN_TYPE,
            ingest::type_of(Operation::Workflow),
            Operation::Workflow,
        );
    }
    let name = ingest::type_of(operation);
    let reads_as = match operation {
        Operation::Prompt | Operation::Plan | Operation::FetchResponse => Operation::Chain,
        _ if operation.is_memory() => Operation::Memory,
        Operation::CreateAgent => Operation::InvokeAgent,
        same => same,
    };
    match draft.json(SPAN_TYPE).and_then(Json::as_str) {
        // MLflow takes types of an application's own, too.
        Some(stated)
            if stated == name || stated != "UNKNOWN" && !stated.eq_ignore_ascii_case(name) =>
        {
            draft.keep(SPAN_TYPE);
            if operation == reads_as {
                draft.carry(Fact::Operation, false);
            }
        }
        _ => draft.operation(SPAN_TYPE, name, reads_as),
    }
}

/// True if it wrote messages in OpenAI's shape.
fn content(draft: &mut Draft<'_, '_>, side: Side) -> bool {
    let (span, arena, key) = (draft.span, draft.arena, ingest::content_key(side));
    if side == Side::Output
        && span.facts.has(Fact::Documents)
        && span
            .facts
            .operation()
            .is_some_and(|operation| matches!(operation, Operation::Retrieval | Operation::Rerank))
    {
        let is_document = |item: &Json<'_>| item.get("page_content").as_str().is_some();
        match draft.json(key) {
            Some(Json::Array(items)) if items.iter().all(is_document) => draft.keep(key),
            _ => draft.set_json(key, documents(span.facts.documents(Fact::Documents), arena)),
        }
        return false;
    }
    // The trace list previews the root, and shows clean text only for OpenAI's shapes.
    let is_call = span.facts.operation().map(Operation::family) == Some(Family::ModelCall);
    let prefers_messages =
        span.facts.source(side.messages_fact()).is_some_and(|source| source != Source::Derived)
            && (is_call || draft.options.is_root);
    let mut reshaped = false;
    let written = draft.fill_json(key, |_| {
        let payload = if prefers_messages { None } else { side.payload(span, arena) };
        reshaped = payload.is_none();
        payload.or_else(|| openai::body(side, span, arena))
    });
    if written && reshaped && is_call {
        let settings = openai::SETTINGS.map(|entry| entry.0);
        side.pick(&settings[..], &[Fact::ResponseId])
            .iter()
            .for_each(|&fact| draft.carry(fact, false));
    }
    written && reshaped
}

fn documents<'a>(documents: &[Document<'a>], arena: &'a Arena) -> Json<'a> {
    let document = |document: &Document<'a>| {
        let score = document
            .score
            .filter(|_| !document.metadata.has("score"))
            .map(|score| Json::real(arena, score));
        let metadata = Object::new(arena)
            .with_all(document.metadata.members().iter().copied())
            .with("score", score);
        let object = Object::new(arena).with("id", document.id);
        object
            .with("page_content", document.content.unwrap_or_default())
            .with("metadata", metadata)
            .build()
    };
    Json::array(arena, documents.iter().map(document))
}

/// MLflow adds up the top-most spans that have usage, so each top holds its subtree's total.
fn usage(draft: &mut Draft<'_, '_>) {
    let (span, own) = (draft.span, draft.facts.usage());
    let usage = match span.role {
        // Without counts of its own here, MLflow would take the copy's from its other attributes.
        CallRole::Copy if draft.is_top() && !own.is_empty() => {
            span.total.max(Usage { input: Some(0), output: Some(0), ..Usage::default() })
        }
        _ if draft.is_top() || draft.options.mlflow_pricing == Pricing::SubtreeTokens => span.total,
        CallRole::Copy => return,
        _ => own,
    };
    let Some(counts) = token_usage(usage, draft.arena) else { return };
    let (mut text, mut changed) = (None, false);
    for key in [TOKEN_USAGE, CHAT_USAGE] {
        if draft.json(key).is_some_and(|existing| existing.covers(counts)) {
            draft.keep(key);
        } else {
            changed |=
                draft.set(key, *text.get_or_insert_with(|| Value::Str(counts.encode(draft.arena))));
        }
    }
    draft.carry_usage(usage, ingest::COUNTS.preferred().map(|entry| entry.0), changed);
}

pub(super) fn token_usage(usage: Usage, arena: &Arena) -> Option<Json<'_>> {
    let counts = ingest::COUNTS
        .preferred()
        .filter_map(|(fact, name)| Some((name, Json::int(arena, usage.get(fact)?))));
    Some(Object::new(arena).with_all(counts).build()).filter(|counts| !counts.is_empty())
}

/// Writes the session, user and trace name where MLflow reads them, and where its guides ask.
fn identity(draft: &mut Draft<'_, '_>) {
    let facts = draft.facts;
    for keys in [&ingest::SESSION, &ingest::USER] {
        draft.scalar(keys.fact, keys.read[0]);
        if draft.options.is_root {
            draft.fill_text(keys.ignored[0], facts.text(keys.fact));
        }
    }
    if draft.options.is_root {
        let of_agent = facts
            .text(Fact::AgentName)
            .filter(|_| facts.operation() == Some(Operation::InvokeAgent));
        let name = facts
            .text(Fact::TraceName)
            .or(of_agent)
            .or(Some(draft.span.name))
            .filter(|name| !name.is_empty());
        draft.fill_text(ingest::TRACE_NAME.read[0], name);
        draft.fill_text(ingest::TRACE_NAME.ignored[0], name);
        draft.carry(Fact::TraceName, false);
    }
}
