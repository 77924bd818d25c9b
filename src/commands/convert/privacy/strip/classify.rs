//! Decides what an attribute is from its own key and value, without the rest of the trace.

use super::super::detect::credential_named_by;
use super::super::edit::AttributeList;
use super::super::key_words;
use super::shape::{self, has_text, is_label, is_structure};
use super::standard_keys::{STANDARD_KEYS, USAGE_KEYS};
use super::vocabulary::{Sense, Senses, is_argument, is_in_payload, is_role};
use crate::genai::conventions::Registry;
use crate::genai::keys::spanglish::ORIGINAL_PREFIX;
use crate::genai::model::Field;
use crate::otlp::keys::evaluation;
use crate::otlp::{Attribute, Feedback, Value};
use crate::text::json::Arena;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    /// A table, or the shape of its value, shows that it is content.
    Content,
    /// Only its key, or the place where it stands, suggests that. `--keep` overrules it.
    LikelyContent,
    Credential,
    Headers,
    /// A model, a name, an id, a count or a setting.
    Known,
    /// An object of request settings, among which SDKs put whole requests.
    Settings,
    /// An object of counts.
    Usage,
    /// The text of an error.
    Error,
    /// A table has it as bookkeeping, under its full name.
    Note,
    Unknown,
}

/// Where an attribute stands.
#[derive(Clone, Copy)]
pub(super) struct KeyPlace {
    pub on_genai_span: bool,
    /// Nothing read it, in a place where SDKs put content under any name: a convention's namespace,
    /// an event of a GenAI span, or beside a message's role.
    pub is_suspect: bool,
    /// It is in an event whose name speaks of content, or that has a message's role.
    pub is_in_message_event: bool,
}

pub(super) fn classify<'a>(
    attribute: &Attribute<'a>,
    place: KeyPlace,
    registry: &Registry,
    arena: &'a Arena,
) -> Class {
    let (key, value) = (own_key(attribute.key), attribute.value);
    if registry.holds_content(key, place.on_genai_span) {
        return Class::Content;
    }
    let listed = listed(key, place.on_genai_span, registry);
    match listed {
        Class::Settings | Class::Usage => return listed,
        Class::Known if shape::is_content(value, arena) => return Class::Content,
        Class::Known => return listed,
        _ if shape::has_words(key, shape::FREE_NAME_WORDS) => return Class::LikelyContent,
        _ if matches!(value, Value::Empty | Value::Bool(_) | Value::Double(_) | Value::Str("")) => {
            return listed;
        }
        _ => {}
    }
    let senses = Senses::of(key);
    if credential_named_by(key).is_some() {
        return Class::Credential;
    }
    if senses.has(Sense::Headers) {
        return Class::Headers;
    }
    if is_argument(key) {
        return Class::LikelyContent;
    }
    let has_content_name = senses.ends_in_content() || senses.last == Sense::Vector;
    if !has_text(value, arena) {
        // A tool's arguments may be all numbers, and so is an embedding.
        let is_data = has_content_name && !senses.has(Sense::Usage) && is_structure(value, arena);
        return if is_data { Class::LikelyContent } else { listed };
    }
    if senses.has(Sense::Error) && !has_content_name {
        return Class::Error;
    }
    if shape::is_content(value, arena) {
        return Class::Content;
    }
    let is_near_content =
        senses.has(Sense::Content) || senses.has(Sense::Message) || place.is_in_message_event;
    let is_likely = match senses.last {
        Sense::Label => (place.is_suspect || is_near_content) && !is_label(value, arena),
        _ if place.is_suspect || senses.ends_in_content() || is_in_payload(key) => true,
        // A token is either a secret or a piece of an answer.
        _ if key_words::last_two(key.as_bytes()).0.is_in(&["token", "auth"]) => true,
        Sense::Prose if !is_label(value, arena) => true,
        _ => is_near_content && (is_structure(value, arena) || !is_label(value, arena)),
    };
    if is_likely { Class::LikelyContent } else { listed }
}

/// For the parts of feedback whose key alone does not tell. An expectation is an answer, and a
/// judge's metadata may hold its whole prompt.
pub(super) fn of_feedback<'a>(
    attribute: &Attribute<'a>,
    event: AttributeList<'a>,
    arena: &'a Arena,
) -> Option<Class> {
    let value = attribute.value;
    match attribute.key {
        evaluation::SCORE | evaluation::LABEL if Feedback::is_expectation(event) => {
            Some(Class::Content)
        }
        evaluation::LABEL if !is_label(value, arena) || is_structure(value, arena) => {
            Some(Class::LikelyContent)
        }
        evaluation::METADATA => Some(Class::LikelyContent),
        _ => None,
    }
}

/// What the tables and the list of standard keys say of a key.
pub(super) fn listed(key: &str, on_genai_span: bool, registry: &Registry) -> Class {
    match registry.field_of(key, on_genai_span) {
        Some(Field::Settings) => Class::Settings,
        Some(Field::Usage | Field::InclusiveUsage | Field::Costs) => Class::Usage,
        Some(field) if field != Field::Note && !field.is_content() => Class::Known,
        _ if USAGE_KEYS.contains(&key) => Class::Usage,
        _ if STANDARD_KEYS.contains(&key) => Class::Known,
        Some(Field::Note) => Class::Note,
        _ => Class::Unknown,
    }
}

/// The key that a value had before a conversion put it aside.
pub(super) fn own_key(key: &str) -> &str {
    key.strip_prefix(ORIGINAL_PREFIX).unwrap_or(key)
}

pub(super) fn is_message_event(name: &str, attributes: AttributeList<'_>) -> bool {
    let senses = Senses::of(name);
    let is_role_key =
        |item: &Attribute<'_>| item.key == "role" && item.value.as_str().is_some_and(is_role);
    senses.has(Sense::Content) || senses.has(Sense::Message) || attributes.iter().any(is_role_key)
}

/// `acme.turns.0` for `acme.turns.0.role = "user"`: the keys beside that one are part of a message.
pub(super) fn message_prefixes<'a>(attributes: AttributeList<'a>) -> foldhash::HashSet<&'a str> {
    let roles = attributes.iter().filter(|attribute| attribute.value.as_str().is_some_and(is_role));
    let prefixes = roles.filter_map(|attribute| attribute.key.strip_suffix(".role"));
    // Without an index, it may be `user.role`.
    prefixes.filter(|prefix| prefix.contains(|c: char| c.is_ascii_digit())).collect()
}
