//! Adds up tokens from the leaves to the root.

use crate::genai::model::{CallRole, Family, SpanFacts, Usage};

/// Sets each span's totals, and returns the whole trace's.
pub(super) fn add_up(spans: &mut [SpanFacts<'_>], order: &[usize]) -> Usage {
    let mut whole = Usage::default();
    for &index in order.iter().rev() {
        let span = &mut spans[index];
        let (claimed, beneath) = (span.facts.usage(), span.beneath);
        let repeats_sum = beneath.input.is_some()
            && (claimed.input, claimed.output) == (beneath.input, beneath.output);
        if span.family() == Some(Family::ModelCall) && repeats_sum {
            span.role = CallRole::WrapsSeveral;
        }
        span.total = match span.role {
            CallRole::Copy => beneath,
            // Some SDKs run a tool, and any agent that it starts, inside the call that asked for it.
            CallRole::Own if span.is_call() => claimed.plus(beneath),
            _ => claimed.max(beneath),
        };
        let total = span.total;
        match span.parent.index() {
            Some(parent) => spans[parent].beneath = spans[parent].beneath.plus(total),
            None => whole = whole.plus(total),
        }
    }
    whole
}
