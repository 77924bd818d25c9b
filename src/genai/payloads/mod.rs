//! The payloads of providers and frameworks, recognised by shape. A key says nothing sure about the
//! shape of its value, so nothing here knows which convention carried one.
//!
//! Each provider or framework has a file with a [`Shape`], and a line in [`SHAPES`]. The other files
//! read what the shapes have in common, and ask the shapes for the rest.

mod anthropic;
mod autogen;
mod bedrock;
mod bodies;
mod call_ids;
mod content;
mod conversation;
mod documents;
mod gemini;
mod genai;
mod genkit;
mod haystack;
mod langchain;
mod langfuse;
mod livekit;
mod llama_index;
mod media;
mod openai_chat;
mod openai_responses;
mod openinference;
mod pydantic_ai;
mod server_tools;
mod shape;
mod smolagents;
mod stream;
mod tools;
mod traceloop;
mod usage;
mod vercel;
mod wrappers;

pub(crate) use anthropic::streamed_output;
pub(crate) use bodies::{
    embeddings, error_in_body, finish_reasons, is_response, reasons_for_no_answer, request_fact,
    request_facts, response_facts, vectors,
};
pub(crate) use call_ids::{has_more_tool_use, has_unpaired_calls, lacks_call_ids, with_call_ids};
pub(crate) use conversation::{
    answer_of, event_messages, instructions, is_role, join_chunks, messages, parts_message,
    role_named, sniff_messages, text_message, tool_calls,
};
pub(crate) use documents::documents;
pub(crate) use langchain::printed_tool_message;
pub(crate) use stream::assembled;
pub(crate) use tools::tool_definitions;
pub(crate) use usage::{ReportedUsage, cost, usage, usage_beside};
pub(crate) use wrappers::{
    carried_value, prompt_text, sole_text, tool_result, without_call_wrapper, words,
};

use self::shape::{Shape, Unwrap};
use crate::genai::model::Part;
use crate::text::json::{Arena, Json, parse_repr};

/// The first shape that knows a value reads it.
const SHAPES: &[Shape] = &[
    openinference::SHAPE,
    genai::SHAPE,
    openai_chat::SHAPE,
    openai_responses::SHAPE,
    anthropic::SHAPE,
    vercel::SHAPE,
    langchain::SHAPE,
    llama_index::SHAPE,
    gemini::SHAPE,
    bedrock::SHAPE,
    livekit::SHAPE,
    langfuse::SHAPE,
    autogen::SHAPE,
    pydantic_ai::SHAPE,
    traceloop::SHAPE,
    smolagents::SHAPE,
    genkit::SHAPE,
    haystack::SHAPE,
];

fn part<'a>(json: Json<'a>, arena: &'a Arena) -> Option<Part<'a>> {
    let kind = json.get("type").as_str().unwrap_or_default();
    SHAPES.iter().find_map(|shape| shape.part?(kind, json, arena))
}

/// The list or object that a string holds, as JSON or as Python prints it. Any other value as it is.
pub(crate) fn opened<'a>(json: Json<'a>, arena: &'a Arena) -> Json<'a> {
    let Json::String(text) = json else { return json };
    let is_listed = text.starts_with(['{', '[']);
    let decoded = if is_listed { json.decoded(arena) } else { json };
    let may_be_printed = decoded.as_str().is_some()
        && text.ends_with(if is_listed { &['}', ']'][..] } else { &[')'] });
    may_be_printed.then(|| parse_repr(text, arena)).flatten().unwrap_or(decoded)
}

/// Whether items of this `type` are no part of the conversation.
fn is_ignored(kind: &str) -> bool {
    !kind.is_empty() && SHAPES.iter().any(|shape| shape.ignored_types.contains(&kind))
}

/// The value inside a wrapper that some shape's hook knows, or else the value itself.
fn unwrapped<'a>(
    json: Json<'a>,
    hook: impl Fn(&Shape) -> Option<Unwrap>,
    arena: &'a Arena,
) -> Json<'a> {
    SHAPES.iter().find_map(|shape| hook(shape)?(json, arena)).unwrap_or(json)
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
