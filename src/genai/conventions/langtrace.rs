//! Langtrace: the older GenAI conventions, with further keys in their namespace.

use super::prelude::*;

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "langtrace",
    title: "Langtrace",
    kind: ConventionKind::Dialect,
    checked: Some(Checked::Capture),
    extends: Some(&super::genai::CONVENTION),
    markers: &[Marker::Key("langtrace.service.name")],
    keys: &[
        ("gen_ai.request.tools", Is(Fact::ToolDefinitions)),
        ("langchain.inputs", Content),
        ("langchain.outputs", Is(Fact::Output)),
        ("user_id", Is(Fact::User)),
        // It holds only the first of the model's tool calls.
        ("gen_ai.request.tool_results", Content),
        ("gen_ai.request.embedding_inputs", Is(Fact::EmbeddingTexts)),
        ("gen_ai.request.tool_choice", Note),
        ("gen_ai.system_fingerprint", Note),
    ],
    guess_operation: Some(guess_operation),
    ..Convention::EMPTY
};

/// Each method of a framework's model has a span that names the model. Only the one with usage is a call.
fn guess_operation(span: &Reading<'_>) -> Option<Operation> {
    let is_call = span.has(keys::genai::INPUT_TOKENS);
    let names_model = span.has(keys::genai::REQUEST_MODEL);
    let is_method = span.text("langtrace.service.type") == Some("framework") && names_model;
    is_method.then_some(if is_call { Operation::Llm } else { Operation::Unknown })
}
