//! Notices the calls that two instrumentations recorded in two different traces.
//!
//! Each of those traces is right by itself, so neither is changed. But a sum over both is too high.

use std::hash::BuildHasher;

use foldhash::HashMap;
use foldhash::fast::FixedState;

use crate::genai::model::TraceFacts;
use crate::otlp::TraceId;

/// A call is compared with the calls that came before it in the input: with at least this many counts.
const MOST_REMEMBERED: usize = 4096;

#[derive(Clone, Copy, Debug)]
struct Call {
    trace: TraceId,
    recorder: u64,
    start: u64,
    end: u64,
}

/// The input and the output tokens.
type Counts = (i64, i64);

#[derive(Debug, Default)]
pub(crate) struct CallsInTwoTraces {
    count: u64,
    /// The calls that were read, and are compared when they are added to a sum in the input's order.
    read: Vec<(Counts, Call)>,
    /// The latest call with each count. When the first map is full, it replaces the second.
    recent: [HashMap<Counts, Call>; 2],
}

impl CallsInTwoTraces {
    pub(crate) fn read(&mut self, trace: &TraceFacts<'_>) {
        for span in trace.spans.iter().filter(|span| span.is_call()) {
            let (usage, raw) = (span.facts.usage(), &span.raw);
            if let Some(counts @ (1.., 1..)) = usage.input.zip(usage.output) {
                let recorder =
                    FixedState::default().hash_one((raw.origin.scope.name, span.convention));
                self.read.push((
                    counts,
                    Call { trace: trace.id, recorder, start: raw.start, end: raw.end },
                ));
            }
        }
    }

    pub(crate) fn add(&mut self, later: CallsInTwoTraces) {
        self.count += later.count;
        for (counts, call) in later.read {
            let [newer, older] = &mut self.recent;
            let earlier = newer.insert(counts, call).or_else(|| older.get(&counts).copied());
            self.count += u64::from(earlier.is_some_and(|earlier| are_one(earlier, call)));
            if newer.len() >= MOST_REMEMBERED {
                *older = std::mem::take(newer);
            }
        }
    }

    pub(crate) fn count(&self) -> u64 {
        self.count
    }
}

/// Two records of one request start and end within a small part of its time.
fn are_one(a: Call, b: Call) -> bool {
    let slack = a.end.saturating_sub(a.start) / 10;
    a.trace != b.trace
        && a.recorder != b.recorder
        && a.start.abs_diff(b.start).max(a.end.abs_diff(b.end)) < slack
}

impl serde::Serialize for CallsInTwoTraces {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u64(self.count)
    }
}
