//! Adds up tokens from the leaves to the root.

use crate::model::{Fact, Family, Source, Standing, Step, Usage};

/// Sets each step's totals, and returns the whole trace's.
pub(super) fn add_up(steps: &mut [Step<'_>], order: &[usize]) -> Usage {
    let mut whole = Usage::default();
    for &index in order.iter().rev() {
        let step = &mut steps[index];
        let (claimed, beneath) = (step.facts.usage(), step.beneath);
        let repeats_sum = beneath.input.is_some()
            && (claimed.input, claimed.output) == (beneath.input, beneath.output);
        if step.family() == Some(Family::ModelCall) && repeats_sum {
            step.standing = Standing::WrapsSeveral;
        }
        step.total = match step.standing {
            Standing::Copy => beneath,
            // ADK runs a tool, and any agent that the tool starts, inside the call that asked for it.
            Standing::Own if step.is_call() => claimed.plus(beneath),
            _ => claimed.max(beneath),
        };
        let total = step.total;
        match step.parent.index() {
            Some(parent) => steps[parent].beneath = steps[parent].beneath.plus(total),
            None => whole = whole.plus(total),
        }
    }
    agents_take_provider(steps, order);
    whole
}

/// The GenAI conventions require an agent's provider, which its first call shows.
fn agents_take_provider(steps: &mut [Step<'_>], order: &[usize]) {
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
