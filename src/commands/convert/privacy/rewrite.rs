//! Replaces text in every string of a value, also inside JSON that is held in a string.
//!
//! JSON text is not parsed to a tree and written again. Only the strings that change are replaced,
//! so all else keeps its spelling, and JSON that was cut off is handled as far as it goes.

use std::ops::Range;

use foldhash::HashMap;

use super::edit::{AttributeList, Edit, Holder, TextField, changed};
use crate::otlp::{Attribute, Value};
use crate::text::json::{Arena, Cursor, Json};

/// How often JSON may be held in a string of other JSON. Deeper text is removed unread.
const MOST_ENCODINGS: usize = 64;
const TOO_DEEP: &str = "[NESTED_TOO_DEEP]";

/// A rule for plain text. `name` is the key or the JSON member that the text stands under.
pub(super) trait RewriteRule {
    /// False if no string in this text, which may be JSON, can change. It only saves time.
    fn may_change(&mut self, _name: &str, _text: &str) -> bool {
        true
    }

    fn text(&mut self, name: &str, text: &str) -> Option<String>;

    /// The text that takes a number's place.
    fn number(&mut self, _name: &str, _digits: &str) -> Option<String> {
        None
    }
}

/// Applies a rule to values. Each method gives None where nothing changes.
pub(super) struct Rewriter<'a, R> {
    pub rule: R,
    arena: &'a Arena,
    /// The new name of each key that changed, and how many keys were given each name.
    renamed: HashMap<&'a str, &'a str>,
    uses: HashMap<&'a str, usize>,
}

impl<'a, R: RewriteRule> Rewriter<'a, R> {
    pub(super) fn new(rule: R, arena: &'a Arena) -> Self {
        Rewriter { rule, arena, renamed: HashMap::default(), uses: HashMap::default() }
    }

    pub(super) fn value(&mut self, name: &str, value: Value<'a>) -> Option<Value<'a>> {
        match value {
            Value::Str(text) => self.string(name, text).map(Value::Str),
            Value::Int(number) => {
                self.number(name, itoa::Buffer::new().format(number)).map(Value::Str)
            }
            Value::Bytes(bytes) => self.bytes(name, bytes).map(Value::Bytes),
            Value::Array(items) => {
                changed(items, self.arena, |&item| self.value(name, item)).map(Value::Array)
            }
            Value::Map(members) => self.members(members).map(Value::Map),
            Value::Empty | Value::Bool(_) | Value::Double(_) => None,
        }
    }

    pub(super) fn json(&mut self, name: &str, json: Json<'a>) -> Option<Json<'a>> {
        match json {
            Json::String(text) => self.string(name, text).map(Json::String),
            Json::Number(digits) => self.number(name, digits).map(Json::String),
            Json::Array(items) => {
                changed(items, self.arena, |&item| self.json(name, item)).map(Json::Array)
            }
            Json::Object(members) => changed(members, self.arena, |&(key, value)| {
                match (self.key(key), self.json(key, value)) {
                    (None, None) => None,
                    (new_key, new) => Some((new_key.unwrap_or(key), new.unwrap_or(value))),
                }
            })
            .map(Json::Object),
            Json::Null | Json::Bool(_) => None,
        }
    }

    pub(super) fn string(&mut self, name: &str, text: &'a str) -> Option<&'a str> {
        self.nested(name, text, 0)
    }

    fn members(&mut self, members: AttributeList<'a>) -> Option<AttributeList<'a>> {
        changed(members, self.arena, |&Attribute { key, value, .. }| {
            match (self.key(key), self.value(key, value)) {
                (None, None) => None,
                (new_key, new) => {
                    Some(Attribute::new(new_key.unwrap_or(key), new.unwrap_or(value)))
                }
            }
        })
    }

    /// Two keys must not become one, so the second to get a name has a number after it.
    fn key(&mut self, key: &'a str) -> Option<&'a str> {
        let new = self.plain("", key)?;
        Some(self.renamed.entry(key).or_insert_with(|| {
            match *self.uses.entry(new).and_modify(|uses| *uses += 1).or_insert(1) {
                1 => new,
                uses => self.arena.alloc_str(&format!("{new}#{uses}")),
            }
        }))
    }

    fn plain(&mut self, name: &str, text: &str) -> Option<&'a str> {
        Some(self.arena.alloc_str(&self.rule.text(name, text)?))
    }

    fn number(&mut self, name: &str, digits: &str) -> Option<&'a str> {
        Some(self.arena.alloc_str(&self.rule.number(name, digits)?))
    }

    /// Rewrites the stretches that are UTF-8.
    fn bytes(&mut self, name: &str, bytes: &'a [u8]) -> Option<&'a [u8]> {
        let mut new = Vec::with_capacity(bytes.len());
        for chunk in bytes.utf8_chunks() {
            new.extend(self.string(name, chunk.valid()).unwrap_or(chunk.valid()).as_bytes());
            new.extend(chunk.invalid());
        }
        (new != bytes).then(|| &*self.arena.alloc_slice_copy(&new))
    }

    fn nested(&mut self, name: &str, text: &'a str, encodings: usize) -> Option<&'a str> {
        if !text.trim_ascii_start().starts_with(['{', '[', '"']) {
            self.plain(name, text)
        } else if encodings == MOST_ENCODINGS {
            Some(TOO_DEEP)
        } else if self.rule.may_change(name, text) {
            self.json_text(name, text, encodings)
        } else {
            None
        }
    }

    fn json_text(&mut self, name: &str, text: &'a str, encodings: usize) -> Option<&'a str> {
        let mut replacements: Vec<(Range<usize>, &str)> = Vec::new();
        let (mut member, mut outer_members) = (name, Vec::new());
        let (mut at, mut has_strings) = (0, false);
        while let Some((token, end)) = token_at(text, at, self.arena) {
            has_strings |= matches!(token, Token::Key(_) | Token::String(_));
            let new = match token {
                Token::Open => {
                    outer_members.push(member);
                    None
                }
                Token::Close => {
                    member = outer_members.pop().unwrap_or(name);
                    None
                }
                Token::Key(key) => {
                    member = key;
                    self.key(key)
                }
                Token::String(inner) => self.nested(member, inner, encodings + 1),
                Token::Number => self.number(member, &text[at..end]),
                Token::Other => None,
            };
            replacements.extend(new.map(|new| (at..end, Json::String(new).encode(self.arena))));
            at = end;
        }
        if at < text.len() {
            // Prose and Python's `repr` start with brackets too.
            if !has_strings && replacements.is_empty() {
                return self.plain(name, text);
            }
            replacements.extend(self.plain(member, &text[at..]).map(|new| (at..text.len(), new)));
        }
        Some(self.arena.alloc_str(&replaced(text, replacements)?))
    }
}

impl<'a, R: RewriteRule> Edit<'a> for Rewriter<'a, R> {
    fn attributes(&mut self, _: Holder, attributes: AttributeList<'a>) -> AttributeList<'a> {
        self.members(attributes).unwrap_or(attributes)
    }

    fn text(&mut self, _: TextField, text: &'a str) -> &'a str {
        self.string("", text).unwrap_or(text)
    }
}

enum Token<'a> {
    Open,
    Close,
    Key(&'a str),
    String(&'a str),
    Number,
    Other,
}

/// The JSON token at this offset, and where it ends. None where the text ends or stops being JSON.
fn token_at<'a>(text: &'a str, at: usize, arena: &'a Arena) -> Option<(Token<'a>, usize)> {
    let token = match text.as_bytes().get(at)? {
        b'{' | b'[' => Token::Open,
        b'}' | b']' => Token::Close,
        b',' | b':' | b' ' | b'\n' | b'\r' | b'\t' => Token::Other,
        _ => {
            let mut cursor = Cursor::new(&text[at..], arena, 0);
            let (value, end) = (cursor.value().ok()?, at + cursor.offset());
            let token = match (value, cursor.peek()) {
                (Json::String(key), Some(b':')) => Token::Key(key),
                (_, Some(next)) if !matches!(next, b',' | b']' | b'}') => return None,
                (Json::String(inner), _) => Token::String(inner),
                (Json::Number(_), _) => Token::Number,
                _ => Token::Other,
            };
            return Some((token, end));
        }
    };
    Some((token, at + 1))
}

/// The text with these ranges replaced. They are in order and do not overlap. None if there are none.
pub(super) fn replaced(
    text: &str,
    replacements: impl IntoIterator<Item = (Range<usize>, impl AsRef<str>)>,
) -> Option<String> {
    let mut replacements = replacements.into_iter().peekable();
    replacements.peek()?;
    let (mut new, mut at) = (String::with_capacity(text.len()), 0);
    for (range, replacement) in replacements {
        new.push_str(&text[at..range.start]);
        new.push_str(replacement.as_ref());
        at = range.end;
    }
    new.push_str(&text[at..]);
    Some(new)
}

/// Calls `visit` with each string in a value and the name that it stands under, keys included.
pub(super) fn each_string<'a>(
    name: &str,
    value: Value<'a>,
    arena: &'a Arena,
    visit: impl FnMut(&str, &str),
) {
    struct Visit<F>(F);
    impl<F: FnMut(&str, &str)> RewriteRule for Visit<F> {
        fn text(&mut self, name: &str, text: &str) -> Option<String> {
            self.0(name, text);
            None
        }
    }
    Rewriter::new(Visit(visit), arena).value(name, value);
}
