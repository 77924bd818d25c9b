//! Strands Agents: the GenAI conventions, with messages as span events that hold Bedrock's blocks.

use super::prelude::*;

const TOOL_STATUS: &str = "gen_ai.tool.status";
const FRAMEWORK: &str = "strands-agents";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "strands",
    title: "Strands Agents",
    checked: Some(Checked::Capture),
    extends: Some(&super::genai::CONVENTION),
    markers: &[
        Marker::Value(keys::genai::SYSTEM, FRAMEWORK),
        Marker::Value(keys::genai::PROVIDER, FRAMEWORK),
        Marker::Scope("strands."),
    ],
    operations: &[(
        keys::genai::OPERATION,
        &[
            ("execute_event_loop_cycle", Operation::Chain),
            ("invoke_graph", Operation::Workflow),
            ("invoke_swarm", Operation::Workflow),
        ],
    )],
    keys: &[
        ("system_prompt", Is(Fact::SystemInstructions)),
        ("gen_ai.agent.tools", Is(Fact::ToolDefinitions)),
        ("gen_ai.tool.json_schema", Is(Fact::ToolParameters)),
        ("gen_ai.event.end_time", Note),
        ("gen_ai.event.start_time", Note),
        (TOOL_STATUS, Note),
    ],
    placeholders: &[(Fact::Provider, FRAMEWORK)],
    read: Some(read),
    ..Convention::EMPTY
};

fn read(span: &mut Reading<'_>) {
    if span.text(TOOL_STATUS) == Some("error") {
        span.shows_failure();
    }
}
