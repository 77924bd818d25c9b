//! Spring AI. Every value is a string, and from 1.0 on no span holds a prompt or an answer.

use super::prelude::*;

const FRAMEWORK: &str = "spring_ai";
const KIND: &str = "spring.ai.kind";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "spring-ai",
    title: "Spring AI",
    checked: Some(Checked::Source),
    extends: Some(&super::genai::CONVENTION),
    markers: &[
        Marker::Prefix("spring.ai."),
        Marker::Value(keys::genai::SYSTEM, FRAMEWORK),
        Marker::Scope("org.springframework"),
    ],
    namespaces: &["spring.ai."],
    operations: &[
        (
            KIND,
            &[
                ("tool_call", Operation::ExecuteTool),
                ("chat_client", Operation::Chain),
                ("advisor", Operation::Chain),
            ],
        ),
        (keys::genai::OPERATION, &[("framework", Operation::Chain)]),
    ],
    keys: &[
        ("spring.ai.tool.definition.name", Is(Fact::ToolName)),
        ("spring.ai.tool.definition.description", Is(Fact::ToolDescription)),
        ("spring.ai.tool.definition.schema", Is(Fact::ToolParameters)),
        ("spring.ai.tool.call.id", Is(Fact::ToolCallId)),
        ("spring.ai.tool.call.arguments", Is(Fact::ToolArguments)),
        ("spring.ai.tool.call.result", Is(Fact::ToolResult)),
        ("spring.ai.model.request.tool.names", Is(Fact::ToolDefinitions)),
        ("spring.ai.advisor.name", Field::Name),
        ("spring.ai.chat.client.conversation.id", Is(Fact::Session)),
        ("spring.ai.chat.client.user.text", Is(Fact::Input)),
        ("spring.ai.chat.client.system.text", Is(Fact::SystemInstructions)),
        ("db.vector.query.content", Is(Fact::RetrievalQuery)),
        ("db.vector.query.top_k", Is(Fact::TopK)),
        ("db.vector.query.response.documents", Is(Fact::Documents)),
        ("db.collection.name", Is(Fact::DataSource)),
        ("gen_ai.request.embedding.dimensions", Is(Fact::EmbeddingDimensions)),
        ("spring.ai.advisor.order", Note),
        ("spring.ai.chat.client.advisors", Note),
        ("spring.ai.chat.client.stream", Note),
        ("spring.ai.chat.client.tool.names", Note),
    ],
    placeholders: &[
        (Fact::Provider, FRAMEWORK),
        (Fact::RequestModel, "none"),
        (Fact::ResponseModel, "none"),
    ],
    guess_operation: Some(guess_operation),
    read: Some(read),
    ..Convention::EMPTY
};

/// A vector store's span is a retrieval only if it searches: it may also add or delete.
fn guess_operation(span: &Reading<'_>) -> Option<Operation> {
    let searches = span.text("db.operation.name").is_none_or(|operation| operation == "query");
    (span.text(KIND)? == "vector_store").then_some(if searches {
        Operation::Retrieval
    } else {
        Operation::Unknown
    })
}

/// Spring AI passes on the provider's own input count, and these two leave the cache out of theirs.
fn read(span: &mut Reading<'_>) {
    let provider = span.text(keys::genai::SYSTEM).unwrap_or_default();
    if provider == "anthropic" || provider.starts_with("bedrock") {
        span.input_excludes_cache();
    }
}
