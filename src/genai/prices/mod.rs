//! Works out the cost of the calls that state none, from the user's prices and from list prices.
//!
//! It takes a resolved trace and fills in each such call's cost. A call with no known price keeps no
//! cost at all, so that nothing takes it for free.

mod file;
mod list;

use std::path::PathBuf;

use genai_prices::Calculator;

use self::file::{ModelPrice, PriceFile};
use crate::genai::keys::genai::SERVER_ADDRESS;
use crate::genai::model::{Billing, Cost, Fact, Family, Source, SpanFacts, TraceFacts, Usage};
use crate::genai::resolve;
use crate::otlp::Attributes;
use crate::text::settings_file::SettingsError;
pub(crate) use list::LIST_DATE;

/// The built-in list is decoded when the first call needs it.
#[derive(Debug, Default)]
pub(crate) struct Prices {
    own: Vec<ModelPrice>,
    lists: Vec<Calculator>,
}

/// What a price depends on.
#[derive(Clone, Copy)]
struct Call<'a> {
    model: &'a str,
    requested_model: Option<&'a str>,
    provider: Option<&'a str>,
    host: Option<&'a str>,
    service_tier: Option<&'a str>,
    /// Nanoseconds since 1970, or zero if unknown.
    time: u64,
    tokens: Usage,
    cache_write_hour: i64,
    input_audio: i64,
    output_audio: i64,
}

/// What the spans beneath one have in common, and what they cost.
#[derive(Clone, Copy, Default)]
struct Beneath {
    cost: Option<Cost>,
    has_gap: bool,
    /// One of the calls, and whether any other is to another model.
    call: Option<(usize, bool)>,
}

impl Prices {
    /// An earlier file wins over a later one, and all win over the built-in list.
    pub(crate) fn load(files: &[PathBuf]) -> Result<Self, SettingsError> {
        let mut prices = Prices::default();
        for path in files {
            match PriceFile::read(path)? {
                PriceFile::Own(models) => prices.own.extend(models),
                PriceFile::List(list) => prices.lists.push(list),
            }
        }
        Ok(prices)
    }

    /// Gives a cost to each span that used tokens and states none. Its source is [`Source::Derived`].
    pub(crate) fn fill(&self, trace: &mut TraceFacts<'_>) {
        let lacks_cost =
            |span: &SpanFacts<'_>| span.billing == Billing::Own && span.facts.cost().is_none();
        let mut has_claims = false;
        for span in trace.spans.iter_mut().filter(|span| lacks_cost(span)) {
            has_claims |= !span.is_call();
            if span.is_call() {
                let cost = Call::of(span, span).and_then(|call| self.cost(call));
                span.facts.set_cost(cost, Source::Derived);
            }
        }
        if has_claims {
            self.fill_claims(trace);
            resolve::assign_billing(trace);
        }
    }

    /// An agent may claim tokens that no call beneath it has. The cost on such a span is read as that
    /// of its whole subtree, so it gets the sum.
    fn fill_claims(&self, trace: &mut TraceFacts<'_>) {
        let spans = &mut trace.spans;
        let mut beneath = vec![Beneath::default(); spans.len()];
        for &index in trace.order.iter().rev() {
            let (span, mut all) = (&spans[index], beneath[index]);
            let sum = |a: Option<Cost>, b: Option<Cost>| a.into_iter().chain(b).reduce(Cost::plus);
            if span.is_call() {
                all.call = Beneath::calls(all.call, Some((index, false)), spans);
            }
            match (span.billing, span.facts.cost()) {
                (Billing::Whole, cost) => (all.cost, all.has_gap) = (cost, false),
                (Billing::Own, Some(cost)) => all.cost = sum(all.cost, Some(cost)),
                (Billing::Own, None) if !span.is_call() && !all.has_gap => {
                    let only_call = all.call.filter(|call| !call.1).map(|call| &spans[call.0]);
                    let named =
                        Some(span).filter(|span| span.facts.model().is_some()).or(only_call);
                    let own = named.and_then(|named| self.cost(Call::of(span, named)?));
                    (all.cost, all.has_gap) = (sum(all.cost, own), own.is_none());
                    spans[index].facts.set_cost(own.and(all.cost), Source::Derived);
                }
                (Billing::Own, None) => all.has_gap = true,
                _ => {}
            }
            if let Some(parent) = spans[index].parent.index() {
                let other = beneath[parent];
                beneath[parent] = Beneath {
                    cost: sum(other.cost, all.cost),
                    has_gap: other.has_gap || all.has_gap,
                    call: Beneath::calls(other.call, all.call, spans),
                };
            }
        }
    }

    fn cost(&self, call: Call<'_>) -> Option<Cost> {
        let own = self.own.iter().find(|price| price.is_for(call)).map(|price| price.cost(call));
        let cost = own
            .or_else(|| self.lists.iter().find_map(|prices| list::cost(prices, call)))
            .or_else(|| list::cost(Calculator::bundled(), call))?;
        Cost::from_fn(|fact| cost.get(fact).map(rounded))
    }
}

/// Drops the noise of binary fractions, which would show in every file that holds the amount.
fn rounded(dollars: f64) -> f64 {
    (dollars * 1e12).round() / 1e12
}

impl Beneath {
    fn calls(
        a: Option<(usize, bool)>,
        b: Option<(usize, bool)>,
        spans: &[SpanFacts<'_>],
    ) -> Option<(usize, bool)> {
        let Some((a, b)) = a.zip(b) else { return a.or(b) };
        Some((a.0, a.1 || b.1 || spans[a.0].facts.model() != spans[b.0].facts.model()))
    }
}

impl<'a> Call<'a> {
    /// The tokens of `span`, sent to the model that `named` names. Nothing if only their total is
    /// known, as input and output differ in price.
    fn of(span: &SpanFacts<'a>, named: &SpanFacts<'a>) -> Option<Self> {
        let mut tokens = span.own_tokens();
        if span.family() == Some(Family::Embedding) {
            tokens.input = tokens.input.or(tokens.total());
        }
        tokens.input?;
        let part = |fact, whole: Option<i64>| {
            span.facts.integer(fact).unwrap_or(0).clamp(0, whole.unwrap_or(0).max(0))
        };
        Some(Call {
            model: named.facts.model()?,
            requested_model: named.facts.text(Fact::RequestModel),
            provider: named.facts.text(Fact::Provider),
            host: named.raw.attributes.text(SERVER_ADDRESS),
            service_tier: span.facts.text(Fact::ServiceTier),
            time: span.raw.start,
            tokens,
            cache_write_hour: part(Fact::CacheWriteHourTokens, tokens.cache_write),
            input_audio: part(Fact::InputAudioTokens, tokens.input),
            output_audio: part(Fact::OutputAudioTokens, tokens.output),
        })
    }
}
