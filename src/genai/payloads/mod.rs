//! The payloads of providers and frameworks, recognised by shape. A key says nothing sure about the
//! shape of its value, so nothing here knows which convention carried one.

mod anthropic;
mod autogen;
mod bedrock;
mod bodies;
mod content;
mod conversation;
mod documents;
mod gemini;
mod genai;
mod langchain;
mod llama_index;
mod media;
mod openai_chat;
mod openai_responses;
mod pydantic_ai;
mod stream;
mod tools;
mod usage;
mod vercel;
mod wrappers;

pub(crate) use bodies::{
    finish_reason, is_response, request_fact, request_facts, response_facts, vectors,
};
pub(crate) use conversation::{
    answer_of, event_messages, instructions, join_chunks, messages, parts_message, sniff_messages,
    text_message, tool_calls,
};
pub(crate) use documents::documents;
pub(crate) use stream::assembled;
pub(crate) use tools::{tool_definitions, tools_among};
pub(crate) use usage::usage;
pub(crate) use wrappers::{
    carried_value, prompt_text, sole_text, tool_result, without_call_wrapper,
};

use crate::genai::model::Part;
use crate::text::json::{Arena, Json};

/// Reads one item of a message's content, given its `type` (empty if it has none).
type PartReader = for<'a> fn(&'a str, Json<'a>, &'a Arena) -> Option<Part<'a>>;

const PART_READERS: [PartReader; 9] = [
    genai::part,
    openai_chat::part,
    openai_responses::part,
    anthropic::part,
    vercel::part,
    langchain::part,
    llama_index::part,
    gemini::part,
    bedrock::part,
];

fn part<'a>(json: Json<'a>, arena: &'a Arena) -> Option<Part<'a>> {
    let kind = json.get("type").as_str().unwrap_or_default();
    PART_READERS.iter().find_map(|read| read(kind, json, arena))
}

/// A tool call. Its arguments are decoded if they come as JSON text.
fn tool_call<'a>(
    id: Json<'a>,
    name: Json<'a>,
    arguments: Json<'a>,
    arena: &'a Arena,
) -> Option<Part<'a>> {
    Some(Part::ToolCall {
        id: label(id),
        name: name.as_str()?,
        arguments: arguments.decoded(arena),
    })
}

/// An id or a name, unless it is empty.
fn label(json: Json<'_>) -> Option<&str> {
    match json {
        Json::String(text) | Json::Number(text) if !text.is_empty() => Some(text),
        _ => None,
    }
}
