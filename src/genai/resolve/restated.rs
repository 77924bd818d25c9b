//! Finds the spans that restate the tokens of calls which are not beneath them.
//!
//! An agent's span is not always the parent of its calls. Its context may be lost, so that they become
//! its siblings or orphans, or it may be written afterwards as a summary. Time and the counts
//! themselves then show that its tokens are theirs.

use foldhash::HashMap;

use super::calls::takes_no_time;
use super::tree::Tree;
use crate::genai::model::{CallRole, SpanFacts};

/// Input and output tokens.
type Counts = (i128, i128);

fn counts(span: &SpanFacts<'_>) -> Counts {
    let usage = span.facts.usage();
    (usage.input.unwrap_or(0).into(), usage.output.unwrap_or(0).into())
}

fn plus(a: Counts, b: Counts) -> Counts {
    (a.0 + b.0, a.1 + b.1)
}

/// The calls that used tokens, by their start.
struct CallTimes {
    calls: Vec<usize>,
    starts: Vec<u64>,
    /// The tokens of all the calls before each position.
    sums: Vec<Counts>,
}

impl CallTimes {
    fn new(spans: &[SpanFacts<'_>], tree: &Tree) -> Self {
        let used_tokens =
            |&index: &usize| spans[index].is_call() && counts(&spans[index]) != (0, 0);
        let calls: Vec<usize> = tree.by_time.iter().copied().filter(used_tokens).collect();
        let mut sums = vec![(0, 0)];
        calls.iter().for_each(|&call| sums.push(plus(sums[sums.len() - 1], counts(&spans[call]))));
        CallTimes { starts: calls.iter().map(|&call| spans[call].raw.start).collect(), calls, sums }
    }

    /// The calls that started from `start` to `end`, and their tokens.
    fn between(&self, start: u64, end: u64) -> (&[usize], Counts) {
        let first = self.starts.partition_point(|&at| at < start);
        let last = self.starts.partition_point(|&at| at <= end).max(first);
        let (before, after) = (self.sums[first], self.sums[last]);
        (&self.calls[first..last], (after.0 - before.0, after.1 - before.1))
    }
}

/// Makes copies of such spans, and tells whether there were any. The totals must have been set.
pub(super) fn mark_restated_sums(spans: &mut [SpanFacts<'_>], tree: &Tree) -> bool {
    let claims_more = |span: &SpanFacts<'_>| !span.is_call() && span.own_tokens().total() > Some(0);
    let mut scopes =
        spans.iter().filter(|span| span.is_call()).map(|span| span.raw.origin.scope.name);
    let Some(scope) = scopes.next() else { return false };
    let has_several_scopes = scopes.any(|other| other != scope);
    if !has_several_scopes && !spans.iter().any(claims_more) {
        return false;
    }
    let mut timeline = CallTimes::new(spans, tree);
    let wrappers: Vec<usize> = timeline
        .calls
        .iter()
        .copied()
        .filter(|&call| wraps_its_neighbours(spans, call, &timeline))
        .collect();
    wrappers.iter().for_each(|&wrapper| spans[wrapper].role = CallRole::Copy);
    if !wrappers.is_empty() {
        timeline = CallTimes::new(spans, tree);
    }
    let claimants: Vec<usize> =
        tree.by_time.iter().copied().filter(|&index| claims_more(&spans[index])).collect();
    let restating = restating(spans, &claimants, &timeline);
    restating.iter().for_each(|&index| spans[index].role = CallRole::Copy);
    !wrappers.is_empty() || !restating.is_empty()
}

/// Whether a call's span encloses several calls of other instrumentations in time, and holds their sum.
fn wraps_its_neighbours(spans: &[SpanFacts<'_>], call: usize, timeline: &CallTimes) -> bool {
    let span = &spans[call];
    let (during, sum) = timeline.between(span.raw.start, span.raw.end);
    let is_inner = |other: &SpanFacts<'_>| {
        other.raw.end <= span.raw.end && other.raw.origin.scope.name != span.raw.origin.scope.name
    };
    during.len() > 2
        && sum == plus(counts(span), counts(span))
        && during.iter().all(|&other| other == call || is_inner(&spans[other]))
}

fn restating(spans: &[SpanFacts<'_>], claimants: &[usize], timeline: &CallTimes) -> Vec<usize> {
    let mut starts_by_counts: HashMap<Counts, Vec<u64>> = HashMap::default();
    for (&call, &start) in timeline.calls.iter().zip(&timeline.starts) {
        starts_by_counts.entry(counts(&spans[call])).or_default().push(start);
    }
    let restates = |&index: &usize| {
        let span = &spans[index];
        let (claimed, end) = (counts(span), span.raw.end);
        // A summary takes no time, and speaks of what its parent has done so far.
        let parent_start = span.parent.index().map_or(0, |parent| spans[parent].raw.start);
        let start =
            if takes_no_time(span) { parent_start.min(span.raw.start) } else { span.raw.start };
        let is_one_calls = starts_by_counts.get(&claimed).is_some_and(|starts| {
            starts.get(starts.partition_point(|&at| at < start)).is_some_and(|&at| at <= end)
        });
        claimed != (0, 0)
            && (timeline.between(start, end).1 == claimed
                || is_one_calls && span.beneath.is_empty())
    };
    let (mut found, left): (Vec<usize>, Vec<usize>) = claimants.iter().copied().partition(restates);

    // Agents that ran at once share the calls of that time, so only their sum can be checked.
    let mut latest_end = 0;
    for group in left.chunk_by(|&earlier, &later| {
        latest_end = latest_end.max(spans[earlier].raw.end);
        spans[later].raw.start < latest_end
    }) {
        let tops = group.iter().filter(|&&index| spans[index].beneath.is_empty());
        let claimed = tops.clone().fold((0, 0), |sum, &index| plus(sum, counts(&spans[index])));
        let start = tops.clone().map(|&index| spans[index].raw.start).min().unwrap_or_default();
        let end = tops.clone().map(|&index| spans[index].raw.end).max().unwrap_or_default();
        if claimed != (0, 0) && timeline.between(start, end).1 == claimed {
            found.extend(tops);
        }
    }
    found
}
