//! Sentry's AI monitoring: the GenAI conventions, with content under keys of its own.

use super::prelude::*;

const TEXT: &str = "gen_ai.response.text";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "sentry",
    title: "Sentry",
    kind: ConventionKind::Dialect,
    checked: Some(Checked::Capture),
    extends: Some(&super::genai::CONVENTION),
    markers: &[Marker::Key(TEXT)],
    keys: &[
        ("gen_ai.request.messages", Is(Fact::InputMessages)),
        ("gen_ai.request.available_tools", Is(Fact::ToolDefinitions)),
        (TEXT, Field::AnswerText),
        ("gen_ai.response.object", Field::AnswerText),
        ("gen_ai.response.tool_calls", Field::AnswerToolCalls),
        ("gen_ai.response.streaming", Is(Fact::Stream)),
        ("gen_ai.tool.input", Is(Fact::ToolArguments)),
        ("gen_ai.tool.output", Is(Fact::ToolResult)),
        ("gen_ai.embeddings.input", Is(Fact::EmbeddingTexts)),
        ("gen_ai.pipeline.name", Is(Fact::WorkflowName)),
        ("gen_ai.cost.total_tokens", Is(Fact::Cost)),
    ],
    read: Some(read),
    ..Convention::EMPTY
};

/// Unless the answer was streamed, its text is in a list: of texts, of blocks or of messages.
fn read(span: &mut Reading<'_>) {
    let listed @ Json::Array(items) = span.payload(TEXT) else { return };
    if items.iter().all(|item| item.as_str().is_some()) {
        items.iter().for_each(|&text| _ = span.read(Field::AnswerText, text, Source::Key(TEXT)));
    } else if items.iter().all(|item| item.has("role") || item.has("type")) {
        span.read(Is(Fact::OutputMessages), listed, Source::Key(TEXT));
    } else {
        return;
    }
    span.pass_over(TEXT);
}
