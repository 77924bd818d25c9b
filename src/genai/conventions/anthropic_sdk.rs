//! The tracing built into Anthropic's own SDKs: the GenAI conventions, with a few keys of its own.

use super::prelude::*;

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "anthropic-sdk",
    title: "Anthropic SDK",
    kind: ConventionKind::Dialect,
    checked: Some(Checked::Run),
    extends: Some(&super::genai::CONVENTION),
    markers: &[
        Marker::Prefix("anthropic.message."),
        Marker::Prefix("anthropic.tool_result."),
        Marker::Scope("com.anthropic.sdk"),
    ],
    keys: &[
        ("anthropic.message.stop_reason", Is(Fact::FinishReasons)),
        ("anthropic.tool_result.content", Is(Fact::Output)),
    ],
    // It names the operation of every inference. A request to count tokens has a model, but is none.
    guess_operation: Some(|_| Some(Operation::Unknown)),
    ..Convention::EMPTY
};
