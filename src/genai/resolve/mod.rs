//! What needs the whole trace: the tree, calls that were recorded twice, totals and the root's summary.

mod agents;
mod calls;
mod lift;
mod tools;
mod totals;
mod tree;

pub(crate) use lift::lift;

use crate::genai::conventions::{Registry, is_genai_record};
use crate::genai::model::TraceFacts;
use crate::otlp::{LogRecord, SpanId, Trace};
use crate::text::json::Arena;

/// Reads every span of a trace, and works out how they stand to each other.
pub(crate) fn read_trace<'a>(
    raw: &Trace<'a>,
    registry: &Registry,
    arena: &'a Arena,
) -> TraceFacts<'a> {
    let logs = Logs::new(raw);
    let mut spans: Vec<_> =
        raw.spans.iter().map(|span| registry.read(span, logs.of(span.id), arena)).collect();
    let tree = tree::link(&mut spans);
    calls::count_once(&mut spans, &tree);
    let total = totals::add_up(&mut spans, &tree.order);
    agents::name_wrappers(&mut spans);
    agents::take_provider(&mut spans, &tree.order);
    tools::hand_down_tools(&mut spans, &tree.order, arena);
    registry.complete_trace(&mut spans, &tree.order, arena);
    TraceFacts {
        id: raw.id,
        root: tree.root,
        order: tree.order,
        spans,
        total,
        repeats: raw.repeats.iter().map(|span| span.id).collect(),
        info: raw.info,
        unjoined_logs: logs.unjoined(raw),
    }
}

/// A trace's GenAI log records, by span and then by time.
pub(crate) struct Logs<'a>(Vec<LogRecord<'a>>);

impl<'a> Logs<'a> {
    pub(crate) fn new(trace: &Trace<'a>) -> Self {
        let mut records: Vec<_> = trace.logs.iter().copied().filter(is_genai_record).collect();
        // The sort is stable: SDKs give a call's messages one timestamp, in the order of the prompt.
        records.sort_by_key(|record| (record.span_id, record.time));
        let runs = records.chunk_by(|a, b| (a.span_id, a.time) == (b.span_id, b.time));
        Logs(runs.flat_map(without_repeats).copied().collect())
    }

    pub(crate) fn of(&self, span: SpanId) -> &[LogRecord<'a>] {
        let start = self.0.partition_point(|record| record.span_id < span);
        let length = self.0[start..].partition_point(|record| record.span_id == span);
        &self.0[start..start + length]
    }

    fn unjoined(&self, trace: &Trace<'_>) -> u64 {
        if self.0.is_empty() {
            return 0;
        }
        let ids: foldhash::HashSet<_> = trace.spans.iter().map(|span| span.id).collect();
        self.0.iter().filter(|record| !ids.contains(&record.span_id)).count() as u64
    }
}

/// Of records that were exported more than once, the first export. A prompt may well say the same
/// thing twice, so only a repeat of the whole run counts.
fn without_repeats<'r, 'a>(run: &'r [LogRecord<'a>]) -> &'r [LogRecord<'a>] {
    const MOST_EXPORTS: usize = 8;
    let lengths = (2..=MOST_EXPORTS).rev().filter(|&exports| run.len().is_multiple_of(exports));
    let repeats = |length: &usize| run[*length..] == run[..run.len() - length];
    &run[..lengths.map(|exports| run.len() / exports).find(repeats).unwrap_or(run.len())]
}
