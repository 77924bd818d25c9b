//! Writes a trace's tags and metadata on its root, where each backend reads them.

use bumpalo::format;

use super::Draft;
use crate::genai::keys::{langfuse, mlflow, openinference};
use crate::genai::tags::Tags;
use crate::otlp::Value;
use crate::text::json::{Json, Object, collect};

/// In OpenInference's metadata these are facts, so a second conversion would find new ones.
const READ_AS_FACTS: [&str; 3] = ["session_id", "user_id", "ls_provider"];

fn of_root<'a>(draft: &Draft<'_, 'a>) -> Tags<'a> {
    match draft.options.is_root {
        true => Tags::of(draft.span.raw.attributes, draft.arena),
        false => Tags::default(),
    }
}

/// MLflow takes a trace's metadata only through its own API.
pub(super) fn for_mlflow(draft: &mut Draft<'_, '_>) {
    for word in of_root(draft).words() {
        let key = format!(in draft.arena, "{}{}", mlflow::TAG_PREFIX, word);
        draft.fill_text(key.into_bump_str(), Some(""));
    }
}

pub(super) fn for_openinference(draft: &mut Draft<'_, '_>) {
    let tags = of_root(draft);
    add_words(draft, openinference::TAGS, &tags);
    let mut new = tags.pairs();
    if new.is_empty() {
        return;
    }
    let stated = draft.json(openinference::METADATA).unwrap_or(Json::Object(&[]));
    new.retain(|(key, _)| !stated.has(key) && !READ_AS_FACTS.contains(key));
    if stated.is_object() && !new.is_empty() {
        let all = Object::new(draft.arena)
            .with_all(stated.members().iter().copied())
            .with_all(new.into_iter().map(|(key, value)| (key, value.into())));
        draft.set_json(openinference::METADATA, all.build());
    }
}

pub(super) fn for_langfuse(draft: &mut Draft<'_, '_>) {
    let tags = of_root(draft);
    add_words(draft, langfuse::TRACE_TAGS, &tags);
    for (name, value) in tags.pairs() {
        if !draft.json(langfuse::TRACE_METADATA).is_some_and(|object| object.has(name)) {
            let key = format!(in draft.arena, "{}.{}", langfuse::TRACE_METADATA, name);
            draft.fill_text(key.into_bump_str(), Some(value));
        }
    }
}

fn add_words<'a>(draft: &mut Draft<'_, 'a>, key: &'a str, tags: &Tags<'a>) {
    let words = collect(draft.arena, tags.words().map(Value::Str));
    match draft.value(key) {
        _ if words.is_empty() => {}
        Some(Value::Array(stated)) if stated.len() >= words.len() => draft.keep(key),
        _ => _ = draft.set(key, Value::Array(words)),
    }
}
