//! A whole trace, as the input gathers it.

use super::{LogRecord, Resource, Scope, Span, SpanId, TraceId};
use crate::json::Json;

#[derive(Clone, Debug, Default)]
pub(crate) struct Trace<'a> {
    pub id: TraceId,
    /// In the order of the input. Two may share an id, if they differ.
    pub spans: Vec<Span<'a>>,
    /// The log records with this trace's id, in the order of the input.
    pub logs: Vec<LogRecord<'a>>,
    /// One id for each exact copy of a span that was left out of `spans`.
    pub repeats: Vec<SpanId>,
    /// What a backend's export says of the trace beyond its spans: the `info` of MLflow Trace JSON.
    pub info: Option<Json<'a>>,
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
    // Looking back only so far keeps a trace with countless resources linear.
    const LOOK_BACK: usize = 64;
    let mut recent = (0..groups.len()).rev().take(LOOK_BACK);
    let found = recent.find(|&index| std::ptr::eq(groups[index].0, key) || groups[index].0 == key);
    let index = found.unwrap_or_else(|| {
        groups.push((key, Vec::new()));
        groups.len() - 1
    });
    &mut groups[index].1
}
