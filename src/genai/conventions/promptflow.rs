//! Prompt flow. Its keys have no namespace.

use super::prelude::*;

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "promptflow",
    title: "Prompt flow",
    checked: Some(Checked::PublishedFile),
    records_bodies: true,
    markers: &[Marker::Value("framework", "promptflow")],
    operations: &[(
        "span_type",
        &[
            ("LLM", Operation::Llm),
            ("Embedding", Operation::Embeddings),
            ("Retrieval", Operation::Retrieval),
            ("Flow", Operation::Workflow),
            ("Function", Operation::Task),
            ("LangChain", Operation::Chain),
        ],
    )],
    keys: &[
        ("inputs", Is(Fact::Input)),
        ("output", Is(Fact::Output)),
        ("node_name", Field::Name),
        ("llm.generated_message", Is(Fact::OutputMessages)),
        ("llm.response.model", Is(Fact::ResponseModel)),
        ("embedding.model", Field::Model),
        ("retrieval.query", Is(Fact::RetrievalQuery)),
        ("retrieval.documents", Is(Fact::Documents)),
        ("llm.usage.prompt_tokens", Is(Fact::InputTokens)),
        ("llm.usage.completion_tokens", Is(Fact::OutputTokens)),
        ("llm.usage.total_tokens", Is(Fact::TotalTokens)),
        ("session_id", Is(Fact::Session)),
        ("embedding.embeddings", Content),
        ("prompt.template", Content),
        ("prompt.variables", Content),
        // The sums of the spans beneath, which are counted from those spans.
        ("__computed__.*", Note),
    ],
    // Newer versions keep the content only in events.
    records: &[
        ("promptflow.function.inputs", &[("payload", Is(Fact::Input))]),
        ("promptflow.function.output", &[("payload", Is(Fact::Output))]),
        ("promptflow.llm.generated_message", &[("payload", Is(Fact::OutputMessages))]),
        ("promptflow.retrieval.query", &[("payload", Is(Fact::RetrievalQuery))]),
        ("promptflow.retrieval.documents", &[("payload", Is(Fact::Documents))]),
    ],
    read: Some(|span| {
        if span.text("function").is_some_and(|function| function.starts_with("openai.")) {
            span.suggest_provider("openai");
        }
    }),
    ..Convention::EMPTY
};
