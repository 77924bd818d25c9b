//! Joins the records of one call, so that one span has the facts of all of them.

use crate::genai::model::{CallRole, Fact, FactValue, Role, Source, SpanFacts, Usage};

/// How much of a call a span records: usage counts for more than messages.
pub(super) fn substance(span: &SpanFacts<'_>) -> u8 {
    if span.facts.usage().is_empty() {
        u8::from(span.facts.has_any(&[Fact::InputMessages, Fact::OutputMessages]))
    } else {
        2
    }
}

/// Gives `other` its role, and gives the call's own span what only `other` says.
pub(super) fn absorb(spans: &mut [SpanFacts<'_>], call: usize, other: usize, role: CallRole) {
    let Ok([own, record]) = spans.get_disjoint_mut([call, other]) else { return };
    (record.role, record.same_call_as) = (role, Some(call));
    if let Some(output) = super::compare::true_output(own, record) {
        for span in [&mut *own, &mut *record] {
            span.usage_adjusted |= span.facts.integer(Fact::OutputTokens) != Some(output);
            span.facts.set(Fact::OutputTokens, FactValue::Integer(output), Source::Trace);
            span.facts.remove(Fact::TotalTokens);
        }
    }
    let has_same_tokens = absorb_usage(own, record.facts.usage());
    // The parts of a cost are of use only with their own total.
    let takes_cost = has_same_tokens && !own.facts.has(Fact::Cost);
    let sent = own.facts.messages(Fact::InputMessages);
    let has_system = sent.iter().any(|message| message.role == Role::System);
    for (fact, value, source) in record.facts.iter() {
        let belongs_to_call = match fact {
            Fact::Operation | Fact::Input | Fact::Output | Fact::ErrorType => false,
            Fact::WorkflowName | Fact::User | Fact::TraceName => false,
            Fact::SystemInstructions => !has_system,
            // A wrapper's cost may include the calls that its tools made.
            _ if fact.is_cost() => {
                takes_cost && (role == CallRole::Copy || !record.facts.usage().is_empty())
            }
            _ => !fact.is_usage(),
        };
        let is_derived = source == Source::Derived;
        let is_better =
            own.facts.source(fact).is_none_or(|own| own == Source::Derived && !is_derived);
        if belongs_to_call && is_better {
            own.facts.set(fact, value, if is_derived { source } else { Source::Trace });
        }
    }
}

/// False if the counts disagree, and so were not taken.
fn absorb_usage(call: &mut SpanFacts<'_>, other: Usage) -> bool {
    let own = call.facts.usage();
    if !own.agrees_with(other) {
        return false;
    }
    for (fact, count) in own.merged(other).stated() {
        let stated = call.facts.integer(fact);
        if stated != Some(count) {
            call.usage_adjusted |= stated.is_some();
            call.facts.set(fact, FactValue::Integer(count), Source::Trace);
        }
    }
    true
}

/// Points each record straight at the span that stands for its call. What wraps a copy is a copy.
pub(super) fn settle(spans: &mut [SpanFacts<'_>]) {
    let mut chain = Vec::new();
    for start in 0..spans.len() {
        let mut call = start;
        while let Some(next) = spans[call].same_call_as {
            chain.push(call);
            call = next;
        }
        let mut is_copy = false;
        for record in chain.drain(..).rev() {
            is_copy |= spans[record].role == CallRole::Copy;
            if is_copy {
                spans[record].role = CallRole::Copy;
            }
            spans[record].same_call_as = Some(call);
        }
    }
}
