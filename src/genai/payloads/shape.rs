//! What the shared readers need to know of one provider's or framework's payloads.

use crate::genai::model::{Fact, Message, Part, Role};
use crate::text::json::{Arena, Json};

/// Takes a wrapper off a value. Nothing if the value is not so wrapped.
pub(super) type Unwrap = for<'a> fn(Json<'a>, &'a Arena) -> Option<Json<'a>>;

type ReadPart = for<'a> fn(&'a str, Json<'a>, &'a Arena) -> Option<Part<'a>>;
type Split = for<'a> fn(Json<'a>) -> Option<(Json<'a>, Json<'a>)>;
type FindFact = for<'a> fn(Json<'a>, &'a Arena) -> Option<(Fact, Json<'a>)>;
type Assemble = for<'a> fn(Json<'a>, &'a [Json<'a>], &'a Arena) -> Option<Json<'a>>;

/// Each hook is given values of any shape, and answers only for those that it knows.
pub(super) struct Shape {
    /// Reads one item of a message's content, given its `type` (empty if it has none).
    pub part: Option<ReadPart>,
    /// Reads an object in a list of messages that is not just a role with content.
    pub entry: Option<for<'a> fn(Listed<'a>, &'a Arena) -> Option<ListEntry<'a>>>,
    /// The `type`s of items that only steer the client, and are no part of the conversation.
    pub ignored_types: &'static [&'static str],
    /// Finds the part inside an item of a message's content.
    pub unwrap_part: Option<Unwrap>,
    /// Finds the definition inside an item of a list of tools.
    pub unwrap_tool: Option<Unwrap>,
    /// Finds the fields of a serialised document.
    pub unwrap_document: Option<Unwrap>,
    /// Finds a function's arguments or result inside a record of the call that has `kwargs`.
    pub unwrap_call: Option<Unwrap>,
    /// Finds what a tool returned, and the call's id, inside an object that wraps them.
    pub tool_result: Option<Split>,
    /// Finds a fact that a request keeps elsewhere than in a member of its own.
    pub request_fact: Option<FindFact>,
    /// Finds the provider's response inside a framework's, and the framework's own usage object.
    pub response: Option<Split>,
    /// Makes a response of a stream's chunks, given the first that has content and then all of them.
    pub stream: Option<Assemble>,
}

impl Shape {
    pub(super) const EMPTY: Shape = Shape {
        part: None,
        entry: None,
        ignored_types: &[],
        unwrap_part: None,
        unwrap_tool: None,
        unwrap_document: None,
        unwrap_call: None,
        tool_result: None,
        request_fact: None,
        response: None,
        stream: None,
    };
}

/// An object in a list of messages, with the two members that most shapes go by.
#[derive(Clone, Copy)]
pub(super) struct Listed<'a> {
    pub json: Json<'a>,
    /// Its `type`, or nothing.
    pub kind: &'a str,
    pub role: Option<Role<'a>>,
}

/// What an object in a list of messages stands for.
pub(super) enum ListEntry<'a> {
    /// A message with this role, whose fields are like OpenAI's.
    Fields(Role<'a>, Json<'a>),
    /// A part with no message around it. It joins the answer that it stands next to.
    Part(Part<'a>),
    /// Any number of whole messages.
    Messages(&'a [Message<'a>]),
}
