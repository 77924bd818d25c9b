//! What an agent and its model calls show of each other.

use foldhash::HashMap;

use crate::genai::model::{Fact, FactValue, Family, Part, Source, SpanFacts, ToolDefinition};
use crate::text::json::{Arena, collect};

/// A call's wrapper becomes an agent or a workflow, and goes by its span's name.
pub(super) fn name_wrappers(spans: &mut [SpanFacts<'_>]) {
    for span in spans
        .iter_mut()
        .filter(|span| span.operation() != span.facts.operation() && !span.name.is_empty())
    {
        let fact =
            if span.family() == Some(Family::Agent) { Fact::AgentName } else { Fact::WorkflowName };
        span.facts.fill(fact, FactValue::Text(span.name), Source::SpanName);
    }
}

/// The GenAI conventions require an agent's provider, which its first call shows.
pub(super) fn take_provider(spans: &mut [SpanFacts<'_>], order: &[usize]) {
    let mut first_beneath = vec![None; spans.len()];
    for &index in order.iter().rev() {
        let span = &mut spans[index];
        if let (Some(Family::Agent), Some(provider)) = (span.family(), first_beneath[index]) {
            span.facts.fill(Fact::Provider, provider, Source::Derived);
        }
        let own =
            span.facts.get(Fact::Provider).filter(|_| span.family() == Some(Family::ModelCall));
        if let (Some(parent), Some(provider)) = (span.parent.index(), own.or(first_beneath[index]))
        {
            first_beneath[parent] = Some(provider);
        }
    }
}

/// Strands lists tools only on the agent. A call that asks for one of them was offered that list.
pub(super) fn hand_down_tools<'a>(spans: &mut [SpanFacts<'a>], order: &[usize], arena: &'a Arena) {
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
