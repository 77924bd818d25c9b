//! Finds whether a span or a trace has a fact, and what carries it. A placeholder, such as the
//! model `unknown`, counts as no value.

use super::category::Topic;
use super::placeholder::is_placeholder;
use crate::genai::conventions::Registry;
use crate::genai::model::{CallRole, Fact, Family, Part, Role, Source, SpanFacts, TraceFacts};

/// Where a span keeps a fact. The first four come with the name of a key or an event.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Carrier {
    Attribute,
    Inside,
    Event,
    Resource,
    SpanName,
    /// Worked out from other facts or spans, with no guess.
    Implied,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Presence<'a> {
    Stated(Carrier, &'a str),
    /// A conversion would fill it in, but a consumer of the dump finds nothing.
    Derivable,
}

const IMPLIED: Presence<'static> = Presence::Stated(Carrier::Implied, "");

/// For each fact, where the trace's wrapper spans and copies keep it. A model call takes the facts
/// that it lacks from them, so that is where it has them from.
pub(crate) struct WrapperSources<'a>([Option<Source<'a>>; Fact::ALL.len()]);

impl<'a> WrapperSources<'a> {
    pub(crate) fn new(trace: &TraceFacts<'a>) -> Self {
        let mut sources = [None; Fact::ALL.len()];
        let spans = trace.order.iter().map(|&index| &trace.spans[index]);
        for span in spans.filter(|span| span.role != CallRole::Own) {
            for (fact, _, source) in span.facts.iter() {
                if !matches!(source, Source::Trace | Source::Derived) {
                    sources[fact as usize].get_or_insert(source);
                }
            }
        }
        WrapperSources(sources)
    }
}

fn presence(source: Source<'_>) -> Presence<'_> {
    match source {
        Source::Key(key) => Presence::Stated(Carrier::Attribute, key),
        Source::Inside(key) => Presence::Stated(Carrier::Inside, key),
        Source::Event(name) => Presence::Stated(Carrier::Event, name),
        Source::SpanName => Presence::Stated(Carrier::SpanName, ""),
        Source::Trace => IMPLIED,
        Source::Derived => Presence::Derivable,
    }
}

pub(crate) fn in_span<'a>(
    span: &SpanFacts<'a>,
    topic: Topic,
    wrappers: &WrapperSources<'a>,
) -> Option<Presence<'a>> {
    let facts = &span.facts;
    let source = |fact: Fact| match facts.source(fact).filter(|_| !is_placeholder(span, fact))? {
        Source::Trace => wrappers.0[fact as usize].or(Some(Source::Trace)),
        own => Some(own),
    };
    let part_of = |fact, wanted: fn(Role<'_>, &Part<'_>) -> bool| {
        let mut messages = facts.messages(fact).iter();
        let is_there =
            messages.any(|message| message.parts.iter().any(|part| wanted(message.role, part)));
        source(fact).filter(|_| is_there).map(Source::inside)
    };
    let (sent, received) = (Fact::InputMessages, Fact::OutputMessages);
    let found = match topic {
        Topic::Fact(Fact::Input) => source(Fact::Input).or_else(|| source(sent)),
        // The payload around an emptied answer still has a role and an id.
        Topic::Fact(Fact::Output) if is_placeholder(span, received) => None,
        Topic::Fact(Fact::Output) => source(Fact::Output).or_else(|| source(received)),
        Topic::Fact(Fact::SystemInstructions) => source(Fact::SystemInstructions)
            .or_else(|| part_of(sent, |role, _| role == Role::System)),
        Topic::Fact(Fact::TotalTokens) if !facts.has(Fact::TotalTokens) => {
            return source(Fact::InputTokens).and(source(Fact::OutputTokens)).map(|_| IMPLIED);
        }
        Topic::Fact(fact) => source(fact),
        Topic::AnswerText => {
            part_of(received, |_, part| part.text().is_some_and(|text| !text.trim().is_empty()))
        }
        Topic::ToolCalls => part_of(received, |_, part| matches!(part, Part::ToolCall { .. })),
        Topic::ToolResults => part_of(sent, |role, part| {
            role == Role::Tool || matches!(part, Part::ToolResult { .. })
        }),
        Topic::Reasoning => part_of(received, |_, part| matches!(part, Part::Reasoning(_))),
        Topic::Media => [sent, received]
            .into_iter()
            .find_map(|fact| part_of(fact, |_, part| matches!(part, Part::Media(_)))),
        Topic::DocumentScores => {
            let is_scored =
                facts.documents(Fact::Documents).iter().any(|found| found.score.is_some());
            source(Fact::Documents).filter(|_| is_scored).map(Source::inside)
        }
    };
    found.map(presence)
}

pub(crate) fn in_trace<'a>(
    trace: &TraceFacts<'a>,
    topic: Topic,
    wrappers: &WrapperSources<'a>,
    registry: &Registry,
) -> Option<Presence<'a>> {
    let Topic::Fact(fact) = topic else { return None };
    let mut spans = trace.root.iter().chain(&trace.order).map(|&index| &trace.spans[index]);
    match fact {
        _ if fact.is_usage() => {
            // A trace whose counts are all zero was not counted.
            let is_counted = trace.total.total() > Some(0);
            trace.total.get(fact).filter(|_| is_counted).map(|_| IMPLIED)
        }
        Fact::Input | Fact::Output => {
            let of_root = trace.root.and_then(|root| in_span(&trace.spans[root], topic, wrappers));
            // What a memory or a guardrail returns is not the trace's answer.
            let mut telling = spans.filter(|span| span.family() != Some(Family::Other));
            of_root.or_else(|| {
                telling.find_map(|span| in_span(span, topic, wrappers)).map(|_| IMPLIED)
            })
        }
        _ => spans.clone().find_map(|span| in_span(span, topic, wrappers)).or_else(|| {
            let mut keys = spans.next()?.raw.origin.resource.attributes.iter().map(|held| held.key);
            let key = keys.find(|key| registry.general_fact(key) == Some(fact))?;
            Some(Presence::Stated(Carrier::Resource, key))
        }),
    }
}
