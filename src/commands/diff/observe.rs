//! Finds whether a span or a trace has a fact, and what carries it.

use super::inventory::Via;
use super::kind::Topic;
use crate::genai::conventions::Registry;
use crate::genai::model::{CallRole, Fact, Part, Role, Source, SpanFacts, TraceFacts};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Seen<'a> {
    Stated(Via, &'a str),
    /// A conversion would fill it in, but a consumer of the dump finds nothing.
    Derivable,
}

const IMPLIED: Seen<'static> = Seen::Stated(Via::Implied, "");

/// For each fact, where the trace's wrappers and copies have it: a call takes what it lacks from them.
pub(super) struct Lent<'a>([Option<Source<'a>>; Fact::ALL.len()]);

impl<'a> Lent<'a> {
    pub(super) fn new(trace: &TraceFacts<'a>) -> Self {
        let mut sources = [None; Fact::ALL.len()];
        let spans = trace.order.iter().map(|&index| &trace.spans[index]);
        for span in spans.filter(|span| span.role != CallRole::Own) {
            for (fact, _, source) in span.facts.iter() {
                if !matches!(source, Source::Trace | Source::Derived) {
                    sources[fact as usize].get_or_insert(source);
                }
            }
        }
        Lent(sources)
    }
}

fn seen(source: Source<'_>) -> Seen<'_> {
    match source {
        Source::Key(key) => Seen::Stated(Via::Attribute, key),
        Source::Inside(key) => Seen::Stated(Via::Inside, key),
        Source::Event(name) => Seen::Stated(Via::Event, name),
        Source::SpanName => Seen::Stated(Via::SpanName, ""),
        Source::Trace => IMPLIED,
        Source::Derived => Seen::Derivable,
    }
}

pub(super) fn in_span<'a>(span: &SpanFacts<'a>, topic: Topic, lent: &Lent<'a>) -> Option<Seen<'a>> {
    let facts = &span.facts;
    let source = |fact: Fact| match facts.source(fact)? {
        Source::Trace => lent.0[fact as usize].or(Some(Source::Trace)),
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
        Topic::Fact(Fact::Output) => source(Fact::Output).or_else(|| source(received)),
        Topic::Fact(Fact::SystemInstructions) => source(Fact::SystemInstructions)
            .or_else(|| part_of(sent, |role, _| role == Role::System)),
        Topic::Fact(Fact::TotalTokens) if !facts.has(Fact::TotalTokens) => {
            return (facts.has(Fact::InputTokens) && facts.has(Fact::OutputTokens))
                .then_some(IMPLIED);
        }
        Topic::Fact(fact) => source(fact),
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
    found.map(seen)
}

pub(super) fn in_trace<'a>(
    trace: &TraceFacts<'a>,
    topic: Topic,
    lent: &Lent<'a>,
    registry: &Registry,
) -> Option<Seen<'a>> {
    let Topic::Fact(fact) = topic else { return None };
    let mut spans = trace.root.iter().chain(&trace.order).map(|&index| &trace.spans[index]);
    match fact {
        _ if fact.is_usage() => trace.total.get(fact).map(|_| IMPLIED),
        Fact::Input | Fact::Output => {
            let of_root = trace.root.and_then(|root| in_span(&trace.spans[root], topic, lent));
            of_root.or_else(|| spans.find_map(|span| in_span(span, topic, lent)).map(|_| IMPLIED))
        }
        _ => spans.clone().find_map(|span| in_span(span, topic, lent)).or_else(|| {
            let mut keys = spans.next()?.raw.origin.resource.attributes.iter().map(|held| held.key);
            let key = keys.find(|key| registry.general_fact(key) == Some(fact))?;
            Some(Seen::Stated(Via::Resource, key))
        }),
    }
}
