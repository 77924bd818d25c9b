//! Finds the facts inside a span's input and output, and derives those that the span shows.

use super::reading::Reading;
use super::{fields, usage};
use crate::genai::keys;
use crate::genai::model::{Fact, FactValue, Family, Field, Message, Operation, Role, Source};
use crate::genai::payloads;
use crate::otlp::Attributes;
use crate::text::json::{Json, collect};

/// For each direction: the payload, the messages that may be in it, and their default role.
const SIDES: [(Fact, Fact, Role<'static>); 2] = [
    (Fact::Input, Fact::InputMessages, Role::User),
    (Fact::Output, Fact::OutputMessages, Role::Assistant),
];

pub(super) fn finish(reading: &mut Reading<'_>) {
    match reading.family() {
        Some(Family::ModelCall) => model_call(reading),
        Some(Family::Tool) => tool(reading),
        Some(Family::Retriever) => retriever(reading),
        Some(Family::Embedding) => embedding(reading),
        Some(Family::Agent | Family::Workflow | Family::Other) | None => enclosing_span(reading),
    }
    model_and_provider(reading);
    usage::finish(reading);
    error_type(reading);
}

fn payload<'a>(reading: &Reading<'a>, fact: Fact) -> Option<(Json<'a>, Source<'a>)> {
    reading.facts.payload(fact).zip(reading.facts.source(fact))
}

/// The settings in the request, and the id, model and usage in the response.
fn request_and_response(reading: &mut Reading<'_>) {
    if let Some((request, source)) = payload(reading, Fact::Input) {
        fields::read(reading, Field::Settings, request, source);
    }
    for (response, source) in
        payload(reading, Fact::Output).into_iter().chain(reading.hints.response)
    {
        if payloads::is_response(response) {
            response_facts(reading, response, source.inside());
        }
    }
}

fn response_facts<'a>(reading: &mut Reading<'a>, response: Json<'a>, source: Source<'a>) {
    let usage = payloads::response_facts(response, &mut |fact, value| {
        _ = reading.offer(fact, value, source)
    });
    let usage = usage.non_null().unwrap_or_else(|| payloads::usage_beside(response));
    reading.has_provider_usage(usage, source);
    reading.offer(Fact::ServiceTier, response.get("service_tier"), source);
}

fn model_call(reading: &mut Reading<'_>) {
    let arena = reading.arena();
    if let Some((chunks, source)) = payload(reading, Fact::Output)
        && let Some(response) = payloads::assembled(chunks, arena)
    {
        reading.facts.set(Fact::Output, FactValue::Payload(response), source.inside());
    }
    request_and_response(reading);
    conversation(reading, false);
    tool_use(reading);
    let says_nothing = lacks_answer(reading);
    // A payload of no known shape is still what was sent or received.
    for (whole, fact, role) in SIDES {
        if let Some(json) = reading.facts.payload(whole).filter(|json| !json.is_empty())
            && !reading.facts.has(fact)
            && !(says_nothing && role == Role::Assistant)
            && payloads::sniff_messages(json, role, arena).is_none()
        {
            let message = payloads::text_message(json.to_text(arena), role, arena);
            reading.facts.set(fact, FactValue::Messages(message), Source::Derived);
        }
    }

    let (answers, failed) = (reading.facts.messages(Fact::OutputMessages), reading.hints.failed);
    let Some(source) = reading.facts.source(Fact::OutputMessages) else { return };
    let stated = reading.facts.texts(Fact::FinishReasons);
    if stated.is_empty() {
        let is_stated = answers.iter().all(|answer| answer.finish_reason.is_some());
        let reasons =
            collect(arena, answers.iter().map(|answer| answer.finish_reason_or_evident(failed)));
        reading.facts.set(
            Fact::FinishReasons,
            FactValue::Texts(reasons),
            if is_stated { source.inside() } else { Source::Derived },
        );
    } else if answers.iter().any(|answer| answer.finish_reason.is_none()) {
        let with_reason = |(index, answer): (usize, &Message<'_>)| {
            stated.get(index).or(stated.last()).copied().filter(|_| answer.finish_reason.is_none())
        };
        let answers = answers.iter().enumerate().map(|(index, answer)| Message {
            finish_reason: with_reason((index, answer)).or(answer.finish_reason),
            ..*answer
        });
        reading.facts.set(
            Fact::OutputMessages,
            FactValue::Messages(collect(arena, answers)),
            source,
        );
    }
}

/// Takes tool calls, or their ids, from the whole payload, where the flattened messages lack them.
fn tool_use(reading: &mut Reading<'_>) {
    let arena = reading.arena();
    for (whole, fact, role) in SIDES {
        let known = reading.facts.messages(fact);
        let has_gaps = || {
            payloads::lacks_call_ids(known)
                || known.iter().any(|message| message.parts.is_empty())
                || role == Role::User && payloads::has_unpaired_calls(known)
        };
        if matches!(reading.facts.source(fact), Some(Source::Key(_)))
            && let Some(json) = reading.facts.payload(whole).filter(|_| has_gaps())
            && let Some(other) = payloads::sniff_messages(json, role, arena)
            && let Some(completed) = Some(other)
                .filter(|other| payloads::has_more_tool_use(other, known))
                .or_else(|| payloads::with_call_ids(known, other, arena))
        {
            reading.facts.amend(fact, FactValue::Messages(completed));
        }
    }
}

/// Whether the output is an error, or a response in which the model said nothing. Reads why.
fn lacks_answer(reading: &mut Reading<'_>) -> bool {
    let Some((output, source)) =
        payload(reading, Fact::Output).filter(|_| !reading.facts.has(Fact::OutputMessages))
    else {
        return false;
    };
    let error = payloads::error_in_body(output).map(|class| (Fact::ErrorType, class));
    let reasons =
        || Some((Fact::FinishReasons, payloads::reasons_for_no_answer(output, reading.arena())?));
    error.or_else(reasons).map(|(fact, why)| reading.offer(fact, why, source.inside())).is_some()
}

/// An agent, a chain or any other span whose input and output may be a conversation.
fn enclosing_span(reading: &mut Reading<'_>) {
    match reading.family() {
        Some(Family::Agent) => name_from_span(reading, Fact::AgentName),
        Some(Family::Workflow) => name_from_span(reading, Fact::WorkflowName),
        _ => {}
    }
    conversation(reading, true);
}

/// Fills in the messages from the best place that has them.
fn conversation(reading: &mut Reading<'_>, encloses: bool) {
    let arena = reading.arena();
    if let Some(source) = reading.hints.answer_source {
        let parts = arena.alloc_slice_copy(&reading.hints.answer);
        let answer = arena.alloc([Message::new(Role::Assistant, parts)]);
        reading.facts.fill(Fact::OutputMessages, FactValue::Messages(answer), source);
    }
    for (whole, fact, role) in SIDES {
        // Of a graph's messages, some instrumentations flatten only the first, or only its role.
        let known =
            reading.facts.messages(fact).iter().filter(|message| !message.parts.is_empty()).count();
        let may_know_more = known == 0 || known == 1 && encloses && role == Role::User;
        let Some((json, source)) = payload(reading, whole).filter(|_| may_know_more) else {
            continue;
        };
        let json = payloads::without_call_wrapper(json, arena);
        let text = if encloses {
            payloads::words(json, role, arena)
        } else {
            payloads::prompt_text(json, role)
        };
        let found = payloads::sniff_messages(json, role, arena)
            // A graph returns its whole state, of which only the end is new.
            .map(|found| {
                if encloses && role == Role::Assistant { payloads::answer_of(found) } else { found }
            })
            .or_else(|| {
                text.filter(|text| !text.is_empty())
                    .map(|text| payloads::text_message(text, role, arena))
            })
            .or_else(|| (!encloses).then(|| payloads::parts_message(json, role, arena))?);
        if let Some(found) = found.filter(|found| found.len() > known) {
            reading.facts.set(fact, FactValue::Messages(found), source.inside());
        }
    }
    if let Some((json, source)) = reading.hints.conversation {
        let all = payloads::messages(json, Role::User, arena);
        let last = |wanted: fn(Role<'_>) -> bool| {
            all.iter().rposition(|message| wanted(message.role)).map_or(0, |at| at + 1)
        };
        let answer_start = last(|role| role != Role::Assistant);
        let question_end = if encloses { last(|role| role == Role::User) } else { answer_start };
        for (fact, found) in [
            (Fact::InputMessages, &all[..question_end]),
            (Fact::OutputMessages, &all[answer_start..]),
        ] {
            if !found.is_empty() {
                reading.facts.fill(fact, FactValue::Messages(found), source.inside());
            }
        }
    }
    // Targets with no key for instructions put them among the messages, even if there is no other.
    let is_system = |message: &Message<'_>| message.role == Role::System;
    if reading.facts.has(Fact::SystemInstructions)
        && reading.facts.messages(Fact::InputMessages).iter().all(is_system)
    {
        reading.facts.remove(Fact::InputMessages);
    }
}

fn tool<'a>(reading: &mut Reading<'a>) {
    let arena = reading.arena();
    name_from_span(reading, Fact::ToolName);
    if let Some((input, source)) = payload(reading, Fact::Input) {
        reading.offer(Fact::ToolArguments, payloads::without_call_wrapper(input, arena), source);
    }
    if let Some((output, source)) = payload(reading, Fact::Output) {
        let (result, call_id) =
            payloads::tool_result(payloads::without_call_wrapper(output, arena));
        reading.offer(Fact::ToolResult, result.decoded(arena), source);
        reading.offer(Fact::ToolCallId, call_id, source.inside());
    }
    // The key for the result alone may hold the framework's message around it too.
    let wrapped = |json: Json<'a>| match json {
        Json::String(text) => payloads::printed_tool_message(text, arena),
        _ => Some(payloads::tool_result(payloads::without_call_wrapper(json, arena)))
            .filter(|found| !found.1.is_null()),
    };
    if let Some((json, source)) = payload(reading, Fact::ToolResult)
        && let Some((result, call_id)) = wrapped(json)
    {
        reading.facts.set(
            Fact::ToolResult,
            FactValue::Payload(result.decoded(arena)),
            source.inside(),
        );
        reading.offer(Fact::ToolCallId, call_id, source.inside());
    }
}

fn retriever(reading: &mut Reading<'_>) {
    let arena = reading.arena();
    if let Some((input, source)) = payload(reading, Fact::Input) {
        let input = payloads::without_call_wrapper(input, arena);
        let named = input.any(&["query", "question", "query_str", "q", "input", "text"]).as_str();
        let positional = input.any(&["args"]).non_null().unwrap_or(input).at("0").as_str();
        if let Some(query) = payloads::sole_text(input).or(named).or(positional) {
            reading.facts.fill(Fact::RetrievalQuery, FactValue::Text(query), source.inside());
        }
    }
    if let Some((output, source)) = payload(reading, Fact::Output) {
        reading.offer(Fact::Documents, payloads::without_call_wrapper(output, arena), source);
    }
}

fn embedding(reading: &mut Reading<'_>) {
    let arena = reading.arena();
    request_and_response(reading);
    if let Some((input, source)) = payload(reading, Fact::Input) {
        let input = payloads::without_call_wrapper(input, arena);
        let texts =
            if input.is_object() { input.any(&["input", "texts", "contents"]) } else { input };
        reading.offer(Fact::EmbeddingTexts, texts, source.inside());
    }
    if let Some((output, source)) = payload(reading, Fact::Output) {
        reading.offer(Fact::EmbeddingVectors, payloads::vectors(output, arena), source.inside());
    }
}

/// Most SDKs name a span after the tool, agent or chain, some with the operation in front.
fn name_from_span(reading: &mut Reading<'_>, fact: Fact) {
    let name = reading.name();
    let operation = reading.facts.operation().map_or("", |operation| operation.name());
    let name = match name.strip_prefix(operation) {
        Some("") => return,
        Some(rest) => rest.strip_prefix(' ').unwrap_or(name),
        None => name,
    };
    reading.offer(fact, name.into(), Source::SpanName);
}

fn model_and_provider(reading: &mut Reading<'_>) {
    let facts = &mut reading.facts;
    if let Some((model, source)) = reading.hints.model {
        match (facts.text(Fact::RequestModel), facts.text(Fact::ResponseModel)) {
            (None, answered) if answered != Some(model) => {
                facts.set(Fact::RequestModel, FactValue::Text(model), source)
            }
            (Some(asked), None) if asked != model => {
                facts.set(Fact::ResponseModel, FactValue::Text(model), source)
            }
            _ => {}
        }
    }
    // Fetching a response asks for no model, and an operation that we do not know may not either.
    let may_ask = !matches!(facts.operation(), Some(Operation::FetchResponse | Operation::Unknown));
    if let Some(model) = facts.text(Fact::ResponseModel).filter(|_| may_ask) {
        facts.fill(Fact::RequestModel, FactValue::Text(model), Source::Derived);
    }
    let is_call = facts.operation().is_some_and(|operation| operation.family().is_call());
    if let Some(provider) = reading.hints.provider.filter(|_| is_call) {
        facts.fill(Fact::Provider, FactValue::Text(provider), Source::Derived);
    }
}

fn error_type(reading: &mut Reading<'_>) {
    if reading.hints.failed {
        let exceptions =
            reading.span.events.iter().filter(|event| event.name == keys::EXCEPTION_EVENT);
        let class = exceptions.rev().find_map(|event| event.attributes.text(keys::EXCEPTION_TYPE));
        let class = class.filter(|class| !class.is_empty()).unwrap_or(keys::OTHER_ERROR);
        reading.facts.fill(Fact::ErrorType, FactValue::Text(class), Source::Derived);
    }
}
