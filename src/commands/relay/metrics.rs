//! The relay's counts, and `/metrics` in Prometheus's text format.

use std::fmt::{Display, Write};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::index::TraceIndex;

#[derive(Default)]
pub(super) struct Counter(AtomicU64);

impl Counter {
    pub(super) fn add(&self, count: u64) {
        self.0.fetch_add(count, Relaxed);
    }

    /// Adds, and tells whether nothing had been counted before.
    pub(super) fn add_first(&self, count: u64) -> bool {
        self.0.fetch_add(count, Relaxed) == 0
    }

    pub(super) fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

#[derive(Default)]
pub(super) struct Metrics {
    pub received_spans: Counter,
    pub received_logs: Counter,
    pub discarded_logs: Counter,
    pub refused_requests: Counter,
    pub store_failures: Counter,
    pub forgotten_early: Counter,
    pub endpoints: Vec<EndpointMetrics>,
}

#[derive(Default)]
pub(super) struct EndpointMetrics {
    pub name: String,
    pub delivered: Counter,
    pub refused: Counter,
    pub late: Counter,
    pub cut: Counter,
    pub failures: Counter,
    pub is_failing: AtomicBool,
}

impl Metrics {
    pub(super) fn new(endpoints: &[String]) -> Self {
        let endpoint = |name: &String| EndpointMetrics { name: name.clone(), ..Default::default() };
        Metrics { endpoints: endpoints.iter().map(endpoint).collect(), ..Metrics::default() }
    }

    pub(super) fn render(&self, index: &TraceIndex) -> String {
        let mut page = String::new();
        let mut own = |name, help, value: u64| family(&mut page, name, help, [("", value)]);
        own("received_spans_total", "Spans acknowledged.", self.received_spans.get());
        own("received_log_records_total", "GenAI log records stored.", self.received_logs.get());
        own("discarded_log_records_total", "Other log records.", self.discarded_logs.get());
        own("refused_requests_total", "Requests turned away.", self.refused_requests.get());
        own("store_failures_total", "Writes that failed.", self.store_failures.get());
        own("forgotten_early_total", "Sent traces dropped for room.", self.forgotten_early.get());
        own("open_traces", "Traces that wait for more spans.", index.open_traces() as u64);
        own("store_bytes", "Room that stored spans take.", index.footprint);

        let mut each = |name, help, value: &dyn Fn(usize, &EndpointMetrics) -> u64| {
            let samples = self.endpoints.iter().enumerate().map(|(number, endpoint)| {
                let label = endpoint.name.replace('\\', r"\\").replace('"', "\\\"");
                (format!("{{endpoint=\"{label}\"}}"), value(number, endpoint))
            });
            family(&mut page, name, help, samples);
        };
        each("delivered_spans_total", "Spans accepted.", &|_, it| it.delivered.get());
        each("refused_spans_total", "Spans refused for good.", &|_, it| it.refused.get());
        each("late_spans_total", "Spans that came after their trace.", &|_, it| it.late.get());
        each("cut_traces_total", "Parts of oversized traces.", &|_, it| it.cut.get());
        each("failed_attempts_total", "Attempts to be repeated.", &|_, it| it.failures.get());
        each("queued_spans", "Spans to deliver.", &|at, _| index.queued_spans(index.position(at)));
        each("endpoint_up", "0 while it fails.", &|_, it| (!it.is_failing.load(Relaxed)).into());
        page
    }
}

fn family(
    page: &mut String,
    name: &str,
    help: &str,
    samples: impl IntoIterator<Item = (impl Display, u64)>,
) {
    let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
    let name = format!("spanglish_relay_{name}");
    // Writing to a string cannot fail.
    let _ = writeln!(page, "# HELP {name} {help}\n# TYPE {name} {kind}");
    for (labels, value) in samples {
        let _ = writeln!(page, "{name}{labels} {value}");
    }
}
