//! A whole trace, as the input gathers it.

use foldhash::HashMap;

use super::{LogRecord, Origin, Resource, Scope, Span, SpanId, TraceId, json_encode};
use crate::text::json::Json;

#[derive(Clone, Debug, Default)]
pub(crate) struct Trace<'a> {
    pub id: TraceId,
    /// In the order of the input. Two may share an id, if they differ.
    pub spans: Vec<Span<'a>>,
    /// The log records with this trace's id, in the order of the input.
    pub logs: Vec<LogRecord<'a>>,
    /// The exact copies of spans, and their unfinished forms, which are left out of `spans`.
    pub repeats: Vec<Span<'a>>,
    /// What a backend's export says of the trace beyond its spans: the `info` of MLflow Trace JSON.
    pub info: Option<Json<'a>>,
}

impl Trace<'_> {
    /// Moves exact copies of a span to `repeats`, and drops those of a log record. An exporter
    /// that retries sends them. A span that was also exported before it ended moves there too.
    pub(crate) fn leave_out_repeats(&mut self) {
        let mut is_repeat = find_copies(&self.spans, |span| (span.id, span.end), json_encode::span);
        let has_copies = is_repeat.contains(&true);
        mark_unfinished(&self.spans, &mut is_repeat);
        let mut is_repeat = is_repeat.into_iter();
        self.repeats.extend(self.spans.extract_if(.., |_| is_repeat.next() == Some(true)));
        // Where the spans came once, two equal records may well be two equal messages.
        if has_copies {
            let describe = |record: &LogRecord<'_>, out: &mut Vec<u8>| {
                out.extend(
                    format!("{:?}", (record.event_name, record.body, record.attributes)).bytes(),
                );
            };
            let mut is_copy =
                find_copies(&self.logs, |record| (record.span_id, record.time), describe)
                    .into_iter();
            self.logs.retain(|_| is_copy.next() != Some(true));
        }
    }
}

/// Whether each item equals an earlier one. Only those with the same `key` can, and where there are
/// many of those, `describe` sorts out the ones that are worth comparing.
fn find_copies<T: PartialEq>(
    items: &[T],
    key: impl Fn(&T) -> (SpanId, u64),
    describe: impl Fn(&T, &mut Vec<u8>),
) -> Vec<bool> {
    let mut order: Vec<_> = items.iter().map(key).zip(0..).collect();
    order.sort_unstable();
    let mut is_copy = vec![false; items.len()];
    for alike in order.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
        let mut seen: HashMap<Vec<u8>, Vec<usize>> = HashMap::default();
        for &(_, index) in alike {
            let mut text = Vec::new();
            if alike.len() > 2 {
                describe(&items[index], &mut text);
            }
            let earlier = seen.entry(text).or_default();
            is_copy[index] = earlier.iter().any(|&other| items[other] == items[index]);
            if !is_copy[index] {
                earlier.push(index);
            }
        }
    }
    is_copy
}

/// Exporters for live views send a span when it starts, with no end or with its start as its end.
fn mark_unfinished(spans: &[Span<'_>], is_repeat: &mut [bool]) {
    if spans.iter().all(|span| span.end > span.start) {
        return;
    }
    let mut ends: HashMap<_, u64> = HashMap::default();
    for span in spans {
        let end = ends.entry((span.id, span.parent_id, span.start)).or_default();
        *end = span.end.max(*end);
    }
    for (span, is_repeat) in spans.iter().zip(is_repeat) {
        let has_ended_since = span.end < ends[&(span.id, span.parent_id, span.start)];
        *is_repeat |= span.end <= span.start && has_ended_since && span.id.non_zero().is_some();
    }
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

/// The positions of spans with these origins, in the order in which OTLP nests them.
pub(crate) fn order_by_origin<'a>(origins: impl Iterator<Item = &'a Origin<'a>>) -> Vec<usize> {
    let mut resources = Vec::new();
    for (position, origin) in origins.enumerate() {
        group_of(group_of(&mut resources, &origin.resource), &origin.scope).push(position);
    }
    resources.into_iter().flat_map(|(_, scopes)| scopes).flat_map(|(_, spans)| spans).collect()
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
