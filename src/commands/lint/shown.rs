//! Narrows a span's facts to those that one backend would show, for `diff --profile` and for
//! the facts that lint requires.
//!
//! A fact is reported under the backend's own key, whichever attribute it was translated from. Two
//! dumps that look the same in the backend are then alike.

use super::Profile;
use crate::commands::coverage::{Carrier, Presence, Topic, placeholder};
use crate::genai::backends::genai::semconv;
use crate::genai::backends::mlflow::ingest as mlflow;
use crate::genai::backends::openinference::ingest as phoenix;
use crate::genai::backends::{CountKeys, EmittedSpan, Side, databricks};
use crate::genai::keys::{self, genai, openinference};
use crate::genai::model::{Fact, Family, SpanFacts, TraceFacts, Usage};
use crate::text::json::Arena;

/// Where the backend shows a fact that the span has, if it does.
pub(crate) fn of_span<'a>(
    profile: Profile,
    span: &SpanFacts<'a>,
    topic: Topic,
    arena: &'a Arena,
) -> Option<Presence<'a>> {
    let span = &EmittedSpan::new(span, arena);
    let fact = match topic {
        Topic::Fact(fact) => fact,
        Topic::ToolResults => Fact::InputMessages,
        Topic::AnswerText | Topic::ToolCalls | Topic::Reasoning => Fact::OutputMessages,
        Topic::Media => Fact::InputMessages,
        Topic::DocumentScores => Fact::Documents,
    };
    let key = match profile {
        Profile::Genai | Profile::Agent => in_genai(span, fact),
        Profile::Mlflow => in_mlflow(span, fact),
        Profile::Databricks => in_databricks(span, fact),
        Profile::OpenInference => in_phoenix(span, fact),
    };
    key.map(|key| Presence::Stated(Carrier::Attribute, key))
}

/// The same for a fact of the whole trace.
pub(crate) fn of_trace<'a>(
    profile: Profile,
    trace: &TraceFacts<'a>,
    topic: Topic,
    arena: &'a Arena,
) -> Option<Presence<'a>> {
    let Topic::Fact(fact) = topic else { return None };
    let is_read = |&(index, _): &(usize, _)| match (profile, fact) {
        (Profile::Genai | Profile::Agent, _) => true,
        (Profile::Databricks, _) | (_, Fact::Input | Fact::Output | Fact::TraceName) => {
            trace.root == Some(index)
        }
        _ => true,
    };
    let mut spans = trace.spans.iter().enumerate().filter(is_read);
    spans.find_map(|(_, span)| match (profile, side_of(fact)) {
        // Phoenix's trace list has no place for messages.
        (Profile::OpenInference, Some(side)) => {
            let is_listed = phoenix::value(&EmittedSpan::new(span, arena), side).is_some();
            is_listed.then(|| Presence::Stated(Carrier::Attribute, phoenix::content_key(side)))
        }
        _ => of_span(profile, span, topic, arena),
    })
}

fn side_of(fact: Fact) -> Option<Side> {
    match fact {
        Fact::EmbeddingTexts | Fact::SystemInstructions => Some(Side::Input),
        Fact::EmbeddingVectors => Some(Side::Output),
        _ => Side::BOTH.into_iter().find(|side| side.facts().contains(&fact)),
    }
}

fn first_set(span: &EmittedSpan<'_>, keys: &[&'static str]) -> Option<&'static str> {
    span.has_any(keys).then(|| keys[0])
}

/// The backend's own key for a count, if the set that it reads has that count.
fn count(
    span: &EmittedSpan<'_>,
    (read, own): (&CountKeys, &CountKeys),
    fact: Fact,
) -> Option<&'static str> {
    let position = Usage::FACTS.iter().position(|&it| it == fact)?;
    let has = |names| read.count(span, names).is_some();
    let is_sum = fact == Fact::TotalTokens && has(read.input) && has(read.output);
    let own = own.within.or(own.lists()[position].first().copied());
    own.filter(|_| is_sum || has(read.lists()[position]))
}

fn names_model(span: &EmittedSpan<'_>, key: &str) -> bool {
    span.text(key).is_some_and(|name| !placeholder::names_no_model(name))
}

fn in_genai(span: &EmittedSpan<'_>, fact: Fact) -> Option<&'static str> {
    let key = match fact {
        Fact::Operation => genai::OPERATION,
        Fact::Input | Fact::InputMessages => semconv::messages_key(Side::Input),
        Fact::Output | Fact::OutputMessages => semconv::messages_key(Side::Output),
        Fact::SystemInstructions => {
            return first_set(span, &[genai::SYSTEM_INSTRUCTIONS, genai::INPUT_MESSAGES]);
        }
        Fact::ToolDefinitions => genai::TOOL_DEFINITIONS,
        Fact::ToolArguments => genai::TOOL_ARGUMENTS,
        Fact::ToolResult => genai::TOOL_RESULT,
        Fact::Documents => genai::DOCUMENTS,
        Fact::ErrorType => keys::ERROR_TYPE,
        _ if fact.is_usage() => return count(span, (&semconv::COUNTS, &semconv::COUNTS), fact),
        _ => semconv::scalar_key(fact)?,
    };
    first_set(span, &[key])
}

fn in_databricks(span: &EmittedSpan<'_>, fact: Fact) -> Option<&'static str> {
    if let Some(side) = side_of(fact) {
        return first_set(span, &[semconv::messages_key(side)]);
    }
    if fact == Fact::Operation {
        return span
            .text(genai::OPERATION)
            .filter(|it| mlflow::knows_operation(it))
            .and(Some(genai::OPERATION));
    }
    let mut keys = databricks::IDENTITY.into_iter().chain(databricks::ROOT_COUNTS);
    match keys.find(|entry| entry.0 == fact) {
        Some((_, key)) => first_set(span, &[key]),
        None if matches!(fact, Fact::RequestModel | Fact::ToolName) => in_genai(span, fact),
        None => None,
    }
}

fn in_mlflow(span: &EmittedSpan<'_>, fact: Fact) -> Option<&'static str> {
    use keys::mlflow::{MODEL, SPAN_TYPE, TOOLS};
    if let Some(side) = side_of(fact) {
        return mlflow::shown(span, side).map(|_| mlflow::content_key(side));
    }
    match fact {
        Fact::Operation => mlflow::span_type(span).map(|_| SPAN_TYPE),
        Fact::RequestModel => mlflow::shows_model(span).then_some(MODEL),
        Fact::ToolDefinitions => first_set(span, &[TOOLS, genai::TOOL_DEFINITIONS]),
        Fact::Session => first_set(span, mlflow::SESSION.read),
        Fact::User => first_set(span, mlflow::USER.read),
        Fact::TraceName => first_set(span, mlflow::TRACE_NAME.read),
        _ => count(span, (mlflow::usage(span)?, &mlflow::COUNTS), fact),
    }
}

fn in_phoenix(span: &EmittedSpan<'_>, fact: Fact) -> Option<&'static str> {
    use openinference::{MODEL, PROVIDER, SPAN_KIND, SYSTEM, TOOL_NAME, TOOLS};
    match (fact, side_of(fact)) {
        (Fact::Documents, _) => phoenix::lists_documents(span).then_some(openinference::DOCUMENTS),
        (_, Some(side)) => phoenix::shown(span, side).map(|_| phoenix::content_key(side)),
        (Fact::Operation, _) => phoenix::kind(span).map(|_| SPAN_KIND),
        (Fact::RequestModel, _) => {
            phoenix::model_key(span).filter(|key| names_model(span, key)).map(|_| MODEL)
        }
        (Fact::Provider, _) => first_set(span, &[PROVIDER, SYSTEM, genai::PROVIDER, genai::SYSTEM]),
        (Fact::ToolName, _) if span.span.family() == Some(Family::Tool) => {
            first_set(span, &[TOOL_NAME, genai::TOOL_NAME])
        }
        (Fact::ToolDefinitions, _) => {
            let is_listed = span.has_prefix(TOOLS.trim_end_matches('N'));
            (is_listed || span.has(genai::TOOL_DEFINITIONS)).then_some(TOOLS)
        }
        (Fact::Session, _) => first_set(span, phoenix::SESSION_KEYS),
        (Fact::User, _) => first_set(span, &[keys::USER_ID]),
        _ => count(span, (phoenix::usage(span)?, &phoenix::COUNTS), fact),
    }
}
