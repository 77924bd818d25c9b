//! Finds the calls that two instrumentations recorded side by side, as siblings or in different
//! branches of the tree.
//!
//! One instrumentation records a request once, so a call has at most one such span from each. To stay
//! linear, calls are sorted into groups by something that copies share, and only compared within one.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash};

use foldhash::HashMap;
use foldhash::fast::FixedState;

use super::compare::{self, Agreement::Same};
use super::merge::{absorb, substance};
use crate::genai::model::{CallRole, Fact, MediaSource, SpanFacts};
use crate::genai::resolve::tree::Tree;

/// How many look-alikes that ran at the same time one call is compared with, in each group.
pub(crate) const MOST_COMPARED: usize = 256;

#[derive(Default)]
pub(super) struct Merged {
    pub merged_any: bool,
    /// Calls for which the search ended at [`MOST_COMPARED`], and that have no copy.
    pub cut_short: u64,
}

/// What stands for the instrumentation that made a span. Console output and some exports have no
/// scope, and there the convention and the span's name are the nearest sign.
fn recorder<'a>(span: &SpanFacts<'a>) -> (&'a str, &'a str) {
    match span.raw.origin.scope.name {
        "" => ("", compare::unnumbered(span.name)),
        scope => (scope, ""),
    }
}

/// Hashes of what the copies of a call may have in common.
#[derive(Clone, Copy, Hash)]
struct Fingerprint {
    id: Option<u64>,
    question: Option<u64>,
    answer: Option<u64>,
    counts: Option<u64>,
    /// The counts that a span has if it knows nothing of the cache or of reasoning.
    bare_counts: Option<u64>,
}

fn hash(value: impl Hash) -> u64 {
    FixedState::default().hash_one(value)
}

impl Fingerprint {
    fn of(span: &SpanFacts<'_>) -> Self {
        let media = compare::question_media(span).map(|source| match source {
            MediaSource::Uri(text) | MediaSource::Base64(text) | MediaSource::FileId(text) => {
                hash(text)
            }
        });
        let question = compare::question_text(span).map(hash).into_iter().chain(media);
        let tools = compare::tool_calls(span).map(|(name, _)| hash(name));
        let answer = compare::answer_text(span).map(hash).into_iter().chain(tools);
        let usage = span.facts.usage();
        let has_counts = usage.input > Some(0);
        Fingerprint {
            id: span.facts.text(Fact::ResponseId).map(hash),
            question: question.reduce(|a, b| hash((a, b))),
            answer: answer.reduce(|a, b| hash((a, b))),
            counts: has_counts.then(|| hash((usage.input, usage.output))),
            bare_counts: has_counts.then(|| hash((usage.uncached_input(), usage.visible_output()))),
        }
    }
}

/// The ways to group calls, from the one that pairs copies most surely.
const GROUPINGS: [fn(Fingerprint) -> Option<u64>; 10] = [
    |all| {
        Some(hash(all)).filter(|_| all.id.or(all.question).or(all.answer).or(all.counts).is_some())
    },
    |all| Some(hash((all.id?, all.counts?))),
    |all| Some(hash((all.question?, all.answer?, all.counts?))),
    |all| Some(hash((all.question?, all.counts?))),
    |all| Some(hash((all.question?, all.answer?))),
    |all| all.id,
    |all| all.counts,
    |all| all.bare_counts,
    |all| all.question,
    |all| all.answer,
];

/// `calls` are the spans that stand for a call so far, by their start.
pub(super) fn merge_copies(spans: &mut [SpanFacts<'_>], calls: &[usize], tree: &Tree) -> Merged {
    if calls.iter().all(|&call| recorder(&spans[call]) == recorder(&spans[calls[0]])) {
        return Merged::default();
    }
    // Only calls that ran while another did can have a copy, and most traces have none of those.
    let calls = overlapping(spans, calls);
    if calls.is_empty() {
        return Merged::default();
    }
    let mut search = CopySearch::new(spans, tree);
    let prints: Vec<_> = calls.iter().map(|&call| Fingerprint::of(&spans[call])).collect();
    for grouping in GROUPINGS {
        let keyed =
            calls.iter().zip(&prints).filter_map(|(&call, &print)| Some((grouping(print)?, call)));
        let mut keyed: Vec<_> = keyed.collect();
        keyed.sort_by_key(|entry| entry.0);
        for group in keyed.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
            search.pair_up(spans, group.iter().map(|entry| entry.1));
        }
    }
    let is_alone =
        |&&call: &&usize| spans[call].role == CallRole::Own && search.recorders[call].len() == 1;
    Merged {
        merged_any: search.merged_any,
        cut_short: search.cut_short.iter().filter(is_alone).count() as u64,
    }
}

fn overlapping(spans: &[SpanFacts<'_>], calls: &[usize]) -> Vec<usize> {
    let mut latest_end = None;
    let overlaps = |&(position, &call): &(usize, &usize)| {
        let (start, end) = (spans[call].raw.start, compare::end_of(&spans[call]));
        let next = calls.get(position + 1).map(|&next| spans[next].raw.start);
        let found = latest_end >= Some(start) || next.is_some_and(|next| next <= end);
        latest_end = latest_end.max(Some(end));
        found
    };
    calls.iter().enumerate().filter(overlaps).map(|(_, &call)| call).collect()
}

struct CopySearch {
    /// For each call, the instrumentations that have a span of it, by number and in order.
    recorders: Vec<Vec<usize>>,
    /// For each span, the positions of its subtree in the tree's order.
    subtrees: Vec<std::ops::Range<usize>>,
    merged_any: bool,
    cut_short: BTreeSet<usize>,
}

/// The calls of a group that may still be running, by their end, for one set of instrumentations.
type Running = (Vec<usize>, BTreeSet<(u64, usize)>);

impl CopySearch {
    fn new(spans: &[SpanFacts<'_>], tree: &Tree) -> Self {
        let mut numbers = HashMap::default();
        let mut recorders = vec![Vec::new(); spans.len()];
        for (index, span) in spans.iter().enumerate() {
            // An application's own wrapper may be around both of a call's records.
            if span.role != CallRole::WrapsOne {
                let next = numbers.len();
                recorders[span.same_call_as.unwrap_or(index)]
                    .push(*numbers.entry(recorder(span)).or_insert(next));
            }
        }
        for list in &mut recorders {
            list.sort_unstable();
            list.dedup();
        }
        CopySearch {
            recorders,
            subtrees: tree.subtrees(spans),
            merged_any: false,
            cut_short: BTreeSet::new(),
        }
    }

    fn pair_up(&mut self, spans: &mut [SpanFacts<'_>], group: impl Iterator<Item = usize>) {
        let mut running: Vec<Running> = Vec::new();
        for mut call in group {
            if spans[call].role != CallRole::Own {
                continue;
            }
            if let Some((list, entry)) = self.find_copy(spans, call, &mut running) {
                running[list].1.remove(&entry);
                call = self.merge(spans, entry.1, call);
            }
            let recorders = &self.recorders[call];
            let list =
                running.iter().rev().take(MOST_COMPARED).position(|list| list.0 == *recorders);
            let list = list.map(|back| running.len() - 1 - back).unwrap_or_else(|| {
                running.push((recorders.clone(), BTreeSet::new()));
                running.len() - 1
            });
            running[list].1.insert((compare::end_of(&spans[call]), call));
        }
    }

    /// Of several calls that would fit, the one that ends first has the fewest other chances.
    fn find_copy(
        &mut self,
        spans: &[SpanFacts<'_>],
        call: usize,
        running: &mut [Running],
    ) -> Option<(usize, (u64, usize))> {
        let (own, start) = (&self.recorders[call], spans[call].raw.start);
        let mut compared = 0;
        for (list, (recorders, calls)) in running.iter().enumerate().rev() {
            let is_other = recorders.iter().all(|recorder| own.binary_search(recorder).is_err());
            let candidates = calls.range((start, 0)..).take_while(|_| is_other).map(Some);
            // Looking at a list counts too, or a trace of countless scopes would not be linear.
            for entry in std::iter::once(None).chain(candidates) {
                compared += 1;
                if compared > MOST_COMPARED {
                    self.cut_short.insert(call);
                    return None;
                }
                if let Some(&entry) = entry.filter(|entry| self.are_copies(spans, entry.1, call)) {
                    return Some((list, entry));
                }
            }
        }
        None
    }

    fn are_copies(&self, spans: &[SpanFacts<'_>], first: usize, second: usize) -> bool {
        let (a, b) = (&spans[first], &spans[second]);
        let encloses =
            |outer: usize, inner: usize| self.subtrees[outer].contains(&self.subtrees[inner].start);
        // Names are a weak sign of two instrumentations, so the rest must be strong.
        let is_sure = || {
            let have_scopes = [a, b].iter().any(|span| !span.raw.origin.scope.name.is_empty());
            have_scopes
                || compare::response_ids(a, b) == Same
                || compare::questions(a, b) == Same && compare::answers(a, b) == Same
        };
        compare::overlap(a, b)
            && !encloses(first, second)
            && !encloses(second, first)
            && !compare::disagree(a, b)
            && is_sure()
    }

    /// Returns the span that now stands for the call: the fuller one, or else the earlier.
    fn merge(&mut self, spans: &mut [SpanFacts<'_>], first: usize, second: usize) -> usize {
        let is_fuller = substance(&spans[second]) > substance(&spans[first]);
        let (call, copy) = if is_fuller { (second, first) } else { (first, second) };
        absorb(spans, call, copy, CallRole::Copy);
        let more = std::mem::take(&mut self.recorders[copy]);
        self.recorders[call].extend(more);
        self.recorders[call].sort_unstable();
        self.merged_any = true;
        call
    }
}
