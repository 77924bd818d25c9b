//! What an attribute can hold: one fact, or something that several facts are read from.

use super::Fact;
use crate::text::json::Json;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Is(Fact),
    Name,
    AnswerText,
    AnswerReasoning,
    AnswerToolCalls,
    Embeddings,
    Conversation,
    Request,
    Settings,
    Response,
    Usage,
    InclusiveUsage,
    Costs,
    Model,
    Host,
    Content,
    Note,
}

impl Field {
    /// Every field that is more or less than one fact: its name in mapping files, and its meaning.
    const COMPOUND: [(Field, &str, &str); 16] = [
        (Field::Name, "name", "The name of the tool, agent or workflow, by the kind of step"),
        (Field::AnswerText, "answer_text", "The text of the answer"),
        (Field::AnswerReasoning, "answer_reasoning", "The reasoning behind the answer"),
        (Field::AnswerToolCalls, "answer_tool_calls", "The tool calls of the answer"),
        (Field::Embeddings, "embeddings", "Texts with their vectors"),
        (Field::Conversation, "conversation", "The messages sent, followed by the answer"),
        (Field::Request, "request", "A provider's request: model, settings, tools and messages"),
        (Field::Settings, "settings", "An object of request settings"),
        (Field::Response, "response", "A provider's response: id, model, messages and usage"),
        (Field::Usage, "usage", "An object of token counts, in any provider's keys"),
        (Field::InclusiveUsage, "inclusive_usage", "The same, where input includes cached tokens"),
        (Field::Costs, "costs", "An object of costs in US dollars: a total, or its parts"),
        (Field::Model, "model", "The model, either as asked for or as it answered"),
        (Field::Host, "host", "The host or URL called, which may show the provider"),
        (Field::Content, "content", "Content that holds no further fact"),
        (Field::Note, "note", "Bookkeeping that holds no fact, passed on as it is"),
    ];

    pub(crate) fn all() -> impl Iterator<Item = Field> {
        let compound = Self::COMPOUND.iter().map(|entry| entry.0);
        Fact::ALL.iter().map(|&fact| Field::Is(fact)).chain(compound)
    }

    fn described(self) -> (&'static str, &'static str) {
        if let Field::Is(fact) = self {
            return (fact.name(), fact.meaning());
        }
        let entry = Self::COMPOUND.iter().find(|entry| entry.0 == self);
        entry.map_or(("", ""), |entry| (entry.1, entry.2))
    }

    pub(crate) fn name(self) -> &'static str {
        self.described().0
    }

    pub(crate) fn meaning(self) -> &'static str {
        self.described().1
    }

    pub(crate) fn is_content(self) -> bool {
        use Field::{Costs, Host, InclusiveUsage, Model, Name, Note, Settings, Usage};
        match self {
            Field::Is(fact) => fact.is_content(),
            other => !matches!(
                other,
                Name | Settings | Usage | InclusiveUsage | Costs | Model | Host | Note
            ),
        }
    }
}

/// What the readers made of an attribute.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum KeyUse {
    /// It belongs to no convention.
    #[default]
    Foreign,
    /// It is in a convention's namespace, but nothing read it.
    Unread,
    /// Facts were looked for in some members of its payload.
    Searched,
    /// A table says what it holds.
    Holds(Field),
    /// It is one of the indexed attributes that together hold this.
    Indexed(Field),
}

/// The reading of one attribute.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ReadKey<'a> {
    pub key_use: KeyUse,
    /// Its value as JSON, if a reader needed that. Nothing is parsed twice.
    pub json: Option<Json<'a>>,
    /// It starts as JSON but does not parse, so it was taken as text.
    pub malformed: bool,
}

impl ReadKey<'_> {
    pub(crate) fn field(&self) -> Option<Field> {
        match self.key_use {
            KeyUse::Holds(field) | KeyUse::Indexed(field) => Some(field),
            _ => None,
        }
    }
}
