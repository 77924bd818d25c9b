//! Gives a model's tool calls the ids that an instrumentation left out of its answer, but recorded when
//! the answer came back in the next call's prompt.

use crate::genai::model::{Fact, FactValue, Family, Role, SpanFacts};
use crate::genai::payloads::{lacks_call_ids, with_call_ids};
use crate::text::json::Arena;

pub(super) fn take_from_next_prompt<'a>(
    spans: &mut [SpanFacts<'a>],
    order: &[usize],
    arena: &'a Arena,
) {
    let mut previous = None;
    for &index in order {
        if spans[index].family() != Some(Family::ModelCall) {
            continue;
        }
        let Some(earlier) = previous.replace(index) else { continue };
        let answers = spans[earlier].facts.messages(Fact::OutputMessages);
        if !lacks_call_ids(answers) {
            continue;
        }
        let sent = spans[index].facts.messages(Fact::InputMessages);
        let last_turn =
            sent.chunk_by(|a, b| a.role == b.role).rfind(|turn| turn[0].role == Role::Assistant);
        if let Some(completed) = last_turn.and_then(|turn| with_call_ids(answers, turn, arena)) {
            spans[earlier].facts.amend(Fact::OutputMessages, FactValue::Messages(completed));
        }
    }
}
