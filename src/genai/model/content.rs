//! Messages, tools and documents.

use crate::text::json::Json;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role<'a> {
    System,
    User,
    Assistant,
    Tool,
    Other(&'a str),
}

impl<'a> Role<'a> {
    pub(crate) fn name(self) -> &'a str {
        match self {
            Role::System => "system",
            Role::User => "user",
            Role::Assistant => "assistant",
            Role::Tool => "tool",
            Role::Other(name) => name,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Message<'a> {
    pub role: Role<'a>,
    /// The participant's name.
    pub name: Option<&'a str>,
    pub parts: &'a [Part<'a>],
    pub finish_reason: Option<&'a str>,
}

impl<'a> Message<'a> {
    pub(crate) fn new(role: Role<'a>, parts: &'a [Part<'a>]) -> Self {
        Message { role, name: None, parts, finish_reason: None }
    }

    pub(crate) fn texts(&self) -> impl DoubleEndedIterator<Item = &'a str> + use<'a> {
        self.parts.iter().filter_map(Part::text)
    }

    pub(crate) fn calls_tools(&self) -> bool {
        self.parts.iter().any(|part| matches!(part, Part::ToolCall { .. }))
    }

    /// The stated finish reason, or the one that the message and its span's outcome show.
    pub(crate) fn finish_reason_or_evident(&self, failed: bool) -> &'a str {
        match (self.finish_reason, self.parts.last()) {
            (Some(reason), _) => reason,
            (None, Some(Part::ToolCall { .. })) => "tool_call",
            (None, _) if failed => "error",
            (None, _) => "stop",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part<'a> {
    Text(&'a str),
    Reasoning(&'a str),
    ToolCall {
        id: Option<&'a str>,
        name: &'a str,
        arguments: Json<'a>,
    },
    ToolResult {
        id: Option<&'a str>,
        name: Option<&'a str>,
        result: Json<'a>,
        failed: bool,
    },
    Media(Media<'a>),
    /// A part of no known shape, carried as it is.
    Other(Json<'a>),
}

impl<'a> Part<'a> {
    pub(crate) fn text(&self) -> Option<&'a str> {
        match self {
            Part::Text(text) => Some(text),
            _ => None,
        }
    }
}

/// An image, a sound, a video or a file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Media<'a> {
    /// `image`, `audio`, `video` or `document`.
    pub modality: &'a str,
    pub mime_type: Option<&'a str>,
    pub source: MediaSource<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum MediaSource<'a> {
    Uri(&'a str),
    Base64(&'a str),
    /// The id of a file that was uploaded to the provider.
    FileId(&'a str),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ToolDefinition<'a> {
    /// `function`, or the name of a tool that the provider runs itself.
    pub kind: &'a str,
    pub name: &'a str,
    pub description: Option<&'a str>,
    /// A JSON Schema, or null.
    pub parameters: Json<'a>,
}

impl ToolDefinition<'_> {
    pub(crate) const FUNCTION: &'static str = "function";
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Document<'a> {
    pub id: Option<&'a str>,
    pub content: Option<&'a str>,
    pub score: Option<f64>,
    /// An object, or null.
    pub metadata: Json<'a>,
}
