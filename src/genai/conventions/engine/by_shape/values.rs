//! Strict tests of whether a value, under a key that no table knows, is GenAI data.

use crate::genai::model::{Field, Message, Role};
use crate::genai::payloads;
use crate::text::json::{Arena, Json};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ValueShape {
    /// Messages that were sent to a model.
    Prompt,
    /// Messages of the model alone.
    Answer,
    /// Messages that end with the model's, which may be the answer to those before them.
    Conversation,
    Request,
    Response,
    EmbeddingResponse,
    Usage,
}

impl ValueShape {
    pub(super) fn field(self) -> Field {
        use crate::genai::model::Fact::{InputMessages, OutputMessages};
        match self {
            ValueShape::Prompt => Field::Is(InputMessages),
            ValueShape::Answer => Field::Is(OutputMessages),
            ValueShape::Conversation => Field::Conversation,
            ValueShape::Request => Field::Request,
            ValueShape::Response | ValueShape::EmbeddingResponse => Field::Response,
            ValueShape::Usage => Field::Usage,
        }
    }
}

/// The role of a message that names none, so that it can be told from one that does.
const UNNAMED: Role<'static> = Role::Other("");

pub(super) fn shape_of<'a>(json: Json<'a>, arena: &'a Arena) -> Option<ValueShape> {
    if is_response(payloads::assembled(json, arena).unwrap_or(json), arena) {
        Some(ValueShape::Response)
    } else if json.has("model") && json.has("data") && !payloads::vectors(json, arena).is_null() {
        Some(ValueShape::EmbeddingResponse)
    } else if is_request(json, arena) {
        Some(ValueShape::Request)
    } else if let Some(messages) = messages(json, arena) {
        let is_answer = |message: &Message<'_>| message.role == Role::Assistant;
        Some(match (messages.iter().all(is_answer), messages.last().is_some_and(is_answer)) {
            (true, _) => ValueShape::Answer,
            (false, true) => ValueShape::Conversation,
            (false, false) => ValueShape::Prompt,
        })
    } else {
        is_usage(json).then_some(ValueShape::Usage)
    }
}

/// One message, or a list of objects of which at least one is a message with a model's roles. A
/// team's members have roles too, and a poll has choices.
fn messages<'a>(json: Json<'a>, arena: &'a Arena) -> Option<&'a [Message<'a>]> {
    let is_labelled = |item: Json<'_>| ["role", "type", "lc"].iter().any(|key| item.has(key));
    let is_candidate = match json {
        Json::Object(_) => is_labelled(json) && !json.has("messages"),
        Json::Array(items) => {
            items.iter().all(|item| item.is_object())
                && items.iter().any(|&item| is_labelled(item) || is_labelled(item.get("message")))
        }
        _ => false,
    };
    let found = is_candidate.then(|| payloads::sniff_messages(json, UNNAMED, arena))??;
    let speaks = |message: &Message<'_>| {
        !matches!(message.role, Role::Other(_)) && !message.parts.is_empty()
    };
    found.iter().any(speaks).then_some(found)
}

/// A model's name together with messages, or with a prompt and a setting.
fn is_request<'a>(json: Json<'a>, arena: &'a Arena) -> bool {
    if json.any(&["model", "modelId"]).as_str().is_none() {
        return false;
    }
    let prompt = json.any(&["messages", "contents", "input", "prompt"]);
    let facts = json.members().iter().filter(|(key, _)| payloads::request_fact(key).is_some());
    messages(prompt, arena).is_some() || prompt.as_str().is_some() && facts.count() > 1
}

/// An answer together with what only a provider adds to it, such as a finish reason or usage.
fn is_response<'a>(json: Json<'a>, arena: &'a Arena) -> bool {
    let names_origin = ["usage", "usageMetadata", "usage_metadata", "model", "modelVersion"]
        .iter()
        .any(|key| !json.get(key).is_empty());
    let is_body = payloads::is_response(json) || json.has("done") && json.has("model");
    is_body
        && payloads::sniff_messages(json, Role::Assistant, arena).is_some_and(|answers| {
            answers.iter().all(|answer| answer.role == Role::Assistant)
                && (names_origin || answers.iter().all(|answer| answer.finish_reason.is_some()))
        })
}

/// An object with an input and an output count, under names that say that they are tokens.
pub(super) fn is_usage(json: Json<'_>) -> bool {
    let counts = json.members().iter().filter(|(key, _)| key.contains("oken"));
    counts.count() >= 2 && {
        let usage = payloads::usage(json, false).tokens;
        usage.input.is_some() && usage.output.is_some()
    }
}
