//! Writes the attributes that Langfuse's own SDKs emit, which its OTLP ingest reads before any other.

pub(crate) mod feedback;
pub(crate) mod usage;

use super::Draft;
use super::shapes::{Side, final_answer, openai};
use crate::genai::keys::{self, langfuse::*};
use crate::genai::model::{Fact, FactValue, Family, Message, Operation, Role, Source};
use crate::otlp::Value;
use crate::text::json::{Json, Object};

pub(super) fn write(draft: &mut Draft<'_, '_>) {
    observation_type(draft);
    Side::BOTH.into_iter().for_each(|side| content(draft, side));
    if draft.span.is_call() {
        generation(draft);
    }
    usage::write(draft);
    // Langfuse takes an error from the status, which some SDKs leave unset.
    if draft.span.failed() && !draft.span.raw.failed() {
        draft.fill_text(LEVEL, Some("ERROR"));
    }
    draft.keep(LEVEL);
    identity(draft);
    super::tags::for_langfuse(draft);
}

fn observation_type(draft: &mut Draft<'_, '_>) {
    let operation = draft.span.operation();
    let (name, reads_as) = match operation.map(|operation| (operation.family(), operation)) {
        Some((Family::ModelCall, _)) => ("generation", Operation::Llm),
        Some((Family::Embedding, _)) => ("embedding", Operation::Embeddings),
        Some((Family::Tool, _)) => ("tool", Operation::ExecuteTool),
        Some((Family::Agent, _)) => ("agent", Operation::InvokeAgent),
        Some((Family::Retriever, _) | (_, Operation::Rerank | Operation::SearchMemory)) => {
            ("retriever", Operation::Retrieval)
        }
        Some((_, Operation::Guardrail)) => ("guardrail", Operation::Guardrail),
        Some((_, Operation::Evaluator)) => ("evaluator", Operation::Evaluator),
        Some((Family::Workflow, _) | (_, Operation::Plan)) => ("chain", Operation::Chain),
        // An observation of the type `span` cannot have usage or a cost.
        _ if draft.span.billing.counts() => ("chain", Operation::Chain),
        _ if draft.text(TYPE) == Some("event") => ("event", Operation::Unknown),
        _ => ("span", Operation::Unknown),
    };
    draft.operation(TYPE, name, reads_as);
}

fn content(draft: &mut Draft<'_, '_>, side: Side) {
    let key = side.pick(INPUT, OUTPUT);
    draft.fill(key, |draft| Some(Value::Str(value(draft, side)?.to_text(draft.arena))));
    if draft.options.is_root {
        draft.fill(side.pick(TRACE_INPUT, TRACE_OUTPUT), |draft| draft.value(key));
    }
}

/// A call's messages are in OpenAI's shape, as Langfuse's OpenAI integration writes them.
fn value<'a>(draft: &Draft<'_, 'a>, side: Side) -> Option<Json<'a>> {
    let (span, facts, arena) = (draft.span, draft.facts, draft.arena);
    let is_call = span.family() == Some(Family::ModelCall);
    let is_stated = facts.source(side.messages_fact()).is_some_and(|from| from != Source::Derived);
    let payload = side.payload(span, arena);
    if !is_stated && payload.is_some() || !is_call && !facts.has(side.messages_fact()) {
        return payload;
    }
    let messages = Some(side.conversation(facts, arena)).filter(|found| !found.is_empty())?;
    let written = openai::messages(messages, Json::Null, arena);
    if !is_call {
        // The list of traces shows the root, so a plain question and answer are written as text.
        let last = match side {
            _ if !draft.options.is_root => None,
            Side::Input => messages.last().filter(|last| last.role == Role::User),
            Side::Output => final_answer(messages, arena).last(),
        };
        return last.and_then(plain_text).or(payload).or(Some(written));
    }
    Some(match (side, facts.tools(Fact::ToolDefinitions), written.items()) {
        (Side::Input, tools @ [_, ..], _) => {
            let tools = Json::array(arena, tools.iter().map(|tool| openai::tool(tool, arena)));
            Object::new(arena).with("tools", tools).with("messages", written).build()
        }
        (Side::Output, _, [only]) => *only,
        _ => written,
    })
}

fn plain_text<'a>(message: &Message<'a>) -> Option<Json<'a>> {
    let [only] = message.parts else { return None };
    only.text().map(Json::String)
}

fn generation(draft: &mut Draft<'_, '_>) {
    let (facts, arena) = (draft.facts, draft.arena);
    draft.fill_text(MODEL, facts.model());
    draft.carry(Fact::ResponseModel, false);
    if facts.text(Fact::RequestModel) == facts.model() {
        draft.carry(Fact::RequestModel, false);
    }
    let parameters = |_: &Draft<'_, '_>| {
        let all = openai::settings(facts, arena).build().members().iter().copied();
        // Some of Langfuse's prices depend on the tier.
        let object = Object::new(arena).with_all(all.filter(|member| member.0 != "model"));
        let object = object.with("service_tier", facts.text(Fact::ServiceTier));
        Some(object.build()).filter(|parameters| !parameters.is_empty())
    };
    if draft.fill_json(PARAMETERS, parameters) {
        let settings = openai::SETTINGS.iter().filter(|entry| entry.0 != Fact::RequestModel);
        settings.for_each(|&(fact, _)| draft.carry(fact, true));
    }
    draft.fill(COMPLETION_START_TIME, |draft| {
        let Some(FactValue::Real(seconds)) = facts.get(Fact::TimeToFirstChunk) else { return None };
        let start = Some(draft.span.raw.start).filter(|&start| start != 0 && seconds >= 0.0)?;
        let time = start.checked_add((seconds * 1e9).round() as u64)?;
        let time = jiff::Timestamp::from_nanosecond(time.into()).ok()?;
        Some(Value::Str(arena.alloc_str(&time.to_string())))
    });
    // Langfuse links a generation to one of its own prompts, whose versions are whole numbers.
    let version = facts.text(Fact::PromptVersion).and_then(|version| version.parse().ok());
    if let Some((name, version)) = facts.text(Fact::PromptName).zip(version) {
        draft.fill_text(PROMPT_NAME, Some(name));
        draft.fill(PROMPT_VERSION, |_| Some(Value::Int(version)));
    }
}

/// Langfuse filters and adds up observations by their own session, user and trace name, and lets any
/// of them change the trace's. So each one gets the root's.
fn identity(draft: &mut Draft<'_, '_>) {
    let root = draft.root;
    for (fact, key, overriding) in
        [(Fact::Session, keys::SESSION_ID, SESSION), (Fact::User, keys::USER_ID, USER)]
    {
        draft.scalar(fact, key);
        draft.keep(overriding);
        let of_root = root.and_then(|root| root.facts.text(fact));
        draft.fill_text(key, of_root);
        if of_root.is_some() && draft.text(key) != of_root {
            draft.fill_text(overriding, of_root);
        }
    }
    let named = root.unwrap_or(draft.span).facts.text(Fact::TraceName);
    let name = named.or_else(|| {
        let root = root?;
        let is_agent = root.facts.operation() == Some(Operation::InvokeAgent);
        root.facts.text(Fact::AgentName).filter(|_| is_agent).or(Some(root.name))
    });
    draft.fill_text(TRACE_NAME, name.filter(|name| !name.is_empty()));
    draft.carry(Fact::TraceName, false);
}
