//! Splits a trace's totals among its spans, so that any grouping of the spans adds up to the same totals.

use crate::genai::model::{
    Billing, CallRole, Fact, FactValue, Family, SpanFacts, TraceFacts, Usage,
};

/// What one span adds to its trace.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Share<'a> {
    /// Set unless another span stands for the same step.
    pub family: Option<Family>,
    pub is_error: bool,
    pub tokens: Usage,
    pub cost: Option<Picodollars>,
    /// It used tokens, or may have, and no price is known for them.
    pub is_unpriced: bool,
    /// A span above it states a cost that includes this one's, which is not known by itself.
    pub is_paid_above: bool,
    /// Whose tokens and cost these are.
    pub model: Option<&'a str>,
    pub provider: Option<&'a str>,
    /// In nanoseconds, like the other times. A span that has no start, or has not ended, has none.
    pub duration: Option<u64>,
    pub time_to_first_token: Option<u64>,
    /// The part of its duration in which none of its children ran.
    pub self_time: u64,
}

/// Sums of whole numbers do not depend on their order, as sums of binary fractions do.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    serde::Serialize,
    serde::Deserialize,
)]
pub(crate) struct Picodollars(u128);

impl Picodollars {
    fn of(dollars: f64) -> Self {
        Picodollars((dollars * 1e12).round() as u128)
    }

    pub(crate) fn dollars(self) -> f64 {
        self.0 as f64 / 1e12
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Picodollars(self.0.saturating_add(other.0))
    }
}

impl Share<'_> {
    /// Whether it is a call, or accounts for tokens or a cost that no call beneath it has.
    pub(crate) fn is_billed(&self) -> bool {
        self.family.is_some_and(Family::is_call)
            || self.tokens.total() > Some(0)
            || self.tokens.exceeds(Usage::default())
            || self.cost.is_some()
    }
}

/// One for each span, in the same order. The prices must have been filled in.
pub(crate) fn shares<'a>(trace: &TraceFacts<'a>) -> Vec<Share<'a>> {
    let mut shares: Vec<_> = trace.spans.iter().map(|span| own_share(span, trace)).collect();
    if trace.spans.iter().any(|span| span.billing == Billing::Whole) {
        hand_down_costs(trace, &mut shares);
    }
    if shares.iter().any(|share| !share.family.is_some_and(Family::is_call) && share.is_billed()) {
        name_models(trace, &mut shares);
    }
    take_off_children(trace, &mut shares);
    shares
}

fn own_share<'a>(span: &SpanFacts<'a>, trace: &TraceFacts<'a>) -> Share<'a> {
    let (raw, is_call) = (&span.raw, span.is_call());
    let duration = raw.end.checked_sub(raw.start).filter(|_| raw.start != 0);
    let cost = span.facts.cost().filter(|_| span.billing.counts());
    let first_chunk = match span.facts.get(Fact::TimeToFirstChunk) {
        Some(FactValue::Real(seconds)) if is_call && seconds >= 0.0 => Some(seconds),
        _ => None,
    };
    let repeats_failure = span.same_call_as.is_some_and(|call| trace.spans[call].failed());
    let is_copy = span.role == CallRole::Copy;
    let mut share = Share {
        family: span.family().filter(|_| !is_copy),
        is_error: span.failed() && (span.role == CallRole::Own || !repeats_failure),
        tokens: if span.total == span.beneath { Usage::default() } else { own_tokens(span) },
        cost: cost.map(|cost| Picodollars::of(cost.total)),
        is_unpriced: span.billing == Billing::Unmeasured || span.billing.counts() && cost.is_none(),
        is_paid_above: span.billing == Billing::Included && is_call,
        duration,
        time_to_first_token: first_chunk.map(|seconds| (seconds * 1e9).round() as u64),
        self_time: duration.filter(|_| !is_copy).unwrap_or(0),
        ..Share::default()
    };
    if share.is_billed() {
        (share.model, share.provider) = (span.facts.model(), span.facts.text(Fact::Provider));
    }
    share
}

fn own_tokens(span: &SpanFacts<'_>) -> Usage {
    Usage::from_fn(|fact| {
        Some(span.total.get(fact)?.saturating_sub(span.beneath.get(fact).unwrap_or(0)))
    })
}

/// Where an agent has the cost of its whole subtree, the calls that know their own part keep it, and the
/// agent keeps the rest.
fn hand_down_costs(trace: &TraceFacts<'_>, shares: &mut [Share<'_>]) {
    let mut payers = vec![None; shares.len()];
    for &index in &trace.order {
        let span = &trace.spans[index];
        let above = span.parent.index().and_then(|parent| payers[parent]);
        payers[index] = above.or((span.billing == Billing::Whole).then_some(index));
        let own = span.facts.cost().filter(|_| shares[index].is_paid_above);
        if let Some((payer, own)) = above.zip(own) {
            let left: Picodollars = shares[payer].cost.unwrap_or_default();
            let taken = left.min(Picodollars::of(own.total));
            shares[payer].cost = Some(Picodollars(left.0 - taken.0));
            (shares[index].cost, shares[index].is_paid_above) = (Some(taken), false);
        }
    }
}

/// What the calls beneath a span have in common.
#[derive(Clone, Copy, Default)]
enum Common<'a> {
    #[default]
    NoCall,
    One(Option<&'a str>),
    Several,
}

impl<'a> Common<'a> {
    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Common::NoCall, only) | (only, Common::NoCall) => only,
            (Common::One(a), Common::One(b)) if a == b => self,
            _ => Common::Several,
        }
    }

    fn value(self) -> Option<&'a str> {
        if let Common::One(value) = self { value } else { None }
    }
}

/// Tokens or a cost that only an agent states belong to the model of its calls, if they all have one.
fn name_models<'a>(trace: &TraceFacts<'a>, shares: &mut [Share<'a>]) {
    let mut beneath = vec![[Common::NoCall; 2]; shares.len()];
    for &index in trace.order.iter().rev() {
        let (share, [mut model, mut provider]) = (&mut shares[index], beneath[index]);
        if share.family.is_some_and(Family::is_call) {
            model = model.and(Common::One(share.model));
            provider = provider.and(Common::One(share.provider));
        } else if share.is_billed() {
            // An agent names the model that it asked for, and its calls the one that answered.
            let is_alias = |named: &str| model.value().is_some_and(|it| it.contains(named));
            share.model = share.model.filter(|named| !is_alias(named)).or(model.value());
            share.provider = share.provider.or(provider.value());
        }
        if let Some(parent) = trace.spans[index].parent.index() {
            let [other_model, other_provider] = beneath[parent];
            beneath[parent] = [other_model.and(model), other_provider.and(provider)];
        }
    }
}

/// Siblings come in the order of their starts, so one mark for each parent finds where they overlap.
fn take_off_children(trace: &TraceFacts<'_>, shares: &mut [Share<'_>]) {
    let mut covered_until = vec![0; shares.len()];
    for &index in &trace.order {
        let child = &trace.spans[index];
        let Some(at) = child.parent.index().filter(|_| shares[index].duration.is_some()) else {
            continue;
        };
        let parent = &trace.spans[at].raw;
        let from = child.raw.start.max(parent.start).max(covered_until[at]);
        let until = child.raw.end.min(parent.end);
        shares[at].self_time = shares[at].self_time.saturating_sub(until.saturating_sub(from));
        covered_until[at] = covered_until[at].max(until);
    }
}
