//! What an agent and its model calls show of each other.

use foldhash::HashMap;

use crate::json::{Arena, collect};
use crate::model::{Fact, FactValue, Family, Part, Source, Step, ToolDefinition};

/// A call's wrapper becomes an agent or a workflow, and goes by its span's name.
pub(super) fn name_wrappers(steps: &mut [Step<'_>]) {
    for step in steps
        .iter_mut()
        .filter(|step| step.operation() != step.facts.operation() && !step.name.is_empty())
    {
        let fact =
            if step.family() == Some(Family::Agent) { Fact::AgentName } else { Fact::WorkflowName };
        step.facts.fill(fact, FactValue::Text(step.name), Source::SpanName);
    }
}

/// The GenAI conventions require an agent's provider, which its first call shows.
pub(super) fn take_provider(steps: &mut [Step<'_>], order: &[usize]) {
    let mut first_beneath = vec![None; steps.len()];
    for &index in order.iter().rev() {
        let step = &mut steps[index];
        if let (Some(Family::Agent), Some(provider)) = (step.family(), first_beneath[index]) {
            step.facts.fill(Fact::Provider, provider, Source::Derived);
        }
        let own =
            step.facts.get(Fact::Provider).filter(|_| step.family() == Some(Family::ModelCall));
        if let (Some(parent), Some(provider)) = (step.parent.index(), own.or(first_beneath[index]))
        {
            first_beneath[parent] = Some(provider);
        }
    }
}

/// Strands lists tools only on the agent. A call that asks for one of them was offered that list.
pub(super) fn hand_down_tools<'a>(steps: &mut [Step<'a>], order: &[usize], arena: &'a Arena) {
    /// No provider takes more, and the search below stays linear.
    const MOST_TOOLS: usize = 512;
    let lacks_tools = |step: &Step<'_>| {
        step.family() == Some(Family::ModelCall) && !step.facts.has(Fact::ToolDefinitions)
    };
    let has_tools = |step: &Step<'_>| {
        step.family() == Some(Family::Agent) && step.facts.has(Fact::ToolDefinitions)
    };
    if !steps.iter().any(has_tools) || !steps.iter().any(lacks_tools) {
        return;
    }
    let runs = tool_runs(steps, order);
    let mut offered: Vec<&[ToolDefinition<'a>]> = vec![&[]; steps.len()];
    for &index in order {
        let step = &mut steps[index];
        offered[index] = if step.family() == Some(Family::Agent) {
            let listed = step.facts.tools(Fact::ToolDefinitions).iter();
            let described = |tool: &ToolDefinition<'a>| {
                *runs
                    .get(tool.name)
                    .filter(|_| tool.description.is_none() && tool.parameters.is_null())
                    .unwrap_or(tool)
            };
            collect(arena, listed.map(described))
        } else {
            step.parent.index().map_or(&[], |parent| offered[parent])
        };
        let is_offered = |part: &Part<'_>| matches!(part, Part::ToolCall { name, .. } if offered[index].iter().take(MOST_TOOLS).any(|tool| tool.name == *name));
        let answers = step.facts.messages(Fact::OutputMessages);
        if lacks_tools(step) && answers.iter().flat_map(|answer| answer.parts).any(is_offered) {
            step.facts.set(
                Fact::ToolDefinitions,
                FactValue::Tools(offered[index]),
                Source::Derived,
            );
        }
    }
}

/// What the spans of tools say of them, by name.
fn tool_runs<'a>(steps: &[Step<'a>], order: &[usize]) -> HashMap<&'a str, ToolDefinition<'a>> {
    let definition = |&index: &usize| {
        let facts = &steps[index].facts;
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
