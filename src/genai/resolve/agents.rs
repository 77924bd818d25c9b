//! What an agent and its model calls show of each other.

use crate::genai::model::{Fact, FactValue, Family, Source, SpanFacts};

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

/// Some SDKs state a run's settings only on the agent. They hold for its own calls of the same model.
pub(super) fn hand_down_settings(spans: &mut [SpanFacts<'_>], order: &[usize]) {
    const SETTINGS: [Fact; 3] = [Fact::Temperature, Fact::TopP, Fact::MaxTokens];
    let is_agent = |span: &SpanFacts<'_>| span.family() == Some(Family::Agent);
    if !spans.iter().any(|span| span.facts.has_any(&SETTINGS) && is_agent(span)) {
        return;
    }
    let mut agents = vec![None; spans.len()];
    for &index in order {
        let above = spans[index].parent.index().and_then(|parent| agents[parent]);
        agents[index] = match spans[index].family() {
            Some(Family::Agent) => Some(index),
            // A tool may make calls of its own.
            Some(Family::Tool) => None,
            _ => above,
        };
        let Some(Ok([agent, call])) = above.map(|agent| spans.get_disjoint_mut([agent, index]))
        else {
            continue;
        };
        let model = agent.facts.text(Fact::RequestModel);
        if call.family() == Some(Family::ModelCall)
            && !call.facts.has_any(&SETTINGS)
            && model.is_some()
            && model == call.facts.text(Fact::RequestModel)
        {
            for (fact, value) in
                SETTINGS.into_iter().filter_map(|fact| Some((fact, agent.facts.get(fact)?)))
            {
                call.facts.set(fact, value, Source::Derived);
            }
        }
    }
}
