//! `--orphans`: gives a root to a trace that has none, because the parent of its top span is in
//! another service or was never exported. A trace that has one root is left as it is.

use crate::genai::conventions::Registry;
use crate::genai::keys::spanglish;
use crate::genai::model::{Parent, ReadKey, SpanFacts, TraceFacts};
use crate::otlp::{Attribute, Attributes, Span, SpanId, SpanKind, Value};
use crate::text::json::{Arena, collect};

/// The bit of a span's flags which says that its parent is remote.
const PARENT_IS_REMOTE: u32 = 0x200;

/// What to do with a trace that has no root.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Orphans {
    /// Leave it without a root
    #[default]
    Keep,
    /// Make its earliest top span the root
    Promote,
    /// As promote, but put several top spans under one new root
    Adopt,
}

impl Orphans {
    /// True if the trace got a root.
    pub(super) fn give_root<'a>(
        self,
        trace: &mut TraceFacts<'a>,
        registry: &Registry,
        arena: &'a Arena,
    ) -> bool {
        if self == Orphans::Keep {
            return false;
        }
        let tops: Vec<_> = tops(trace).collect();
        let roots = tops.iter().filter(|&&top| trace.spans[top].parent == Parent::None).count();
        match (self, roots, &tops[..]) {
            (Orphans::Adopt, 0 | 2.., [_, _, ..]) => adopt(trace, &tops, registry, arena),
            (_, 0, &[first, ..]) => {
                reparent(&mut trace.spans[first], None, arena);
                trace.root = Some(first);
            }
            _ => return false,
        }
        true
    }
}

/// The spans that have no parent in the trace, the earliest first.
pub(super) fn tops(trace: &TraceFacts<'_>) -> impl Iterator<Item = usize> {
    trace.order.iter().copied().filter(|&index| trace.spans[index].parent.index().is_none())
}

fn adopt<'a>(trace: &mut TraceFacts<'a>, tops: &[usize], registry: &Registry, arena: &'a Arena) {
    let (first, time, index) = (trace.spans[tops[0]].raw, trace.time(), trace.spans.len());
    let root = Span {
        trace_id: trace.id,
        id: unused_id(trace, first.id),
        name: "trace",
        kind: SpanKind::Internal,
        start: time.start,
        end: time.end,
        attributes: arena.alloc([Attribute::new(spanglish::ADDED_ROOT, Value::Bool(true))]),
        origin: first.origin,
        place: first.place,
        ..Span::default()
    };
    for &top in tops {
        reparent(&mut trace.spans[top], Some((index, root.id)), arena);
    }
    let read = registry.read(&root, &[], arena);
    trace.spans.push(SpanFacts { beneath: trace.total, total: trace.total, ..read });
    trace.order.insert(0, index);
    trace.root = Some(index);
}

/// The same on every run. It is not the missing parent's id, since that span may yet arrive.
fn unused_id(trace: &TraceFacts<'_>, first: SpanId) -> SpanId {
    let ids = trace.spans.iter().flat_map(|span| [Some(span.raw.id), span.raw.parent_id]);
    let taken: foldhash::HashSet<_> = ids.flatten().chain([SpanId::default()]).collect();
    let mut id = first;
    id.0 = id.0.map(|byte| !byte);
    while taken.contains(&id) {
        id.0 = u64::from_be_bytes(id.0).wrapping_add(1).to_be_bytes();
    }
    id
}

/// Keeps the old parent's id in an attribute.
pub(super) fn reparent<'a>(
    span: &mut SpanFacts<'a>,
    parent: Option<(usize, SpanId)>,
    arena: &'a Arena,
) {
    let key = spanglish::ORIGINAL_PARENT_ID;
    if let Some(old) = span.raw.parent_id.filter(|_| !span.raw.attributes.has(key)) {
        let note = Attribute::new(key, Value::Str(arena.alloc_str(&old.to_string())));
        span.raw.attributes = collect(arena, span.raw.attributes.iter().copied().chain([note]));
        span.keys = collect(arena, span.keys.iter().copied().chain([ReadKey::default()]));
    }
    span.raw.parent_id = parent.map(|(_, id)| id);
    span.raw.flags &= !PARENT_IS_REMOTE;
    span.parent = parent.map_or(Parent::None, |(index, _)| Parent::Span(index));
}
