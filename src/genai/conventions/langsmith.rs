//! LangSmith's OpenTelemetry export: the GenAI conventions, with a run's metadata beside them.

use super::prelude::*;

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "langsmith",
    title: "LangSmith",
    kind: ConventionKind::Dialect,
    checked: Some(Checked::Run),
    extends: Some(&super::genai::CONVENTION),
    operations: &[(
        "langsmith.span.kind",
        &[
            ("llm", Operation::Llm),
            ("tool", Operation::ExecuteTool),
            ("retriever", Operation::Retrieval),
            ("embedding", Operation::Embeddings),
            ("chain", Operation::Chain),
            ("prompt", Operation::Prompt),
            ("parser", Operation::Parser),
        ],
    )],
    keys: &[
        ("langsmith.metadata.tool_call_id", Is(Fact::ToolCallId)),
        ("langsmith.metadata.ls_provider", Is(Fact::Provider)),
        ("langsmith.metadata.ls_model_name", Field::Model),
        ("langsmith.metadata.ls_temperature", Is(Fact::Temperature)),
        ("langsmith.metadata.ls_max_tokens", Is(Fact::MaxTokens)),
        ("langsmith.metadata.session_id", Is(Fact::Session)),
        ("langsmith.metadata.thread_id", Is(Fact::Session)),
        ("langsmith.metadata.user_id", Is(Fact::User)),
        ("langsmith.usage_metadata", Field::InclusiveUsage),
        ("langsmith.metadata.usage_metadata", Field::InclusiveUsage),
        ("gen_ai.serialized.name", Note),
    ],
    placeholders: &[(Fact::Provider, "langchain")],
    ..Convention::EMPTY
};
