//! The Langfuse SDKs, from version 3 on.

use super::prelude::*;
use crate::genai::keys::langfuse::*;

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "langfuse",
    title: "Langfuse",
    checked: Some(Checked::Capture),
    markers: &[Marker::Prefix("langfuse.")],
    namespaces: &["langfuse."],
    operations: &[(
        TYPE,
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
        (INPUT, Is(Fact::Input)),
        (OUTPUT, Is(Fact::Output)),
        (TRACE_INPUT, Is(Fact::Input)),
        (TRACE_OUTPUT, Is(Fact::Output)),
        (MODEL, Field::Model),
        (PARAMETERS, Field::Settings),
        (USAGE, Field::Usage),
        (COST, Field::Costs),
        ("langfuse.observation.metadata.ls_provider", Is(Fact::Provider)),
        ("langfuse.observation.metadata.lc_agent_name", Is(Fact::AgentName)),
        (PROMPT_NAME, Is(Fact::PromptName)),
        (PROMPT_VERSION, Is(Fact::PromptVersion)),
        (TRACE_NAME, Is(Fact::TraceName)),
        (SESSION, Is(Fact::Session)),
        (USER, Is(Fact::User)),
        (keys::SESSION_ID, Is(Fact::Session)),
        (keys::USER_ID, Is(Fact::User)),
        // Exports keep a span's original attributes here, prompts included.
        ("langfuse.observation.metadata*", Content),
        ("langfuse.trace.metadata*", Content),
        ("langfuse.environment", Note),
        ("langfuse.internal.*", Note),
        (COMPLETION_START_TIME, Note),
        (LEVEL, Note),
        ("langfuse.observation.prompt.*", Note),
        ("langfuse.observation.status_message", Note),
        ("langfuse.release", Note),
        ("langfuse.trace.public", Note),
        (TRACE_TAGS, Note),
        ("langfuse.version", Note),
    ],
    read: Some(read),
    ..Convention::EMPTY
};

fn read(span: &mut Reading<'_>) {
    if span.text(LEVEL) == Some("ERROR") {
        span.shows_failure();
    }
    // Its wrappers of the OpenAI client name their spans after that library.
    if matches!(span.name(), "OpenAI-generation" | "OpenAI-embedding")
        || span.name().starts_with("OpenAI.")
    {
        span.suggest_provider("openai");
    }
}
