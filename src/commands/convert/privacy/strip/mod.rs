//! `--strip-content` and `--strip-unknown`: remove what people and models wrote, before any target
//! can copy it.
//!
//! `classify` judges each attribute on its own. `gather` learns the texts of those that are content.
//! This file then removes them, and with them whatever repeats them elsewhere in the trace.

mod classify;
mod free_text;
mod gather;
mod quotes;
mod settings;
mod shape;
mod standard_keys;
mod vocabulary;

use classify::{
    Class, KeyPlace, classify, is_message_event, message_prefixes, of_feedback, own_key,
};
pub(super) use free_text::FreeText;
use quotes::{Caution, Quotes};
use settings::Others;
use shape::{FREE_NAME_WORDS, content_member, has_text, has_words, is_free_text, is_label};
use vocabulary::{Sense, Senses, is_keyword};
use wildmatch::WildMatch;

use super::edit::{self, AttributeList, Edit, Editor, Holder, TextField};
use super::rewrite::{RewriteRule, Rewriter, each_string};
use crate::genai::backends::mlflow_trace;
use crate::genai::conventions::Registry;
use crate::genai::model::{FactValue, Facts, Field, KeyUse, ReadKey, SpanFacts, TraceFacts};
use crate::otlp::{Attribute, Feedback, Value};
use crate::text::json::{Arena, Json, List, collect};

/// What stands where content was cut out of an error or a name.
const PLACEHOLDER: &str = "[CONTENT]";

#[derive(Clone, Debug, Default)]
pub(crate) struct Strip {
    /// Only what is known to hold no content stays.
    pub unknown: bool,
    pub keep: Vec<WildMatch>,
}

impl Strip {
    fn keeps(&self, key: &str) -> bool {
        self.keep.iter().any(|glob| glob.matches(key) || glob.matches(own_key(key)))
    }

    /// Returns how many values it removed or cut.
    pub(super) fn apply<'a>(
        &self,
        trace: &mut TraceFacts<'a>,
        registry: &Registry,
        arena: &'a Arena,
    ) -> u64 {
        let classifier = Classifier { registry, arena, span_keys: None };
        let scrub = Scrub { quotes: gather::content(trace, classifier), caution: Caution::Name };
        let mut stripper = Stripper {
            options: self,
            classifier,
            scrub: Rewriter::new(scrub, arena),
            arena,
            count: 0,
        };
        let mut editor = Editor::new(arena);
        for span in &mut trace.spans {
            stripper.classifier.enter(span);
            stripper.span_attributes(span);
            stripper.facts(&mut span.facts);
            span.name = stripper.name(TextField::SpanName.name(), span.name);
            editor.all_but_attributes(&mut span.raw, &mut stripper);
        }
        stripper.classifier.leave();
        trace.info = trace.info.map(|info| {
            let info =
                edit::trace_info(mlflow_trace::without_content(info, arena), &mut stripper, arena);
            // The application may put anything there.
            let stays = |key: &str| key != "client_request_id" || !self.unknown || self.keeps(key);
            Json::Object(collect(
                arena,
                info.members().iter().copied().filter(|member| stays(member.0)),
            ))
        });
        stripper.count
    }
}

/// Classifies attributes, knowing which span they belong to.
#[derive(Clone, Copy)]
struct Classifier<'r, 'a> {
    registry: &'r Registry,
    arena: &'a Arena,
    /// How the span's attributes were read, and whether it follows a convention.
    span_keys: Option<(&'a [ReadKey<'a>], bool)>,
}

impl<'a> Classifier<'_, 'a> {
    fn enter(&mut self, span: &SpanFacts<'a>) {
        self.span_keys = Some((span.keys, span.convention.is_some()));
    }

    fn leave(&mut self) {
        self.span_keys = None;
    }

    fn classes(&self, holder: Holder, attributes: AttributeList<'a>) -> &'a [Class] {
        let (keys, is_genai) = self.span_keys.unwrap_or_default();
        let messages = message_prefixes(attributes);
        let is_in_message_event =
            matches!(holder, Holder::Event(name) if is_message_event(name, attributes));
        let is_feedback = matches!(holder, Holder::Event(name) if Feedback::is_event(name));
        let classes = attributes.iter().enumerate().map(|(at, attribute)| {
            let key = keys.get(at).filter(|_| holder == Holder::Span);
            // No table has a key that was read for its shape.
            if key.and_then(|key| key.field()).is_some_and(Field::is_content) {
                return Class::Content;
            }
            if is_feedback && let Some(class) = of_feedback(attribute, attributes, self.arena) {
                return class;
            }
            let is_unread = match holder {
                Holder::Span => key.is_some_and(|key| key.key_use == KeyUse::Unread),
                Holder::Event(_) => is_genai,
                _ => false,
            };
            let is_in_message =
                attribute.key.rsplit_once('.').is_some_and(|(prefix, _)| messages.contains(prefix));
            let place = KeyPlace {
                on_genai_span: is_genai && holder == Holder::Span || holder == Holder::TraceInfo,
                is_suspect: is_unread || is_in_message,
                is_in_message_event,
            };
            classify(attribute, place, self.registry, self.arena)
        });
        collect(self.arena, classes)
    }
}

struct Stripper<'r, 'a> {
    options: &'r Strip,
    classifier: Classifier<'r, 'a>,
    scrub: Rewriter<'a, Scrub>,
    arena: &'a Arena,
    count: u64,
}

impl<'a> Stripper<'_, 'a> {
    /// A span's attributes have their readings beside them, which must stay in step.
    fn span_attributes(&mut self, span: &mut SpanFacts<'a>) {
        let (mut attributes, mut keys) = (List::new_in(self.arena), List::new_in(self.arena));
        let classes = self.classifier.classes(Holder::Span, span.raw.attributes);
        for ((attribute, &key), &class) in span.raw.attributes.iter().zip(span.keys).zip(classes) {
            // Conventions have more counts than their tables list by name.
            let is_count = class == Class::Unknown
                && key.key_use != KeyUse::Foreign
                && matches!(attribute.value, Value::Int(_) | Value::Double(_))
                && Senses::of(attribute.key).has(Sense::Usage);
            let Some(kept) = self.attribute(attribute, if is_count { Class::Known } else { class })
            else {
                continue;
            };
            attributes.push(kept);
            keys.push(if kept == *attribute { key } else { ReadKey { json: None, ..key } });
        }
        span.raw.attributes = attributes.into_bump_slice();
        span.keys = keys.into_bump_slice();
    }

    /// What is left of an attribute.
    fn attribute(&mut self, attribute: &Attribute<'a>, class: Class) -> Option<Attribute<'a>> {
        match self.value(attribute.key, attribute.value, class) {
            Some(value) if value == attribute.value => Some(*attribute),
            value => {
                self.count += 1;
                value.map(|value| Attribute::new(attribute.key, value))
            }
        }
    }

    fn value(&mut self, key: &str, value: Value<'a>, class: Class) -> Option<Value<'a>> {
        let arena = self.arena;
        let is_kept = self.options.keeps(key);
        let fails_closed = self.options.unknown && !is_kept;
        match class {
            Class::Content | Class::Credential | Class::Headers => None,
            Class::LikelyContent if !is_kept => None,
            Class::Error | Class::Unknown if fails_closed => None,
            Class::Note if fails_closed && !is_label(value, arena) => None,
            Class::Known
                if fails_closed
                    && is_free_text(value, FREE_NAME_WORDS, arena)
                    && !is_description(key) =>
            {
                Some(Value::Str(PLACEHOLDER))
            }
            Class::Known => Some(self.scrubbed(value, Caution::Name)),
            Class::Error => Some(self.scrubbed(value, Caution::Error)),
            Class::Settings | Class::Usage => {
                let Json::Object(members) = value.to_json(arena).decoded(arena) else {
                    // Settings that do not parse cannot be told from the prompt among them.
                    return (!has_text(value, arena)).then_some(value);
                };
                let others = match class {
                    _ if !fails_closed => Others::Harmless,
                    Class::Usage => Others::Numbers,
                    _ => Others::None,
                };
                let bare = settings::pruned(members, others, arena, &mut |_| {});
                Some(match value {
                    _ if bare.members() == members => value,
                    Value::Map(_) => Value::from_json(bare, arena),
                    _ => Value::Str(bare.encode(arena)),
                })
            }
            Class::LikelyContent | Class::Note | Class::Unknown => {
                (!self.repeats_content(key, value)).then_some(value)
            }
        }
    }

    fn repeats_content(&mut self, key: &str, value: Value<'a>) -> bool {
        let quotes = &mut self.scrub.rule.quotes;
        let mut repeats = quotes.find(key, Caution::Label).is_some();
        each_string(key, value, self.arena, |name, text| {
            let is_label = name.is_empty() || Senses::of(name).last == Sense::Label;
            let caution = if is_label { Caution::Label } else { Caution::Value };
            repeats = repeats
                || quotes.find(text, caution).is_some()
                || !name.is_empty() && quotes.is_in_slug(text);
        });
        repeats
    }

    fn scrubbed(&mut self, value: Value<'a>, caution: Caution) -> Value<'a> {
        self.scrub.rule.caution = caution;
        self.scrub.value("", value).unwrap_or(value)
    }

    /// A name, without what it quotes.
    fn name(&mut self, key: &str, name: &'a str) -> &'a str {
        if self.options.unknown && has_words(name, FREE_NAME_WORDS) && !self.options.keeps(key) {
            return PLACEHOLDER;
        }
        self.scrubbed(Value::Str(name), Caution::Name).as_str().unwrap_or(name)
    }

    fn facts(&mut self, facts: &mut Facts<'a>) {
        for &(fact, value, source) in collect(self.arena, facts.iter()) {
            match value {
                _ if fact.is_content() => facts.remove(fact),
                FactValue::Text(text) => {
                    facts.set(fact, FactValue::Text(self.name("", text)), source)
                }
                FactValue::Texts(texts) => {
                    let texts = collect(self.arena, texts.iter().map(|text| self.name("", text)));
                    facts.set(fact, FactValue::Texts(texts), source);
                }
                _ => {}
            }
        }
    }
}

impl<'a> Edit<'a> for Stripper<'_, 'a> {
    fn attributes(&mut self, holder: Holder, attributes: AttributeList<'a>) -> AttributeList<'a> {
        let classes = self.classifier.classes(holder, attributes);
        let kept = attributes.iter().zip(classes);
        collect(self.arena, kept.filter_map(|(attribute, &class)| self.attribute(attribute, class)))
    }

    fn text(&mut self, field: TextField, text: &'a str) -> &'a str {
        let fails_closed = self.options.unknown && !self.options.keeps(field.name());
        let new = match field {
            _ if text.is_empty() => text,
            TextField::StatusMessage | TextField::TraceState | TextField::Entity
                if fails_closed =>
            {
                ""
            }
            TextField::StatusMessage => {
                self.scrubbed(Value::Str(text), Caution::Error).as_str().unwrap_or(text)
            }
            _ => self.name(field.name(), text),
        };
        self.count += u64::from(new != text);
        new
    }
}

/// The standard keys whose values are sentences that a runtime writes about itself.
fn is_description(key: &str) -> bool {
    matches!(
        key,
        "os.description" | "os.version" | "process.runtime.description" | "user_agent.original"
    )
}

/// Cuts content out of an error or a name.
struct Scrub {
    quotes: Quotes,
    caution: Caution,
}

impl RewriteRule for Scrub {
    fn text(&mut self, name: &str, text: &str) -> Option<String> {
        if text == PLACEHOLDER || is_keyword(text) {
            return None;
        }
        if Senses::of(name).last == Sense::Content {
            return Some(PLACEHOLDER.to_owned());
        }
        // A member's value may run over many lines, so nothing after it can stay.
        let member = content_member(text, true).filter(|&at| !text[at..].starts_with(PLACEHOLDER));
        let cuts = [member.map(|at| at..text.len()), self.quotes.find(text, self.caution)];
        let cut =
            cuts.into_iter().flatten().reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))?;
        // The quotation may end in a word that was cut short, so the rest of its line goes too.
        let rest = text[cut.end..].find('\n').map_or("", |at| &text[cut.end + at..]);
        Some([&text[..cut.start], PLACEHOLDER, rest].concat())
    }
}
