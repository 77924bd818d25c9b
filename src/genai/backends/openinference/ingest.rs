//! What Phoenix reads of a span. The writer fills the keys that are named here, and the
//! `openinference` lint profile checks for them.
//!
//! Phoenix 20 also translates part of the GenAI conventions, for each key that the span lacks.
//! `.ci/tools/check_lint.py` checks what is said of that here against Phoenix itself.

use crate::genai::backends::genai::semconv::{self, Spec};
use crate::genai::backends::{CountKeys, EmittedSpan, Side};
use crate::genai::keys::openinference::*;
use crate::genai::keys::{self, genai};
use crate::genai::model::{Family, Operation};
use crate::text::json::Json;

pub(crate) static COUNTS: CountKeys = CountKeys {
    within: None,
    input: &[INPUT_TOKENS],
    output: &[OUTPUT_TOKENS],
    total: &[TOTAL_TOKENS],
    cache_read: &[CACHE_READ_TOKENS],
    cache_write: &[CACHE_WRITE_TOKENS],
    reasoning: &[REASONING_TOKENS],
};

/// The attribute that Phoenix shows as one side of a span.
pub(crate) fn content_key(side: Side) -> &'static str {
    side.pick(INPUT, OUTPUT)
}

pub(crate) fn mime_type_key(side: Side) -> &'static str {
    side.pick(INPUT_MIME_TYPE, OUTPUT_MIME_TYPE)
}

/// The span kind for an operation that has one of its own. Any other span is a `CHAIN`.
pub(crate) fn kind_of(operation: Operation) -> Option<&'static str> {
    Some(match (operation.family(), operation) {
        (Family::ModelCall, _) => "LLM",
        (Family::Embedding, _) => "EMBEDDING",
        (Family::Retriever, _) => "RETRIEVER",
        (Family::Tool, _) => "TOOL",
        (Family::Agent, _) => "AGENT",
        (_, Operation::Rerank) => "RERANKER",
        (_, Operation::Prompt) => "PROMPT",
        (_, Operation::Guardrail) => "GUARDRAIL",
        (_, Operation::Evaluator) => "EVALUATOR",
        _ => return None,
    })
}

/// The keys that file a trace under a session, on any of its spans.
pub(crate) const SESSION_KEYS: &[&str] = &[keys::SESSION_ID, genai::CONVERSATION_ID];

/// The GenAI counts that Phoenix translates. It knows neither their older nor their newer names.
static TRANSLATED_COUNTS: CountKeys = CountKeys {
    within: None,
    input: &[genai::INPUT_TOKENS],
    output: &[genai::OUTPUT_TOKENS],
    total: &[],
    cache_read: &[genai::CACHE_READ_TOKENS],
    cache_write: &[genai::CACHE_WRITE_TOKENS],
    reasoning: &[],
};

/// The counts that Phoenix takes as the span's usage.
pub(crate) fn usage(span: &EmittedSpan<'_>) -> Option<&'static CountKeys> {
    [&COUNTS, &TRANSLATED_COUNTS].into_iter().find(|set| set.first_set(span).is_some())
}

/// The kind that Phoenix gives a span.
pub(crate) fn kind<'a>(span: &EmittedSpan<'a>) -> Option<&'a str> {
    span.text(SPAN_KIND).or_else(|| translated_kind(span))
}

/// Whether Phoenix draws the span as a model call. Only such a span's tokens count for the trace.
pub(crate) fn is_model_call(span: &EmittedSpan<'_>) -> bool {
    kind(span) == kind_of(Operation::Llm)
}

fn translated_kind(span: &EmittedSpan<'_>) -> Option<&'static str> {
    /// Without an operation, the first of these keys that is set decides.
    const HINTS: [(&[&str], Operation); 4] = [
        (&[genai::TOOL_CALL_ID, genai::TOOL_NAME], Operation::ExecuteTool),
        (&[genai::DOCUMENTS, genai::RETRIEVAL_QUERY], Operation::Retrieval),
        (&[genai::EMBEDDING_DIMENSIONS], Operation::Embeddings),
        (&[genai::INPUT_MESSAGES, genai::OUTPUT_MESSAGES, genai::REQUEST_MODEL], Operation::Llm),
    ];
    let operation = match span.value(genai::OPERATION) {
        Some(name) => Spec::named(name.as_str()?)?.operation,
        None => HINTS.iter().find(|(keys, _)| span.has_any(keys))?.1,
    };
    kind_of(operation).filter(|_| operation.family() != Family::Other)
}

/// The attribute that holds the model which Phoenix shows and prices.
pub(crate) fn model_key(span: &EmittedSpan<'_>) -> Option<&'static str> {
    [MODEL, EMBEDDING_MODEL, genai::REQUEST_MODEL].into_iter().find(|key| span.has(key))
}

/// The attribute that becomes the span's `input.value` or `output.value`. The trace list shows only
/// these. The response's id, which Phoenix puts there for a GenAI model call, is not counted.
pub(crate) fn value(span: &EmittedSpan<'_>, side: Side) -> Option<&'static str> {
    let (operation, source) = side.pick(
        (Operation::Retrieval, genai::RETRIEVAL_QUERY),
        (Operation::ExecuteTool, genai::TOOL_RESULT),
    );
    let translated = || span.has(source) && translated_kind(span) == kind_of(operation);
    if span.has(content_key(side)) {
        Some(content_key(side))
    } else {
        translated().then_some(source)
    }
}

/// The attribute, or the flattened list, that the span's own panel shows as this side.
pub(crate) fn shown(span: &EmittedSpan<'_>, side: Side) -> Option<&'static str> {
    let is = |operation| translated_kind(span) == kind_of(operation);
    let (list, messages) =
        (side.pick(INPUT_MESSAGES, OUTPUT_MESSAGES), semconv::messages_key(side));
    value(span, side).or_else(|| match side {
        _ if is_model_call(span) && span.has_prefix(list.trim_end_matches('N')) => Some(list),
        _ if is_model_call(span) => takes_messages(span, side).then_some(messages),
        Side::Input if is(Operation::ExecuteTool) => {
            span.has(genai::TOOL_ARGUMENTS).then_some(genai::TOOL_ARGUMENTS)
        }
        Side::Output if is(Operation::Retrieval) => lists_documents(span).then_some(DOCUMENTS),
        _ => None,
    })
}

/// Phoenix takes a GenAI list only as JSON text, and drops all of it if one item is invalid.
fn takes_list(span: &EmittedSpan<'_>, key: &str, is_valid: impl Fn(&Json<'_>) -> bool) -> bool {
    let items = span.text(key).and(span.json(key)).map_or(&[][..], Json::items);
    !items.is_empty() && items.iter().all(is_valid)
}

/// Unlike the newest conventions, Phoenix requires a finish reason on each answer.
fn takes_messages(span: &EmittedSpan<'_>, side: Side) -> bool {
    let has_text = |json: &Json<'_>, name| json.get(name).as_str().is_some();
    takes_list(span, semconv::messages_key(side), |message| {
        let Json::Array(parts) = message.get("parts") else { return false };
        has_text(message, "role")
            && parts.iter().all(|part| has_text(part, "type"))
            && (side == Side::Input || has_text(message, "finish_reason"))
    })
}

/// Of GenAI documents, Phoenix lists only those that all have an id and a score.
pub(crate) fn lists_documents(span: &EmittedSpan<'_>) -> bool {
    let is_complete =
        |it: &Json<'_>| it.get("id").as_str().is_some() && it.get("score").as_f64().is_some();
    span.has_prefix(DOCUMENTS.trim_end_matches('N'))
        || translated_kind(span) == kind_of(Operation::Retrieval)
            && takes_list(span, genai::DOCUMENTS, is_complete)
}
