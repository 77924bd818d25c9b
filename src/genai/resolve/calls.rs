//! Finds the spans that record one model call, and lets one of them speak for it.

use super::tree::Tree;
use crate::genai::model::{
    CallRole, Fact, FactValue, Family, Message, Operation, Part, Role, Source, SpanFacts, Usage,
};

/// Copies of a call start together, so looking back only so far finds them and stays linear.
const LOOK_BACK: usize = 32;

/// One request to a model.
#[derive(Clone, Copy)]
struct Call {
    /// The span that has its usage and messages.
    carrier: usize,
    /// The outermost of the nested spans that record it.
    top: usize,
}

/// The calls at or beneath a span that no tool, agent or retriever lies between.
#[derive(Clone, Copy, Default)]
enum Within {
    #[default]
    None,
    One(Call),
    /// Whether any of them has usage or messages.
    Several(bool),
}

pub(super) fn count_once(spans: &mut [SpanFacts<'_>], tree: &Tree) {
    for family in [Family::ModelCall, Family::Embedding] {
        if spans.iter().filter(|span| stated_family(span) == Some(family)).nth(1).is_none() {
            continue;
        }
        let mut within = vec![Within::None; spans.len()];
        let mut kept = Vec::new();
        for &index in tree.order.iter().rev() {
            let children = tree.children(Some(index)).map(|child| within[child]);
            let beneath = merge_siblings(spans, children, &mut kept);
            within[index] = match stated_family(&spans[index]) {
                _ if spans[index].role == CallRole::Copy => Within::None,
                Some(stated) if stated == family => around(spans, index, beneath),
                Some(Family::Workflow | Family::Other) | None => beneath,
                Some(_) => Within::None,
            };
        }
        merge_siblings(spans, tree.children(None).map(|top| within[top]), &mut kept);
        merge_cousins(spans, family);
    }
}

fn stated_family(span: &SpanFacts<'_>) -> Option<Family> {
    span.facts.operation().map(Operation::family)
}

/// Settles how a span that says it is a call stands to the calls beneath it.
fn around(spans: &mut [SpanFacts<'_>], outer: usize, beneath: Within) -> Within {
    let itself = Within::One(Call { carrier: outer, top: outer });
    match beneath {
        Within::None => itself,
        // Retries that only record an attempt do not make a wrapper of the call.
        Within::Several(false) if substance(&spans[outer]) > 0 => itself,
        Within::Several(_) => {
            spans[outer].role = CallRole::WrapsSeveral;
            beneath
        }
        Within::One(inner) if are_two_calls(&spans[outer], &spans[inner.carrier]) => {
            Within::Several(true)
        }
        Within::One(inner) if substance(&spans[outer]) > substance(&spans[inner.carrier]) => {
            absorb(spans, outer, inner.carrier, CallRole::Copy);
            itself
        }
        Within::One(inner) => {
            absorb(spans, inner.carrier, outer, CallRole::WrapsOne);
            Within::One(Call { top: outer, ..inner })
        }
    }
}

/// How much of a call a span records: usage counts for more than messages.
fn substance(span: &SpanFacts<'_>) -> u8 {
    if span.facts.usage().is_empty() {
        u8::from(span.facts.has_any(&[Fact::InputMessages, Fact::OutputMessages]))
    } else {
        2
    }
}

/// Whether both name a response and it is the same one.
fn same_response(a: &SpanFacts<'_>, b: &SpanFacts<'_>) -> Option<bool> {
    Some(a.facts.text(Fact::ResponseId)? == b.facts.text(Fact::ResponseId)?)
}

fn are_two_calls(outer: &SpanFacts<'_>, inner: &SpanFacts<'_>) -> bool {
    same_response(outer, inner) == Some(false)
        && !outer.facts.usage().agrees_with(inner.facts.usage())
}

/// Marks the later records of a call among siblings as copies, and sums up what is left.
fn merge_siblings(
    spans: &mut [SpanFacts<'_>],
    siblings: impl Iterator<Item = Within>,
    kept: &mut Vec<Call>,
) -> Within {
    kept.clear();
    let mut several = None;
    for sibling in siblings {
        match sibling {
            Within::None => {}
            Within::Several(substantial) => several = several.max(Some(substantial)),
            Within::One(call) => match kept
                .iter()
                .rev()
                .take(LOOK_BACK)
                .find(|first| are_copies(spans, **first, call))
            {
                Some(first) => {
                    absorb(spans, first.carrier, call.carrier, CallRole::Copy);
                    mark_wrappers_as_copies(spans, call);
                }
                None => kept.push(call),
            },
        }
    }
    match (kept.as_slice(), several) {
        ([], None) => Within::None,
        ([only], None) => Within::One(*only),
        _ => Within::Several(
            several == Some(true) || kept.iter().any(|call| substance(&spans[call.carrier]) > 0),
        ),
    }
}

/// A framework's callbacks may not set the current span, so a second instrumentation, of the provider's
/// client, records the same call in another branch of the tree.
fn merge_cousins(spans: &mut [SpanFacts<'_>], family: Family) {
    let is_call = |&index: &usize| spans[index].family() == Some(family);
    let mut calls: Vec<usize> = (0..spans.len()).filter(is_call).collect();
    calls.sort_by_key(|&index| (spans[index].raw.start, spans[index].raw.id));
    let mut kept: Vec<usize> = Vec::new();
    for call in calls {
        let mut recent = kept.iter_mut().rev().take(LOOK_BACK);
        let Some(first) = recent.find(|first| are_cousin_copies(&spans[**first], &spans[call]))
        else {
            kept.push(call);
            continue;
        };
        let is_fuller = substance(&spans[call]) > substance(&spans[*first]);
        let copy = if is_fuller { std::mem::replace(first, call) } else { call };
        absorb(spans, *first, copy, CallRole::Copy);
        let is_wrapper = |&index: &usize| spans[index].role == CallRole::WrapsOne;
        let wrapper_of = |&index: &usize| spans[index].parent.index().filter(is_wrapper);
        let top = std::iter::successors(Some(copy), wrapper_of).last().unwrap_or(copy);
        mark_wrappers_as_copies(spans, Call { carrier: copy, top });
    }
}

fn are_cousin_copies(a: &SpanFacts<'_>, b: &SpanFacts<'_>) -> bool {
    a.raw.origin.scope.name != b.raw.origin.scope.name
        && a.raw.start < b.raw.end
        && b.raw.start < a.raw.end
        && same_response(a, b).unwrap_or_else(|| same_content(a, b))
        && a.facts.usage().agrees_with(b.facts.usage())
}

/// Equal counts alone prove nothing: two calls may well cost the same.
fn are_copies(spans: &[SpanFacts<'_>], first: Call, second: Call) -> bool {
    let (a, b) = (&spans[first.carrier], &spans[second.carrier]);
    let (a_top, b_top) = (&spans[first.top].raw, &spans[second.top].raw);
    let are_siblings = a_top.parent_id == b_top.parent_id;
    let overlap = a_top.start < b_top.end && b_top.start < a_top.end;
    (are_siblings || overlap)
        && match same_response(a, b) {
            Some(same) => same,
            None => are_siblings && overlap && same_content(a, b),
        }
        && a.facts.usage().agrees_with(b.facts.usage())
}

fn same_content(a: &SpanFacts<'_>, b: &SpanFacts<'_>) -> bool {
    // Instrumentations differ in ids, system prompts and wrapping, but not in the words.
    fn words<'a>(message: &Message<'a>) -> impl Iterator<Item = &'a str> + use<'a> {
        message.parts.iter().filter_map(|part| match *part {
            Part::Text(text) | Part::ToolCall { name: text, .. } => Some(text),
            Part::ToolResult { id, .. } => id,
            _ => None,
        })
    }
    let messages = |fact| {
        Some(words(a.facts.messages(fact).last()?).eq(words(b.facts.messages(fact).last()?)))
    };
    let texts = a
        .facts
        .get(Fact::EmbeddingTexts)
        .zip(b.facts.get(Fact::EmbeddingTexts))
        .map(|(a, b)| a == b);
    let compared = [messages(Fact::InputMessages), messages(Fact::OutputMessages), texts];
    // The same prompt put to two models at once is two calls.
    let models = a.facts.text(Fact::RequestModel).zip(b.facts.text(Fact::RequestModel));
    let same_model = models.is_none_or(|(a, b)| a.contains(b) || b.contains(a));
    same_model && compared.contains(&Some(true)) && !compared.contains(&Some(false))
}

fn mark_wrappers_as_copies(spans: &mut [SpanFacts<'_>], call: Call) {
    let mut index = call.carrier;
    while let Some(parent) = spans[index].parent.index().filter(|_| index != call.top) {
        index = parent;
        if spans[index].role == CallRole::WrapsOne {
            spans[index].role = CallRole::Copy;
        }
    }
}

/// Gives the carrier what only another span of its call says.
fn absorb(spans: &mut [SpanFacts<'_>], carrier: usize, other: usize, role: CallRole) {
    let Ok([carrier, other]) = spans.get_disjoint_mut([carrier, other]) else { return };
    other.role = role;
    absorb_usage(carrier, other.facts.usage());
    let has_system = carrier
        .facts
        .messages(Fact::InputMessages)
        .iter()
        .any(|message| message.role == Role::System);
    for (fact, value, source) in other.facts.iter() {
        let belongs_to_call = match fact {
            Fact::Operation | Fact::Input | Fact::Output | Fact::ErrorType | Fact::WorkflowName => {
                false
            }
            Fact::User | Fact::TraceName => false,
            Fact::SystemInstructions => !has_system,
            _ => !fact.is_usage(),
        };
        let is_better = carrier
            .facts
            .source(fact)
            .is_none_or(|own| own == Source::Derived && source != Source::Derived);
        if belongs_to_call && is_better {
            carrier.facts.set(
                fact,
                value,
                if source == Source::Derived { source } else { Source::Trace },
            );
        }
    }
}

fn absorb_usage(carrier: &mut SpanFacts<'_>, other: Usage) {
    let own = carrier.facts.usage();
    if !own.agrees_with(other) {
        return;
    }
    for (fact, count) in own.merged(other).stated() {
        let stated = carrier.facts.integer(fact);
        if stated != Some(count) {
            carrier.usage_adjusted |= stated.is_some();
            carrier.facts.set(fact, FactValue::Integer(count), Source::Trace);
        }
    }
}
