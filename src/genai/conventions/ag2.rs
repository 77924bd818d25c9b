//! AG2: the GenAI conventions, with a type of its own on each span.

use super::prelude::*;

const SPAN_TYPE: &str = "ag2.span.type";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "ag2",
    title: "AG2",
    kind: ConventionKind::Dialect,
    checked: Some(Checked::Capture),
    extends: Some(&super::genai::CONVENTION),
    markers: &[Marker::Key(SPAN_TYPE)],
    operations: &[(
        SPAN_TYPE,
        &[
            ("conversation", Operation::Workflow),
            ("multi_conversation", Operation::Workflow),
            ("speaker_selection", Operation::Task),
            ("code_execution", Operation::ExecuteTool),
            ("human_input", Operation::Unknown),
            // It repeats the model and the counts of a call that has a span of its own.
            ("usage", Operation::Unknown),
        ],
    )],
    keys: &[
        ("ag2.usage.total_tokens", Is(Fact::TotalTokens)),
        ("ag2.code_execution.output", Is(Fact::ToolResult)),
    ],
    ..Convention::EMPTY
};
