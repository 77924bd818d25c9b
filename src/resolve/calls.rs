//! Finds the spans that record one model call, and lets one of them speak for it.

use super::tree::Tree;
use crate::model::{
    Fact, FactValue, Family, Message, Operation, Part, Role, Source, Standing, Step, Usage,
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

/// The calls at or beneath a step that no tool, agent or retriever lies between.
#[derive(Clone, Copy, Default)]
enum Within {
    #[default]
    None,
    One(Call),
    /// Whether any of them has usage or messages.
    Several(bool),
}

pub(super) fn count_once(steps: &mut [Step<'_>], tree: &Tree) {
    for family in [Family::ModelCall, Family::Embedding] {
        if steps.iter().filter(|step| stated_family(step) == Some(family)).nth(1).is_none() {
            continue;
        }
        let mut within = vec![Within::None; steps.len()];
        let mut kept = Vec::new();
        for &index in tree.order.iter().rev() {
            let children = tree.children(Some(index)).map(|child| within[child]);
            let beneath = merge_siblings(steps, children, &mut kept);
            within[index] = match stated_family(&steps[index]) {
                _ if steps[index].standing == Standing::Copy => Within::None,
                Some(stated) if stated == family => around(steps, index, beneath),
                Some(Family::Workflow | Family::Other) | None => beneath,
                Some(_) => Within::None,
            };
        }
        merge_siblings(steps, tree.children(None).map(|top| within[top]), &mut kept);
        merge_cousins(steps, family);
    }
}

fn stated_family(step: &Step<'_>) -> Option<Family> {
    step.facts.operation().map(Operation::family)
}

/// Settles how a span that says it is a call stands to the calls beneath it.
fn around(steps: &mut [Step<'_>], outer: usize, beneath: Within) -> Within {
    let itself = Within::One(Call { carrier: outer, top: outer });
    match beneath {
        Within::None => itself,
        // Retries that only record an attempt do not make a wrapper of the call.
        Within::Several(false) if substance(&steps[outer]) > 0 => itself,
        Within::Several(_) => {
            steps[outer].standing = Standing::WrapsSeveral;
            beneath
        }
        Within::One(inner) if are_two_calls(&steps[outer], &steps[inner.carrier]) => {
            Within::Several(true)
        }
        Within::One(inner) if substance(&steps[outer]) > substance(&steps[inner.carrier]) => {
            absorb(steps, outer, inner.carrier, Standing::Copy);
            itself
        }
        Within::One(inner) => {
            absorb(steps, inner.carrier, outer, Standing::WrapsOne);
            Within::One(Call { top: outer, ..inner })
        }
    }
}

/// How much of a call a span records: usage counts for more than messages.
fn substance(step: &Step<'_>) -> u8 {
    if step.facts.usage().is_empty() {
        u8::from(step.facts.has_any(&[Fact::InputMessages, Fact::OutputMessages]))
    } else {
        2
    }
}

/// Whether both name a response and it is the same one.
fn same_response(a: &Step<'_>, b: &Step<'_>) -> Option<bool> {
    Some(a.facts.text(Fact::ResponseId)? == b.facts.text(Fact::ResponseId)?)
}

fn are_two_calls(outer: &Step<'_>, inner: &Step<'_>) -> bool {
    same_response(outer, inner) == Some(false)
        && !outer.facts.usage().agrees_with(inner.facts.usage())
}

/// Marks the later records of a call among siblings as copies, and sums up what is left.
fn merge_siblings(
    steps: &mut [Step<'_>],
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
                .find(|first| are_copies(steps, **first, call))
            {
                Some(first) => {
                    absorb(steps, first.carrier, call.carrier, Standing::Copy);
                    mark_wrappers_as_copies(steps, call);
                }
                None => kept.push(call),
            },
        }
    }
    match (kept.as_slice(), several) {
        ([], None) => Within::None,
        ([only], None) => Within::One(*only),
        _ => Within::Several(
            several == Some(true) || kept.iter().any(|call| substance(&steps[call.carrier]) > 0),
        ),
    }
}

/// LangChain's callbacks do not set the current span, so a second instrumentation, of the provider's
/// client, records the same call in another branch of the tree.
fn merge_cousins(steps: &mut [Step<'_>], family: Family) {
    let is_call = |&index: &usize| steps[index].family() == Some(family);
    let mut calls: Vec<usize> = (0..steps.len()).filter(is_call).collect();
    calls.sort_by_key(|&index| (steps[index].span.start, steps[index].span.id));
    let mut kept: Vec<usize> = Vec::new();
    for call in calls {
        let mut recent = kept.iter_mut().rev().take(LOOK_BACK);
        let Some(first) = recent.find(|first| are_cousin_copies(&steps[**first], &steps[call]))
        else {
            kept.push(call);
            continue;
        };
        let is_fuller = substance(&steps[call]) > substance(&steps[*first]);
        let copy = if is_fuller { std::mem::replace(first, call) } else { call };
        absorb(steps, *first, copy, Standing::Copy);
        let is_wrapper = |&index: &usize| steps[index].standing == Standing::WrapsOne;
        let wrapper_of = |&index: &usize| steps[index].parent.index().filter(is_wrapper);
        let top = std::iter::successors(Some(copy), wrapper_of).last().unwrap_or(copy);
        mark_wrappers_as_copies(steps, Call { carrier: copy, top });
    }
}

fn are_cousin_copies(a: &Step<'_>, b: &Step<'_>) -> bool {
    a.span.origin.scope.name != b.span.origin.scope.name
        && a.span.start < b.span.end
        && b.span.start < a.span.end
        && same_response(a, b).unwrap_or_else(|| same_content(a, b))
        && a.facts.usage().agrees_with(b.facts.usage())
}

/// Equal counts alone prove nothing: two calls may well cost the same.
fn are_copies(steps: &[Step<'_>], first: Call, second: Call) -> bool {
    let (a, b) = (&steps[first.carrier], &steps[second.carrier]);
    let (a_top, b_top) = (&steps[first.top].span, &steps[second.top].span);
    let are_siblings = a_top.parent_id == b_top.parent_id;
    let overlap = a_top.start < b_top.end && b_top.start < a_top.end;
    (are_siblings || overlap)
        && match same_response(a, b) {
            Some(same) => same,
            None => are_siblings && overlap && same_content(a, b),
        }
        && a.facts.usage().agrees_with(b.facts.usage())
}

fn same_content(a: &Step<'_>, b: &Step<'_>) -> bool {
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

fn mark_wrappers_as_copies(steps: &mut [Step<'_>], call: Call) {
    let mut index = call.carrier;
    while let Some(parent) = steps[index].parent.index().filter(|_| index != call.top) {
        index = parent;
        if steps[index].standing == Standing::WrapsOne {
            steps[index].standing = Standing::Copy;
        }
    }
}

/// Gives the carrier what only another span of its call says.
fn absorb(steps: &mut [Step<'_>], carrier: usize, other: usize, standing: Standing) {
    let Ok([carrier, other]) = steps.get_disjoint_mut([carrier, other]) else { return };
    other.standing = standing;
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

fn absorb_usage(carrier: &mut Step<'_>, other: Usage) {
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
