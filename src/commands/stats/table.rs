//! The figures as tables for a terminal.

use comfy_table::{Cell, CellAlignment, ContentArrangement};

use super::{Measures, Stats};
use crate::text::numbers::{Dollars, HumanCount, duration};
use crate::text::page::width::{clip, width};
use crate::text::terminal::{Terminal, counted, printable};

const NO_VALUE: &str = "(none)";
const WIDEST_KEY: usize = 48;

/// A figure's title, its cell if it has anything to show, and how late a narrow terminal drops it.
type Figure = (&'static str, fn(&Measures) -> Option<String>, u8);

const FIGURES: [Figure; 17] = [
    ("Traces", |it| count(it.traces), 5),
    ("Model\ncalls", |it| count(it.model_calls), 9),
    ("Embedding\ncalls", |it| count(it.embedding_calls), 4),
    ("Tool\ncalls", |it| count(it.tool_calls), 6),
    ("Errors", |it| count(it.errors), 7),
    ("Input\ntokens", |it| count(it.input_tokens), 9),
    ("Cached\ntokens", |it| count(it.cached_tokens), 3),
    ("Cache\nwrites", |it| count(it.cache_write_tokens), 1),
    ("Output\ntokens", |it| count(it.output_tokens), 9),
    ("Reasoning\ntokens", |it| count(it.reasoning_tokens), 2),
    ("Total\ntokens", stated_only_as_total, 8),
    ("Cost", cost, 9),
    ("Unpriced\ncalls", |it| count(it.unpriced_calls), 8),
    ("Self\ntime", |it| Some(it.self_time_ms).filter(|&it| it > 0.0).map(time), 4),
    ("Call latency\np50 p95 p99", |it| spread(it, LATENCIES[0].1), 7),
    ("First token\np50 p95 p99", |it| spread(it, LATENCIES[1].1), 2),
    ("Tool latency\np50 p95 p99", |it| spread(it, LATENCIES[2].1), 3),
];

type Percentiles = fn(&Measures) -> [Option<f64>; 3];

const LATENCIES: [(&str, Percentiles); 4] = [
    ("Call", |it| [it.latency_p50_ms, it.latency_p95_ms, it.latency_p99_ms]),
    ("First token", |it| [it.first_token_p50_ms, it.first_token_p95_ms, it.first_token_p99_ms]),
    ("Tool", |it| [it.tool_latency_p50_ms, it.tool_latency_p95_ms, it.tool_latency_p99_ms]),
    ("Trace", |it| [it.trace_latency_p50_ms, it.trace_latency_p95_ms, it.trace_latency_p99_ms]),
];

/// Shown only by trace, where the other percentiles are of a few calls.
const DURATION: Figure = ("Duration", |it| it.trace_latency_p50_ms.map(time), 8);

impl Stats {
    pub(crate) fn table(&self, terminal: Terminal) -> String {
        let mut lines =
            if self.by.is_empty() { self.summary(terminal) } else { self.groups(terminal) };
        if self.groups_left_out > 0 {
            let left = counted(self.groups_left_out, "more group");
            lines.push(format!("The total includes {left}."));
        }
        lines.push(format!(
            "Costs are as stated or, failing that, by the price list of {}.\n",
            self.price_list_date
        ));
        lines.join("\n")
    }

    fn summary(&self, terminal: Terminal) -> Vec<String> {
        const ALWAYS: [&str; 7] = [
            "Traces",
            "Model calls",
            "Tool calls",
            "Errors",
            "Input tokens",
            "Output tokens",
            "Cost",
        ];
        let mut counts = terminal.table(["", "Total"]);
        for (title, cell, _) in FIGURES.iter().take_while(|figure| figure.0 != "Self\ntime") {
            let title = title.replace('\n', " ");
            let zero = ALWAYS.contains(&&*title).then(|| "0".to_owned());
            if let Some(cell) = cell(&self.total).or(zero) {
                counts.add_row([Cell::new(title), right(cell)]);
            }
        }
        let mut times = terminal.table(["Latency", "p50", "p95", "p99"]);
        for (title, percentiles) in LATENCIES {
            if let [Some(p50), Some(p95), Some(p99)] = percentiles(&self.total) {
                let cells = [p50, p95, p99].map(|it| right(time(it)));
                times.add_row([Cell::new(title)].into_iter().chain(cells));
            }
        }
        [counts, times].iter().filter(|it| !it.is_empty()).map(ToString::to_string).collect()
    }

    fn groups(&self, terminal: Terminal) -> Vec<String> {
        let by = |key: &str| self.by.iter().any(|name| name == key);
        let of_groups = || self.groups.iter().map(|group| &group.measures);
        let with_total = |cell: fn(&Measures) -> Option<String>| -> Vec<String> {
            of_groups().chain([&self.total]).map(|it| cell(it).unwrap_or_default()).collect()
        };
        // Each column's title and cells, and its rank. Keys are never dropped.
        let mut columns: Vec<(String, Vec<String>, u8)> = Vec::new();
        for (at, name) in self.by.iter().enumerate() {
            let value = |value: Option<&str>| match value {
                // The start of an id is enough for `show --trace`.
                Some(id) if name == "trace" && by("call") => id.chars().take(8).collect(),
                Some(text) => clip(&printable(text), WIDEST_KEY),
                None => NO_VALUE.to_owned(),
            };
            let values = self.groups.iter().map(|group| value(group.keys[at].1.as_deref()));
            let total = if at == 0 { "Total" } else { "" }.to_owned();
            columns.push((printable(name).into_owned(), values.chain([total]).collect(), u8::MAX));
        }
        let figures = FIGURES.iter().chain((by("trace") && !by("call")).then_some(&DURATION));
        for &(title, cell, rank) in figures {
            let is_one = by("trace") && title == "Traces";
            if !is_one && of_groups().any(|measures| cell(measures).is_some()) {
                let rank = if by("tool") && title.starts_with("Tool") { 9 } else { rank };
                columns.push((title.to_owned(), with_total(cell), rank));
            }
        }
        let dropped = fit(&mut columns, terminal.width.unwrap_or(usize::MAX));

        let mut table = terminal.table(columns.iter().map(|column| &column.0));
        // Figures must not be wrapped to make room for keys, so only too narrow a terminal wraps.
        if total_width(&columns) <= terminal.width.unwrap_or(usize::MAX) {
            table.set_content_arrangement(ContentArrangement::Disabled);
        }
        for row in 0..=self.groups.len() {
            table.add_row(columns.iter().map(|column| &column.1[row]));
        }
        let figures = table.column_iter_mut().skip(self.by.len());
        figures.for_each(|column| column.set_cell_alignment(CellAlignment::Right));
        let note = (!dropped.is_empty())
            .then(|| format!("No room for {}: see --format csv.", dropped.join(", ")));
        [table.to_string()].into_iter().chain(note).collect()
    }
}

/// Drops the columns that matter least until the table fits, and gives their titles.
fn fit(columns: &mut Vec<(String, Vec<String>, u8)>, room: usize) -> Vec<String> {
    let mut dropped = Vec::new();
    while total_width(columns) > room {
        let optional = (0..columns.len()).filter(|&at| columns[at].2 < 9);
        let Some(least) = optional.min_by_key(|&at| columns[at].2) else { break };
        let title = columns.remove(least).0;
        dropped.push(title.trim_end_matches("\np50 p95 p99").replace('\n', " ").to_lowercase());
    }
    dropped
}

fn total_width(columns: &[(String, Vec<String>, u8)]) -> usize {
    let widest = |(title, cells, _): &(String, Vec<String>, u8)| {
        title.lines().chain(cells.iter().map(String::as_str)).map(width).max().unwrap_or(0)
    };
    columns.iter().map(|column| widest(column) + 3).sum::<usize>() + 1
}

fn right(text: String) -> Cell {
    Cell::new(text).set_alignment(CellAlignment::Right)
}

fn count(count: u64) -> Option<String> {
    (count > 0).then(|| HumanCount(count).to_string())
}

fn stated_only_as_total(measures: &Measures) -> Option<String> {
    let of_sides = measures.input_tokens.saturating_add(measures.output_tokens);
    count(measures.total_tokens).filter(|_| measures.total_tokens > of_sides)
}

/// A sum that leaves out some calls is only a lower bound.
fn cost(measures: &Measures) -> Option<String> {
    let calls = measures.model_calls + measures.embedding_calls;
    match measures.cost {
        None => Some("unknown".to_owned()),
        Some(cost) if measures.unpriced_calls > 0 => Some(format!("≥ {}", Dollars(cost))),
        Some(cost) => (cost > 0.0 || calls > 0).then(|| Dollars(cost).to_string()),
    }
}

fn time(milliseconds: f64) -> String {
    duration((milliseconds * 1e6) as u64)
}

fn spread(measures: &Measures, percentiles: Percentiles) -> Option<String> {
    let [p50, p95, p99] = percentiles(measures).map(|it| it.map(time));
    Some(format!("{} {:>6} {:>6}", p50?, p95?, p99?))
}
