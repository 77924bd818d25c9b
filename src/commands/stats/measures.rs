//! The figures of a group. Their names are the fields of the JSON, the columns of the CSV and the values
//! of `--sort`.

use serde::Serialize;

/// One figure, whichever type its field has.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum Figure {
    Unknown,
    Count(u64),
    Amount(f64),
}

impl From<u64> for Figure {
    fn from(count: u64) -> Self {
        Figure::Count(count)
    }
}

impl From<f64> for Figure {
    fn from(amount: f64) -> Self {
        Figure::Amount(amount)
    }
}

impl From<Option<f64>> for Figure {
    fn from(amount: Option<f64>) -> Self {
        amount.map_or(Figure::Unknown, Figure::Amount)
    }
}

pub(super) type Getter = fn(&Measures) -> Figure;

macro_rules! measures {
    ($($name:ident: $type:ty = $meaning:literal,)*) => {
        /// What some spans add up to. A call that was recorded twice counts once. A percentile is
        /// absent if there was nothing to measure.
        #[derive(Clone, Debug, Default, PartialEq, Serialize)]
        #[non_exhaustive]
        pub struct Measures { $(#[doc = $meaning] pub $name: $type,)* }

        pub(super) const FIELDS: &[(&str, Getter)] =
            &[$((stringify!($name), |measures| measures.$name.into()),)*];
    };
}

measures! {
    traces: u64 = "The traces that have one of the spans.",
    spans: u64 = "The spans, whether or not they are about a model.",
    model_calls: u64 = "Requests to a model that answers with text, such as a chat.",
    embedding_calls: u64 = "Requests for embeddings.",
    tool_calls: u64 = "Runs of a tool.",
    errors: u64 = "The spans that failed.",
    input_tokens: u64 = "Tokens sent, cached ones included.",
    output_tokens: u64 = "Tokens received, reasoning included.",
    total_tokens: u64 = "Input and output together, and the tokens of calls that state only a total.",
    cached_tokens: u64 = "Input tokens that were read from the provider's cache.",
    cache_write_tokens: u64 = "Input tokens that were written to the provider's cache.",
    reasoning_tokens: u64 = "Output tokens that were spent on reasoning.",
    cost: Option<f64> = "The known costs, in US dollars. It is absent if no call's cost is known.",
    unpriced_calls: u64 = "The calls that `cost` leaves out, for lack of a price or of token counts.",
    latency_p50_ms: Option<f64> = "The median duration of the model and embedding calls.",
    latency_p95_ms: Option<f64> = "The 95th percentile of the same.",
    latency_p99_ms: Option<f64> = "The 99th percentile of the same.",
    first_token_p50_ms: Option<f64> = "The median time to the first token, of the calls that state it.",
    first_token_p95_ms: Option<f64> = "The 95th percentile of the same.",
    first_token_p99_ms: Option<f64> = "The 99th percentile of the same.",
    tool_latency_p50_ms: Option<f64> = "The median duration of the tool calls.",
    tool_latency_p95_ms: Option<f64> = "The 95th percentile of the same.",
    tool_latency_p99_ms: Option<f64> = "The 99th percentile of the same.",
    trace_latency_p50_ms: Option<f64> = "The median duration of the whole traces.",
    trace_latency_p95_ms: Option<f64> = "The 95th percentile of the same.",
    trace_latency_p99_ms: Option<f64> = "The 99th percentile of the same.",
    self_time_ms: f64 = "The time that the spans took, less the time in which their children ran.",
}
