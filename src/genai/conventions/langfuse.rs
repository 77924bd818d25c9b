//! The Langfuse SDKs, from version 3 on.

use super::prelude::*;

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "langfuse",
    title: "Langfuse",
    checked: Some(Checked::Capture),
    markers: &[Marker::Prefix("langfuse.")],
    namespaces: &["langfuse."],
    operations: &[(
        "langfuse.observation.type",
        &[
            ("generation", Operation::Llm),
            ("embedding", Operation::Embeddings),
            ("tool", Operation::ExecuteTool),
            ("retriever", Operation::Retrieval),
            ("agent", Operation::InvokeAgent),
            ("chain", Operation::Chain),
            ("evaluator", Operation::Evaluator),
            ("guardrail", Operation::Guardrail),
            ("span", Operation::Unknown),
            ("event", Operation::Unknown),
        ],
    )],
    keys: &[
        ("langfuse.observation.input", Is(Fact::Input)),
        ("langfuse.observation.output", Is(Fact::Output)),
        ("langfuse.trace.input", Is(Fact::Input)),
        ("langfuse.trace.output", Is(Fact::Output)),
        ("langfuse.observation.model.name", Field::Model),
        ("langfuse.observation.model.parameters", Field::Settings),
        ("langfuse.observation.usage_details", Field::Usage),
        ("langfuse.observation.cost_details", Field::Costs),
        ("langfuse.observation.metadata.ls_provider", Is(Fact::Provider)),
        ("langfuse.trace.name", Is(Fact::TraceName)),
        ("langfuse.session.id", Is(Fact::Session)),
        ("langfuse.user.id", Is(Fact::User)),
        (keys::SESSION_ID, Is(Fact::Session)),
        (keys::USER_ID, Is(Fact::User)),
        // Exports keep a span's original attributes here, prompts included.
        ("langfuse.observation.metadata*", Content),
        ("langfuse.trace.metadata*", Content),
        ("langfuse.environment", Note),
        ("langfuse.internal.*", Note),
        ("langfuse.observation.completion_start_time", Note),
        ("langfuse.observation.level", Note),
        ("langfuse.observation.prompt.*", Note),
        ("langfuse.observation.status_message", Note),
        ("langfuse.release", Note),
        ("langfuse.trace.public", Note),
        ("langfuse.trace.tags", Note),
        ("langfuse.version", Note),
    ],
    ..Convention::EMPTY
};
