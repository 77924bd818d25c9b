//! What needs the whole trace: the tree, calls that were recorded twice, totals and the root's summary.

mod across_traces;
mod agents;
mod billing;
mod calls;
mod evaluations;
mod finish_reasons;
mod lift;
mod restated;
mod tool_calls;
mod tools;
mod totals;
mod tree;

pub(crate) use across_traces::CallsInTwoTraces;
pub(crate) use calls::MOST_COMPARED;
pub(crate) use lift::lift;

use crate::genai::conventions::{Registry, is_genai_record, place_records};
use crate::genai::keys::genai::NAMESPACE;
use crate::genai::model::{CallRole, TraceFacts};
use crate::otlp::{LogRecord, SpanId, Trace};
use crate::text::json::{Arena, History};

/// Reads every span of a trace, and works out how they stand to each other.
pub(crate) fn read_trace<'a>(
    raw: &Trace<'a>,
    registry: &Registry,
    arena: &'a Arena,
) -> TraceFacts<'a> {
    let (logs, history) = (Logs::new(raw), &*arena.alloc(History::default()));
    let spans = raw.spans.iter();
    let mut spans: Vec<_> =
        spans.map(|span| registry.read_after(history, span, logs.of(span.id), arena)).collect();
    let tree = tree::link(&mut spans);
    let uncompared_calls = calls::count_once(&mut spans, &tree);
    let mut total = totals::add_up(&mut spans, &tree.order);
    if restated::mark_restated_sums(&mut spans, &tree) {
        total = totals::add_up(&mut spans, &tree.order);
    }
    billing::assign(&mut spans, &tree.order);
    let later = tree.shared_ids.iter().map(|pair| pair.1);
    let shared_ids = later.filter(|&index| spans[index].role != CallRole::Copy).collect();
    agents::name_wrappers(&mut spans);
    agents::take_provider(&mut spans, &tree.order);
    agents::hand_down_settings(&mut spans, &tree.order);
    registry.complete_trace(&mut spans, &tree.order, arena);
    tool_calls::take_from_next_prompt(&mut spans, &tree.order, arena);
    tool_calls::take_result_ids(&mut spans, arena);
    tools::hand_down_tools(&mut spans, &tree.order, arena);
    finish_reasons::derive(&mut spans, arena);
    let unjoined_evaluations = evaluations::attach(&mut spans, &raw.logs, arena);
    TraceFacts {
        id: raw.id,
        root: tree.root,
        order: tree.order,
        spans,
        total,
        repeats: raw.repeats.iter().map(|span| span.id).collect(),
        info: raw.info,
        uncompared_calls,
        shared_ids,
        unjoined_logs: logs.unjoined(raw) + unjoined_evaluations,
        unread_logs: raw.logs.iter().copied().filter(is_unread).collect(),
    }
}

/// Decides anew whose costs count, after some have been added.
pub(crate) fn assign_billing(trace: &mut TraceFacts<'_>) {
    billing::assign(&mut trace.spans, &trace.order);
}

/// Whether a log record is for a span, so that it is a loss if it finds none.
pub(crate) fn belongs_on_span(record: &LogRecord<'_>) -> bool {
    is_genai_record(record) || record.name().starts_with(NAMESPACE)
}

fn is_unread(record: &LogRecord<'_>) -> bool {
    record.name().starts_with(NAMESPACE)
        && !is_genai_record(record)
        && !evaluations::is_evaluation(record)
}

/// A trace's GenAI log records, by span and then by time.
pub(crate) struct Logs<'a>(Vec<LogRecord<'a>>);

impl<'a> Logs<'a> {
    pub(crate) fn new(trace: &Trace<'a>) -> Self {
        let mut records: Vec<_> = trace.logs.iter().copied().filter(is_genai_record).collect();
        place_records(&trace.spans, &mut records);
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
    let lengths = (1..=run.len() / 2).filter(|&length| run.len().is_multiple_of(length));
    let repeats = |length: &usize| run[*length..] == run[..run.len() - length];
    &run[..lengths.into_iter().find(repeats).unwrap_or(run.len())]
}
