//! Gives the root a summary of the trace: its first input, last answer, session and user.

use std::cmp::Reverse;

use crate::genai::conventions::Registry;
use crate::genai::model::{
    CallRole, Fact, FactValue, Family, Message, Operation, Role, Source, SpanFacts, TraceFacts,
};
use crate::genai::payloads;
use crate::text::json::{Arena, Json};

pub(crate) fn lift<'a>(trace: &mut TraceFacts<'a>, registry: &Registry, arena: &'a Arena) {
    if !trace.is_genai() {
        return;
    }
    let identity = [Fact::Session, Fact::User, Fact::TraceName]
        .map(|fact| (fact, of_trace(trace, fact, registry, arena)));
    if let Some(root) = trace.root {
        for (fact, value) in identity {
            value
                .into_iter()
                .for_each(|value| trace.spans[root].facts.fill(fact, value, Source::Trace));
        }
        // A tool or a model call is what it is, even at the root.
        if trace.spans[root].family().is_none_or(Family::encloses) {
            lift_conversation(trace, root, arena);
        }
    } else if let Some(top) = lone_agent(trace) {
        lift_conversation(trace, top, arena);
    }
    spread_session(trace, identity[0].1);
}

/// An agent or a workflow that holds all of a trace whose root is in another service.
fn lone_agent(trace: &TraceFacts<'_>) -> Option<usize> {
    let mut tops =
        trace.order.iter().copied().filter(|&it| trace.spans[it].parent.index().is_none());
    let top = tops.next().filter(|_| tops.next().is_none())?;
    trace.spans[top].family().is_some_and(Family::encloses).then_some(top)
}

fn of_trace<'a>(
    trace: &TraceFacts<'a>,
    fact: Fact,
    registry: &Registry,
    arena: &'a Arena,
) -> Option<FactValue<'a>> {
    let spans = || trace.root.iter().chain(&trace.order).map(|&index| &trace.spans[index]);
    spans().find_map(|span| span.facts.get(fact)).or_else(|| {
        let resource = spans().next()?.raw.origin.resource;
        registry.general_text(resource.attributes, fact, arena).map(FactValue::Text)
    })
}

/// A GenAI span with no session has its parent's, or else the trace's.
fn spread_session<'a>(trace: &mut TraceFacts<'a>, of_trace: Option<FactValue<'a>>) {
    let Some(of_trace) = of_trace else { return };
    let mut sessions = vec![of_trace; trace.spans.len()];
    for &index in &trace.order {
        let span = &mut trace.spans[index];
        let inherited = span.parent.index().map_or(of_trace, |parent| sessions[parent]);
        sessions[index] = span.facts.get(Fact::Session).unwrap_or(inherited);
        if span.operation().is_some() {
            span.facts.fill(Fact::Session, inherited, Source::Trace);
        }
    }
}

/// How well a span's input or output stands for the whole trace's. Lower is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fitness {
    /// Words to or from a model, or a span around one.
    Conversation,
    OtherMessages,
    Payload,
}

impl Fitness {
    fn of(span: &SpanFacts<'_>, messages: Fact, are_words: bool) -> Self {
        match span.facts.source(messages) {
            // It is only a payload of no known shape, as text.
            Some(Source::Derived) => Fitness::Payload,
            _ if are_words => Fitness::Conversation,
            _ => Fitness::OtherMessages,
        }
    }
}

fn lift_conversation<'a>(trace: &mut TraceFacts<'a>, root: usize, arena: &'a Arena) {
    let lacks = |whole, messages| {
        let facts = &trace.spans[root].facts;
        let is_blank = |json| payloads::without_call_wrapper(json, arena).is_empty();
        !facts.has(messages) && facts.payload(whole).is_none_or(is_blank)
    };
    let (lacks_input, lacks_output) =
        (lacks(Fact::Input, Fact::InputMessages), lacks(Fact::Output, Fact::OutputMessages));
    if !lacks_input && !lacks_output {
        return;
    }
    let converses = conversing_spans(trace);
    // Other words on a call's wrapper would be taken for the call's.
    let only = wrapped_call(trace, root);
    let others = || {
        trace
            .order
            .iter()
            .filter(|&&index| index != root && only.is_none_or(|call| call == index))
            .map(|&index| (&trace.spans[index], converses[index]))
    };
    let input = others()
        .filter(|_| lacks_input)
        .filter_map(|(span, converses)| Some((input_of(span, converses, arena)?, span.raw.start)));
    let input = input.min_by_key(|&((fitness, ..), start)| (fitness, start));
    let output = others()
        .filter(|_| lacks_output)
        .filter_map(|(span, converses)| Some((output_of(span, converses, arena)?, span.raw.end)));
    let output = output.min_by_key(|&((fitness, ..), end)| (fitness, Reverse(end)));
    for ((_, fact, value), _) in input.into_iter().chain(output) {
        trace.spans[root].facts.set(fact, value, Source::Trace);
    }
}

/// The span that carries the one call that the root wraps.
fn wrapped_call(trace: &TraceFacts<'_>, root: usize) -> Option<usize> {
    let wrapper = Some(&trace.spans[root]).filter(|root| root.role == CallRole::WrapsOne)?;
    let family = wrapper.facts.operation().map(Operation::family);
    let from_root = trace.order.iter().copied().skip_while(|&index| index != root);
    from_root.skip(1).find(|&index| trace.spans[index].family() == family)
}

/// Whether each span is an agent or a model call or encloses one, outside any guardrail or judge.
fn conversing_spans(trace: &TraceFacts<'_>) -> Vec<bool> {
    let mut aside = vec![false; trace.spans.len()];
    for &index in &trace.order {
        let span = &trace.spans[index];
        let judges = span.operation().is_some_and(|operation| {
            matches!(operation, Operation::Guardrail | Operation::Evaluator)
                || operation.is_memory()
        });
        aside[index] = judges || span.parent.index().is_some_and(|parent| aside[parent]);
    }
    let mut converses = vec![false; trace.spans.len()];
    for &index in trace.order.iter().rev() {
        let span = &trace.spans[index];
        converses[index] |=
            !aside[index] && matches!(span.family(), Some(Family::Agent | Family::ModelCall));
        if let Some(parent) = span.parent.index() {
            converses[parent] |= converses[index];
        }
    }
    converses
}

type Candidate<'a> = (Fitness, Fact, FactValue<'a>);

/// Where no model takes part, the only text in a function's arguments or result is not a message.
fn messages_of<'a>(
    span: &SpanFacts<'a>,
    messages: Fact,
    whole: Fact,
    converses: bool,
) -> &'a [Message<'a>] {
    let is_data = |json: Json<'_>| json.is_object() && payloads::sole_text(json).is_some();
    if !converses && span.facts.payload(whole).is_some_and(is_data) {
        &[]
    } else {
        span.facts.messages(messages)
    }
}

fn input_of<'a>(span: &SpanFacts<'a>, converses: bool, arena: &'a Arena) -> Option<Candidate<'a>> {
    let sent = messages_of(span, Fact::InputMessages, Fact::Input, converses);
    let is_user = |message: &Message<'_>| message.role == Role::User;
    // The history before the user's last turn belongs to earlier traces.
    let turn = sent.chunk_by(|a, b| a.role == b.role).rfind(|turn| is_user(&turn[0]));
    let fitness = Fitness::of(span, Fact::InputMessages, converses && turn.is_some());
    match turn.unwrap_or(sent) {
        [] if span.family() == Some(Family::ModelCall) => None,
        [] if span.facts.has(Fact::EmbeddingTexts) => {
            list_of(span.facts.texts(Fact::EmbeddingTexts).iter().copied(), Fact::Input, arena)
        }
        [] => {
            payload_of(span, Fact::Input, &[Fact::RetrievalQuery, Fact::ToolArguments, Fact::Input])
        }
        found => Some((fitness, Fact::InputMessages, FactValue::Messages(found))),
    }
}

fn output_of<'a>(span: &SpanFacts<'a>, converses: bool, arena: &'a Arena) -> Option<Candidate<'a>> {
    let received = messages_of(span, Fact::OutputMessages, Fact::Output, converses);
    let speaks = received.iter().any(|message| message.texts().next().is_some());
    let fitness = Fitness::of(span, Fact::OutputMessages, converses && speaks);
    match received {
        [] if span.family() == Some(Family::Embedding) => None,
        [] if span.facts.has(Fact::Documents) => {
            let documents = span.facts.documents(Fact::Documents).iter();
            list_of(documents.filter_map(|document| document.content), Fact::Output, arena)
        }
        [] => payload_of(span, Fact::Output, &[Fact::ToolResult, Fact::Output]),
        found => Some((fitness, Fact::OutputMessages, FactValue::Messages(found))),
    }
}

fn list_of<'a>(
    texts: impl Iterator<Item = &'a str>,
    lifted_as: Fact,
    arena: &'a Arena,
) -> Option<Candidate<'a>> {
    let list = Json::array(arena, texts.map(Json::String));
    (!list.is_empty()).then_some((Fitness::Payload, lifted_as, FactValue::Payload(list)))
}

fn payload_of<'a>(span: &SpanFacts<'a>, lifted_as: Fact, facts: &[Fact]) -> Option<Candidate<'a>> {
    let value = |&fact: &Fact| span.facts.payload(fact).or(span.facts.text(fact).map(Into::into));
    let json = facts.iter().filter_map(value).find(|json| !json.is_empty())?;
    Some((Fitness::Payload, lifted_as, FactValue::Payload(json)))
}
