//! Adds up tokens from the leaves to the root.

use crate::model::{Family, Standing, Step, Usage};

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
    whole
}
