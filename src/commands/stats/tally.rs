//! The running sums of one group.

use super::measures::Measures;
use super::percentiles::Durations;
use super::share::{Picodollars, Share};
use crate::genai::model::{Family, TraceFacts, Usage};

#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
pub(crate) struct Tally {
    traces: u64,
    spans: u64,
    model_calls: u64,
    embedding_calls: u64,
    tool_calls: u64,
    errors: u64,
    /// In the order of [`Usage::FACTS`].
    tokens: [i64; 6],
    cost: Option<Picodollars>,
    unpriced_calls: u64,
    has_call_paid_above: bool,
    self_time: u128,
    call_latency: Durations,
    time_to_first_token: Durations,
    tool_latency: Durations,
    trace_latency: Durations,
}

impl Tally {
    /// Call it once for each trace that has a span in the group.
    pub(crate) fn add_trace(&mut self, trace: &TraceFacts<'_>) {
        self.add_timed_trace(trace_duration(trace));
    }

    pub(super) fn add_timed_trace(&mut self, duration: Option<u64>) {
        self.traces += 1;
        self.trace_latency.extend(duration);
    }

    pub(crate) fn add_span(&mut self, share: &Share<'_>) {
        self.spans += 1;
        self.errors += u64::from(share.is_error);
        self.self_time += u128::from(share.self_time);
        match share.family {
            Some(Family::ModelCall) => self.model_calls += 1,
            Some(Family::Embedding) => self.embedding_calls += 1,
            Some(Family::Tool) => {
                self.tool_calls += 1;
                self.tool_latency.extend(share.duration);
            }
            _ => {}
        }
        if share.family.is_some_and(Family::is_call) {
            self.call_latency.extend(share.duration);
            self.time_to_first_token.extend(share.time_to_first_token);
        }
        if !share.tokens.is_empty() {
            let Usage { input, output, stated_total, cache_read, cache_write, reasoning } =
                share.tokens;
            let counts = [input, output, stated_total, cache_read, cache_write, reasoning];
            self.add_tokens(counts.map(Option::unwrap_or_default));
        }
        self.add_cost(share.cost);
        self.unpriced_calls += u64::from(share.is_unpriced);
        self.has_call_paid_above |= share.is_paid_above;
    }

    fn add_tokens(&mut self, counts: [i64; 6]) {
        self.tokens.iter_mut().zip(counts).for_each(|(sum, more)| *sum = sum.saturating_add(more));
    }

    fn add_cost(&mut self, cost: Option<Picodollars>) {
        self.cost = self.cost.into_iter().chain(cost).reduce(Picodollars::plus);
    }

    pub(crate) fn add(&mut self, other: Tally) {
        self.traces += other.traces;
        self.spans += other.spans;
        self.model_calls += other.model_calls;
        self.embedding_calls += other.embedding_calls;
        self.tool_calls += other.tool_calls;
        self.errors += other.errors;
        self.add_tokens(other.tokens);
        self.add_cost(other.cost);
        self.unpriced_calls += other.unpriced_calls;
        self.has_call_paid_above |= other.has_call_paid_above;
        self.self_time += other.self_time;
        self.call_latency.add(other.call_latency);
        self.time_to_first_token.add(other.time_to_first_token);
        self.tool_latency.add(other.tool_latency);
        self.trace_latency.add(other.trace_latency);
    }

    pub(crate) fn measures(self) -> Measures {
        let milliseconds = |durations: Durations| {
            durations.percentiles([50, 95, 99]).map(|time| Some(time? as f64 / 1e6))
        };
        let [latency, first_token, tool, trace] =
            [self.call_latency, self.time_to_first_token, self.tool_latency, self.trace_latency]
                .map(milliseconds);
        let [input, output, total, cache_read, cache_write, reasoning] =
            self.tokens.map(|count| count.max(0).cast_unsigned());
        let is_free = self.unpriced_calls == 0 && !self.has_call_paid_above;
        Measures {
            traces: self.traces,
            spans: self.spans,
            model_calls: self.model_calls,
            embedding_calls: self.embedding_calls,
            tool_calls: self.tool_calls,
            errors: self.errors,
            input_tokens: input,
            output_tokens: output,
            total_tokens: total,
            cached_tokens: cache_read,
            cache_write_tokens: cache_write,
            reasoning_tokens: reasoning,
            cost: self.cost.map(Picodollars::dollars).or(is_free.then_some(0.0)),
            unpriced_calls: self.unpriced_calls,
            latency_p50_ms: latency[0],
            latency_p95_ms: latency[1],
            latency_p99_ms: latency[2],
            first_token_p50_ms: first_token[0],
            first_token_p95_ms: first_token[1],
            first_token_p99_ms: first_token[2],
            tool_latency_p50_ms: tool[0],
            tool_latency_p95_ms: tool[1],
            tool_latency_p99_ms: tool[2],
            trace_latency_p50_ms: trace[0],
            trace_latency_p95_ms: trace[1],
            trace_latency_p99_ms: trace[2],
            self_time_ms: self.self_time as f64 / 1e6,
        }
    }
}

pub(super) fn trace_duration(trace: &TraceFacts<'_>) -> Option<u64> {
    let time = trace.time();
    (time.start != 0).then_some(time.end - time.start)
}
