//! Ties each span to its parent, without recursion and whatever the order of the input.

use std::cmp::{Ordering, Reverse};
use std::ops::Range;

use crate::genai::model::{Parent, SpanFacts};
use crate::otlp::{Span, json_encode};

pub(super) struct Tree {
    /// Depth first, siblings by time.
    pub order: Vec<usize>,
    /// By their start.
    pub by_time: Vec<usize>,
    pub root: Option<usize>,
    /// Each span whose id an earlier span has, after the first span with that id.
    pub shared_ids: Vec<(usize, usize)>,
    /// For each span its first child, and last the first span that has no parent in the trace.
    first_child: Vec<Option<usize>>,
    next_sibling: Vec<Option<usize>>,
}

impl Tree {
    /// The children of a span by time or, for `None`, the roots and orphans.
    pub(super) fn children(&self, parent: Option<usize>) -> impl Iterator<Item = usize> {
        let first = self.first_child[parent.unwrap_or(self.next_sibling.len())];
        std::iter::successors(first, |&child| self.next_sibling[child])
    }

    /// For each span, the positions in `order` of itself and all that is beneath it.
    pub(super) fn subtrees(&self, spans: &[SpanFacts<'_>]) -> Vec<Range<usize>> {
        let mut subtrees = vec![0..0; spans.len()];
        for (position, &index) in self.order.iter().enumerate().rev() {
            let end = subtrees[index].end.max(position + 1);
            subtrees[index] = position..end;
            if let Some(parent) = spans[index].parent.index() {
                subtrees[parent].end = subtrees[parent].end.max(end);
            }
        }
        subtrees
    }
}

pub(super) fn link(spans: &mut [SpanFacts<'_>]) -> Tree {
    let mut by_time: Vec<usize> = (0..spans.len()).collect();
    by_time.sort_by(|&a, &b| earlier(&spans[a].raw, &spans[b].raw));
    let shared_ids = find_parents(spans, &by_time);
    break_cycles(spans, &by_time);

    let mut tree = Tree {
        order: Vec::with_capacity(spans.len()),
        root: by_time.iter().copied().find(|&index| spans[index].parent == Parent::None),
        by_time,
        shared_ids,
        first_child: vec![None; spans.len() + 1],
        next_sibling: vec![None; spans.len()],
    };
    for &index in tree.by_time.iter().rev() {
        let parent = spans[index].parent.index().unwrap_or(spans.len());
        tree.next_sibling[index] = tree.first_child[parent].replace(index);
    }
    let mut pending = Vec::from_iter(tree.first_child[spans.len()]);
    while let Some(index) = pending.pop() {
        tree.order.push(index);
        pending.extend(tree.next_sibling[index]);
        pending.extend(tree.first_child[index]);
    }
    tree
}

fn earlier(a: &Span<'_>, b: &Span<'_>) -> Ordering {
    let key =
        |span: &Span<'_>| (span.start, Reverse(span.end), span.id, Reverse(span.attributes.len()));
    let text = |span: &Span<'_>| {
        let mut text = Vec::new();
        json_encode::span(span, &mut text);
        text
    };
    key(a).cmp(&key(b)).then_with(|| text(a).cmp(&text(b)))
}

/// Returns the spans that share an id. The earliest of them gets the children.
fn find_parents(spans: &mut [SpanFacts<'_>], by_time: &[usize]) -> Vec<(usize, usize)> {
    let mut shared_ids = Vec::new();
    let mut by_id: Vec<_> = by_time.iter().map(|&index| (spans[index].raw.id, index)).collect();
    by_id.sort_by_key(|entry| entry.0);
    by_id.dedup_by(|later, first| {
        let is_repeat = later.0 == first.0 && first.0.non_zero().is_some();
        if is_repeat {
            shared_ids.push((first.1, later.1));
        }
        is_repeat
    });
    for span in spans {
        span.parent = span.raw.parent_id.map_or(Parent::None, |id| {
            let found = by_id.binary_search_by_key(&id, |entry| entry.0);
            found.map_or(Parent::Missing, |at| Parent::Span(by_id[at].1))
        });
    }
    shared_ids
}

/// Makes an orphan of one span in each cycle of parents.
fn break_cycles(spans: &mut [SpanFacts<'_>], by_time: &[usize]) {
    let mut reached_from = vec![None; spans.len()];
    for &start in by_time {
        let mut next = Some(start);
        while let Some(index) = next {
            if let Some(earlier_start) = reached_from[index] {
                if earlier_start == start {
                    spans[index].parent = Parent::Missing;
                }
                break;
            }
            reached_from[index] = Some(start);
            next = spans[index].parent.index();
        }
    }
}
