//! Span events and log records: those of the GenAI conventions, and those that an emitter's table lists.

use foldhash::HashMap;

use super::convention::{Convention, KeyPattern};
use super::fields;
use super::index::KeyIndex;
use super::reading::{Reading, nested, payload};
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
const NAME: &str = "event.name";
const CHOICE: &str = "gen_ai.choice";

/// Events whose attributes are those that a span would have.
const DETAIL_EVENTS: [&str; 3] = [DETAILS, "gen_ai.content.prompt", "gen_ai.content.completion"];

pub(crate) const DETAILS: &str = "gen_ai.client.inference.operation.details";

/// A span event or a log record.
#[derive(Clone, Copy)]
pub(crate) struct Record<'a> {
    pub name: &'a str,
    pub body: Value<'a>,
    pub attributes: &'a [Attribute<'a>],
}

impl<'a> Record<'a> {
    pub(crate) fn of_log(log: &LogRecord<'a>) -> Self {
        // Before OTLP had a field for the name, it was an attribute.
        let name = Some(log.event_name).filter(|name| !name.is_empty());
        let name = name.or_else(|| log.attributes.text(NAME)).unwrap_or_default();
        Record { name, body: log.body, attributes: log.attributes }
    }

    /// Logging libraries may give a record a name of their own, and the emitter's as an attribute or as the body.
    pub(crate) fn is(&self, name: &str) -> bool {
        self.name == name
            || self.body.as_str() == Some(name)
            || self.attributes.text(NAME) == Some(name)
    }

    /// An attribute's value, parsed if it is JSON text. Null if there is none.
    pub(crate) fn get(&self, key: &str, arena: &'a Arena) -> Json<'a> {
        self.attributes.value(key).map_or(Json::Null, |value| payload(value, arena).0)
    }

    fn role(&self) -> Option<Role<'static>> {
        MESSAGE_EVENTS.iter().find(|(name, _)| *name == self.name).map(|event| event.1)
    }

    pub(super) fn is_genai(&self) -> bool {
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

/// Whether one of these conventions reads a log record.
pub(crate) fn is_known_record(log: &LogRecord<'_>, conventions: &[&Convention<'_>]) -> bool {
    let record = Record::of_log(log);
    let knows = |known: &&Convention<'_>| {
        known.keys_of(&record).is_some() || known.knows_record.is_some_and(|knows| knows(&record))
    };
    record.is_genai() || conventions.iter().any(knows)
}

/// A span's events, and then its log records.
pub(super) fn of_span<'l, 'a>(
    span: &Span<'a>,
    logs: &'l [LogRecord<'a>],
) -> impl Iterator<Item = Record<'a>> + use<'l, 'a> {
    let events = span.events.iter().map(|event| Record {
        name: event.name,
        body: Value::Empty,
        attributes: event.attributes,
    });
    events.chain(logs.iter().map(Record::of_log))
}

pub(super) fn read(reading: &mut Reading<'_>, index: &KeyIndex<'_>) {
    // An SDK may send each message both ways, so logs only fill what the events left.
    read_records(reading, of_span(&reading.span, &[]), index);
    read_records(reading, reading.logs.iter().map(Record::of_log), index);
}

/// Reads the records that a convention's table lists.
pub(super) fn read_own(reading: &mut Reading<'_>, convention: &Convention<'_>) {
    let arena = reading.arena();
    for record in reading.records().filter(|_| !convention.records.is_empty()) {
        for &(pattern, field) in convention.keys_of(&record).unwrap_or_default() {
            let json = match KeyPattern::parse(pattern) {
                KeyPattern::Exact(key) if fields::kind_of(field).is_scalar() => {
                    record.attributes.value(key).map_or(Json::Null, |value| value.to_json(arena))
                }
                KeyPattern::Exact(key) => record.get(key, arena),
                KeyPattern::Member(key, path) => record.get(key, arena).at(path),
                KeyPattern::Indexed(prefix) | KeyPattern::Prefix(prefix) => {
                    nested(record.attributes, prefix, arena)
                }
            };
            if !json.is_null() {
                fields::read(reading, field, json, Source::Event(record.name));
            }
        }
    }
}

fn read_records<'a>(
    reading: &mut Reading<'a>,
    records: impl Iterator<Item = Record<'a>>,
    index: &KeyIndex<'_>,
) {
    let arena = reading.arena();
    let is_tool = reading.family() == Some(Family::Tool);
    let (mut sent, mut received) = (
        LoggedMessages::new(Fact::InputMessages, arena),
        LoggedMessages::new(Fact::OutputMessages, arena),
    );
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
            let messages = payloads::event_messages(body, role, arena);
            match (is_choice, body.get("index").as_i64(), messages) {
                (true, Some(index), &[choice]) => received.add_choice(index, choice, source),
                (true, ..) => received.add(messages, source),
                (false, ..) => sent.add(messages, source),
            }
        }
    }
    sent.finish(reading);
    received.finish(reading);
}

/// The messages of one direction, gathered from several records.
struct LoggedMessages<'a> {
    fact: Fact,
    /// Each message or chunk, after the position of the first chunk of its message.
    messages: List<'a, (usize, Message<'a>)>,
    /// That position for each choice that has not finished, by the choice's index.
    unfinished: HashMap<i64, usize>,
    source: Option<Source<'a>>,
}

impl<'a> LoggedMessages<'a> {
    fn new(fact: Fact, arena: &'a Arena) -> Self {
        LoggedMessages {
            fact,
            messages: List::new_in(arena),
            unfinished: HashMap::default(),
            source: None,
        }
    }

    fn add(&mut self, messages: &[Message<'a>], source: Source<'a>) {
        self.messages.extend((self.messages.len()..).zip(messages.iter().copied()));
        self.source.get_or_insert(source);
    }

    /// Some SDKs log each chunk of a stream as a choice. Only the last has a finish reason.
    fn add_choice(&mut self, index: i64, choice: Message<'a>, source: Source<'a>) {
        let start = self.unfinished.remove(&index).unwrap_or(self.messages.len());
        if choice.finish_reason.is_none() {
            self.unfinished.insert(index, start);
        }
        self.messages.push((start, choice));
        self.source.get_or_insert(source);
    }

    fn finish(mut self, reading: &mut Reading<'a>) {
        let arena = reading.arena();
        let Some(source) = self.source else { return };
        self.messages.sort_by_key(|entry| entry.0);
        let whole = |chunks: &[(usize, Message<'a>)]| match chunks {
            [(_, only)] => *only,
            _ => {
                payloads::join_chunks(collect(arena, chunks.iter().map(|entry| entry.1)), arena)[0]
            }
        };
        let messages = collect(arena, self.messages.chunk_by(|a, b| a.0 == b.0).map(whole));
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
