//! Mastra: the GenAI conventions, with the input and output of its own steps beside them.

use super::prelude::*;

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "mastra",
    title: "Mastra",
    kind: ConventionKind::Dialect,
    extends: Some(&super::genai::CONVENTION),
    keys: &[
        ("mastra.metadata.sessionId", Is(Fact::Session)),
        ("mastra.metadata.userId", Is(Fact::User)),
        ("mastra.agent_run.input", Is(Fact::Input)),
        ("mastra.agent_run.output", Is(Fact::Output)),
        ("mastra.agent_run.output#text", Field::AnswerText),
        ("mastra.*", Content),
    ],
    ..Convention::EMPTY
};
