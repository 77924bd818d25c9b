//! Gives model calls the tools that several SDKs list only on the agent above them.

use foldhash::{HashMap, HashSet};

use crate::genai::model::{Fact, FactValue, Family, Part, Source, SpanFacts, ToolDefinition};
use crate::text::json::{Arena, collect};

/// A call that asks for one of its agent's tools was offered the agent's list.
pub(super) fn hand_down_tools<'a>(spans: &mut [SpanFacts<'a>], order: &[usize], arena: &'a Arena) {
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
    // For each span, the nearest agent at or above it, and that agent's tools.
    let mut offered: Vec<(usize, &[ToolDefinition<'a>])> = vec![(0, &[]); spans.len()];
    let mut names = HashSet::default();
    for &index in order {
        let span = &mut spans[index];
        if span.family() == Some(Family::Agent) {
            let described = |tool: &ToolDefinition<'a>| {
                let is_bare = tool.description.is_none() && tool.parameters.is_null();
                *runs.get(tool.name).filter(|_| is_bare).unwrap_or(tool)
            };
            let listed = span.facts.tools(Fact::ToolDefinitions);
            names.extend(listed.iter().map(|tool| (index, tool.name)));
            offered[index] = (index, collect(arena, listed.iter().map(described)));
        } else if let Some(parent) = span.parent.index() {
            offered[index] = offered[parent];
        }
        let (agent, tools) = offered[index];
        let is_offered = |part: &Part<'a>| matches!(*part, Part::ToolCall { name, .. } if names.contains(&(agent, name)));
        let mut parts =
            span.facts.messages(Fact::OutputMessages).iter().flat_map(|answer| answer.parts);
        if lacks_tools(span) && !tools.is_empty() && parts.any(is_offered) {
            span.facts.set(Fact::ToolDefinitions, FactValue::Tools(tools), Source::Derived);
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
