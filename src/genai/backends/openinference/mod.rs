//! OpenInference, which Phoenix reads.

pub(crate) mod feedback;
mod indexed;
pub(crate) mod ingest;

use super::Draft;
use super::shapes::{Side, final_answer, openai};
use crate::genai::keys::{self, openinference::*};
use crate::genai::model::{CallRole, Fact, Family, Operation, Role, Usage};
use crate::otlp::Value;
use crate::text::json::Json;

/// The providers that it names otherwise: the standard name, who hosts the model, and the product.
const PROVIDERS: [(&str, &str, &str); 8] = [
    ("gcp.gemini", "google", "gemini"),
    ("gcp.vertex_ai", "google", "vertexai"),
    ("gcp.gen_ai", "google", "google"),
    ("aws.bedrock", "aws", "bedrock"),
    ("azure.ai.openai", "azure", "openai"),
    ("azure.ai.inference", "azure", "azure.ai.inference"),
    ("mistral_ai", "mistralai", "mistralai"),
    ("x_ai", "xai", "xai"),
];

const CONTENT: [Fact; 4] = [Fact::Input, Fact::Output, Fact::InputMessages, Fact::OutputMessages];

pub(super) fn write(draft: &mut Draft<'_, '_>) {
    let (span, facts) = (draft.span, draft.facts);
    span_kind(draft);
    Side::BOTH.into_iter().for_each(|side| value(draft, side));
    match span.operation().map(|operation| (operation, operation.family())) {
        Some((_, Family::ModelCall)) => {
            model(draft, MODEL, SETTINGS);
            if let [reason] = facts.texts(Fact::FinishReasons) {
                let written = draft.fill_text(FINISH_REASON, Some(reason));
                draft.carry(Fact::FinishReasons, written);
            }
            indexed::messages(draft, Side::Input, INPUT_MESSAGES);
            indexed::messages(draft, Side::Output, OUTPUT_MESSAGES);
            indexed::tools(draft);
            draft.scalar(Fact::PromptVersion, PROMPT_VERSION);
            draft.scalar(Fact::InputAudioTokens, INPUT_AUDIO_TOKENS);
            draft.scalar(Fact::OutputAudioTokens, OUTPUT_AUDIO_TOKENS);
            draft.respell(standard_word);
        }
        Some((_, Family::Embedding)) => {
            model(draft, EMBEDDING_MODEL, EMBEDDING_SETTINGS);
            indexed::embeddings(draft);
        }
        Some((_, Family::Tool)) => {
            draft.carry(Fact::ToolParameters, false);
            for (fact, key) in [
                (Fact::ToolName, TOOL_NAME),
                (Fact::ToolCallId, TOOL_ID),
                (Fact::ToolDescription, TOOL_DESCRIPTION),
            ] {
                draft.scalar(fact, key);
            }
            draft.fill(TOOL_PARAMETERS, |draft| {
                Some(Value::Str(facts.payload(Fact::ToolParameters)?.to_text(draft.arena)))
            });
        }
        Some((_, Family::Retriever)) => indexed::documents(draft, DOCUMENTS),
        Some((Operation::Rerank, _)) => {
            draft.scalar(Fact::RetrievalQuery, RERANKER_QUERY);
            draft.fill_text(RERANKER_MODEL, facts.model());
            indexed::documents(draft, RERANKED_DOCUMENTS);
        }
        Some((_, Family::Agent)) => draft.scalar(Fact::AgentName, AGENT_NAME),
        _ => {}
    }
    if span.role == CallRole::Copy {
        draft.counts(Usage::default(), ingest::COUNTS.preferred());
    } else if span.is_call() || facts.usage().exceeds(span.beneath) {
        draft.counts(facts.usage(), ingest::COUNTS.preferred());
    }
    draft.cost(&[
        (Fact::Cost, COST),
        (Fact::InputCost, INPUT_COST),
        (Fact::OutputCost, OUTPUT_COST),
    ]);
    draft.scalar(Fact::Session, keys::SESSION_ID);
    draft.scalar(Fact::User, keys::USER_ID);
    super::tags::for_openinference(draft);
}

/// OpenInference's own instrumentations pass on the roles of Gemini, LangChain and OpenAI.
fn standard_word(key: &str, text: &str) -> Option<&'static str> {
    let role = match text {
        "model" | "ai" => Role::Assistant,
        "human" => Role::User,
        "developer" => Role::System,
        _ => return None,
    };
    (key.starts_with("llm.") && key.ends_with(".message.role")).then(|| role.name())
}

fn span_kind(draft: &mut Draft<'_, '_>) {
    let operation = draft.span.operation();
    let (name, reads_as) = match (operation.and_then(ingest::kind_of), operation) {
        (Some(kind), Some(Operation::CreateAgent)) => (kind, Operation::InvokeAgent),
        (Some(kind), Some(same)) => (kind, same),
        (_, None | Some(Operation::Unknown)) if draft.json(SPAN_KIND).is_some() => {
            return draft.keep(SPAN_KIND);
        }
        _ if operation.is_none() && !draft.options.is_root && !draft.facts.has_any(&CONTENT) => {
            return;
        }
        // OpenInference uses this kind for any glue code, and for the start of a request.
        _ => ("CHAIN", Operation::Chain),
    };
    draft.operation(SPAN_KIND, name, reads_as);
}

/// A plain question or answer is written as plain text, which Phoenix shows in its lists.
fn value(draft: &mut Draft<'_, '_>, side: Side) {
    let (key, mime_type_key) = (ingest::content_key(side), ingest::mime_type_key(side));
    let (span, arena) = (draft.span, draft.arena);
    if span.facts.is_corrected(side.pick(Fact::Input, Fact::Output))
        && span.facts.has(side.messages_fact())
    {
        draft.retire(key);
    }
    let mut mime_type = "text/plain";
    let written = draft.fill(key, |draft| {
        let plain = plain_text(draft, side);
        let json = plain
            .map(Json::String)
            .or_else(|| side.payload(span, arena))
            .or_else(|| openai::body(side, span, arena))?;
        if json.as_str().is_none() {
            mime_type = "application/json";
        }
        Some(Value::Str(json.to_text(arena)))
    });
    if written {
        draft.set(mime_type_key, Value::Str(mime_type));
    } else {
        draft.keep(mime_type_key);
    }
}

fn plain_text<'a>(draft: &Draft<'_, 'a>, side: Side) -> Option<&'a str> {
    let (span, messages) = (draft.span, draft.facts.messages(side.messages_fact()));
    let message = match side {
        Side::Input if span.family() == Some(Family::Retriever) => {
            return span.facts.text(Fact::RetrievalQuery);
        }
        Side::Input if span.is_call() => return None,
        // The trace list shows the root, so only the user's last message is written.
        Side::Input if draft.options.is_root => {
            messages.last().filter(|last| last.role == Role::User)
        }
        Side::Output if draft.options.is_root && !span.is_call() => {
            final_answer(messages, draft.arena).last()
        }
        _ => messages.first().filter(|only| messages.len() == 1 && only.parts.len() == 1),
    };
    let mut texts = message?.texts();
    texts.next().filter(|_| texts.next().is_none())
}

fn model(draft: &mut Draft<'_, '_>, name_key: &'static str, settings_key: &'static str) {
    let (facts, arena) = (draft.facts, draft.arena);
    draft.fill_text(name_key, facts.model());
    draft.carry(Fact::ResponseModel, false);
    if draft.fill_json(settings_key, |_| {
        Some(openai::settings(facts, arena).build()).filter(|settings| !settings.is_empty())
    }) {
        openai::SETTINGS.iter().for_each(|&(fact, _)| draft.carry(fact, true));
    }
    if let Some(provider) = facts.text(Fact::Provider) {
        let names = PROVIDERS.iter().find(|entry| entry.0 == provider);
        let (host, product) = names.map_or((provider, provider), |entry| (entry.1, entry.2));
        let is_miscased =
            draft.text(PROVIDER).is_some_and(|stated| stated.eq_ignore_ascii_case(host));
        let written = if is_miscased {
            draft.set(PROVIDER, Value::Str(host))
        } else {
            draft.fill_text(PROVIDER, Some(host))
        };
        draft.fill_text(SYSTEM, Some(product));
        draft.carry(Fact::Provider, written);
    }
}
