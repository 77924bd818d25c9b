//! What calls cost, in US dollars.

use super::{Fact, FactValue, Facts, Source};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Cost {
    pub total: f64,
    pub input: Option<f64>,
    pub output: Option<f64>,
}

impl Cost {
    pub(crate) const FACTS: [Fact; 3] = [Fact::Cost, Fact::InputCost, Fact::OutputCost];

    /// Without a stated total, the two parts give one. One part alone gives none.
    pub(crate) fn from_fn(amount: impl FnMut(Fact) -> Option<f64>) -> Option<Self> {
        let valid =
            |amount: Option<f64>| amount.filter(|amount| amount.is_finite() && *amount >= 0.0);
        let [total, input, output] = Self::FACTS.map(amount).map(valid);
        Some(Cost { total: total.or_else(|| Some(input? + output?))?, input, output })
    }

    pub(crate) fn get(self, fact: Fact) -> Option<f64> {
        match fact {
            Fact::Cost => Some(self.total),
            Fact::InputCost => self.input,
            Fact::OutputCost => self.output,
            _ => None,
        }
    }

    /// A part of the sum is known only if both costs have it.
    pub(crate) fn plus(self, other: Cost) -> Cost {
        let add = |a: Option<f64>, b: Option<f64>| Some(a? + b?);
        Cost {
            total: self.total + other.total,
            input: add(self.input, other.input),
            output: add(self.output, other.output),
        }
    }
}

impl<'a> Facts<'a> {
    pub(crate) fn cost(&self) -> Option<Cost> {
        Cost::from_fn(|fact| match self.get(fact) {
            Some(FactValue::Real(amount)) => Some(amount),
            _ => None,
        })
    }

    pub(crate) fn set_cost(&mut self, cost: Option<Cost>, source: Source<'a>) {
        for fact in Cost::FACTS {
            match cost.and_then(|cost| cost.get(fact)) {
                Some(amount) => self.set(fact, FactValue::Real(amount), source),
                None => self.remove(fact),
            }
        }
    }
}

/// What a span adds to the cost of its trace.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Billing {
    /// Nothing: it used no tokens, or it repeats what other spans say.
    #[default]
    None,
    /// The cost of its own tokens, which it may or may not state.
    Own,
    /// The cost that it states, which includes every span beneath it.
    Whole,
    /// Nothing, as a span above it states a cost that includes this one's.
    Included,
    /// An unknown amount: it is a call that answered, but it has neither token counts nor a cost.
    Unmeasured,
}

impl Billing {
    /// Whether the span's cost, if it has one, is part of the trace's.
    pub(crate) fn counts(self) -> bool {
        matches!(self, Billing::Own | Billing::Whole)
    }
}
