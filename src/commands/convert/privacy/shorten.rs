//! `--max-value-bytes`: cuts values to a size, and keeps JSON valid.
//!
//! In JSON, inline media goes first. Then the longest strings are cut, all to one length. Only if
//! that is not enough do lists lose their middle items, and objects their last members.

use super::edit::{AttributeList, Edit, Holder, NamesKeys, TextField, changed};
use crate::genai::keys::spanglish;
use crate::otlp::{Attribute, Value};
use crate::text::json::{Arena, Json, List, collect};

/// The least limit: it leaves room for the mark and a few words.
pub(crate) const SMALLEST_LIMIT: usize = 64;
/// Strings in JSON keep so many bytes, so that roles, types and ids stay whole.
const SHORTEST_STRING: usize = 48;
/// JSON in strings is followed so deep. Below that, it is cut as text.
const MOST_ENCODINGS: usize = 8;

pub(super) struct Shortener<'a> {
    pub limit: usize,
    pub arena: &'a Arena,
    /// The key of each value that was cut.
    pub keys: Vec<&'a str>,
}

impl<'a> NamesKeys<'a> for Shortener<'a> {
    fn take_keys(&mut self) -> Vec<&'a str> {
        std::mem::take(&mut self.keys)
    }
}

impl<'a> Edit<'a> for Shortener<'a> {
    fn attributes(&mut self, holder: Holder, attributes: AttributeList<'a>) -> AttributeList<'a> {
        let arena = self.arena;
        let mut marks = List::new_in(arena);
        let Some(cut) = changed(attributes, arena, |&Attribute { key, value, .. }| {
            let (short, size) = self.value(value)?;
            self.keys.push(key);
            let mark = bumpalo::format!(in arena, "{}{}", spanglish::ORIGINAL_BYTES_PREFIX, key)
                .into_bump_str();
            // Tags must be strings, and an earlier run's mark has the true size.
            if holder != Holder::TraceInfo && attributes.iter().all(|other| other.key != mark) {
                marks.push(Attribute::new(mark, Value::Int(size as i64)));
            }
            Some(Attribute::new(key, short))
        }) else {
            return attributes;
        };
        collect(arena, cut.iter().copied().chain(marks))
    }

    fn text(&mut self, field: TextField, text: &'a str) -> &'a str {
        let short = self.string(text);
        short.inspect(|_| self.keys.push(field.name())).unwrap_or(text)
    }
}

impl<'a> Shortener<'a> {
    /// The value that fits, and the size that it had.
    fn value(&self, value: Value<'a>) -> Option<(Value<'a>, usize)> {
        let arena = self.arena;
        match value {
            Value::Str(text) => Some((Value::Str(self.string(text)?), text.len())),
            Value::Bytes(bytes) if bytes.len() > self.limit => {
                Some((Value::Bytes(&bytes[..self.limit]), bytes.len()))
            }
            Value::Array(_) | Value::Map(_) => {
                let json = value.to_json(arena);
                let size = Some(json.encode(arena).len()).filter(|&size| size > self.limit)?;
                Some((Value::from_json(self.json(json, size)?, arena), size))
            }
            _ => None,
        }
    }

    fn string(&self, text: &'a str) -> Option<&'a str> {
        if text.len() <= self.limit {
            return None;
        }
        match Json::String(text).decoded(self.arena) {
            Json::String(same) if same.len() == text.len() => {
                let kept =
                    if is_media(text) { 0 } else { self.limit - mark(text.len(), "bytes").len() };
                Some(cut_text(text, kept, self.arena))
            }
            json => Some(self.json(json, text.len())?.encode(self.arena)),
        }
    }

    fn json(&self, json: Json<'a>, size: usize) -> Option<Json<'a>> {
        if is_usage(json) {
            return None;
        }
        let mut scratch = Arena::new();
        let mut fits = |cut: Cut| {
            scratch.reset();
            cut.apply(json, 0, &scratch).encode(&scratch).len() <= self.limit
        };
        let strings = |string_bytes| Cut { string_bytes, items: usize::MAX };
        let lists = |items| Cut { string_bytes: SHORTEST_STRING, items };
        let both = |string_bytes| Cut { string_bytes, items: 1 };
        let cut = largest(SHORTEST_STRING, self.limit, |bytes| fits(strings(bytes)))
            .map(strings)
            .or_else(|| largest(1, self.limit, |items| fits(lists(items))).map(lists))
            .or_else(|| largest(0, SHORTEST_STRING, |bytes| fits(both(bytes))).map(both));
        let arena = self.arena;
        Some(match (cut, json) {
            (Some(cut), _) => cut.apply(json, 0, arena),
            (None, Json::Array(_)) => Json::Array(&[]),
            (None, Json::Object(_)) => Json::Object(&[]),
            (None, _) => Json::String(arena.alloc_str(&mark(size, "bytes"))),
        })
    }
}

/// A small object of numbers holds token counts or costs, and to cut it would change a total.
fn is_usage(json: Json<'_>) -> bool {
    let is_count = |&(key, value): &(&str, Json<'_>)| {
        key.len() <= SHORTEST_STRING && matches!(value, Json::Number(_))
    };
    (1..=16).contains(&json.members().len()) && json.members().iter().all(is_count)
}

/// The largest number in a range that passes a test, which all smaller ones pass too.
fn largest(
    mut low: usize,
    mut high: usize,
    mut passes: impl FnMut(usize) -> bool,
) -> Option<usize> {
    if !passes(low) {
        return None;
    }
    while low < high {
        let middle = low + (high - low).div_ceil(2);
        if passes(middle) { low = middle } else { high = middle - 1 }
    }
    Some(low)
}

#[derive(Clone, Copy)]
struct Cut {
    string_bytes: usize,
    /// The most items of a list.
    items: usize,
}

impl Cut {
    /// An object keeps at least so many members, so that a message keeps its shape.
    const FEWEST_MEMBERS: usize = 8;

    fn apply<'a>(self, json: Json<'a>, encodings: usize, arena: &'a Arena) -> Json<'a> {
        let inner = |json: &Json<'a>| self.apply(*json, encodings, arena);
        let marked = |count, unit| Json::String(arena.alloc_str(&mark(count, unit)));
        match json {
            Json::String(text) if is_media(text) => Json::String(cut_text(text, 0, arena)),
            Json::String(text)
                if text.len() > self.string_bytes + mark(text.len(), "bytes").len() =>
            {
                match if encodings < MOST_ENCODINGS { json.decoded(arena) } else { json } {
                    same if same == json => Json::String(cut_text(text, self.string_bytes, arena)),
                    held => Json::String(self.apply(held, encodings + 1, arena).encode(arena)),
                }
            }
            // A conversation's start and its last turns say most.
            Json::Array(items) if items.len() > self.items => {
                let (first, last) =
                    (&items[..self.items / 2], &items[items.len() - self.items.div_ceil(2)..]);
                // Among messages or numbers, a string would break the list's type.
                let gap = items[0].as_str().map(|_| marked(items.len() - self.items, "items"));
                Json::array(arena, first.iter().map(inner).chain(gap).chain(last.iter().map(inner)))
            }
            Json::Array(items) => Json::array(arena, items.iter().map(inner)),
            Json::Object(members) => {
                let (kept, rest) =
                    members.split_at(members.len().min(self.items.max(Self::FEWEST_MEMBERS)));
                let gap = (!rest.is_empty()).then(|| ("…", marked(rest.len(), "members")));
                Json::Object(collect(
                    arena,
                    kept.iter().map(|(key, value)| (*key, inner(value))).chain(gap),
                ))
            }
            _ => json,
        }
    }
}

fn mark(count: usize, unit: &str) -> String {
    format!("…[{count} {unit} cut]")
}

fn cut_text<'a>(text: &str, kept: usize, arena: &'a Arena) -> &'a str {
    let kept = &text[..text.floor_char_boundary(kept)];
    arena.alloc_str(&(kept.to_owned() + &mark(text.len() - kept.len(), "bytes")))
}

/// A data URL or base64, of which a part is of no use.
pub(super) fn is_media(text: &str) -> bool {
    const SHORTEST: usize = 256;
    let Some(start) = text.as_bytes().get(..SHORTEST) else { return false };
    let is_base64 =
        |bytes: &[u8]| bytes.iter().all(|b| b.is_ascii_alphanumeric() || b"+/=-_".contains(b));
    let has = |test: fn(&u8) -> bool| start.iter().any(test);
    start.starts_with(b"data:") && memchr::memmem::find(start, b";base64,").is_some()
        || is_base64(start)
            && has(u8::is_ascii_uppercase)
            && is_base64(&text.as_bytes()[text.len() - SHORTEST..])
}
