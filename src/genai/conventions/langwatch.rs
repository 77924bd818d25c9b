//! The LangWatch SDKs. An input or output is a `value` with its `type` beside it.

use super::prelude::*;

const INPUT: &str = "langwatch.input";
const OUTPUT: &str = "langwatch.output";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "langwatch",
    title: "LangWatch",
    checked: Some(Checked::Capture),
    extends: Some(&super::genai::CONVENTION),
    markers: &[Marker::Prefix("langwatch.")],
    namespaces: &["langwatch."],
    operations: &[(
        "langwatch.span.type",
        &[
            ("llm", Operation::Llm),
            ("tool", Operation::ExecuteTool),
            ("agent", Operation::InvokeAgent),
            ("rag", Operation::Retrieval),
            ("chain", Operation::Chain),
            ("workflow", Operation::Workflow),
            ("component", Operation::Chain),
            ("module", Operation::Chain),
            ("task", Operation::Task),
            ("prompt", Operation::Prompt),
            ("guardrail", Operation::Guardrail),
            ("evaluation", Operation::Evaluator),
            ("span", Operation::Unknown),
        ],
    )],
    keys: &[
        (INPUT, Is(Fact::Input)),
        (OUTPUT, Is(Fact::Output)),
        ("langwatch.instructions", Is(Fact::SystemInstructions)),
        ("langwatch.rag_contexts", Is(Fact::Documents)),
        ("langwatch.contexts", Is(Fact::Documents)),
        ("langwatch.params", Field::Settings),
        ("langwatch.langchain.run.extra_params.invocation_params", Field::Settings),
        ("langwatch.metrics", Field::Usage),
        ("langwatch.thread.id", Is(Fact::Session)),
        ("langwatch.session.id", Is(Fact::Session)),
        ("langwatch.user.id", Is(Fact::User)),
        ("langwatch.prompt.handle", Is(Fact::PromptName)),
        ("langwatch.prompt.version.number", Is(Fact::PromptVersion)),
        ("langwatch.streaming", Is(Fact::Stream)),
        ("metadata#thread_id", Is(Fact::Session)),
        ("metadata#user_id", Is(Fact::User)),
        ("langwatch.evaluation.*", Content),
        ("langwatch.langchain.*", Content),
        ("langwatch.langgraph.*", Content),
        ("langwatch.prompt.variables", Content),
        ("langwatch.customer.id", Content),
        ("langwatch.labels", Note),
        ("langwatch.origin", Note),
        ("langwatch.prompt.*", Note),
        ("langwatch.sdk.*", Note),
        ("langwatch.timestamps", Note),
    ],
    read: Some(read),
    ..Convention::EMPTY
};

fn read(span: &mut Reading<'_>) {
    // It names a model as `provider/model`.
    let model = span.text(keys::genai::REQUEST_MODEL).and_then(|model| model.split_once('/'));
    if let Some((provider, _)) = model.filter(|(provider, _)| *provider != "models") {
        span.suggest_provider(provider);
    }
    for (key, fact) in [(INPUT, Fact::Input), (OUTPUT, Fact::Output)] {
        let value = untyped(span.payload(key));
        span.offer(fact, value, Source::Inside(key));
    }
}

fn untyped(mut json: Json<'_>) -> Json<'_> {
    while let [("type", Json::String(kind)), ("value", value)] = *json.members() {
        json = match value.items() {
            [only] if kind == "list" => *only,
            _ => value,
        };
    }
    json
}
