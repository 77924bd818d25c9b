//! Semantic Kernel: the GenAI conventions, with its own names for operations and, at first, for counts.

use super::prelude::*;

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "semantic-kernel",
    title: "Semantic Kernel",
    kind: ConventionKind::Dialect,
    checked: Some(Checked::Capture),
    extends: Some(&super::genai::CONVENTION),
    operations: &[(
        keys::genai::OPERATION,
        &[
            ("chat.completions", Operation::Chat),
            ("chat.streaming_completions", Operation::Chat),
            ("text.completions", Operation::TextCompletion),
            ("text.streaming_completions", Operation::TextCompletion),
            ("text_completions", Operation::TextCompletion),
        ],
    )],
    keys: &[
        ("gen_ai.response.prompt_tokens", Is(Fact::InputTokens)),
        ("gen_ai.response.completion_tokens", Is(Fact::OutputTokens)),
        ("gen_ai.agent.invocation_input", Is(Fact::Input)),
        ("gen_ai.agent.invocation_output", Is(Fact::Output)),
    ],
    ..Convention::EMPTY
};
