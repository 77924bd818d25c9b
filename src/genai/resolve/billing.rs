//! Decides which spans' costs add up to what the trace cost.
//!
//! Agents and wrappers often repeat the cost of their calls, as they do the tokens. The calls' own costs
//! win. A span above them counts only if it knows more than they do.

use crate::genai::model::{Billing, CallRole, SpanFacts};

/// What the spans beneath one add to the bill.
#[derive(Clone, Copy, Default)]
struct CostBeneath {
    stated: f64,
    has_stated: bool,
    /// One of them used tokens and states no cost.
    has_gap: bool,
}

/// Sets each span's [`Billing`]. The totals must have been set.
pub(super) fn assign(spans: &mut [SpanFacts<'_>], order: &[usize]) {
    let has_costs = spans.iter().any(|span| span.facts.cost().is_some());
    let mut beneath = vec![CostBeneath::default(); if has_costs { spans.len() } else { 0 }];
    for &index in order.iter().rev() {
        let span = &mut spans[index];
        let below = beneath.get(index).copied().unwrap_or_default();
        span.billing = billing(span, below);
        if let Some(parent) = span.parent.index().filter(|_| has_costs) {
            let cost = span.facts.cost().map(|cost| cost.total);
            let own = match span.billing {
                Billing::Whole => {
                    CostBeneath { stated: cost.unwrap_or(0.0), has_stated: true, has_gap: false }
                }
                Billing::Own => CostBeneath {
                    stated: below.stated + cost.unwrap_or(0.0),
                    has_stated: below.has_stated || cost.is_some(),
                    has_gap: below.has_gap || cost.is_none(),
                },
                _ => below,
            };
            let sum = &mut beneath[parent];
            sum.stated += own.stated;
            sum.has_stated |= own.has_stated;
            sum.has_gap |= own.has_gap;
        }
    }
    // From the top down: whether a span above holds the cost, and whether one holds the tokens.
    let mut above = vec![(false, false); spans.len()];
    for &index in order {
        let (is_paid, is_counted) =
            spans[index].parent.index().map_or((false, false), |parent| above[parent]);
        let span = &mut spans[index];
        above[index] = (
            is_paid || span.billing == Billing::Whole,
            is_counted || span.billing == Billing::Own && !span.is_call(),
        );
        span.billing = match span.billing {
            Billing::Own | Billing::Whole | Billing::Unmeasured if is_paid => Billing::Included,
            Billing::Unmeasured if is_counted => Billing::None,
            other => other,
        };
    }
}

fn billing(span: &SpanFacts<'_>, beneath: CostBeneath) -> Billing {
    /// Costs are rounded, so a sum may fall this far short of its own total.
    const ROUNDING: f64 = 1.01;
    if span.role == CallRole::Copy {
        return Billing::None;
    }
    let (cost, has_tokens) = (span.facts.cost(), span.own_tokens().total() > Some(0));
    if span.is_call() {
        return match span.facts.usage().total() {
            _ if cost.is_some() || has_tokens => Billing::Own,
            None if !span.failed() => Billing::Unmeasured,
            _ => Billing::None,
        };
    }
    let Some(cost) = cost.filter(|cost| cost.total > 0.0 || has_tokens) else {
        return if has_tokens { Billing::Own } else { Billing::None };
    };
    // A span that has only some of the tokens beneath it has only some of the cost.
    let claimed = span.facts.usage().total();
    let speaks_for_all = claimed.is_none() || claimed >= span.beneath.total();
    let knows_more = !beneath.has_stated
        || cost.total > beneath.stated * ROUNDING
            && (beneath.has_gap || has_tokens || claimed.is_none());
    if speaks_for_all && knows_more { Billing::Whole } else { Billing::None }
}
