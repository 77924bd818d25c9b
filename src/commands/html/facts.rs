//! A span's facts as the page's JSON, each with the place that it came from.

use super::pool::{Pool, payload, text};
use crate::genai::model::{
    Document, Fact, FactValue, Facts, Media, MediaSource, Message, Part, Role, Source,
    ToolDefinition,
};
use crate::text::json::{Arena, Json, Object};
use crate::text::numbers::DecimalBytes;

/// An image that is in the trace itself is drawn, if it is of these types and no larger than this.
const IMAGE_TYPES: [&str; 4] = ["image/png", "image/jpeg", "image/gif", "image/webp"];
const LARGEST_IMAGE: usize = 1_000_000;

pub(super) fn facts<'a>(facts: &Facts<'a>, pool: &mut Pool, arena: &'a Arena) -> Json<'a> {
    let entry = |(fact, value, source): (Fact, FactValue<'a>, Source<'a>)| {
        let object = Object::new(arena)
            .with("name", fact.name())
            .with("source", origin(fact, source, arena));
        let plain = |json: Json<'a>| ("text", text(json.to_text(arena), arena));
        let mut shared = |items: &mut dyn Iterator<Item = Json<'a>>| {
            let positions: Vec<_> = items.map(|item| pool.share(item, arena)).collect();
            Json::array(arena, positions)
        };
        let (key, value) = match value {
            FactValue::Operation(operation) => plain(operation.name().into()),
            FactValue::Text(text) | FactValue::Texts(&[text]) => plain(text.into()),
            FactValue::Texts(texts) => plain(Json::array(arena, texts.iter().map(|&it| it.into()))),
            FactValue::Integer(number) => plain(Json::int(arena, number)),
            FactValue::Real(number) => plain(Json::real(arena, number)),
            FactValue::Flag(flag) => plain(Json::Bool(flag)),
            FactValue::Payload(json) if is_shown_otherwise(fact, facts) => {
                ("text", pool.raw(json, arena))
            }
            FactValue::Payload(json) => ("text", payload(json, arena)),
            FactValue::Messages(all) => {
                ("messages", shared(&mut all.iter().map(|it| message(it, arena))))
            }
            FactValue::Parts(parts) => {
                let instructions = message(&Message::new(Role::System, parts), arena);
                ("messages", shared(&mut [instructions].into_iter()))
            }
            FactValue::Tools(all) => ("tools", shared(&mut all.iter().map(|it| tool(it, arena)))),
            FactValue::Documents(all) => {
                ("documents", shared(&mut all.iter().map(|it| document(it, arena))))
            }
        };
        object.with(key, value).build()
    };
    let entries: Vec<_> = facts.iter().map(entry).collect();
    Json::array(arena, entries)
}

fn is_shown_otherwise(fact: Fact, facts: &Facts<'_>) -> bool {
    match fact {
        Fact::Input => facts.has(Fact::InputMessages),
        Fact::Output => facts.has(Fact::OutputMessages),
        _ => false,
    }
}

/// The words that follow "from".
fn origin<'a>(fact: Fact, source: Source<'a>, arena: &'a Arena) -> &'a str {
    match source {
        Source::Key(key) => key,
        Source::Inside(key) => arena.alloc_str(&format!("inside {key}")),
        Source::Event(name) => arena.alloc_str(&format!("the event {name}")),
        Source::SpanName => "the span's name",
        Source::Derived if fact.is_cost() => "the tokens and their price",
        Source::Derived => "what else the span shows",
        Source::Trace => "elsewhere in the trace",
    }
}

fn message<'a>(message: &Message<'a>, arena: &'a Arena) -> Json<'a> {
    Object::new(arena)
        .with("role", message.role.name())
        .with("name", message.name)
        .with("parts", Json::array(arena, message.parts.iter().map(|&it| part(it, arena))))
        .build()
}

fn part<'a>(part: Part<'a>, arena: &'a Arena) -> Json<'a> {
    let of = |kind: &'static str, text: Json<'a>| {
        Object::new(arena).with("kind", kind).with("text", text)
    };
    let object = match part {
        Part::Text(said) => of("text", text(said, arena)),
        Part::Reasoning(thought) => of("reasoning", text(thought, arena)),
        Part::ToolCall { id, name, arguments } => {
            of("call", payload(arguments, arena)).with("id", id).with("name", name)
        }
        Part::ToolResult { id, name, result, failed } => of("result", payload(result, arena))
            .with("id", id)
            .with("name", name)
            .with("failed", failed.then_some(Json::Bool(true))),
        Part::Media(media) => {
            of("media", text(description(media, arena), arena)).with("image", image(media, arena))
        }
        Part::Other(json) => of("other", payload(json, arena)),
    };
    object.build()
}

fn description<'a>(media: Media<'a>, arena: &'a Arena) -> &'a str {
    let kind = media.mime_type.unwrap_or(media.modality);
    arena.alloc_str(&match media.source {
        MediaSource::Uri(place) => format!("{kind} at {place} (not loaded)"),
        MediaSource::FileId(id) => format!("{kind} in the file {id}"),
        MediaSource::Base64(data) => format!("{kind}, {}", DecimalBytes(data.len() as u64 * 3 / 4)),
    })
}

fn image<'a>(media: Media<'a>, arena: &'a Arena) -> Option<&'a str> {
    let MediaSource::Base64(data) = media.source else { return None };
    let kind = media.mime_type.filter(|kind| IMAGE_TYPES.contains(kind))?;
    let is_base64 =
        || data.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+/=".contains(&byte));
    (data.len() / 4 * 3 <= LARGEST_IMAGE && is_base64())
        .then(|| &*arena.alloc_str(&format!("data:{kind};base64,{data}")))
}

fn tool<'a>(tool: &ToolDefinition<'a>, arena: &'a Arena) -> Json<'a> {
    Object::new(arena)
        .with("name", tool.name)
        .with("description", tool.description.map(|it| text(it, arena)))
        .with("parameters", payload(tool.parameters, arena))
        .build()
}

fn document<'a>(document: &Document<'a>, arena: &'a Arena) -> Json<'a> {
    Object::new(arena)
        .with("id", document.id)
        .with("content", document.content.map(|it| text(it, arena)))
        .with("score", document.score.map(|score| Json::real(arena, score)))
        .with("metadata", payload(document.metadata, arena))
        .build()
}
