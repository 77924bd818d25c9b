//! The JSON shapes that more than one target writes.

pub(super) mod openai;
pub(super) mod parts;

use crate::genai::model::{
    Fact, Facts, Family, Media, MediaSource, Message, Operation, Part, Role, SpanFacts,
};
use crate::genai::payloads;
use crate::text::json::{Arena, Json, collect};

/// What goes into a span, or what comes out of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Input,
    Output,
}

impl Side {
    pub(crate) const BOTH: [Side; 2] = [Side::Input, Side::Output];

    pub(crate) fn name(self) -> &'static str {
        self.pick("input", "output")
    }

    /// The facts that hold this side of a span, in any convention.
    pub(crate) fn facts(self) -> &'static [Fact] {
        self.pick(
            &[Fact::InputMessages, Fact::Input, Fact::ToolArguments, Fact::RetrievalQuery],
            &[Fact::OutputMessages, Fact::Output, Fact::ToolResult, Fact::Documents],
        )
    }

    pub(crate) fn pick<T>(self, input: T, output: T) -> T {
        if self == Side::Input { input } else { output }
    }

    pub(super) fn messages_fact(self) -> Fact {
        self.pick(Fact::InputMessages, Fact::OutputMessages)
    }

    pub(super) fn role(self) -> Role<'static> {
        self.pick(Role::User, Role::Assistant)
    }

    /// A span's input or output as it stands, apart from any messages.
    pub(super) fn payload<'a>(self, span: &SpanFacts<'a>, arena: &'a Arena) -> Option<Json<'a>> {
        let facts = &span.facts;
        let whole =
            facts.payload(self.pick(Fact::Input, Fact::Output)).or_else(|| self.memory(facts));
        match (self, span.family()) {
            (_, Some(Family::Tool)) => {
                facts.payload(self.pick(Fact::ToolArguments, Fact::ToolResult))
            }
            (Side::Input, Some(Family::Embedding)) => whole.or_else(|| {
                let texts = facts.texts(Fact::EmbeddingTexts);
                (!texts.is_empty())
                    .then(|| Json::array(arena, texts.iter().map(|&text| text.into())))
            }),
            (Side::Output, Some(Family::Embedding)) => {
                whole.or(facts.payload(Fact::EmbeddingVectors))
            }
            (Side::Input, _) => {
                // The root's empty arguments give way to the messages that it took from the trace.
                let is_outdone = |json: &Json<'a>| {
                    facts.has(Fact::InputMessages)
                        && payloads::without_call_wrapper(*json, arena).is_empty()
                };
                whole
                    .filter(|json| !is_outdone(json))
                    .or(facts.text(Fact::RetrievalQuery).map(Json::String))
            }
            (Side::Output, _) => {
                let whole =
                    whole.filter(|json| !(json.is_empty() && facts.has(Fact::OutputMessages)));
                whole.or_else(|| {
                    facts
                        .has(Fact::Documents)
                        .then(|| parts::documents(facts.documents(Fact::Documents), arena))
                })
            }
        }
    }

    /// A search of memory takes a query and gives records. The other operations take records.
    fn memory<'a>(self, facts: &Facts<'a>) -> Option<Json<'a>> {
        match (self, facts.operation() == Some(Operation::SearchMemory)) {
            (Side::Input, true) => facts.text(Fact::MemoryQuery).map(Json::String),
            (Side::Input, false) | (Side::Output, true) => facts.payload(Fact::MemoryRecords),
            (Side::Output, false) => None,
        }
    }

    /// The messages of this side, with the system instructions in front of those sent.
    pub(super) fn conversation<'a>(self, facts: &Facts<'a>, arena: &'a Arena) -> &'a [Message<'a>] {
        let messages = facts.messages(self.messages_fact());
        let instructions = facts.parts(Fact::SystemInstructions);
        let says_them = |message: &Message<'_>| {
            message.role == Role::System
                && message.texts().take(1).eq(instructions.iter().filter_map(Part::text).take(1))
        };
        if self == Side::Output || instructions.is_empty() || messages.iter().any(says_them) {
            return messages;
        }
        collect(
            arena,
            std::iter::once(Message::new(Role::System, instructions))
                .chain(messages.iter().copied()),
        )
    }
}

/// The messages with one for each tool result, as OpenAI and OpenInference have them.
pub(super) fn one_result_each<'a>(
    messages: &'a [Message<'a>],
) -> impl Iterator<Item = Message<'a>> {
    let is_result = |part: &Part<'_>| matches!(part, Part::ToolResult { .. });
    messages.iter().flat_map(move |message| {
        let runs = message.parts.chunk_by(move |a, b| !is_result(a) && !is_result(b));
        runs.chain(message.parts.is_empty().then_some(message.parts)).map(move |parts| {
            let role = if parts.first().is_some_and(is_result) { Role::Tool } else { message.role };
            Message { role, parts, ..*message }
        })
    })
}

/// What an agent said last. The Vercel AI SDK puts its tool calls and results in the same message.
pub(super) fn final_answer<'a>(messages: &'a [Message<'a>], arena: &'a Arena) -> &'a [Message<'a>] {
    payloads::answer_of(collect(arena, one_result_each(messages)))
}

/// A link to the file, or the file itself as a data URL.
pub(super) fn url<'a>(media: Media<'a>, arena: &'a Arena) -> Option<&'a str> {
    match media.source {
        MediaSource::Uri(uri) => Some(uri),
        MediaSource::Base64(data) => {
            let mime_type = media.mime_type.unwrap_or_default();
            Some(bumpalo::format!(in arena, "data:{};base64,{}", mime_type, data).into_bump_str())
        }
        MediaSource::FileId(_) => None,
    }
}
