//! Completes the tool calls and results that an instrumentation recorded in full only on another span.

use foldhash::HashMap;

use crate::genai::model::{Fact, FactValue, Family, Message, Part, Role, Source, SpanFacts};
use crate::genai::payloads::{has_more_tool_use, lacks_call_ids, with_call_ids};
use crate::text::json::{Arena, collect};

/// An answer that calls tools comes back in the next call's prompt, with the ids of those calls.
pub(super) fn take_from_next_prompt<'a>(
    spans: &mut [SpanFacts<'a>],
    order: &[usize],
    arena: &'a Arena,
) {
    let (mut previous, mut latest_end, mut ran_alone) = (None, 0, true);
    for &index in order {
        if spans[index].family() != Some(Family::ModelCall) {
            continue;
        }
        let is_after = spans[index].raw.start >= latest_end;
        let is_sequence = std::mem::replace(&mut ran_alone, is_after) && is_after;
        latest_end = latest_end.max(spans[index].raw.end);
        let Some(earlier) = previous.replace(index) else { continue };
        let answers = spans[earlier].facts.messages(Fact::OutputMessages);
        let sent = spans[index].facts.messages(Fact::InputMessages);
        let turns = || sent.chunk_by(|a, b| a.role == b.role);
        let Some(last_turn) = turns().rfind(|turn| turn[0].role == Role::Assistant) else {
            continue;
        };
        if has_more_tool_use(last_turn, answers) {
            let asked = spans[earlier].facts.messages(Fact::InputMessages);
            let is_partial =
                answers.iter().all(|answer| answer.calls_tools() || answer.parts.is_empty());
            let is_sure = is_partial && is_sequence && !spans[earlier].failed();
            if let Some(answer) =
                answer_between(asked, sent).filter(|it| is_sure && has_more_tool_use(it, answers))
            {
                spans[earlier].facts.correct(
                    Fact::OutputMessages,
                    FactValue::Messages(answer),
                    Source::Trace,
                );
            }
        } else if lacks_call_ids(answers)
            && let Some(completed) = with_call_ids(answers, last_turn, arena)
        {
            spans[earlier].facts.amend(Fact::OutputMessages, FactValue::Messages(completed));
        }
    }
}

/// The tool calls that follow one prompt in the next, if the next goes on from it.
fn answer_between<'a>(asked: &[Message<'a>], next: &'a [Message<'a>]) -> Option<&'a [Message<'a>]> {
    let is_said = |message: &&Message<'_>| message.role != Role::System;
    let mut next = next.iter().filter(is_said);
    let mut asked = asked.iter().filter(is_said).peekable();
    asked.peek()?;
    let goes_on =
        asked.all(|earlier| next.next().is_some_and(|later| later.parts == earlier.parts));
    let answer = next.next().filter(|answer| goes_on && answer.role == Role::Assistant)?;
    answer.calls_tools().then(|| std::slice::from_ref(answer))
}

/// Gives a result in a prompt the id of the one tool run that returned it.
pub(super) fn take_result_ids<'a>(spans: &mut [SpanFacts<'a>], arena: &'a Arena) {
    let lacks_id = |part: &Part<'_>| matches!(part, Part::ToolResult { id: None, .. });
    let is_unnamed_call = |part: &Part<'_>| matches!(part, Part::ToolCall { id: None, .. });
    let mut ids = None;
    for index in 0..spans.len() {
        let sent = spans[index].facts.messages(Fact::InputMessages);
        let parts = || sent.iter().flat_map(|message| message.parts);
        // Some APIs have no ids at all.
        if !spans[index].is_call() || !parts().any(lacks_id) || parts().any(is_unnamed_call) {
            continue;
        }
        let (ids, mut gains) = (ids.get_or_insert_with(|| ids_by_result(spans, arena)), false);
        let mut with_id = |part: &Part<'a>| match *part {
            Part::ToolResult { id: None, name, result, failed } => {
                let id = ids.get(result.decoded(arena).to_text(arena)).copied().flatten();
                gains |= id.is_some();
                Part::ToolResult { id, name, result, failed }
            }
            other => other,
        };
        let completed = sent.iter().map(|message| Message {
            parts: collect(arena, message.parts.iter().map(&mut with_id)),
            ..*message
        });
        let completed = collect(arena, completed);
        if gains {
            spans[index].facts.amend(Fact::InputMessages, FactValue::Messages(completed));
        }
    }
}

/// A result that runs with different ids returned has none.
fn ids_by_result<'a>(
    spans: &[SpanFacts<'a>],
    arena: &'a Arena,
) -> HashMap<&'a str, Option<&'a str>> {
    let mut ids = HashMap::default();
    for span in spans {
        if let Some(result) = span.facts.payload(Fact::ToolResult) {
            let id = span.facts.text(Fact::ToolCallId);
            let known = ids.entry(result.to_text(arena)).or_insert(id);
            *known = known.filter(|_| *known == id);
        }
    }
    ids
}
