//! Adds up tokens from the leaves to the root.

use super::calls::may_be_one_call;
use crate::genai::model::{CallRole, Family, SpanFacts, Usage};

/// Sets each span's totals, and returns the whole trace's.
pub(super) fn add_up(spans: &mut [SpanFacts<'_>], order: &[usize]) -> Usage {
    let mut whole = Usage::default();
    spans.iter_mut().for_each(|span| span.beneath = Usage::default());
    // In this order, a span's subtree has just been seen, and its first call last of all.
    let mut first_call: Option<usize> = None;
    for &index in order.iter().rev() {
        let span = &spans[index];
        let (claimed, beneath) = (span.facts.usage(), span.beneath);
        let repeats = |usage: Usage| (claimed.input, claimed.output) == (usage.input, usage.output);
        // An agent or a tool between the two hides a wrapper from the search for them.
        if span.family() == Some(Family::ModelCall) && beneath.input.is_some() && repeats(beneath) {
            let only_call = first_call.map(|call| &spans[call]).filter(|call| repeats(call.total));
            if only_call.is_none_or(|call| may_be_one_call(span, call)) {
                spans[index].role = CallRole::WrapsSeveral;
            }
        }
        let span = &mut spans[index];
        span.total = match span.role {
            CallRole::Copy => beneath,
            // A tool, and any agent that the tool starts, may run inside the call that asked for it.
            CallRole::Own if span.is_call() => claimed.plus(beneath),
            _ => claimed.max(beneath),
        };
        if span.is_call() && !claimed.is_empty() {
            first_call = Some(index);
        }
        let total = span.total;
        match span.parent.index() {
            Some(parent) => spans[parent].beneath = spans[parent].beneath.plus(total),
            None => whole = whole.plus(total),
        }
    }
    whole
}
