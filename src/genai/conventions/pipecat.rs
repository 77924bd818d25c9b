//! Pipecat's voice pipelines: the GenAI conventions, with content under bare keys.

use super::prelude::*;

const CONVERSATION: &str = "conversation.id";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "pipecat",
    title: "Pipecat",
    checked: Some(Checked::Capture),
    extends: Some(&super::genai::CONVENTION),
    markers: &[Marker::Scope("pipecat")],
    keys: &[
        ("input", Is(Fact::Input)),
        ("output", Is(Fact::Output)),
        ("tools", Is(Fact::ToolDefinitions)),
        ("system", Is(Fact::SystemInstructions)),
        ("stream", Is(Fact::Stream)),
        (CONVERSATION, Is(Fact::Session)),
        ("metrics.ttfb", Is(Fact::TimeToFirstChunk)),
        // What was said, on the spans of speech.
        ("text", Content),
        ("transcript", Content),
        ("param.*", Note),
    ],
    guess_operation: Some(|span| span.has(CONVERSATION).then_some(Operation::Workflow)),
    ..Convention::EMPTY
};
