//! AgentOps. Its model calls have the older GenAI keys, and its decorators have keys of their own.

use super::prelude::*;
use crate::text::json::Object;

const KIND: &str = "agentops.span.kind";
const REQUEST_TYPE: &str = "gen_ai.request.type";
const SCHEMAS: &str = "anthropic.tools.schemas";

pub(super) static CONVENTION: Convention<'_> = Convention {
    name: "agentops",
    title: "AgentOps",
    checked: Some(Checked::Capture),
    extends: Some(&super::genai::CONVENTION),
    markers: &[Marker::Prefix("agentops."), Marker::Key(REQUEST_TYPE), Marker::Scope("agentops")],
    operations: &[
        (
            KIND,
            &[
                ("llm", Operation::Llm),
                ("tool", Operation::ExecuteTool),
                ("agent", Operation::InvokeAgent),
                ("session", Operation::Workflow),
                ("workflow", Operation::Workflow),
                ("task", Operation::Task),
                ("operation", Operation::Task),
                ("chain", Operation::Chain),
                ("guardrail", Operation::Guardrail),
            ],
        ),
        (
            REQUEST_TYPE,
            &[
                ("chat", Operation::Chat),
                ("completion", Operation::TextCompletion),
                ("embedding", Operation::Embeddings),
            ],
        ),
    ],
    keys: &[
        ("agentops.entity.input", Is(Fact::Input)),
        ("agentops.entity.output", Is(Fact::Output)),
        ("agentops.tool.input", Is(Fact::Input)),
        ("agentops.tool.output", Is(Fact::Output)),
        ("agentops.agent.input", Is(Fact::Input)),
        ("agentops.agent.output", Is(Fact::Output)),
        ("agentops.task.input", Is(Fact::Input)),
        ("agentops.task.output", Is(Fact::Output)),
        ("agentops.workflow.input", Is(Fact::Input)),
        ("agentops.workflow.output", Is(Fact::Output)),
        ("agentops.session.input", Is(Fact::Input)),
        ("agentops.session.output", Is(Fact::Output)),
        ("workflow.input", Is(Fact::Input)),
        ("workflow.output", Is(Fact::Output)),
        ("workflow.final_output", Is(Fact::Output)),
        (keys::openinference::TOOL_PARAMETERS, Is(Fact::ToolArguments)),
        ("tool.result", Is(Fact::ToolResult)),
        ("agentops.entity.name", Field::Name),
        ("gen_ai.request.functions.N", Is(Fact::ToolDefinitions)),
        ("gen_ai.request.functions", Is(Fact::ToolDefinitions)),
        ("gen_ai.request.tools.N", Is(Fact::ToolDefinitions)),
        ("gen_ai.request.system_instruction", Is(Fact::SystemInstructions)),
        ("gen_ai.request.streaming", Is(Fact::Stream)),
        ("gen_ai.response.stop_reason", Is(Fact::FinishReasons)),
        (SCHEMAS, Content),
        ("agentops.*", Content),
        ("gen_ai.streaming*", Note),
    ],
    // A span beneath a call for each tool that the model asked for is no run of that tool.
    guess_operation: Some(|span| {
        span.name().starts_with("tool_call.").then_some(Operation::Unknown)
    }),
    read: Some(read),
    ..Convention::EMPTY
};

fn read(span: &mut Reading<'_>) {
    if span.has(KIND) {
        span.read(Field::Name, span.text("operation.name").into(), Source::Key("operation.name"));
    }
    if let Some((client @ ("openai" | "anthropic"), _)) = span.name().split_once('.') {
        span.suggest_provider(client);
    }
    // For Anthropic, the model's tool calls overwrite the flattened list of tools.
    let arena = span.arena();
    let tools = span.payload(SCHEMAS).items().iter().map(|tool| {
        let schema = tool.get("schema").members().iter().copied();
        Object::new(arena).with("name", tool.get("name")).with_all(schema).build()
    });
    span.offer(Fact::ToolDefinitions, Json::array(arena, tools), Source::Inside(SCHEMAS));
}
