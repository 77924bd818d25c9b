//! Traceloop's OpenLLMetry. Its newer versions put the GenAI conventions on model calls.

use super::prelude::*;
use crate::text::json::Object;

const PROMPTS: &str = "gen_ai.prompt.N";
const COMPLETIONS: &str = "gen_ai.completion.N";
const REQUEST_TYPE: &str = "llm.request.type";
/// A vector store's span has one of these events for each hit. Their keys start with their name.
const QUERY_HIT: &str = "db.query.result";
const SEARCH_HIT: &str = "db.search.result";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "traceloop",
    title: "Traceloop OpenLLMetry",
    checked: Some(Checked::CaptureAndPublishedFiles),
    extends: Some(&super::genai::CONVENTION),
    markers: &[
        Marker::Prefix("traceloop."),
        Marker::Key(REQUEST_TYPE),
        Marker::Indexed(PROMPTS),
        Marker::Indexed(COMPLETIONS),
        Marker::Event(QUERY_HIT),
        Marker::Event(SEARCH_HIT),
    ],
    namespaces: &["traceloop."],
    operations: &[
        (
            "traceloop.span.kind",
            &[
                ("workflow", Operation::Workflow),
                ("task", Operation::Task),
                ("agent", Operation::InvokeAgent),
                ("tool", Operation::ExecuteTool),
                ("unknown", Operation::Unknown),
            ],
        ),
        (
            REQUEST_TYPE,
            &[
                ("chat", Operation::Chat),
                ("completion", Operation::TextCompletion),
                ("embedding", Operation::Embeddings),
                ("rerank", Operation::Rerank),
            ],
        ),
    ],
    keys: &[
        ("traceloop.entity.input", Is(Fact::Input)),
        ("traceloop.entity.output", Is(Fact::Output)),
        ("gen_ai.task.input", Is(Fact::Input)),
        ("gen_ai.task.output", Is(Fact::Output)),
        ("traceloop.entity.name", Field::Name),
        ("traceloop.association.properties.lc_tool_call_id", Is(Fact::ToolCallId)),
        ("traceloop.workflow.name", Is(Fact::TraceName)),
        (PROMPTS, Is(Fact::InputMessages)),
        (COMPLETIONS, Is(Fact::OutputMessages)),
        ("llm.request.functions.N", Is(Fact::ToolDefinitions)),
        ("llm.usage.total_tokens", Is(Fact::TotalTokens)),
        ("llm.usage.reasoning_tokens", Is(Fact::ReasoningTokens)),
        ("llm.top_k", Is(Fact::TopK)),
        ("llm.frequency_penalty", Is(Fact::FrequencyPenalty)),
        ("llm.presence_penalty", Is(Fact::PresencePenalty)),
        ("llm.chat.stop_sequences", Is(Fact::StopSequences)),
        ("llm.is_streaming", Is(Fact::Stream)),
        ("gen_ai.is_streaming", Is(Fact::Stream)),
        ("llm.response.finish_reason", Is(Fact::FinishReasons)),
        ("llm.response.stop_reason", Is(Fact::FinishReasons)),
        ("gen_ai.openai.api_base", Field::Host),
        ("traceloop.association.properties.session_id", Is(Fact::Session)),
        ("traceloop.association.properties.conversation_id", Is(Fact::Session)),
        ("traceloop.association.properties.thread_id", Is(Fact::Session)),
        ("traceloop.association.properties.user_id", Is(Fact::User)),
        ("traceloop.association.properties.ls_provider", Is(Fact::Provider)),
        ("traceloop.association.properties.ls_model_name", Field::Model),
        ("llm.user", Is(Fact::User)),
        ("gen_ai.user", Is(Fact::User)),
        ("traceloop.prompt.template", Content),
        ("traceloop.prompt.template_variables.*", Content),
        ("gen_ai.request.reasoning_*", Note),
        ("gen_ai.response.reasoning_effort", Note),
        ("gen_ai.task.id", Note),
        ("gen_ai.task.name", Note),
        ("gen_ai.task.parent.id", Note),
        ("gen_ai.task.status", Note),
        ("gen_ai.workflow.edges", Note),
        ("gen_ai.workflow.nodes", Note),
        ("llm.headers", Note),
        ("llm.request.reasoning_effort", Note),
        ("traceloop.association.properties.*", Note),
        ("traceloop.entity.path", Note),
        ("traceloop.entity.version", Note),
    ],
    read: Some(read),
    ..Convention::EMPTY
};

fn read(span: &mut Reading<'_>) {
    // LangChain's retriever has the span kind of any task.
    if matches!(span.text(keys::genai::OPERATION), Some("vector_db_retrieve" | "retrieval")) {
        span.set_operation(Operation::Retrieval);
    }
    vector_store_hits(span);
}

fn vector_store_hits(span: &mut Reading<'_>) {
    let arena = span.arena();
    let hits = || span.records().filter(|event| matches!(event.name, QUERY_HIT | SEARCH_HIT));
    let Some(first) = hits().next() else { return };
    let documents = hits().map(|event| {
        let fields = event.attributes.iter().filter_map(|attribute| {
            let name = attribute.key.strip_prefix(event.name)?.strip_prefix('.')?;
            (name != "vector").then(|| (name, attribute.value.to_json(arena)))
        });
        Object::new(arena).with_all(fields).build()
    });
    let documents = Json::array(arena, documents);
    span.set_operation(Operation::Retrieval);
    span.offer(Fact::Documents, documents, Source::Event(first.name));
}
