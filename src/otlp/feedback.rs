//! Feedback on a span or a trace: an assessment in MLflow, an annotation in Phoenix, a score in
//! Langfuse. In OTLP it is the event that the GenAI conventions define for an evaluation, with keys
//! of ours for what they leave out.
//!
//! No backend has a field for every part. The other parts are stored in the feedback's metadata
//! under their keys, and are taken out again when it is read back.

use foldhash::HashMap;

use super::keys::{ERROR_TYPE, evaluation::*};
use super::{Attribute, Attributes, Event, Span, Value};
use crate::text::json::{self, Arena, Json, Member, Object, collect};

const EXPECTATION: &str = "expectation";
const TRACE: &str = "trace";
const JSON: &str = "json";
/// Overrules the source that a backend had to be given.
const UNKNOWN_SOURCE: &str = "unknown";

#[rustfmt::skip]
const KEYS: [&str; 16] = [
    NAME, SCORE, LABEL, LABEL_TYPE, EXPLANATION, ERROR_TYPE, ERROR_MESSAGE, KIND, SUBJECT, SOURCE,
    AUTHOR, USER, ID, OVERRIDES, METADATA, TIME,
];

/// Who or what gave the feedback.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Judge {
    Human,
    Llm,
    Code,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Feedback<'a> {
    pub name: &'a str,
    pub score: Option<f64>,
    pub label: Option<&'a str>,
    /// The label is the JSON text of a boolean, a list or an object.
    pub label_is_json: bool,
    pub explanation: Option<&'a str>,
    /// Why the judge gave no result.
    pub error_type: Option<&'a str>,
    pub error_message: Option<&'a str>,
    /// It states the right answer, and does not judge the one that was given.
    pub is_expectation: bool,
    /// It is about the whole trace, and not about the span that carries it.
    pub is_about_trace: bool,
    pub source: Option<Judge>,
    /// The person, model or program.
    pub author: Option<&'a str>,
    /// Its id in the first backend that stored it. In Phoenix that may be empty.
    pub id: Option<&'a str>,
    /// The id of the feedback that this one corrects.
    pub overrides: Option<&'a str>,
    /// Later feedback has corrected it.
    pub is_overridden: bool,
    pub metadata: &'a [Member<'a>],
    pub time: u64,
}

impl<'a> Feedback<'a> {
    /// Whether an event of this name carries feedback.
    pub(crate) fn is_event(name: &str) -> bool {
        name == EVENT || name == OVERRIDDEN_EVENT
    }

    pub(crate) fn is_expectation(attributes: &[Attribute<'_>]) -> bool {
        attributes.text(KIND) == Some(EXPECTATION)
    }

    /// A span's feedback, each with its place among the span's events. Each has an id that no other
    /// of the same name has, and that is the same in every run.
    pub(crate) fn of_span(span: &Span<'a>, arena: &'a Arena) -> Vec<(usize, Self)> {
        const SECOND: u64 = 1_000_000_000;
        let mut times_seen = HashMap::<_, usize>::default();
        let mut all = Vec::new();
        for (place, event) in span.events.iter().enumerate() {
            let Some(feedback) = Self::from_event(event, arena) else { continue };
            // Backends round an event's time, so only its seconds are sure to stay.
            let by_time = || &*arena.alloc_str(&format!("event-{}", event.time / SECOND));
            let id = feedback.id.unwrap_or_else(by_time);
            let times = times_seen.entry((feedback.name, feedback.is_about_trace, id)).or_default();
            *times += 1;
            let id = if *times == 1 { id } else { arena.alloc_str(&format!("{id}#{times}")) };
            all.push((place, Feedback { id: Some(id), ..feedback }));
        }
        all
    }

    /// None for any other event, and for one that has no name or says nothing.
    fn from_event(event: &Event<'a>, arena: &'a Arena) -> Option<Self> {
        if !Self::is_event(event.name) {
            return None;
        }
        let feedback = Self::from_attributes(event.attributes, arena);
        let is_overridden = event.name == OVERRIDDEN_EVENT;
        Some(Feedback { time: event.time, is_overridden, ..feedback }).filter(Self::is_whole)
    }

    fn from_attributes(attributes: &[Attribute<'a>], arena: &'a Arena) -> Self {
        let json = |key| attributes.value(key).unwrap_or_default().to_json(arena);
        let text = |key| Some(json(key)).filter(|it| !it.is_empty()).map(|it| it.to_text(arena));
        let others = attributes.iter().filter(|other| !KEYS.contains(&other.key));
        let others = others.map(|other| (other.key, other.value.to_json(arena)));
        let metadata = json(METADATA).decoded(arena).members().iter().copied().chain(others);
        Feedback {
            name: text(NAME).unwrap_or_default(),
            score: json(SCORE).as_f64(),
            label: text(LABEL),
            label_is_json: text(LABEL_TYPE) == Some(JSON),
            explanation: text(EXPLANATION),
            error_type: text(ERROR_TYPE),
            error_message: text(ERROR_MESSAGE),
            is_expectation: Self::is_expectation(attributes),
            is_about_trace: text(SUBJECT) == Some(TRACE),
            source: text(SOURCE).and_then(|source| source.parse().ok()),
            author: text(USER).or(text(AUTHOR)),
            id: attributes.text(ID),
            overrides: text(OVERRIDES),
            is_overridden: false,
            metadata: collect(arena, metadata),
            time: text(TIME).and_then(|time| time.parse().ok()).unwrap_or_default(),
        }
    }

    /// Whether it has a name, and anything to say.
    pub(crate) fn is_whole(&self) -> bool {
        let texts = [self.label, self.explanation, self.error_type, self.error_message];
        !self.name.is_empty() && (self.score.is_some() || texts.iter().any(Option::is_some))
    }

    pub(crate) fn to_event(self, arena: &'a Arena) -> Event<'a> {
        let name = if self.is_overridden { OVERRIDDEN_EVENT } else { EVENT };
        let attributes = collect(arena, self.attributes(arena));
        Event { time: self.time, name, attributes, dropped_attributes: 0 }
    }

    fn attributes(self, arena: &'a Arena) -> impl Iterator<Item = Attribute<'a>> {
        let metadata = Some(Json::Object(self.metadata)).filter(|object| !object.is_empty());
        // Under this key, `--pseudonymize` knows a person's id for one.
        let author_key = if self.source == Some(Judge::Human) { USER } else { AUTHOR };
        let texts = [
            (LABEL, self.label),
            (LABEL_TYPE, self.label.and(self.label_is_json.then_some(JSON))),
            (EXPLANATION, self.explanation),
            (ERROR_TYPE, self.error_type),
            (ERROR_MESSAGE, self.error_message),
            (KIND, self.is_expectation.then_some(EXPECTATION)),
            (SUBJECT, self.is_about_trace.then_some(TRACE)),
            (SOURCE, self.source.map(Into::into)),
            (author_key, self.author),
            (ID, self.id),
            (OVERRIDES, self.overrides),
            (METADATA, metadata.map(|object| object.encode(arena))),
        ];
        let head = [(NAME, Some(Value::Str(self.name))), (SCORE, self.score.map(Value::Double))];
        let all = head.into_iter().chain(texts.map(|(key, text)| (key, text.map(Value::Str))));
        all.filter_map(|(key, value)| Some(Attribute::new(key, value?)))
    }

    /// For a backend that has one value: the score, or else the label.
    pub(crate) fn value(self, arena: &'a Arena) -> Json<'a> {
        match (self.score, self.label) {
            (Some(score), _) => Json::real(arena, score),
            // Redaction or shortening may have left it no JSON.
            (None, Some(text)) if self.label_is_json => {
                json::parse(text, arena).unwrap_or(Json::String(text))
            }
            (None, label) => label.into(),
        }
    }

    /// The inverse of [`Feedback::value`].
    pub(crate) fn with_value(self, value: Json<'a>, arena: &'a Arena) -> Self {
        match value {
            Json::Null | Json::String("") => self,
            Json::Number(_) => Feedback { score: value.as_f64(), ..self },
            Json::String(label) => Feedback { label: Some(label), ..self },
            _ => Feedback { label: Some(value.encode(arena)), label_is_json: true, ..self },
        }
    }

    /// The metadata for a backend that has fields for the name, the subject and the keys in `held`.
    pub(crate) fn stored_metadata(self, held: &[&str], arena: &'a Arena) -> Json<'a> {
        let is_left = |key: &str| ![NAME, SUBJECT, METADATA].contains(&key) && !held.contains(&key);
        let left = self.attributes(arena).filter(|attribute| is_left(attribute.key));
        let time = (self.time > 0 && is_left(TIME)).then(|| self.time.to_string());
        Object::new(arena)
            .with_all(self.metadata.iter().copied())
            .with_all(left.map(|attribute| (attribute.key, attribute.value.to_json(arena))))
            .with(SOURCE, self.source.is_none().then_some(UNKNOWN_SOURCE))
            .with(TIME, time.map(|time| &*arena.alloc_str(&time)))
            .build()
    }

    /// Takes back the parts that [`Feedback::stored_metadata`] put in the metadata.
    pub(crate) fn restored(self, arena: &'a Arena) -> Self {
        let is_part = |member: &&Member<'a>| KEYS.contains(&member.0);
        if !self.metadata.iter().any(|member| is_part(&member)) {
            return self;
        }
        let own = collect(arena, self.metadata.iter().filter(|it| !is_part(it)).copied());
        let parts = self.metadata.iter().filter(is_part);
        let parts = parts.map(|&(key, value)| Attribute::new(key, Value::from_json(value, arena)));
        // Of a repeated key, the first counts.
        let all = parts.chain(Feedback { metadata: own, ..self }.attributes(arena));
        let restored = Self::from_attributes(collect(arena, all), arena);
        let time = if restored.time > 0 { restored.time } else { self.time };
        Feedback { time, is_overridden: self.is_overridden, ..restored }
    }

    /// An id of 32 hex digits for a backend in which no two may be the same, even in two traces.
    pub(crate) fn unique_id(&self, span: &Span<'_>) -> String {
        let judged = if self.is_about_trace { Default::default() } else { span.id };
        let identity = (span.trace_id, judged, self.name, self.id.unwrap_or_default());
        super::Id::<16>::digest(serde_json::json!(identity).to_string().as_bytes()).to_string()
    }
}
