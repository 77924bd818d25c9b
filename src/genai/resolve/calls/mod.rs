//! Finds the spans that record one model call, and lets one of them stand for it.
//!
//! It takes a trace's spans with their tree, and sets each span's [`CallRole`].

mod compare;
mod concurrent;
mod follow_ups;
mod merge;
mod nested;

use foldhash::HashMap;

use super::tree::Tree;
use crate::genai::keys::spanglish::COPY_OF;
use crate::genai::model::{CallRole, Family, Operation, SpanFacts};
use crate::otlp::{Attributes, SpanId};
pub(crate) use concurrent::MOST_COMPARED;

/// Returns the number of calls for which the search for a copy was cut short.
pub(super) fn count_once(spans: &mut [SpanFacts<'_>], tree: &Tree) -> u64 {
    for &(first, second) in &tree.shared_ids {
        merge_halves(spans, first, second);
    }
    let mut cut_short = 0;
    for family in [Family::ModelCall, Family::Embedding] {
        let is_record = |&index: &usize| stated_family(&spans[index]) == Some(family);
        if tree.by_time.iter().copied().filter(is_record).nth(1).is_none() {
            continue;
        }
        let records: Vec<usize> = tree.by_time.iter().copied().filter(is_record).collect();
        let calls = |spans: &[SpanFacts<'_>]| -> Vec<usize> {
            records.iter().copied().filter(|&index| spans[index].role == CallRole::Own).collect()
        };
        merge_marked_copies(spans, &records);
        // A wrapper of two copies turns out to wrap one call, and may then show a third copy.
        cut_short += loop {
            nested::find_wrappers(spans, tree, family);
            let before = calls(spans);
            follow_ups::merge_follow_ups(spans, &before);
            merge::settle(spans);
            let left = calls(spans);
            let outcome = concurrent::merge_copies(spans, &left, tree);
            if !outcome.merged_any && left.len() == before.len() {
                break outcome.cut_short;
            }
            merge::settle(spans);
        };
    }
    cut_short
}

/// Whether a span that names the same response or question as a call beneath it could be that call.
pub(super) fn may_be_one_call(a: &SpanFacts<'_>, b: &SpanFacts<'_>) -> bool {
    let parts = [compare::response_ids, compare::models, compare::answers];
    parts.iter().all(|part| part(a, b) != compare::Agreement::Different)
}

pub(super) fn takes_no_time(span: &SpanFacts<'_>) -> bool {
    compare::is_instant(span)
}

fn stated_family(span: &SpanFacts<'_>) -> Option<Family> {
    span.facts.operation().map(Operation::family)
}

/// A client's and a server's half of one request may share a span id. So may two unrelated calls,
/// if the process was forked or its random numbers are seeded.
fn merge_halves(spans: &mut [SpanFacts<'_>], first: usize, second: usize) {
    let (a, b) = (&spans[first], &spans[second]);
    if !compare::overlap(a, b) || compare::disagree(a, b) {
        return;
    }
    match (a.is_call(), b.is_call()) {
        (true, true) if a.family() == b.family() => {
            merge::absorb(spans, first, second, CallRole::Copy)
        }
        (_, false) if !a.facts.usage().is_empty() || b.facts.usage().is_empty() => {
            spans[second].role = CallRole::Copy
        }
        _ => {}
    }
}

/// An earlier conversion has marked its copies, as it may have removed what showed them to be ones.
fn merge_marked_copies(spans: &mut [SpanFacts<'_>], records: &[usize]) {
    let original = |span: &SpanFacts<'_>| SpanId::parse(span.raw.attributes.text(COPY_OF)?);
    let marked = records.iter().filter_map(|&index| Some((index, original(&spans[index])?)));
    let marked: Vec<_> = marked.collect();
    if marked.is_empty() {
        return;
    }
    let is_unmarked =
        |&&index: &&usize| original(&spans[index]).is_none() && spans[index].role == CallRole::Own;
    let by_id: HashMap<_, _> = records
        .iter()
        .rev()
        .filter(is_unmarked)
        .map(|&index| (spans[index].raw.id, index))
        .collect();
    for (copy, id) in marked {
        if let Some(&call) = by_id.get(&id) {
            merge::absorb(spans, call, copy, CallRole::Copy);
        }
    }
}
