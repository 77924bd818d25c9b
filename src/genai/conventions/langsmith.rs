//! LangSmith's OpenTelemetry export: the GenAI conventions, with a run's metadata beside them.

use super::prelude::*;

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "langsmith",
    title: "LangSmith",
    kind: ConventionKind::Dialect,
    extends: Some(&super::genai::CONVENTION),
    keys: &[
        ("langsmith.metadata.session_id", Is(Fact::Session)),
        ("langsmith.metadata.thread_id", Is(Fact::Session)),
        ("langsmith.metadata.user_id", Is(Fact::User)),
        ("gen_ai.serialized.name", Note),
    ],
    ..Convention::EMPTY
};
