//! Looks up a span's attributes as its SDK emitted them, which is all that a backend gets to see.

use crate::genai::model::SpanFacts;
use crate::otlp::Value;
use crate::text::json::{Arena, Json};

pub(crate) struct EmittedSpan<'a> {
    pub span: &'a SpanFacts<'a>,
    pub arena: &'a Arena,
    keys: KeyFilter,
}

impl<'a> EmittedSpan<'a> {
    pub(crate) fn new(span: &'a SpanFacts<'a>, arena: &'a Arena) -> Self {
        EmittedSpan { span, arena, keys: KeyFilter::new(span) }
    }

    #[inline]
    fn position(&self, key: &str) -> Option<usize> {
        let mut attributes = self.span.raw.attributes.iter();
        self.keys.may_have(key).then(|| attributes.position(|attribute| attribute.key == key))?
    }

    #[inline]
    pub(crate) fn value(&self, key: &str) -> Option<Value<'a>> {
        self.position(key).map(|position| self.span.raw.attributes[position].value)
    }

    /// Whether the attribute is there and not empty.
    #[inline]
    pub(crate) fn has(&self, key: &str) -> bool {
        !matches!(self.value(key), None | Some(Value::Empty | Value::Str("")))
    }

    #[inline]
    pub(crate) fn has_any(&self, keys: &[&str]) -> bool {
        keys.iter().any(|key| self.has(key))
    }

    pub(crate) fn has_prefix(&self, prefix: &str) -> bool {
        self.span.raw.attributes.iter().any(|attribute| attribute.key.starts_with(prefix))
    }

    /// A string that is not empty, without the quotes that MLflow's SDK puts around it.
    #[inline]
    pub(crate) fn text(&self, key: &str) -> Option<&'a str> {
        let text = self.value(key)?.as_str()?;
        let unquoted =
            text.starts_with('"').then(|| Json::String(text).decoded(self.arena).as_str());
        Some(unquoted.flatten().unwrap_or(text)).filter(|text| !text.is_empty())
    }

    /// An attribute as JSON. Text that does not parse stays a string.
    pub(crate) fn json(&self, key: &str) -> Option<Json<'a>> {
        let position = self.position(key)?;
        let value = self.span.raw.attributes[position].value;
        let parsed = self.span.keys[position].json.filter(|_| value.as_str().is_some());
        Some(parsed.unwrap_or_else(|| value.to_json(self.arena).decoded(self.arena)))
    }

    /// The text of an attribute that opens like an array or an object, but does not parse.
    pub(crate) fn broken_json(&self, key: &str) -> Option<&'a str> {
        let text = self.value(key)?.as_str()?;
        let opens = text.trim_start().starts_with(['[', '{']);
        (opens && self.json(key)?.as_str().is_some()).then_some(text)
    }
}

/// A Bloom filter of a span's keys. Most lookups are for a key that the span lacks, and this
/// answers them without a search.
struct KeyFilter([u64; 4]);

impl KeyFilter {
    fn new(span: &SpanFacts<'_>) -> Self {
        let mut words = [0; 4];
        for attribute in span.raw.attributes {
            let (word, bit) = Self::slot(attribute.key);
            words[word] |= bit;
        }
        KeyFilter(words)
    }

    #[inline]
    fn slot(key: &str) -> (usize, u64) {
        let byte = |at: usize| usize::from(key.as_bytes().get(at).copied().unwrap_or(0));
        let hash = key.len() * 37 + byte(key.len() / 2) * 11 + byte(key.len().wrapping_sub(1));
        (hash / 64 % 4, 1 << (hash % 64))
    }

    #[inline]
    fn may_have(&self, key: &str) -> bool {
        let (word, bit) = Self::slot(key);
        self.0[word] & bit != 0
    }
}
