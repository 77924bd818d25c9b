//! Messages as plain lines that read the same whichever SDK recorded them.

use std::borrow::Cow;

use crate::genai::model::{Document, Fact, Facts, Media, MediaSource, Message, Part, Role};
use crate::text::json::{Arena, Json, collect};
use crate::text::numbers::DecimalBytes;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Act {
    Says,
    Thinks,
    Calls,
    Returns,
    Fails,
}

/// One part of a message, without its ids.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Line<'a> {
    pub role: Role<'a>,
    pub act: Act,
    pub text: Cow<'a, str>,
}

impl<'a> Line<'a> {
    fn new(role: Role<'a>, part: Part<'a>, arena: &'a Arena) -> Self {
        let (role, act, text) = match part {
            Part::Text(text) if role == Role::Tool => {
                (role, Act::Returns, payload_text(text.into(), arena).into())
            }
            Part::Text(text) => (role, Act::Says, text.into()),
            Part::Reasoning(text) => (role, Act::Thinks, text.into()),
            Part::ToolCall { name, arguments, .. } => {
                let arguments = arguments.non_null().map_or("", |json| payload_text(json, arena));
                (Role::Assistant, Act::Calls, format!("{name}({arguments})").into())
            }
            // Anthropic and Gemini send a tool's result in the user's name.
            Part::ToolResult { result, failed, .. } => {
                let act = if failed { Act::Fails } else { Act::Returns };
                (Role::Tool, act, payload_text(result, arena).into())
            }
            Part::Media(media) => (role, Act::Says, media_text(media).into()),
            Part::Other(json) => (role, Act::Says, payload_text(json, arena).into()),
        };
        Line { role, act, text }
    }

    pub(crate) fn tool_call(name: &'a str, arguments: Json<'a>, arena: &'a Arena) -> Self {
        Line::new(Role::Assistant, Part::ToolCall { id: None, name, arguments }, arena)
    }
}

/// What a span was sent: its instructions, then its messages.
pub(crate) fn sent<'a>(facts: &Facts<'a>, arena: &'a Arena) -> Vec<Line<'a>> {
    let messages = lines(facts.messages(Fact::InputMessages), arena);
    let instructions =
        lines(&[Message::new(Role::System, facts.parts(Fact::SystemInstructions))], arena);
    // Some SDKs record the instructions in both places.
    let apart = instructions.into_iter().filter(|line| !messages.contains(line)).collect();
    [apart, messages].concat()
}

pub(crate) fn received<'a>(facts: &Facts<'a>, arena: &'a Arena) -> Vec<Line<'a>> {
    lines(facts.messages(Fact::OutputMessages), arena)
}

fn lines<'a>(messages: &[Message<'a>], arena: &'a Arena) -> Vec<Line<'a>> {
    let of_message = |message: &Message<'a>| {
        let role = message.role;
        message.parts.iter().map(move |&part| Line::new(role, part, arena))
    };
    let says_something = |line: &Line<'_>| line.role == Role::Tool || !line.text.is_empty();
    messages.iter().flat_map(of_message).filter(says_something).collect()
}

/// Text as it is, and JSON with its members in order and no blanks, even if it came as text.
pub(crate) fn payload_text<'a>(json: Json<'a>, arena: &'a Arena) -> &'a str {
    in_order(json.decoded(arena), arena).to_text(arena)
}

fn in_order<'a>(json: Json<'a>, arena: &'a Arena) -> Json<'a> {
    match json {
        Json::Array(items) => Json::array(arena, items.iter().map(|&item| in_order(item, arena))),
        Json::Object(members) => {
            let mut members = members.to_vec();
            members.sort_by_key(|member| member.0);
            let ordered = members.into_iter().map(|(key, value)| (key, in_order(value, arena)));
            Json::Object(collect(arena, ordered))
        }
        // Python writes 4.0 where JavaScript writes 4.
        Json::Number(digits) => Json::Number(digits.strip_suffix(".0").unwrap_or(digits)),
        _ => json,
    }
}

pub(crate) fn document_text<'a>(document: &Document<'a>) -> &'a str {
    document.content.or(document.id).unwrap_or("(no content)")
}

fn media_text(media: Media<'_>) -> String {
    let kind = media.mime_type.unwrap_or(media.modality);
    match media.source {
        MediaSource::Uri(place) | MediaSource::FileId(place) => format!("[{kind} {place}]"),
        MediaSource::Base64(data) => {
            format!("[{kind}, {}]", DecimalBytes(data.len() as u64 * 3 / 4))
        }
    }
}
