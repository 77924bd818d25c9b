//! The first pass over a trace: learns its content, so that the second can find the repeats.

use super::super::edit::{self, AttributeList, Edit, Editor, Holder};
use super::super::key_words;
use super::super::rewrite::each_string;
use super::super::shorten::is_media;
use super::classify::Class;
use super::quotes::{QuoteOrigin, Quotes};
use super::shape::{FREE_NAME_WORDS, FREE_TEXT_WORDS, has_words};
use super::vocabulary::{Sense, Senses};
use super::{Classifier, settings};
use crate::genai::model::{Fact, FactValue, Part, TraceFacts};
use crate::otlp::Value;
use crate::text::json::{Arena, Json};

pub(super) fn content<'a>(trace: &TraceFacts<'a>, classifier: Classifier<'_, 'a>) -> Quotes {
    let arena = classifier.arena;
    let mut gather = Gather { quotes: Quotes::default(), classifier, arena };
    let mut editor = Editor::new(arena);
    for span in &trace.spans {
        let facts = span.facts.iter().filter(|entry| entry.0.is_content());
        facts.for_each(|(fact, value, _)| gather.fact(fact, value));
        gather.classifier.enter(span);
        editor.span(&mut { span.raw }, &mut gather);
    }
    if let Some(info) = trace.info {
        gather.classifier.leave();
        edit::trace_info(info, &mut gather, arena);
        gather.json(info.get("assessments"), QuoteOrigin::Background);
    }
    for (fact, value, _) in trace.spans.iter().flat_map(|span| span.facts.iter()) {
        let FactValue::Text(name) = value else { continue };
        // Applications name a trace or a workflow after the question.
        let most_words =
            if matches!(fact, Fact::TraceName | Fact::WorkflowName) { 2 } else { FREE_NAME_WORDS };
        if !fact.is_content() && !has_words(name, most_words) {
            gather.quotes.forget(name);
        }
    }
    gather.quotes
}

struct Gather<'r, 'a> {
    quotes: Quotes,
    classifier: Classifier<'r, 'a>,
    arena: &'a Arena,
}

impl<'a> Gather<'_, 'a> {
    fn fact(&mut self, fact: Fact, value: FactValue<'a>) {
        let origin = match fact {
            Fact::Input | Fact::Output => QuoteOrigin::Payload,
            Fact::ToolDescription | Fact::AgentDescription | Fact::ToolParameters => {
                QuoteOrigin::Background
            }
            _ => QuoteOrigin::Conversation,
        };
        match value {
            FactValue::Text(text) => self.text(text, origin),
            FactValue::Texts(texts) => texts.iter().for_each(|text| self.text(text, origin)),
            // A payload that an attribute holds is learnt from there.
            FactValue::Payload(json) if origin == QuoteOrigin::Conversation => {
                self.json(json, origin)
            }
            FactValue::Messages(messages) => {
                messages.iter().for_each(|message| self.parts(message.parts))
            }
            FactValue::Parts(parts) => self.parts(parts),
            FactValue::Documents(documents) => {
                documents
                    .iter()
                    .filter_map(|document| document.content)
                    .for_each(|text| self.text(text, origin));
            }
            _ => {}
        }
    }

    fn parts(&mut self, parts: &[Part<'a>]) {
        for part in parts {
            match *part {
                Part::Text(text) | Part::Reasoning(text) => {
                    self.text(text, QuoteOrigin::Conversation)
                }
                Part::ToolCall { arguments: json, .. } | Part::ToolResult { result: json, .. } => {
                    self.json(json, QuoteOrigin::Conversation);
                }
                Part::Other(json) => self.json(json, QuoteOrigin::Payload),
                Part::Media(_) => {}
            }
        }
    }

    fn text(&mut self, text: &'a str, origin: QuoteOrigin) {
        self.value("text", Value::Str(text), origin);
    }

    fn json(&mut self, json: Json<'a>, origin: QuoteOrigin) {
        self.value("text", Value::from_json(json, self.arena), origin);
    }

    fn value(&mut self, key: &str, value: Value<'a>, origin: QuoteOrigin) {
        each_string(key, value, self.arena, |name, text| {
            // A payload's keys, ids, types and names are found all over a trace.
            let is_label = || {
                name.is_empty()
                    || origin != QuoteOrigin::Conversation && Senses::of(name).last == Sense::Label
            };
            if has_words(text, FREE_TEXT_WORDS) || !is_label() && !is_media(text) {
                self.quotes.learn(text, origin);
            }
        });
    }
}

impl<'a> Edit<'a> for Gather<'_, 'a> {
    fn attributes(&mut self, holder: Holder, attributes: AttributeList<'a>) -> AttributeList<'a> {
        for (attribute, class) in attributes.iter().zip(self.classifier.classes(holder, attributes))
        {
            let (key, value) = (attribute.key, attribute.value);
            match class {
                Class::Content | Class::LikelyContent => {
                    let is_metadata = key_words::from_last(key.as_bytes())
                        .any(|word| word.is_in(&["metadata", "tools", "definitions"]));
                    self.value(
                        key,
                        value,
                        if is_metadata { QuoteOrigin::Background } else { QuoteOrigin::Payload },
                    );
                }
                Class::Credential => {
                    let secret = value.as_str().and_then(|text| text.rsplit(' ').next());
                    self.quotes.learn(secret.unwrap_or_default(), QuoteOrigin::Payload);
                }
                Class::Settings => {
                    let arena = self.arena;
                    let members = value.to_json(arena).decoded(arena).members();
                    settings::pruned(
                        members,
                        settings::Others::Harmless,
                        arena,
                        &mut |(_, json)| self.json(json, QuoteOrigin::Background),
                    );
                }
                _ => {}
            }
        }
        attributes
    }
}
