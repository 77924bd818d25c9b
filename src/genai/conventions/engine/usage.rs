//! Settles a span's token counts and its cost, from its attributes and from the provider's response.

use super::reading::Reading;
use crate::genai::keys::spanglish::{OWN_COST, OWN_USAGE};
use crate::genai::model::{Cost, Fact, FactValue, Source, Usage};
use crate::genai::payloads::{self, ReportedUsage};
use crate::text::json::Json;

impl<'a> Reading<'a> {
    /// Names the provider's own usage object. It corrects the counts that the instrumentation made of it.
    pub(crate) fn has_provider_usage(&mut self, usage: Json<'a>, source: Source<'a>) {
        if usage.is_object() {
            self.hints.provider_usage.get_or_insert((usage, source));
        }
    }

    /// Says that a cost of zero on this span only means that its emitter knew no price.
    pub(crate) fn zero_cost_is_unknown(&mut self) {
        self.hints.zero_cost_is_unknown = true;
    }

    /// Records what a usage object says, where no key has said it.
    pub(crate) fn offer_usage(&mut self, usage: ReportedUsage<'a>, source: Source<'a>) {
        let details = [
            (Fact::CacheWriteHourTokens, usage.cache_write_hour),
            (Fact::InputAudioTokens, usage.input_audio),
            (Fact::OutputAudioTokens, usage.output_audio),
        ];
        let details = details
            .into_iter()
            .filter_map(|(fact, count)| Some((fact, count.filter(|&count| count > 0)?)));
        for (fact, count) in usage.tokens.stated().chain(details) {
            self.facts.fill(fact, FactValue::Integer(count), source);
        }
        if let Some(tier) = usage.service_tier {
            self.facts.fill(Fact::ServiceTier, FactValue::Text(tier), source);
        }
        self.offer_cost(usage.cost, source);
    }

    pub(crate) fn offer_cost(&mut self, cost: Option<Cost>, source: Source<'a>) {
        if cost.is_some() && !self.facts.has(Fact::Cost) {
            self.facts.set_cost(cost, source);
        }
    }
}

pub(super) fn finish(reading: &mut Reading<'_>) {
    if let Some((usage, source)) = reading.hints.provider_usage {
        correct(reading, payloads::usage(usage, false), source);
    }
    tokens(reading);
    cost(reading);
}

/// Replaces a count that is one of the known ways to miscount the provider's own.
fn correct<'a>(reading: &mut Reading<'a>, reported: ReportedUsage<'a>, source: Source<'a>) {
    let (counted, right) = (reading.facts.usage(), reported.tokens);
    let cached =
        right.input.zip(right.uncached_input()).map_or(0, |(all, uncached)| all - uncached);
    let reasoning = right.reasoning.unwrap_or(0);
    let is_off = |counted: Option<i64>, right: Option<i64>, errors: &[i64]| {
        counted
            .zip(right)
            .is_some_and(|(counted, right)| counted != right && errors.contains(&(counted - right)))
    };
    let input_is_off = is_off(counted.input, right.input, &[-cached, cached, -reported.tool_input]);
    // Some instrumentations write the total as the output.
    let output_is_off =
        is_off(counted.output, right.output, &[-reasoning, reasoning, right.input.unwrap_or(0)]);
    // A stream's counts are often left at zero.
    let is_blank = counted.total() == Some(0) && right.total() > Some(0);
    for (fact, is_wrong) in [
        (Fact::InputTokens, input_is_off),
        (Fact::OutputTokens, output_is_off),
        (Fact::TotalTokens, input_is_off || output_is_off),
        (Fact::CacheReadTokens, counted.cache_read == Some(0) && right.cache_read > Some(0)),
        (Fact::CacheWriteTokens, counted.cache_write == Some(0) && right.cache_write > Some(0)),
    ] {
        if is_wrong || is_blank {
            reading.facts.remove(fact);
            reading.hints.usage_adjusted = true;
        }
    }
    reading.offer_usage(reported, source);
    if right.input.is_some()
        && reading.facts.integer(Fact::InputTokens) == right.input
        && cached > 0
    {
        reading.hints.cache_is_apart = false;
    }
}

fn tokens(reading: &mut Reading<'_>) {
    let stated = reading.facts.usage();
    if stated.is_empty() {
        return;
    }
    let own = match reading.payload(OWN_USAGE) {
        own @ Json::Object(_) => {
            Usage::from_fn(|fact| own.get(fact.name()).as_i64().filter(|&count| count >= 0))
        }
        _ => stated.inclusive(reading.hints.cache_is_apart),
    };
    if own == stated {
        return;
    }
    reading.hints.usage_adjusted = true;
    for fact in Usage::FACTS {
        let count = if fact == Fact::TotalTokens { own.stated_total } else { own.get(fact) };
        let source = reading.facts.source(fact).unwrap_or(Source::Key(OWN_USAGE));
        match count {
            Some(count) => reading.facts.set(fact, FactValue::Integer(count), source),
            None => reading.facts.remove(fact),
        }
    }
}

fn cost(reading: &mut Reading<'_>) {
    let source = Cost::FACTS.into_iter().find_map(|fact| reading.facts.source(fact));
    // An earlier conversion may have put a sum, or nothing, where the span's own cost belongs.
    if let own @ Json::Object(_) = reading.payload(OWN_COST) {
        let own = Cost::from_fn(|fact| own.get(fact.name()).as_f64());
        return reading.facts.set_cost(own, Source::Key(OWN_COST));
    }
    let Some(source) = source else { return };
    let is_known = |cost: &Cost| cost.total > 0.0 || !reading.hints.zero_cost_is_unknown;
    match reading.facts.cost().filter(is_known) {
        Some(cost) if reading.facts.get(Fact::Cost) == Some(FactValue::Real(cost.total)) => {}
        Some(cost) => reading.facts.set(Fact::Cost, FactValue::Real(cost.total), source.inside()),
        None => reading.facts.set_cost(None, source),
    }
}
