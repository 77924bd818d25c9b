//! Lets the root tell the trace's story: its first input, last answer, session and user.

use std::cmp::Reverse;

use crate::conventions::Registry;
use crate::json::{Arena, Json};
use crate::messages;
use crate::model::{
    Fact, FactValue, Family, Message, Operation, Role, Source, Standing, Step, Story,
};

pub(crate) fn lift<'a>(story: &mut Story<'a>, registry: &Registry, arena: &'a Arena) {
    if !story.is_genai() {
        return;
    }
    let identity = [Fact::Session, Fact::User, Fact::TraceName]
        .map(|fact| (fact, of_trace(story, fact, registry, arena)));
    if let Some(root) = story.root {
        for (fact, value) in identity {
            value
                .into_iter()
                .for_each(|value| story.steps[root].facts.fill(fact, value, Source::Trace));
        }
        // A tool or a model call is what it is, even at the root.
        if story.steps[root].family().is_none_or(Family::encloses) {
            lift_conversation(story, root, arena);
        }
    }
    spread_session(story, identity[0].1);
}

fn of_trace<'a>(
    story: &Story<'a>,
    fact: Fact,
    registry: &Registry,
    arena: &'a Arena,
) -> Option<FactValue<'a>> {
    let steps = || story.root.iter().chain(&story.order).map(|&index| &story.steps[index]);
    steps().find_map(|step| step.facts.get(fact)).or_else(|| {
        let resource = steps().next()?.span.origin.resource;
        registry.general_text(resource.attributes, fact, arena).map(FactValue::Text)
    })
}

/// A GenAI span with no session has its parent's, or else the trace's.
fn spread_session<'a>(story: &mut Story<'a>, of_trace: Option<FactValue<'a>>) {
    let Some(of_trace) = of_trace else { return };
    let mut sessions = vec![of_trace; story.steps.len()];
    for &index in &story.order {
        let step = &mut story.steps[index];
        let inherited = step.parent.index().map_or(of_trace, |parent| sessions[parent]);
        sessions[index] = step.facts.get(Fact::Session).unwrap_or(inherited);
        if step.operation().is_some() {
            step.facts.fill(Fact::Session, inherited, Source::Trace);
        }
    }
}

/// How well a step's input or output stands for the whole trace's. Lower is better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fitness {
    /// Words to or from a model, or a step around one.
    Conversation,
    OtherMessages,
    Payload,
}

impl Fitness {
    fn of(step: &Step<'_>, messages: Fact, are_words: bool) -> Self {
        match step.facts.source(messages) {
            // It is only a payload of no known shape, as text.
            Some(Source::Derived) => Fitness::Payload,
            _ if are_words => Fitness::Conversation,
            _ => Fitness::OtherMessages,
        }
    }
}

fn lift_conversation<'a>(story: &mut Story<'a>, root: usize, arena: &'a Arena) {
    let lacks = |whole, messages| {
        let facts = &story.steps[root].facts;
        let is_blank = |json| messages::without_call_wrapper(json, arena).is_empty();
        !facts.has(messages) && facts.payload(whole).is_none_or(is_blank)
    };
    let (lacks_input, lacks_output) =
        (lacks(Fact::Input, Fact::InputMessages), lacks(Fact::Output, Fact::OutputMessages));
    if !lacks_input && !lacks_output {
        return;
    }
    let converses = conversing_steps(story);
    // Other words on a call's wrapper would be taken for the call's.
    let only = wrapped_call(story, root);
    let others = || {
        story
            .order
            .iter()
            .filter(|&&index| index != root && only.is_none_or(|call| call == index))
            .map(|&index| (&story.steps[index], converses[index]))
    };
    let input = others()
        .filter(|_| lacks_input)
        .filter_map(|(step, converses)| Some((input_of(step, converses, arena)?, step.span.start)));
    let input = input.min_by_key(|&((fitness, ..), start)| (fitness, start));
    let output = others()
        .filter(|_| lacks_output)
        .filter_map(|(step, converses)| Some((output_of(step, converses, arena)?, step.span.end)));
    let output = output.min_by_key(|&((fitness, ..), end)| (fitness, Reverse(end)));
    for ((_, fact, value), _) in input.into_iter().chain(output) {
        story.steps[root].facts.set(fact, value, Source::Trace);
    }
}

/// The span that carries the one call that the root wraps.
fn wrapped_call(story: &Story<'_>, root: usize) -> Option<usize> {
    let wrapper = Some(&story.steps[root]).filter(|root| root.standing == Standing::WrapsOne)?;
    let family = wrapper.facts.operation().map(Operation::family);
    let from_root = story.order.iter().copied().skip_while(|&index| index != root);
    from_root.skip(1).find(|&index| story.steps[index].family() == family)
}

/// Whether each step is an agent or a model call or encloses one, outside any guardrail or judge.
fn conversing_steps(story: &Story<'_>) -> Vec<bool> {
    let mut aside = vec![false; story.steps.len()];
    for &index in &story.order {
        let step = &story.steps[index];
        let judges = matches!(
            step.operation(),
            Some(Operation::Guardrail | Operation::Evaluator | Operation::Memory)
        );
        aside[index] = judges || step.parent.index().is_some_and(|parent| aside[parent]);
    }
    let mut converses = vec![false; story.steps.len()];
    for &index in story.order.iter().rev() {
        let step = &story.steps[index];
        converses[index] |=
            !aside[index] && matches!(step.family(), Some(Family::Agent | Family::ModelCall));
        if let Some(parent) = step.parent.index() {
            converses[parent] |= converses[index];
        }
    }
    converses
}

type Candidate<'a> = (Fitness, Fact, FactValue<'a>);

fn input_of<'a>(step: &Step<'a>, converses: bool, arena: &'a Arena) -> Option<Candidate<'a>> {
    let sent = step.facts.messages(Fact::InputMessages);
    let is_user = |message: &Message<'_>| message.role == Role::User;
    // The history before the user's last turn belongs to earlier traces.
    let turn = sent.chunk_by(|a, b| a.role == b.role).rfind(|turn| is_user(&turn[0]));
    let fitness = Fitness::of(step, Fact::InputMessages, converses && turn.is_some());
    match turn.unwrap_or(sent) {
        [] if step.family() == Some(Family::ModelCall) => None,
        [] if step.facts.has(Fact::EmbeddingTexts) => {
            list_of(step.facts.texts(Fact::EmbeddingTexts).iter().copied(), Fact::Input, arena)
        }
        [] => {
            payload_of(step, Fact::Input, &[Fact::RetrievalQuery, Fact::ToolArguments, Fact::Input])
        }
        found => Some((fitness, Fact::InputMessages, FactValue::Messages(found))),
    }
}

fn output_of<'a>(step: &Step<'a>, converses: bool, arena: &'a Arena) -> Option<Candidate<'a>> {
    let received = step.facts.messages(Fact::OutputMessages);
    let speaks = received.iter().any(|message| message.texts().next().is_some());
    let fitness = Fitness::of(step, Fact::OutputMessages, converses && speaks);
    match received {
        [] if step.family() == Some(Family::Embedding) => None,
        [] if step.facts.has(Fact::Documents) => {
            let documents = step.facts.documents(Fact::Documents).iter();
            list_of(documents.filter_map(|document| document.content), Fact::Output, arena)
        }
        [] => payload_of(step, Fact::Output, &[Fact::ToolResult, Fact::Output]),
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

fn payload_of<'a>(step: &Step<'a>, lifted_as: Fact, holders: &[Fact]) -> Option<Candidate<'a>> {
    let value = |&fact: &Fact| step.facts.payload(fact).or(step.facts.text(fact).map(Into::into));
    let json = holders.iter().filter_map(value).find(|json| !json.is_empty())?;
    Some((Fitness::Payload, lifted_as, FactValue::Payload(json)))
}
