//! Strands Agents: the GenAI conventions, with messages as span events that hold Bedrock's blocks.

use foldhash::HashMap;

use super::prelude::*;
use crate::genai::model::{FactValue, Part, SpanFacts, ToolDefinition};
use crate::text::json::{Arena, collect};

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
    complete_trace: Some(hand_down_tools),
    ..Convention::EMPTY
};

fn read(span: &mut Reading<'_>) {
    if span.text(TOOL_STATUS) == Some("error") {
        span.shows_failure();
    }
}

/// Strands lists tools only on the agent. A call that asks for one of them was offered that list.
fn hand_down_tools<'a>(spans: &mut [SpanFacts<'a>], order: &[usize], arena: &'a Arena) {
    /// No provider takes more, and the search below stays linear.
    const MOST_TOOLS: usize = 512;
    let lacks_tools = |span: &SpanFacts<'_>| {
        span.family() == Some(Family::ModelCall) && !span.facts.has(Fact::ToolDefinitions)
    };
    let has_tools = |span: &SpanFacts<'_>| {
        span.family() == Some(Family::Agent) && span.facts.has(Fact::ToolDefinitions)
    };
    if !spans.iter().any(has_tools) || !spans.iter().any(lacks_tools) {
        return;
    }
    let runs = tool_runs(spans, order);
    let mut offered: Vec<&[ToolDefinition<'a>]> = vec![&[]; spans.len()];
    for &index in order {
        let span = &mut spans[index];
        offered[index] = if span.family() == Some(Family::Agent) {
            let listed = span.facts.tools(Fact::ToolDefinitions).iter();
            let described = |tool: &ToolDefinition<'a>| {
                *runs
                    .get(tool.name)
                    .filter(|_| tool.description.is_none() && tool.parameters.is_null())
                    .unwrap_or(tool)
            };
            collect(arena, listed.map(described))
        } else {
            span.parent.index().map_or(&[], |parent| offered[parent])
        };
        let is_offered = |part: &Part<'_>| matches!(part, Part::ToolCall { name, .. } if offered[index].iter().take(MOST_TOOLS).any(|tool| tool.name == *name));
        let answers = span.facts.messages(Fact::OutputMessages);
        if lacks_tools(span) && answers.iter().flat_map(|answer| answer.parts).any(is_offered) {
            span.facts.set(
                Fact::ToolDefinitions,
                FactValue::Tools(offered[index]),
                Source::Derived,
            );
        }
    }
}

/// What the spans of tools say of them, by name.
fn tool_runs<'a>(spans: &[SpanFacts<'a>], order: &[usize]) -> HashMap<&'a str, ToolDefinition<'a>> {
    let definition = |&index: &usize| {
        let facts = &spans[index].facts;
        let name = facts.text(Fact::ToolName)?;
        let parameters = facts.payload(Fact::ToolParameters).unwrap_or_default();
        Some((
            name,
            ToolDefinition {
                kind: ToolDefinition::FUNCTION,
                name,
                description: facts.text(Fact::ToolDescription),
                parameters,
            },
        ))
    };
    order.iter().rev().filter_map(definition).collect()
}
