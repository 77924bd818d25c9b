//! A whole trace, as the input gathers it.

use super::{LogRecord, Resource, Scope, Span, SpanId, TraceId};
use crate::text::json::Json;

#[derive(Clone, Debug, Default)]
pub(crate) struct Trace<'a> {
    pub id: TraceId,
    /// In the order of the input. Two may share an id, if they differ.
    pub spans: Vec<Span<'a>>,
    /// The log records with this trace's id, in the order of the input.
    pub logs: Vec<LogRecord<'a>>,
    /// The exact copies of spans, which are left out of `spans`.
    pub repeats: Vec<Span<'a>>,
    /// What a backend's export says of the trace beyond its spans: the `info` of MLflow Trace JSON.
    pub info: Option<Json<'a>>,
}

impl Trace<'_> {
    /// Moves exact copies of a span to `repeats`, and drops those of a log record. An exporter
    /// that retries sends them.
    pub(crate) fn leave_out_repeats(&mut self) {
        let repeats = &mut self.repeats;
        remove_copies(&mut self.spans, |span| (span.id, span.end), |span| repeats.push(*span));
        // Without a repeated span there was no retry, so equal records are equal messages: keep them.
        if !self.repeats.is_empty() {
            remove_copies(&mut self.logs, |record| (record.span_id, record.time), |_| {});
        }
    }
}

/// Keeps the first of equal items. Only those with the same `key` are compared.
fn remove_copies<T: Copy + PartialEq>(
    items: &mut Vec<T>,
    key: impl Fn(&T) -> (SpanId, u64),
    mut removed: impl FnMut(&T),
) {
    // The limit keeps the time linear when very many different spans share one id.
    const MOST_COMPARED: usize = 64;
    let mut order: Vec<_> = items.iter().map(key).zip(0..).collect();
    order.sort_unstable();
    let mut is_copy = vec![false; items.len()];
    for alike in order.chunk_by(|a, b| a.0 == b.0) {
        for (position, &(_, index)) in alike.iter().enumerate() {
            let mut earlier = alike[..position].iter().take(MOST_COMPARED);
            is_copy[index] = earlier.any(|&(_, other): &(_, usize)| items[other] == items[index]);
        }
    }
    let mut is_copy = is_copy.into_iter();
    items.retain(|item| {
        let is_copy = is_copy.next() == Some(true);
        if is_copy {
            removed(item);
        }
        !is_copy
    });
}

pub(super) type ScopeGroup<'s, 'a> = (&'a Scope<'a>, Vec<&'s Span<'a>>);
pub(super) type ResourceGroup<'s, 'a> = (&'a Resource<'a>, Vec<ScopeGroup<'s, 'a>>);

/// Nests spans as OTLP does, each group in the order of its first span.
pub(super) fn group_by_origin<'s, 'a>(spans: &'s [Span<'a>]) -> Vec<ResourceGroup<'s, 'a>> {
    let mut resources = Vec::new();
    for span in spans {
        let scopes = group_of(&mut resources, &span.origin.resource);
        group_of(scopes, &span.origin.scope).push(span);
    }
    resources
}

fn group_of<'g, 'a, K: PartialEq, T>(
    groups: &'g mut Vec<(&'a K, Vec<T>)>,
    key: &'a K,
) -> &'g mut Vec<T> {
    // The limit keeps the time linear for a trace with very many resources. Beyond it a resource
    // is only written twice.
    const LOOK_BACK: usize = 64;
    let mut recent = (0..groups.len()).rev().take(LOOK_BACK);
    let found = recent.find(|&index| std::ptr::eq(groups[index].0, key) || groups[index].0 == key);
    let index = found.unwrap_or_else(|| {
        groups.push((key, Vec::new()));
        groups.len() - 1
    });
    &mut groups[index].1
}
