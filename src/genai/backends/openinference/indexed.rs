//! OpenInference's lists, which it flattens into one attribute for each value.

use crate::genai::backends::Draft;
use crate::genai::backends::shapes::{Side, one_result_each, openai, parts, url};
use crate::genai::keys::openinference::{EMBEDDINGS, TOOLS};
use crate::genai::model::{Fact, Media, Message, Part};
use crate::otlp::Value;
use crate::text::json::{Arena, Json};

/// Writes the attributes beneath one key.
struct Branch<'d, 's, 'a> {
    draft: &'d mut Draft<'s, 'a>,
    path: &'a str,
}

impl<'s, 'a> Branch<'_, 's, 'a> {
    /// The item at `index` of the list `name`.
    fn item(&mut self, name: &str, index: usize) -> Branch<'_, 's, 'a> {
        let path =
            joined(&[self.path, name, itoa::Buffer::new().format(index), "."], self.draft.arena);
        Branch { draft: self.draft, path }
    }

    fn value(&mut self, name: &str, value: Option<Value<'a>>) {
        if let Some(value) = value {
            self.draft.push(joined(&[self.path, name], self.draft.arena), value);
        }
    }

    fn text(&mut self, name: &str, text: impl Into<Option<&'a str>>) {
        self.value(name, text.into().map(Value::Str));
    }
}

fn joined<'a>(pieces: &[&str], arena: &'a Arena) -> &'a str {
    let mut text = bumpalo::collections::String::with_capacity_in(
        pieces.iter().map(|piece| piece.len()).sum(),
        arena,
    );
    pieces.iter().for_each(|piece| text.push_str(piece));
    text.into_bump_str()
}

/// Writes a list under the pattern `prefix.N`, unless the span has one there.
fn list<'s, 'a, T>(
    draft: &mut Draft<'s, 'a>,
    pattern: &'static str,
    items: impl IntoIterator<Item = T>,
    write: impl Fn(&mut Branch<'_, 's, 'a>, T),
) {
    let path = pattern.trim_end_matches('N');
    let mut items = items.into_iter().peekable();
    if !draft.keep_list(pattern) && items.peek().is_some() {
        draft.clear_for_list(path.trim_end_matches('.'));
        let mut all = Branch { draft, path };
        items.enumerate().for_each(|(index, item)| write(&mut all.item("", index), item));
    }
}

pub(super) fn messages(draft: &mut Draft<'_, '_>, side: Side, pattern: &'static str) {
    let messages = side.conversation(draft.facts, draft.arena);
    let path = pattern.trim_end_matches('N');
    if draft.keep_list(pattern) {
        if lists_all_tool_use(draft, messages, path) {
            if draft.facts.is_corrected(side.messages_fact()) {
                add_call_ids(draft, messages, path);
            }
            return;
        }
        draft.clear_for_list(path.trim_end_matches('.'));
    }
    list(draft, pattern, one_result_each(messages), message);
}

/// Whether the span's own list has each tool call and result where Phoenix looks for it.
fn lists_all_tool_use(draft: &Draft<'_, '_>, messages: &[Message<'_>], path: &str) -> bool {
    let is_tool_use =
        |part: &&Part<'_>| matches!(part, Part::ToolCall { .. } | Part::ToolResult { .. });
    let known = messages.iter().flat_map(|message| message.parts).filter(is_tool_use).count();
    let listed = |is_one: fn(&str, Option<&str>) -> bool| {
        let all = draft.slots.iter().map(|slot| slot.attribute);
        all.filter(|it| is_one(it.key, it.value.as_str()) && it.key.starts_with(path)).count()
    };
    known == 0 || {
        let calls = listed(|key, _| key.ends_with(".function.name") || key.ends_with("_call_name"));
        let results = listed(|key, text| text == Some("tool") && key.ends_with(".role"));
        calls + results.max(listed(|key, _| key.ends_with(".tool_call_id"))) >= known
    }
}

/// Adds the ids that the span's own list lacks, where that list has the same call or result.
fn add_call_ids<'a>(draft: &mut Draft<'_, 'a>, messages: &'a [Message<'a>], path: &'a str) {
    let stated: foldhash::HashMap<_, _> =
        draft.slots.iter().map(|slot| (slot.attribute.key, slot.attribute.value)).collect();
    let add = |out: &mut Branch<'_, '_, 'a>,
               (key, id): (&str, Option<&'a str>),
               (witness, text): (&str, &str)| {
        let stated = |name| stated.get(joined(&[out.path, name], out.draft.arena));
        if stated(key).is_none()
            && stated(witness).is_some_and(|value| value.as_str() == Some(text))
        {
            out.text(key, id);
        }
    };
    let mut all = Branch { draft, path };
    for (index, message) in one_result_each(messages).enumerate() {
        let mut out = all.item("", index);
        if let [Part::ToolResult { id, .. }] = *message.parts {
            add(&mut out, ("message.tool_call_id", id), ("message.role", "tool"));
        }
        let calls = message.parts.iter().filter_map(|part| match *part {
            Part::ToolCall { id, name, .. } => Some((id, name)),
            _ => None,
        });
        for (index, (id, name)) in calls.enumerate() {
            add(
                &mut out.item("message.tool_calls.", index),
                ("tool_call.id", id),
                ("tool_call.function.name", name),
            );
        }
    }
}

fn message<'a>(out: &mut Branch<'_, '_, 'a>, message: Message<'a>) {
    let arena = out.draft.arena;
    out.text("message.role", message.role.name());
    if let [Part::ToolResult { id, name, result, .. }] = *message.parts {
        out.text("message.content", result.to_text(arena));
        out.text("message.tool_call_id", id);
        return out.text("message.name", name);
    }
    out.text("message.name", message.name);
    let contents = message.parts.iter().filter(|part| !matches!(part, Part::ToolCall { .. }));
    match (contents.clone().next(), contents.clone().nth(1)) {
        (Some(Part::Text(text)), None) => out.text("message.content", *text),
        _ => contents
            .enumerate()
            .for_each(|(index, &part)| content(&mut out.item("message.contents.", index), part)),
    }
    let calls = message.parts.iter().filter(|part| matches!(part, Part::ToolCall { .. }));
    for (index, &part) in calls.enumerate() {
        if let Part::ToolCall { id, name, arguments } = part {
            let mut call = out.item("message.tool_calls.", index);
            call.text("tool_call.id", id);
            call.text("tool_call.function.name", name);
            call.text(
                "tool_call.function.arguments",
                arguments.non_null().map(|json| json.to_text(arena)),
            );
        }
    }
}

fn content<'a>(out: &mut Branch<'_, '_, 'a>, part: Part<'a>) {
    let arena = out.draft.arena;
    let image = match part {
        Part::Media(media @ Media { modality: "image", .. }) => url(media, arena),
        _ => None,
    };
    let (kind, key, text) = match (part, image) {
        (_, Some(url)) => ("image", "message_content.image.image.url", url),
        (Part::Text(text), _) => ("text", "message_content.text", text),
        (Part::Reasoning(text), _) => ("reasoning", "message_content.text", text),
        // Phoenix shows only texts and images, so anything else is spelled out.
        _ => ("text", "message_content.text", parts::part(part, arena).encode(arena)),
    };
    out.text("message_content.type", kind);
    out.text(key, text);
}

pub(super) fn tools(draft: &mut Draft<'_, '_>) {
    let arena = draft.arena;
    list(draft, TOOLS, draft.facts.tools(Fact::ToolDefinitions), |out, tool| {
        out.text("tool.json_schema", openai::tool(tool, arena).encode(arena));
    });
}

pub(super) fn documents(draft: &mut Draft<'_, '_>, pattern: &'static str) {
    let arena = draft.arena;
    list(draft, pattern, draft.facts.documents(Fact::Documents), |out, document| {
        out.text("document.id", document.id);
        out.text("document.content", document.content);
        out.value("document.score", document.score.map(Value::Double));
        out.text("document.metadata", document.metadata.non_null().map(|json| json.encode(arena)));
    });
}

pub(super) fn embeddings(draft: &mut Draft<'_, '_>) {
    let arena = draft.arena;
    let texts = draft.facts.texts(Fact::EmbeddingTexts);
    let vectors = draft.facts.payload(Fact::EmbeddingVectors).unwrap_or_default().items();
    list(draft, EMBEDDINGS, 0..texts.len().max(vectors.len()), |out, index| {
        out.text("embedding.text", texts.get(index).copied());
        let numbers = vectors
            .get(index)
            .map(|vector| vector.decoded(arena).items())
            .filter(|numbers| !numbers.is_empty());
        let doubles = |numbers: &[Json<'_>]| {
            crate::text::json::collect(
                arena,
                numbers.iter().filter_map(|n| n.as_f64()).map(Value::Double),
            )
        };
        out.value("embedding.vector", numbers.map(|numbers| Value::Array(doubles(numbers))));
    });
}
