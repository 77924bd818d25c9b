//! Tells from a key's name whether it is about GenAI. This only decides what is reported as unread.

use crate::otlp::Attribute;

/// Any one of these words in a key shows GenAI.
const WORDS: [&str; 5] = ["llm", "genai", "openai", "anthropic", "langchain"];
/// So does one of these words followed by the other, with or without a separator.
const PHRASES: [(&str, &str); 11] = [
    ("prompt", "token"),
    ("completion", "token"),
    ("input", "token"),
    ("output", "token"),
    ("token", "usage"),
    ("tokens", "in"),
    ("tokens", "out"),
    ("system", "prompt"),
    ("tool", "call"),
    ("finish", "reason"),
    ("chat", "completion"),
];
const MODEL_FAMILIES: [&str; 9] = [
    "gpt-",
    "claude-",
    "gemini-",
    "llama",
    "mistral",
    "qwen",
    "deepseek",
    "command-r",
    "text-embedding",
];

/// Whether this attribute alone shows GenAI.
pub(crate) fn shows_genai(attribute: &Attribute<'_>) -> bool {
    let (key, text) = (attribute.key, attribute.value.as_str().unwrap_or_default());
    let has_phrase = |&(first, second): &(&str, &str)| {
        after(key, first)
            .any(|rest| starts_with(rest.strip_prefix(SEPARATORS).unwrap_or(rest), second))
    };
    let is_cut_off_messages = || {
        text.starts_with(['[', '{'])
            && !text.trim_end().ends_with([']', '}'])
            && text.contains("\"role\"")
            && text.contains("\"content\"")
    };
    words(key).any(|word| WORDS.iter().any(|known| word.eq_ignore_ascii_case(known)))
        || PHRASES.iter().any(has_phrase)
        || after(key, "model").next().is_some()
            && MODEL_FAMILIES.iter().any(|family| text.contains(family))
        || is_cut_off_messages()
}

/// Whether an attribute is a number that may count tokens.
pub(super) fn may_count_tokens(attribute: &Attribute<'_>) -> bool {
    let is_count = match attribute.value.as_str() {
        Some(text) => text.parse::<u64>().is_ok(),
        None => matches!(attribute.value, crate::otlp::Value::Int(_)),
    };
    is_count && after(attribute.key, "token").next().is_some()
}

const SEPARATORS: [char; 5] = ['.', '_', '-', '/', ':'];

pub(crate) fn words(key: &str) -> impl Iterator<Item = &str> {
    key.split(SEPARATORS)
}

/// What follows each occurrence of a lower-case word, whatever its case in the key.
fn after<'k>(key: &'k str, word: &'k str) -> impl Iterator<Item = &'k str> {
    let starts = key.bytes().enumerate().filter(|(_, byte)| byte | 0x20 == word.as_bytes()[0]);
    starts.filter_map(|(at, _)| {
        key.get(at..).filter(|rest| starts_with(rest, word))?.get(word.len()..)
    })
}

fn starts_with(text: &str, word: &str) -> bool {
    text.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
}
