//! OpenAI's Chat Completions shapes, which backends know best how to show.

use super::{Side, final_answer, one_result_each, parts, url};
use crate::genai::backends::values::scalar_value;
use crate::genai::model::{
    Fact, Facts, Family, Media, MediaSource, Message, Part, SpanFacts, ToolDefinition,
};
use crate::text::json::{Arena, Json, Object, collect};

/// Each request setting under its OpenAI name.
pub(in crate::genai::backends) const SETTINGS: [(Fact, &str); 13] = [
    (Fact::RequestModel, "model"),
    (Fact::Temperature, "temperature"),
    (Fact::TopP, "top_p"),
    (Fact::TopK, "top_k"),
    (Fact::MaxTokens, "max_tokens"),
    (Fact::FrequencyPenalty, "frequency_penalty"),
    (Fact::PresencePenalty, "presence_penalty"),
    (Fact::Seed, "seed"),
    (Fact::StopSequences, "stop"),
    (Fact::ChoiceCount, "n"),
    (Fact::Stream, "stream"),
    (Fact::ReasoningLevel, "reasoning_effort"),
    (Fact::EmbeddingDimensions, "dimensions"),
];

pub(in crate::genai::backends) fn settings<'a>(facts: &Facts<'a>, arena: &'a Arena) -> Object<'a> {
    let member =
        |&(fact, name)| Some((name, scalar_value(facts.get(fact)?, arena)?.to_json(arena)));
    Object::new(arena).with_all(SETTINGS.iter().filter_map(member))
}

/// A request or a response, if the span has messages on that side.
pub(in crate::genai::backends) fn body<'a>(
    side: Side,
    span: &SpanFacts<'a>,
    arena: &'a Arena,
) -> Option<Json<'a>> {
    let facts = &span.facts;
    let conversation = Some(side.conversation(facts, arena)).filter(|found| !found.is_empty())?;
    let is_call =
        facts.operation().is_some_and(|operation| operation.family() == Family::ModelCall);
    // Instructions alone are no agent's input.
    if !is_call && !facts.has(side.messages_fact()) {
        return None;
    }
    let of_call = |fact| facts.text(fact).filter(|_| is_call);
    if side == Side::Input {
        let request = if is_call { settings(facts, arena) } else { Object::new(arena) };
        return Some(request.with("messages", messages(conversation, Json::Null, arena)).build());
    }
    let answers = if is_call { conversation } else { final_answer(conversation, arena) };
    let choices = answers.iter().enumerate().map(|(index, answer)| {
        let reason = answer
            .finish_reason
            .map(|reason| if reason == "tool_call" { "tool_calls" } else { reason });
        Object::new(arena)
            .with("index", Json::int(arena, index as i64))
            .with("message", message(answer, Json::Null, arena))
            .with("finish_reason", reason)
            .build()
    });
    let response = Object::new(arena)
        .with("id", of_call(Fact::ResponseId))
        .with("model", of_call(Fact::ResponseModel));
    Some(response.with("choices", Json::array(arena, choices)).build())
}

/// `no_content` is the content of a message that only calls tools.
pub(in crate::genai::backends) fn messages<'a>(
    messages: &'a [Message<'a>],
    no_content: Json<'a>,
    arena: &'a Arena,
) -> Json<'a> {
    Json::array(arena, one_result_each(messages).map(|item| message(&item, no_content, arena)))
}

fn message<'a>(message: &Message<'a>, no_content: Json<'a>, arena: &'a Arena) -> Json<'a> {
    let object = Object::new(arena).with("role", message.role.name());
    if let [Part::ToolResult { id, name, result, .. }] = *message.parts {
        return object
            .with("content", result.to_text(arena))
            .with("tool_call_id", id)
            .with("name", name)
            .build();
    }
    let mut shown = message
        .parts
        .iter()
        .filter(|part| !matches!(part, Part::ToolCall { .. } | Part::Reasoning(_)));
    let content = match (shown.clone().nth(1), shown.clone().next()) {
        (_, None) => {
            if message.calls_tools() {
                no_content
            } else {
                Json::String("")
            }
        }
        (None, Some(Part::Text(text))) => Json::String(text),
        _ => Json::array(arena, shown.by_ref().map(|&part| content_part(part, arena))),
    };
    let thoughts = collect(
        arena,
        message
            .parts
            .iter()
            .filter_map(|part| if let Part::Reasoning(text) = part { Some(*text) } else { None }),
    );
    let reasoning = match thoughts {
        [] => None,
        [only] => Some(*only),
        several => Some(&*arena.alloc_str(&several.join("\n\n"))),
    };
    let calls = message.calls_tools().then(|| {
        Json::array(arena, message.parts.iter().filter_map(|&part| tool_call(part, arena)))
    });
    object
        .with_nullable("content", content)
        .with("name", message.name)
        .with("reasoning_content", reasoning)
        .with("tool_calls", calls)
        .build()
}

fn tool_call<'a>(part: Part<'a>, arena: &'a Arena) -> Option<Json<'a>> {
    let Part::ToolCall { id, name, arguments } = part else { return None };
    let arguments = arguments.non_null().map_or("{}", |arguments| arguments.to_text(arena));
    let function = Object::new(arena).with("name", name).with("arguments", arguments);
    Some(
        Object::new(arena)
            .with("id", id)
            .with("type", "function")
            .with("function", function)
            .build(),
    )
}

fn content_part<'a>(part: Part<'a>, arena: &'a Arena) -> Json<'a> {
    let (kind, body) = match part {
        Part::Text(text) => ("text", text.into()),
        Part::Media(media) => media_part(media, arena),
        other => return parts::part(other, arena),
    };
    Object::new(arena).with("type", kind).with(kind, body).build()
}

fn media_part<'a>(media: Media<'a>, arena: &'a Arena) -> (&'static str, Json<'a>) {
    let object = Object::new(arena);
    let (kind, object) = match (media.modality, media.source) {
        (_, MediaSource::FileId(id)) => ("file", object.with("file_id", id)),
        ("image", _) => ("image_url", object.with("url", url(media, arena))),
        ("audio", MediaSource::Base64(data)) => {
            let format = media.mime_type.and_then(|mime_type| mime_type.strip_prefix("audio/"));
            ("input_audio", object.with("data", data).with("format", format))
        }
        (_, MediaSource::Uri(uri)) => ("file", object.with("file_url", uri)),
        _ => ("file", object.with("file_data", url(media, arena))),
    };
    (kind, object.build())
}

pub(in crate::genai::backends) fn tool<'a>(
    tool: &ToolDefinition<'a>,
    arena: &'a Arena,
) -> Json<'a> {
    Object::new(arena)
        .with("type", "function")
        .with("function", parts::tool_fields(Object::new(arena), tool))
        .build()
}
