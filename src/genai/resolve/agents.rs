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
