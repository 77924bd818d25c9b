//! Genkit, in JavaScript, Go and Python. Each action has its whole input and output as JSON.

use super::prelude::*;

const TYPE: &str = "genkit:type";
const NAME: &str = "genkit:name";
const INPUT: &str = "genkit:input";
const OUTPUT: &str = "genkit:output";
const STATE: &str = "genkit:state";

const ACTIONS: &[(&str, Operation)] = &[
    ("flow", Operation::Workflow),
    ("model", Operation::Chat),
    ("tool", Operation::ExecuteTool),
    ("tool.v2", Operation::ExecuteTool),
    ("retriever", Operation::Retrieval),
    ("embedder", Operation::Embeddings),
    ("reranker", Operation::Rerank),
    ("evaluator", Operation::Evaluator),
    ("agent", Operation::InvokeAgent),
    ("prompt", Operation::Prompt),
    ("executable-prompt", Operation::Chain),
    ("dotprompt", Operation::Chain),
    ("promptTemplate", Operation::Prompt),
    ("flowStep", Operation::Task),
    ("util", Operation::Chain),
    ("helper", Operation::Chain),
];

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "genkit",
    title: "Genkit",
    checked: Some(Checked::Capture),
    records_bodies: true,
    markers: &[Marker::Prefix("genkit:")],
    namespaces: &["genkit:"],
    operations: &[("genkit:metadata:subtype", ACTIONS), (TYPE, ACTIONS)],
    keys: &[
        (INPUT, Is(Fact::Input)),
        (OUTPUT, Is(Fact::Output)),
        (NAME, Field::Name),
        ("genkit:sessionId", Is(Fact::Session)),
        ("genkit:metadata:sessionId", Is(Fact::Session)),
        ("genkit:metadata:context#auth.uid", Is(Fact::User)),
        ("genkit:init", Content),
        ("genkit:metadata:*", Content),
        (STATE, Note),
        ("genkit:isFailureSource", Note),
        ("genkit:isRoot", Note),
        ("genkit:key", Note),
        ("genkit:path", Note),
        ("genkit:threadName", Note),
    ],
    read: Some(read),
    ..Convention::EMPTY
};

fn read(span: &mut Reading<'_>) {
    if span.text(STATE) == Some("error") {
        span.shows_failure();
    }
    // A model's action is named after its plugin and the model.
    if let Some(name) = span.text(NAME).filter(|_| span.family().is_some_and(Family::is_call)) {
        let (plugin, model) = name.split_once('/').unzip();
        span.offer(Fact::Provider, plugin.into(), Source::Inside(NAME));
        span.offer(Fact::RequestModel, model.unwrap_or(name).into(), Source::Inside(NAME));
        span.pass_over(NAME);
    }
    // A query and each text to embed come as documents.
    let (input, arena) = (span.payload(INPUT), span.arena());
    match span.facts.operation() {
        Some(Operation::Retrieval | Operation::Rerank) => {
            span.offer(
                Fact::RetrievalQuery,
                input.at("query.content.0.text"),
                Source::Inside(INPUT),
            );
            let output = span.payload(OUTPUT);
            span.offer(Fact::Documents, output, Source::Inside(OUTPUT));
        }
        Some(Operation::Embeddings) => {
            let texts =
                input.get("input").items().iter().map(|document| document.at("content.0.text"));
            span.offer(Fact::EmbeddingTexts, Json::array(arena, texts), Source::Inside(INPUT));
        }
        _ => {}
    }
}
