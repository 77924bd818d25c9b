//! The GenAI conventions' span events and log records.

use super::fields;
use super::index::Index;
use super::reading::{Reading, payload};
use crate::genai::model::{Fact, FactValue, Family, Field, Message, Role, Source};
use crate::genai::payloads;
use crate::otlp::{Attribute, Attributes, LogRecord, Span, Value};
use crate::text::json::{Arena, Json, List, collect};

/// Events that hold one message each, and that message's role.
const MESSAGE_EVENTS: [(&str, Role<'static>); 5] = [
    ("gen_ai.system.message", Role::System),
    ("gen_ai.user.message", Role::User),
    ("gen_ai.assistant.message", Role::Assistant),
    ("gen_ai.tool.message", Role::Tool),
    (CHOICE, Role::Assistant),
];
const CHOICE: &str = "gen_ai.choice";

/// Events whose attributes are those that a span would have.
const DETAIL_EVENTS: [&str; 3] = [
    "gen_ai.client.inference.operation.details",
    "gen_ai.content.prompt",
    "gen_ai.content.completion",
];

/// A span event or a log record.
#[derive(Clone, Copy)]
struct Record<'a> {
    name: &'a str,
    body: Value<'a>,
    attributes: &'a [Attribute<'a>],
}

impl<'a> Record<'a> {
    fn of_log(log: &LogRecord<'a>) -> Self {
        // Before OTLP had a field for the name, it was an attribute.
        let name = Some(log.event_name).filter(|name| !name.is_empty());
        let name = name.or_else(|| log.attributes.text("event.name")).unwrap_or_default();
        Record { name, body: log.body, attributes: log.attributes }
    }

    fn role(&self) -> Option<Role<'static>> {
        MESSAGE_EVENTS.iter().find(|(name, _)| *name == self.name).map(|event| event.1)
    }

    fn is_genai(&self) -> bool {
        self.role().is_some() || DETAIL_EVENTS.contains(&self.name)
    }

    /// A span event has no body: its attributes are the body, or one attribute holds it as JSON.
    fn body(&self, arena: &'a Arena) -> Json<'a> {
        match (self.body, self.attributes.value("gen_ai.event.content")) {
            (Value::Empty, None) => Value::Map(self.attributes).to_json(arena),
            (Value::Empty, Some(body)) | (body, _) => payload(body, arena).0,
        }
    }
}

/// Whether a log record belongs on a span.
pub(crate) fn is_genai_record(log: &LogRecord<'_>) -> bool {
    Record::of_log(log).is_genai()
}

fn of_span<'a>(span: &Span<'a>) -> impl Iterator<Item = Record<'a>> + use<'a> {
    span.events.iter().map(|event| Record {
        name: event.name,
        body: Value::Empty,
        attributes: event.attributes,
    })
}

pub(super) fn any(span: &Span<'_>, logs: &[LogRecord<'_>]) -> bool {
    of_span(span).any(|record| record.is_genai()) || logs.iter().any(is_genai_record)
}

pub(super) fn read<'a>(reading: &mut Reading<'a>, logs: &[LogRecord<'a>], index: &Index<'_>) {
    // An SDK may send each message both ways, so logs only fill what the events left.
    read_records(reading, of_span(&reading.span), index);
    read_records(reading, logs.iter().map(Record::of_log), index);
}

fn read_records<'a>(
    reading: &mut Reading<'a>,
    records: impl Iterator<Item = Record<'a>>,
    index: &Index<'_>,
) {
    let arena = reading.arena();
    let is_tool = reading.family() == Some(Family::Tool);
    let (mut sent, mut received) =
        (Side::new(Fact::InputMessages, arena), Side::new(Fact::OutputMessages, arena));
    for record in records.filter(Record::is_genai) {
        let source = Source::Event(record.name);
        let in_body = if let (None, Value::Map(members)) = (record.role(), record.body) {
            members
        } else {
            &[]
        };
        for attribute in record.attributes.iter().chain(in_body) {
            let Some(fact) = index.general_fact(attribute.key) else { continue };
            let json = if fact.kind().is_scalar() {
                attribute.value.to_json(arena)
            } else {
                payload(attribute.value, arena).0
            };
            match fact {
                Fact::InputMessages if !is_tool => {
                    sent.add(payloads::messages(json, Role::User, arena), source)
                }
                Fact::OutputMessages if !is_tool => {
                    received.add(payloads::messages(json, Role::Assistant, arena), source)
                }
                _ => _ = fields::read(reading, Field::Is(fact), json, source),
            }
        }
        let Some(role) = record.role() else { continue };
        let (body, is_choice) = (record.body(arena), record.name == CHOICE);
        if is_tool {
            // On a tool's span, the message holds the arguments and the choice holds the result.
            let fact = if is_choice { Fact::Output } else { Fact::Input };
            reading.offer(fact, body.any(&["content", "message"]).decoded(arena), source);
        } else {
            let side = if is_choice { &mut received } else { &mut sent };
            side.add(payloads::event_messages(body, role, arena), source);
        }
    }
    sent.finish(reading);
    received.finish(reading);
}

/// The messages of one direction, gathered from several records.
struct Side<'a> {
    fact: Fact,
    messages: List<'a, Message<'a>>,
    source: Option<Source<'a>>,
}

impl<'a> Side<'a> {
    fn new(fact: Fact, arena: &'a Arena) -> Self {
        Side { fact, messages: List::new_in(arena), source: None }
    }

    fn add(&mut self, messages: &[Message<'a>], source: Source<'a>) {
        self.messages.extend_from_slice_copy(messages);
        self.source.get_or_insert(source);
    }

    fn finish(self, reading: &mut Reading<'a>) {
        let arena = reading.arena();
        let messages = self.messages.into_bump_slice();
        let Some(source) = self.source else { return };
        // With content capture off, a choice still tells why the model stopped.
        if messages.iter().any(|message| !message.parts.is_empty()) {
            reading.facts.fill(self.fact, FactValue::Messages(messages), source);
        } else if let reasons @ [_, ..] =
            collect(arena, messages.iter().filter_map(|message| message.finish_reason))
        {
            reading.facts.fill(Fact::FinishReasons, FactValue::Texts(reasons), source);
        }
    }
}
