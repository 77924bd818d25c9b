//! What Phoenix reads of a span. The writer fills the keys that are named here, and the
//! `openinference` lint profile checks for them.

use crate::genai::backends::{CountKeys, Side};
use crate::genai::keys::openinference::*;
use crate::genai::model::{Family, Operation};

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

/// Whether a span of this kind is a call, whose tokens count towards the trace's.
pub(crate) fn is_call_kind(kind: &str) -> bool {
    [Operation::Llm, Operation::Embeddings].map(kind_of).contains(&Some(kind))
}
