//! Laminar. Its model calls have GenAI keys that hold raw provider payloads.

use super::prelude::*;

pub(super) static CONVENTION: Convention = Convention {
    name: "laminar",
    title: "Laminar",
    checked: Some(Checked::Capture),
    extends_genai: true,
    marks: &[Mark::Prefix("lmnr.")],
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
        ("lmnr.association.properties.session_id", Is(Fact::Session)),
        ("lmnr.association.properties.user_id", Is(Fact::User)),
        ("gen_ai.request.base_url", Field::Host),
        ("lmnr.association.properties.*", Note),
        ("lmnr.span.ids_path", Note),
        ("lmnr.span.instrumentation_*", Note),
        ("lmnr.span.language_version", Note),
        ("lmnr.span.parent_*", Note),
        ("lmnr.span.path", Note),
        ("lmnr.span.sdk_version", Note),
    ],
    ..Convention::EMPTY
};
