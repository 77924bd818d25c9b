//! Gives traces and spans new ids, so that a backend which has them already takes them as new.

use crate::otlp::{Attribute, Id, Link, Span, TraceId, Value};
use crate::text::json::{Arena, collect};

/// An attribute that restates a trace's id is not much longer than the id.
const LONGEST_RESTATED_ID: usize = 64;

/// One random mask for a whole run. Different ids stay different, and parents and links still hold
/// across traces and endpoints.
#[derive(Clone, Copy)]
pub(super) struct FreshIds([u8; 16]);

impl FreshIds {
    pub(super) fn new(mask: u128) -> Self {
        FreshIds(mask.to_be_bytes())
    }

    pub(super) fn replace<'a>(self, span: &mut Span<'a>, arena: &'a Arena) {
        span.attributes = self.restated(span.trace_id, span.attributes, arena);
        (span.trace_id, span.id) = (self.of(span.trace_id), self.of(span.id));
        span.parent_id = span.parent_id.map(|id| self.of(id));
        let link = |link: &Link<'a>| Link {
            trace_id: self.of(link.trace_id),
            span_id: self.of(link.span_id),
            ..*link
        };
        span.links = collect(arena, span.links.iter().map(link));
    }

    fn of<const N: usize>(self, id: Id<N>) -> Id<N> {
        id.non_zero().map_or(id, |id| Id(std::array::from_fn(|index| id.0[index] ^ self.0[index])))
    }

    /// MLflow's SDK repeats the trace's id in an attribute of each span.
    fn restated<'a>(
        self,
        id: TraceId,
        attributes: &'a [Attribute<'a>],
        arena: &'a Arena,
    ) -> &'a [Attribute<'a>] {
        let old = id.to_string();
        let replaced = |attribute: &Attribute<'a>| match attribute.value {
            Value::Str(text) if text.len() <= LONGEST_RESTATED_ID && text.contains(&old) => {
                let text = text.replace(&old, &self.of(id).to_string());
                Attribute::new(attribute.key, Value::Str(arena.alloc_str(&text)))
            }
            _ => *attribute,
        };
        collect(arena, attributes.iter().map(replaced))
    }
}
