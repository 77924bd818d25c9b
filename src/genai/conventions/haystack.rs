//! Haystack's own tracer. A component's class says what kind of step it is.

use super::prelude::*;
use crate::genai::model::{FactValue, Part, Role};
use crate::genai::payloads;

const CLASS: &str = "haystack.component.type";
const INPUT: &str = "haystack.component.input";
const OUTPUT: &str = "haystack.component.output";
const PIPELINE_INPUT: &str = "haystack.pipeline.input_data";
const PIPELINE_OUTPUT: &str = "haystack.pipeline.output_data";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "haystack",
    title: "Haystack",
    checked: Some(Checked::Capture),
    markers: &[Marker::Prefix("haystack."), Marker::Name("haystack.")],
    namespaces: &["haystack."],
    keys: &[
        (INPUT, Is(Fact::Input)),
        (OUTPUT, Is(Fact::Output)),
        (PIPELINE_INPUT, Is(Fact::Input)),
        (PIPELINE_OUTPUT, Is(Fact::Output)),
        ("haystack.agent.input", Is(Fact::Input)),
        ("haystack.agent.output", Is(Fact::Output)),
        ("haystack.agent.step.llm.input", Is(Fact::Input)),
        ("haystack.agent.step.llm.output", Is(Fact::Output)),
        ("haystack.agent.step.tool.input", Is(Fact::Input)),
        ("haystack.agent.step.tool.output", Is(Fact::Output)),
        ("haystack.agent.tools", Is(Fact::ToolDefinitions)),
        ("haystack.tool.name", Is(Fact::ToolName)),
        ("haystack.tool.description", Is(Fact::ToolDescription)),
        ("haystack.component.name", Field::Name),
        ("haystack.component.model", Is(Fact::RequestModel)),
        ("haystack.pipeline.metadata#session_id", Is(Fact::Session)),
        ("haystack.pipeline.metadata#user_id", Is(Fact::User)),
        ("haystack.pipeline.metadata", Content),
        (CLASS, Note),
        ("haystack.agent.exit_conditions", Note),
        ("haystack.agent.max_steps", Note),
        ("haystack.agent.state_schema", Note),
        ("haystack.agent.step", Note),
        ("haystack.agent.steps_taken", Note),
        ("haystack.component.fully_qualified_type", Note),
        ("haystack.component.input_spec", Note),
        ("haystack.component.input_types", Note),
        ("haystack.component.output_spec", Note),
        ("haystack.component.visits", Note),
        ("haystack.pipeline.execution_mode", Note),
        ("haystack.pipeline.max_runs_per_component", Note),
    ],
    guess_operation: Some(guess_operation),
    read: Some(read),
    ..Convention::EMPTY
};

/// How the names of classes end.
const COMPONENTS: [(&str, Operation); 7] = [
    ("ChatGenerator", Operation::Chat),
    ("Generator", Operation::Llm),
    ("Retriever", Operation::Retrieval),
    ("Embedder", Operation::Embeddings),
    ("Ranker", Operation::Rerank),
    ("PromptBuilder", Operation::Prompt),
    ("ToolInvoker", Operation::ExecuteTool),
];

/// How the names of classes start.
const PROVIDERS: [(&str, &str); 10] = [
    ("OpenAI", "openai"),
    ("AzureOpenAI", "azure.ai.openai"),
    ("AnthropicVertex", "gcp.vertex_ai"),
    ("Anthropic", "anthropic"),
    ("AmazonBedrock", "aws.bedrock"),
    ("Google", "gcp.gen_ai"),
    ("VertexAI", "gcp.vertex_ai"),
    ("Cohere", "cohere"),
    ("Mistral", "mistral_ai"),
    ("Ollama", "ollama"),
];

fn guess_operation(span: &Reading<'_>) -> Option<Operation> {
    Some(match (span.name(), span.text(CLASS)) {
        ("haystack.agent.run", _) => Operation::InvokeAgent,
        ("haystack.agent.step.llm", _) => Operation::Chat,
        ("haystack.agent.step.tool", _) => Operation::ExecuteTool,
        (name, _) if name.ends_with("pipeline.run") => Operation::Workflow,
        (_, class) => {
            let known =
                COMPONENTS.iter().find(|(end, _)| class.is_some_and(|class| class.ends_with(end)));
            known.map_or(Operation::Chain, |entry| entry.1)
        }
    })
}

fn read(span: &mut Reading<'_>) {
    let class = span.text(CLASS).unwrap_or_default();
    if let Some((_, provider)) = PROVIDERS.iter().find(|(start, _)| class.starts_with(start)) {
        span.suggest_provider(provider);
    }
    match span.facts.operation() {
        Some(Operation::Workflow) => pipeline(span),
        Some(Operation::ExecuteTool) if span.has(CLASS) => tool_invoker(span),
        Some(Operation::Embeddings) => embedder(span),
        Some(Operation::Rerank) => {
            let (query, ranked) = (span.payload(INPUT).get("query"), span.payload(OUTPUT));
            span.offer(Fact::RetrievalQuery, query, Source::Inside(INPUT));
            span.offer(Fact::Documents, ranked, Source::Inside(OUTPUT));
        }
        _ => {}
    }
}

/// A pipeline's input and output have a member for each component.
fn pipeline(span: &mut Reading<'_>) {
    let arena = span.arena();
    for (key, fact, role) in [
        (PIPELINE_INPUT, Fact::InputMessages, Role::User),
        (PIPELINE_OUTPUT, Fact::OutputMessages, Role::Assistant),
    ] {
        let found = span.payload(key).members().iter().find_map(|&(_, data)| {
            let text = || {
                data.any(&["query", "question", "text"])
                    .as_str()
                    .or(data.at("answers.0.data").as_str())
            };
            payloads::sniff_messages(data, role, arena)
                .map(|found| if role == Role::User { found } else { payloads::answer_of(found) })
                .or_else(|| {
                    Some(payloads::text_message(
                        text().or(payloads::prompt_text(data, role))?,
                        role,
                        arena,
                    ))
                })
        });
        if let Some(found) = found {
            span.facts.fill(fact, FactValue::Messages(found), Source::Inside(key));
        }
    }
}

/// One span runs all the calls of a turn, so it stands for one tool only if there was one call.
fn tool_invoker(span: &mut Reading<'_>) {
    let results = span.payload(OUTPUT).get("tool_messages");
    let [message] = results.items() else { return };
    let origin = message.at("content.0.tool_call_result.origin");
    let read = payloads::messages(*message, Role::Tool, span.arena());
    if let Some(&[Part::ToolResult { id, name, result, failed }]) =
        read.first().map(|only| only.parts)
    {
        for (fact, value) in [
            (Fact::ToolName, name.into()),
            (Fact::ToolCallId, id.into()),
            (Fact::ToolArguments, origin.get("arguments")),
            (Fact::ToolResult, result),
        ] {
            span.offer(fact, value, Source::Inside(OUTPUT));
        }
        if failed {
            span.shows_failure();
        }
    }
}

fn embedder(span: &mut Reading<'_>) {
    let (input, meta, arena) =
        (span.payload(INPUT), span.payload(OUTPUT).get("meta"), span.arena());
    let contents = input.get("documents").items().iter().map(|document| document.get("content"));
    let texts = Json::array(arena, contents.chain(input.get("text").non_null()));
    span.offer(Fact::EmbeddingTexts, texts, Source::Inside(INPUT));
    span.offer(Fact::ResponseModel, meta.get("model"), Source::Inside(OUTPUT));
    span.has_provider_usage(meta.get("usage"), Source::Inside(OUTPUT));
}
