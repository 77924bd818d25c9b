//! Tells which spans only wrap the calls beneath them, although they say that they are calls.

use super::compare::{self, Agreement::Different};
use super::merge::{absorb, substance};
use super::stated_family;
use crate::genai::model::{CallRole, Family, SpanFacts};
use crate::genai::resolve::tree::Tree;

/// The calls at or beneath a span that no tool, agent or retriever lies between.
#[derive(Clone, Copy)]
enum Calls {
    None,
    One(usize),
    Several {
        first: usize,
        /// Whether any of them has usage or messages.
        has_substance: bool,
    },
}

pub(super) fn find_wrappers(spans: &mut [SpanFacts<'_>], tree: &Tree, family: Family) {
    let mut within = vec![Calls::None; spans.len()];
    for &index in tree.order.iter().rev() {
        let children = tree.children(Some(index)).map(|child| within[child]);
        let beneath = children.fold(Calls::None, |earlier, later| together(earlier, later, spans));
        within[index] = match stated_family(&spans[index]) {
            _ if spans[index].role == CallRole::Copy => beneath,
            Some(stated) if stated == family => around(spans, index, beneath),
            Some(Family::Workflow | Family::Other) | None => beneath,
            Some(_) => Calls::None,
        };
    }
}

fn together(earlier: Calls, later: Calls, spans: &[SpanFacts<'_>]) -> Calls {
    let summary = |calls| match calls {
        Calls::None => None,
        Calls::One(call) => Some((call, substance(&spans[call]) > 0)),
        Calls::Several { first, has_substance } => Some((first, has_substance)),
    };
    match (summary(earlier), summary(later)) {
        (None, _) => later,
        (_, None) => earlier,
        (Some((first, a)), Some((_, b))) => Calls::Several { first, has_substance: a || b },
    }
}

/// Decides the role of a span that says it is a call, from the calls beneath it.
fn around(spans: &mut [SpanFacts<'_>], outer: usize, beneath: Calls) -> Calls {
    (spans[outer].role, spans[outer].same_call_as) = (CallRole::Own, None);
    let itself_and_others = Calls::Several { first: outer, has_substance: true };
    match beneath {
        Calls::None => Calls::One(outer),
        // Retries that only record an attempt do not make a wrapper of the call.
        Calls::Several { has_substance: false, .. } if substance(&spans[outer]) > 0 => {
            Calls::One(outer)
        }
        Calls::Several { first, .. } if was_left_current(&spans[outer], &spans[first]) => {
            itself_and_others
        }
        Calls::Several { .. } => {
            spans[outer].role = CallRole::WrapsSeveral;
            beneath
        }
        Calls::One(inner) if are_two_calls(&spans[outer], &spans[inner]) => itself_and_others,
        Calls::One(inner) if is_better_record(&spans[outer], &spans[inner]) => {
            absorb(spans, outer, inner, CallRole::Copy);
            Calls::One(outer)
        }
        Calls::One(inner) => {
            absorb(spans, inner, outer, CallRole::WrapsOne);
            beneath
        }
    }
}

fn is_better_record(outer: &SpanFacts<'_>, inner: &SpanFacts<'_>) -> bool {
    let (of_outer, of_inner) = (substance(outer), substance(inner));
    of_outer > of_inner
        || of_outer == 1 && of_inner == 1 && compare::is_instant_beside(inner, outer)
}

/// A streamed call's span may stay the current one, and so become the parent of the next calls.
fn was_left_current(outer: &SpanFacts<'_>, inner: &SpanFacts<'_>) -> bool {
    let is_later = inner.raw.start >= outer.raw.end && compare::duration(outer) > 0;
    let is_alike = compare::are_of_one_kind(outer, inner);
    let has_other_tokens = !outer.facts.usage().agrees_with(inner.facts.usage());
    substance(outer) == 2
        && substance(inner) == 2
        && (is_later && (is_alike || has_other_tokens)
            || is_alike && compare::questions(outer, inner) == Different)
}

fn are_two_calls(outer: &SpanFacts<'_>, inner: &SpanFacts<'_>) -> bool {
    let has_other_id = compare::response_ids(outer, inner) == Different;
    let is_other = if outer.facts.usage().agrees_with(inner.facts.usage()) {
        compare::are_of_one_kind(outer, inner) && has_other_id && substance(outer) == 2
    } else {
        has_other_id || compare::models(outer, inner) == Different
    };
    // The retry that answered has no span of its own.
    let is_failed_attempt =
        inner.failed() && !outer.failed() && substance(inner) < 2 && substance(outer) > 0;
    is_other || is_failed_attempt || was_left_current(outer, inner)
}
