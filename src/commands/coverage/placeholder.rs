//! Values that stand where a fact should be, and say nothing: zero tokens on a call that answered,
//! an answer with no content, and a model called `unknown`. A broken instrumentation writes these
//! more often than it leaves the attribute out.

use crate::genai::model::{Fact, Family, Message, Part, SpanFacts};
use crate::text::json::Json;

/// Whether the span has this fact, but with a value that says nothing.
pub(crate) fn is_placeholder(span: &SpanFacts<'_>, fact: Fact) -> bool {
    let facts = &span.facts;
    match fact {
        Fact::RequestModel | Fact::ResponseModel => facts.text(fact).is_some_and(names_no_model),
        Fact::InputTokens | Fact::OutputTokens | Fact::TotalTokens => {
            facts.integer(fact) == Some(0) && must_have_used(span, fact)
        }
        Fact::InputMessages => facts.has(fact) && !facts.messages(fact).iter().any(has_content),
        Fact::OutputMessages => facts.has(fact) && !has_answer(span) && !may_be_silent(span),
        Fact::Input => facts.payload(fact).is_some_and(is_blank),
        Fact::Output => facts.payload(fact).is_some_and(is_blank) && !may_be_silent(span),
        _ => false,
    }
}

/// What SDKs write when they do not know the model.
pub(crate) fn names_no_model(name: &str) -> bool {
    const WORDS: [&str; 8] =
        ["", "unknown", "unknown_model", "unknown-model", "none", "null", "undefined", "n/a"];
    let word = name.trim_matches(|it: char| it.is_whitespace() || "<>\"".contains(it));
    WORDS.iter().any(|known| known.eq_ignore_ascii_case(word))
}

/// Every call that succeeds has read some tokens, and one that says something has written some.
fn must_have_used(span: &SpanFacts<'_>, fact: Fact) -> bool {
    let wrote = || span.family() == Some(Family::ModelCall) && has_answer(span);
    span.is_call() && !span.failed() && (fact != Fact::OutputTokens || wrote())
}

fn has_answer(span: &SpanFacts<'_>) -> bool {
    span.facts.messages(Fact::OutputMessages).iter().any(has_content)
}

/// Reasoning alone is no answer.
fn has_content(message: &Message<'_>) -> bool {
    message.parts.iter().any(|part| match *part {
        Part::Text(text) => !text.trim().is_empty(),
        Part::Reasoning(_) => false,
        Part::Other(Json::Object(members)) => {
            members.iter().any(|&(key, value)| !matches!(key, "type" | "role") && !is_blank(value))
        }
        Part::Other(json) => !is_blank(json),
        Part::ToolCall { .. } | Part::ToolResult { .. } | Part::Media(_) => true,
    })
}

/// Whether the span itself explains why there is no answer: it failed, the model wrote no token, or
/// a filter or the token limit stopped it.
pub(crate) fn may_be_silent(span: &SpanFacts<'_>) -> bool {
    const ORDINARY: [&str; 7] = ["stop", "end", "complete", "tool", "function", "eos", "unknown"];
    let facts = &span.facts;
    let is_ordinary = |reason: &str| {
        let starts_with = |word: &&str| {
            reason.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
        };
        reason.is_empty() || ORDINARY.iter().any(starts_with)
    };
    let of_messages = facts.messages(Fact::OutputMessages).iter().flat_map(|it| it.finish_reason);
    let mut reasons = facts.texts(Fact::FinishReasons).iter().copied().chain(of_messages);
    let usage = facts.usage();
    let wrote_nothing = usage.input > Some(0) && usage.output == Some(usage.reasoning.unwrap_or(0));
    span.failed() || wrote_nothing || !reasons.all(is_ordinary)
}

/// Whether a value holds no text, number or flag at any depth.
pub(crate) fn is_blank(json: Json<'_>) -> bool {
    match json {
        Json::Null => true,
        Json::String(text) => text.trim().is_empty(),
        Json::Array(items) => items.iter().all(|&item| is_blank(item)),
        Json::Object(members) => members.iter().all(|member| is_blank(member.1)),
        Json::Bool(_) | Json::Number(_) => false,
    }
}
