//! Laminar. Its model calls have GenAI keys that hold raw provider payloads.

use super::prelude::*;

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "laminar",
    title: "Laminar",
    checked: Some(Checked::Capture),
    extends: Some(&super::genai::CONVENTION),
    markers: &[Marker::Prefix("lmnr.")],
    namespaces: &["lmnr."],
    operations: &[(
        "lmnr.span.type",
        &[
            ("LLM", Operation::Llm),
            ("CACHED", Operation::Llm),
            ("TOOL", Operation::ExecuteTool),
            ("DEFAULT", Operation::Chain),
            ("PIPELINE", Operation::Chain),
            ("EXECUTOR", Operation::InvokeAgent),
            ("EVALUATOR", Operation::Evaluator),
            ("HUMAN_EVALUATOR", Operation::Evaluator),
            ("EVALUATION", Operation::Evaluator),
        ],
    )],
    keys: &[
        ("lmnr.span.input", Is(Fact::Input)),
        ("lmnr.span.output", Is(Fact::Output)),
        (keys::genai::INPUT_MESSAGES, Is(Fact::InputMessages)),
        (keys::genai::OUTPUT_MESSAGES, Is(Fact::OutputMessages)),
        ("lmnr.association.properties.session_id", Is(Fact::Session)),
        ("lmnr.association.properties.user_id", Is(Fact::User)),
        ("gen_ai.request.instructions", Is(Fact::SystemInstructions)),
        ("gen_ai.request.base_url", Field::Host),
        ("lmnr.association.properties.*", Note),
        ("lmnr.span.ids_path", Note),
        ("lmnr.span.instrumentation_*", Note),
        ("lmnr.span.language_version", Note),
        ("lmnr.span.parent_*", Note),
        ("lmnr.span.path", Note),
        ("lmnr.span.sdk_version", Note),
    ],
    read: Some(read),
    ..Convention::EMPTY
};

fn read(span: &mut Reading<'_>) {
    // For the Responses API, the flattened prompt has the instructions but not the tool calls.
    const INSTRUCTIONS: &str = "gen_ai.prompt.0.content";
    let first = span.payload(keys::genai::INPUT_MESSAGES).at("0.role").as_str();
    if first.is_some_and(|role| role != "system")
        && span.text("gen_ai.prompt.0.role") == Some("system")
    {
        let instructions = span.payload(INSTRUCTIONS);
        span.offer(Fact::SystemInstructions, instructions, Source::Key(INSTRUCTIONS));
    }
}
