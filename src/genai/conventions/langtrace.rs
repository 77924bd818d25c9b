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
        ("user_id", Is(Fact::User)),
        // It holds only the first of the model's tool calls.
        ("gen_ai.request.tool_results", Content),
        ("gen_ai.request.embedding_inputs", Is(Fact::EmbeddingTexts)),
        ("gen_ai.request.tool_choice", Note),
        ("gen_ai.system_fingerprint", Note),
    ],
    ..Convention::EMPTY
};
