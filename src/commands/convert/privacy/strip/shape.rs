//! What a value looks like: messages or a provider's body, free text, or a mere label.
//!
//! It reads text and not parsed JSON, because SDKs also write JSON that is cut off, Python's `repr`
//! and other languages' debug output.

use base64::Engine;

use super::super::rewrite::each_string;
use super::super::shorten::is_media;
use super::quotes::has_no_spaces;
use super::vocabulary::{Sense, Senses, is_keyword, is_role};
use crate::otlp::Value;
use crate::text::json::{Arena, Json};

/// So many words are free text.
pub(super) const FREE_TEXT_WORDS: usize = 3;
/// Names have a few words, so it takes more to make one free text.
pub(super) const FREE_NAME_WORDS: usize = 5;

/// Whether a text has so many words. Paths, ids and URLs count as one word.
pub(super) fn has_words(text: &str, least: usize) -> bool {
    /// About so many characters make a word in a script that has no spaces.
    const CHARACTERS_PER_WORD: usize = 2;
    let words = text.split_whitespace().filter(|word| word.contains(char::is_alphabetic));
    words.take(least).count() == least
        || !text.is_ascii()
            && text.chars().filter(|&c| has_no_spaces(c)).count() >= least * CHARACTERS_PER_WORD
}

/// Whether any string in a value passes a test. The names of members do not count.
pub(super) fn any_string<'a>(
    value: Value<'a>,
    arena: &'a Arena,
    mut test: impl FnMut(&str) -> bool,
) -> bool {
    let mut found = false;
    each_string(".", value, arena, |name, text| found = found || !name.is_empty() && test(text));
    found
}

/// Whether a value has more in it than numbers, flags and keywords.
pub(super) fn has_text<'a>(value: Value<'a>, arena: &'a Arena) -> bool {
    matches!(value, Value::Bytes([_, ..]))
        || any_string(value, arena, |text| !is_keyword(text) && text.parse::<f64>().is_err())
}

/// Whether a value is a word or two, or a list of such.
pub(super) fn is_label<'a>(value: Value<'a>, arena: &'a Arena) -> bool {
    !is_free_text(value, FREE_TEXT_WORDS, arena)
}

/// Data that cannot be read counts too, since it may hold anything.
pub(super) fn is_free_text<'a>(value: Value<'a>, words: usize, arena: &'a Arena) -> bool {
    /// Longer than an id or a hash.
    const OPAQUE_BYTES: usize = 33;
    match value {
        Value::Bytes(bytes) if bytes.len() >= OPAQUE_BYTES => true,
        Value::Array(items) => items.iter().any(|&item| is_free_text(item, words, arena)),
        _ => {
            let mut found = false;
            each_string("", value, arena, |_, text| {
                found = found
                    || has_words(text, words)
                    || has_words_in_query(text, words)
                    || is_media(text)
            });
            found
        }
    }
}

/// Whether a URL has a parameter of so many words.
fn has_words_in_query(text: &str, least: usize) -> bool {
    let query = text.split_once('?').map_or("", |split| split.1);
    query
        .split('&')
        .any(|pair| pair.matches('+').count() + pair.matches("%20").count() + 1 >= least)
}

/// Whether a value is a list or an object, as such or as JSON text, with something in it.
pub(super) fn is_structure<'a>(value: Value<'a>, arena: &'a Arena) -> bool {
    matches!(value.to_json(arena).decoded(arena), Json::Array([_, ..]) | Json::Object([_, ..]))
}

/// Whether a value holds messages, a provider's body, tool definitions or inline media.
pub(super) fn is_content<'a>(value: Value<'a>, arena: &'a Arena) -> bool {
    let text = match value {
        Value::Str(text) => text,
        Value::Bytes(bytes) => {
            return content_member(&String::from_utf8_lossy(bytes), false).is_some();
        }
        Value::Array(_) | Value::Map(_) => value.to_json(arena).encode(arena),
        _ => return false,
    };
    content_member(text, false).is_some()
        || text.contains(";base64,")
        || has_turns(text)
        || is_content_in_base64(text)
        // LangChain's short form of a message: `("user", "Hello")`.
        || text.match_indices(['[', '(']).any(|(at, _)| {
            let Some((first, rest)) = quoted_word(&text[at + 1..]) else { return false };
            let second = rest.trim_start_matches(['\\', '"', '\'']).strip_prefix(',').and_then(quoted_word);
            is_role(first) && second.is_some_and(|(word, _)| !is_role(word))
        })
}

/// Whether a text is a conversation that is not JSON or has no member that names content: a chat
/// template, lines such as `Human: …`, or `role=user` and `"from": "human"` among other words.
fn has_turns(text: &str) -> bool {
    const TEMPLATE_MARKS: [&str; 4] =
        ["<|im_start|>", "<|start_header_id|>", "<start_of_turn>", "[INST]"];
    const SPEAKERS: [&str; 5] = ["role", "from", "speaker", "author", "sender"];
    let is_gap = |c: char| matches!(c, ' ' | '\\' | '"' | '\'');
    let is_turn = |at: usize| {
        let before = text[..at].trim_end_matches(is_gap);
        let lead = before.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        let name = &before[lead.len()..];
        let after = text[at + 1..].trim_start_matches(is_gap);
        let word = after.split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or_default();
        let is_speaker = name.starts_with(char::is_uppercase)
            && is_role(name)
            && !name.eq_ignore_ascii_case("model");
        is_speaker && (lead.is_empty() || lead.ends_with('\n')) && text[at..].starts_with(": ")
            || SPEAKERS.iter().any(|speaker| speaker.eq_ignore_ascii_case(name)) && is_role(word)
    };
    has_words(text, FREE_TEXT_WORDS)
        && (TEMPLATE_MARKS.iter().any(|mark| text.contains(mark))
            || memchr::memchr2_iter(b':', b'=', text.as_bytes()).any(is_turn))
}

/// Ids and hashes are often valid base64 too, but they do not decode to text.
fn is_content_in_base64(text: &str) -> bool {
    const SHORTEST: usize = 16;
    let engine = base64::engine::general_purpose::STANDARD_NO_PAD;
    let bytes = (text.len() >= SHORTEST).then(|| engine.decode(text.trim_end_matches('=')).ok());
    let decoded = bytes.flatten().and_then(|bytes| String::from_utf8(bytes).ok());
    decoded.is_some_and(|text| {
        has_words(&text, FREE_TEXT_WORDS) || content_member(&text, false).is_some()
    })
}

/// Where the value of the first member starts whose name says that it is content, as in
/// `"content": "…"` or `prompt='…'`. In an error, `message` is the error's own text.
pub(super) fn content_member(text: &str, is_error: bool) -> Option<usize> {
    const LONGEST_NAME: usize = 64;
    memchr::memchr2_iter(b':', b'=', text.as_bytes()).find_map(|at| {
        let value = text[at + 1..].trim_start_matches([' ', '\\']);
        let inner = value.strip_prefix(['"', '\'', '[', '{'])?.trim_start_matches('\\');
        let before = text[..at].trim_end_matches([' ', '\\', '"', '\'']);
        let name = before
            .bytes()
            .rev()
            .take(LONGEST_NAME)
            .take_while(|&b| b.is_ascii_alphanumeric() || b == b'_');
        let name = &before[before.len() - name.count()..];
        let word = &inner[..inner.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(inner.len())];
        let is_only_word = inner[word.len()..].starts_with(['"', '\'', '\\', ']', '}']);
        let is_content = match Senses::of(name).last {
            Sense::Message if is_error => false,
            Sense::Content | Sense::Message if value.starts_with(['[', '{']) => {
                !inner.starts_with([']', '}'])
            }
            Sense::Content | Sense::Message => !(is_only_word && is_keyword(word)),
            _ if is_error => false,
            _ => {
                name == "role" && is_only_word && is_role(word) && has_words(text, FREE_TEXT_WORDS)
                    || name == "parameters" && value.starts_with('{') && text.contains("properties")
            }
        };
        is_content.then_some(text.len() - value.len())
    })
}

/// The letters after the quotation mark that a text starts with, and what follows them.
fn quoted_word(text: &str) -> Option<(&str, &str)> {
    let inner = text.trim_start_matches([' ', '\\']).strip_prefix(['"', '\''])?;
    Some(inner.split_at(inner.find(|c: char| !c.is_ascii_alphabetic())?))
}
