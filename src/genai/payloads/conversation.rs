//! Finds the messages in a payload, whatever holds them, and brings them to one form.

use super::bodies::stated_reason;
use super::content::{are_blocks, content_parts, known_parts, unwrapped_contents};
use super::shape::{ListEntry, Listed};
use super::{SHAPES, is_ignored, label, openai_chat, opened, wrappers};
use crate::genai::model::{Message, Part, Role};
use crate::text::json::{Arena, DEFAULT_MAX_DEPTH, Json, List, collect};

/// The members under which requests, responses and graph states keep their messages.
const SENT: &[&str] =
    &["messages", "contents", "items", "input", "prompt", "request", "new_message", HISTORY];
/// The earlier turns, beside which the user's new one is a text under one of the `QUESTION` members.
const HISTORY: &str = "chat_history";
const QUESTION: &[&str] = &["user_msg", "message", "question", "query", "input"];
const RECEIVED: &[&str] = &[
    "choices",
    "candidates",
    "generations",
    "output",
    "messages",
    "update",
    "response",
    "replies",
    "result",
];

/// The messages in a payload that may be anything. `role` is for those that name none.
pub(crate) fn sniff_messages<'a>(
    json: Json<'a>,
    role: Role<'a>,
    arena: &'a Arena,
) -> Option<&'a [Message<'a>]> {
    MessageReader::new(role, false, arena).finish(json)
}

/// The messages in a payload that is meant to hold some. What has no known shape becomes text.
pub(crate) fn messages<'a>(json: Json<'a>, role: Role<'a>, arena: &'a Arena) -> &'a [Message<'a>] {
    if json.is_empty() {
        return &[];
    }
    let found = MessageReader::new(role, true, arena)
        .finish(json)
        .or_else(|| parts_message(json, role, arena));
    found.unwrap_or_else(|| text_message(json.to_text(arena), role, arena))
}

/// A message of a payload that is just its parts.
pub(crate) fn parts_message<'a>(
    json: Json<'a>,
    role: Role<'a>,
    arena: &'a Arena,
) -> Option<&'a [Message<'a>]> {
    let blocks = if json.is_object() { Json::array(arena, [json]) } else { json };
    let mut reader = MessageReader::new(role, true, arena);
    reader.push(Message::new(role, known_parts(blocks, arena).filter(|_| are_blocks(blocks))?));
    Some(reader.into_messages())
}

pub(crate) fn text_message<'a>(
    text: &'a str,
    role: Role<'a>,
    arena: &'a Arena,
) -> &'a [Message<'a>] {
    arena.alloc([Message::new(role, arena.alloc([Part::Text(text)]))])
}

/// System instructions: a text, a list of parts, or messages.
pub(crate) fn instructions<'a>(json: Json<'a>, arena: &'a Arena) -> &'a [Part<'a>] {
    match messages(json, Role::System, arena) {
        [only] => only.parts,
        several => collect(arena, several.iter().flat_map(|message| message.parts.iter().copied())),
    }
}

pub(crate) fn tool_calls<'a>(json: Json<'a>, arena: &'a Arena) -> impl Iterator<Item = Part<'a>> {
    json.items().iter().map(move |&item| openai_chat::listed_call(item, arena))
}

/// The body of one message event. The event's name gives the role unless the body does.
pub(crate) fn event_messages<'a>(
    body: Json<'a>,
    role: Role<'a>,
    arena: &'a Arena,
) -> &'a [Message<'a>] {
    let mut reader = MessageReader::new(role, true, arena);
    match body.get("message") {
        // A choice may have its content, and not a whole message, under `message`.
        content @ (Json::String(_) | Json::Array(_)) => {
            if let Some(whole) = sniff_messages(content, role, arena) {
                return whole;
            }
            let parts = content_parts(content, arena).into_bump_slice();
            reader
                .push(Message { finish_reason: stated_reason(body), ..Message::new(role, parts) });
        }
        _ if !body.is_object() => return messages(body, role, arena),
        _ => _ = reader.read(body, 0),
    }
    reader.into_messages()
}

/// The answer at the end of a whole conversation, or else its last message.
pub(crate) fn answer_of<'a>(conversation: &'a [Message<'a>]) -> &'a [Message<'a>] {
    match conversation.iter().rposition(|message| message.role != Role::Assistant) {
        Some(last) => &conversation[(last + 1).min(conversation.len() - 1)..],
        None => conversation,
    }
}

/// Makes one message of the chunks of a streamed answer.
pub(crate) fn join_chunks<'a>(chunks: &'a [Message<'a>], arena: &'a Arena) -> &'a [Message<'a>] {
    let [first, .., last] = chunks else {
        return chunks;
    };
    let parts = collect(arena, chunks.iter().flat_map(|chunk| chunk.parts.iter().copied()));
    let piece = |part: &Part<'a>| match *part {
        Part::Text(text) | Part::Reasoning(text) => Some(text),
        _ => None,
    };
    let same_kind = |a: &Part<'a>, b: &Part<'a>| {
        piece(a).is_some() && std::mem::discriminant(a) == std::mem::discriminant(b)
    };
    let joined = parts.chunk_by(same_kind).map(|run| {
        let text = || &*arena.alloc_str(&run.iter().filter_map(piece).collect::<String>());
        match run[0] {
            Part::Text(_) => Part::Text(text()),
            Part::Reasoning(_) => Part::Reasoning(text()),
            other => other,
        }
    });
    arena.alloc([Message {
        parts: collect(arena, joined),
        finish_reason: last.finish_reason,
        ..*first
    }])
}

struct MessageReader<'a> {
    default_role: Role<'a>,
    /// The payload is known to be messages, so an object needs no role to be one.
    trusting: bool,
    found: List<'a, Message<'a>>,
    /// The last message was made of Responses API items, so the next item may continue it.
    in_items: bool,
    /// The parts that continue the last message. They join it in one step, when it is complete.
    further_parts: List<'a, Part<'a>>,
    /// The parts of the model's last message.
    last_calls: &'a [Part<'a>],
}

impl<'a> MessageReader<'a> {
    fn new(default_role: Role<'a>, trusting: bool, arena: &'a Arena) -> Self {
        MessageReader {
            default_role,
            trusting,
            found: List::new_in(arena),
            in_items: false,
            further_parts: List::new_in(arena),
            last_calls: &[],
        }
    }

    fn finish(mut self, json: Json<'a>) -> Option<&'a [Message<'a>]> {
        let recognised = self.read(json, 0);
        (recognised && !self.found.is_empty()).then(|| self.into_messages())
    }

    fn into_messages(mut self) -> &'a [Message<'a>] {
        self.close_message();
        self.found.into_bump_slice()
    }

    fn close_message(&mut self) {
        let arena = self.found.bump();
        if let Some(last) = self.found.last_mut().filter(|_| !self.further_parts.is_empty()) {
            last.parts =
                collect(arena, last.parts.iter().copied().chain(self.further_parts.drain(..)));
        }
        self.in_items = false;
    }

    /// Adds the messages in `json`, and tells whether it had any known shape.
    fn read(&mut self, json: Json<'a>, depth: usize) -> bool {
        let arena = self.found.bump();
        match json {
            // Strings within strings may nest further than one JSON text can. What is deeper stays text.
            _ if depth > DEFAULT_MAX_DEPTH => false,
            Json::String(_) => {
                let opened = opened(json, arena);
                opened.as_str().is_none() && self.read(opened, depth + 1)
            }
            Json::Array(&[Json::String(name), content]) if known_role(name).is_some() => {
                let parts = content_parts(content, arena).into_bump_slice();
                self.push(Message::new(role_named(name), parts));
                true
            }
            Json::Array(items) => self.read_list(items, depth),
            Json::Object(_) => self.read_object(json, depth),
            _ => false,
        }
    }

    fn read_list(&mut self, items: &'a [Json<'a>], depth: usize) -> bool {
        let (start, mut recognised) = (self.found.len(), false);
        // A list that grows in an arena leaves its earlier copies behind.
        if items.first().is_some_and(|first| first.has("role")) {
            self.found.reserve(items.len());
        }
        for &item in items {
            if self.read(item, depth + 1) {
                recognised = true;
            } else if !item.is_empty() {
                let parts = content_parts(item, self.found.bump()).into_bump_slice();
                self.push(Message::new(self.default_role, parts));
            }
        }
        if !recognised {
            self.found.truncate(start);
        }
        recognised
    }

    fn read_object(&mut self, json: Json<'a>, depth: usize) -> bool {
        let arena = self.found.bump();
        let kind = json.get("type").as_str().unwrap_or_default();
        let role = json.get("role").as_str().map(role_named);
        let has_body = || {
            let is_body = |key: &str| {
                matches!(
                    key,
                    "content"
                        | "contents"
                        | "parts"
                        | "blocks"
                        | "tool_calls"
                        | "function_call"
                        | "function_call_name"
                )
            };
            let is_spoken = |key: &str| {
                key == "text" && matches!(role, Some(Role::User | Role::Assistant | Role::System))
            };
            json.members().iter().any(|(key, _)| is_body(key) || is_spoken(key))
        };
        let parts = json.get("parts");
        let has_parts = || matches!(parts, Json::Array(_)) && known_parts(parts, arena).is_some();
        let is_generation = || {
            json.has("text")
                && ["finish_reason", "generation_info", "generationInfo", "tool_calls", "toolCalls"]
                    .iter()
                    .any(|key| json.has(key))
        };
        let is_bare_message =
            || kind.is_empty() && has_body() && !json.get("contents").at("0").has("role");
        let inner = json.any(&["message", "delta", "content"]);
        let listed = Listed { json, kind, role };
        if let Some(entry) = SHAPES.iter().find_map(|shape| shape.entry?(listed, arena)) {
            match entry {
                ListEntry::Fields(role, fields) => self.add(role, fields),
                ListEntry::Part(part) => self.add_item(part),
                ListEntry::Messages(messages) => {
                    messages.iter().for_each(|&message| self.push(message))
                }
            }
        } else if is_ignored(kind) {
        } else if inner.is_object()
            && (role.is_none() || inner.has("parts"))
            && self.read(inner, depth + 1)
        {
            // A choice, a candidate or a generation: a message with its finish reason beside it.
            if let Some(last) = self.found.last_mut() {
                last.finish_reason = stated_reason(json).or(last.finish_reason);
            }
        } else if let Some(role) = role.filter(|_| self.trusting || has_body()) {
            self.add(role, json);
        } else if has_parts() || is_generation() || self.trusting && is_bare_message() {
            self.add(self.default_role, json);
        } else {
            let members = if self.default_role == Role::Assistant { RECEIVED } else { SENT };
            let found = members.iter().find(|&&key| self.read(json.get(key), depth + 1));
            if let Some(&HISTORY) = found
                && let Some(question) = json.any(QUESTION).as_str().filter(|text| !text.is_empty())
            {
                self.push(Message::new(Role::User, arena.alloc([Part::Text(question)])));
            }
            return found.is_some();
        }
        true
    }

    /// Adds a message that has OpenAI's fields, or fields like them.
    fn add(&mut self, role: Role<'a>, fields: Json<'a>) {
        let arena = self.found.bump();
        let content = fields.any(&["content", "parts", "contents", "blocks", "text"]);
        // Flattened attributes may have the missing text beside tool calls as JSON.
        let is_blank = matches!(content, Json::String("\"\"" | "null")) && fields.has("tool_calls");
        let mut parts = content_parts(if is_blank { Json::Null } else { content }, arena);
        let mut name = label(fields.get("name"));
        // Some SDKs give the model's calls the role of their results.
        let is_call = |part: &Part<'_>| matches!(part, Part::ToolCall { .. });
        let holds_calls = role == Role::Tool && !parts.is_empty() && parts.iter().all(is_call);
        let role = match role {
            _ if holds_calls => Role::Assistant,
            // Others give a result its tool's name as the role.
            Role::Other(tool) if self.was_called(tool) => {
                name = Some(tool);
                Role::Tool
            }
            _ => role,
        };
        let holds_results = parts.iter().any(|part| matches!(part, Part::ToolResult { .. }));
        let call_id = fields.any(&["tool_call_id", "toolCallId"]);
        if !holds_results && (role == Role::Tool || !call_id.is_empty() && role == Role::User) {
            parts.clear();
            parts.push(Part::ToolResult {
                id: label(call_id)
                    .or(label(fields.at("additional_kwargs.tool_call_id")))
                    .or(label(fields.get("id"))),
                name: name.take().or(label(fields.get("tool_name"))),
                result: wrappers::sole_block(unwrapped_contents(content, arena)),
                failed: fields.get("status") == Json::String("error"),
            });
        } else if role != Role::User && role != Role::System {
            for place in [fields, fields.get("additional_kwargs")] {
                if let Some(reasoning) = openai_chat::reasoning(place) {
                    parts.insert(0, reasoning);
                }
                openai_chat::add_side_parts(place, &mut parts);
            }
        }
        // Flattened messages have an empty text beside their tool calls.
        if parts.iter().any(is_call) {
            parts.retain(|part| part.text() != Some(""));
        }
        let finish_reason = stated_reason(fields);
        let message = Message { role, name, parts: parts.into_bump_slice(), finish_reason };
        // In a Responses API output, the reasoning item and the message after it are one answer.
        match self.found.last_mut().filter(|_| self.in_items && role == Role::Assistant) {
            Some(last) => {
                self.further_parts.extend_from_slice_copy(message.parts);
                last.finish_reason = finish_reason.or(last.finish_reason);
            }
            None => self.push(message),
        }
        if role == Role::Assistant && fields.get("type") == Json::String("message") {
            self.in_items = true;
        } else {
            self.close_message();
        }
    }

    fn was_called(&self, tool: &str) -> bool {
        let is_call =
            |part: &Part<'_>| matches!(*part, Part::ToolCall { name, .. } if name == tool);
        self.last_calls.iter().any(is_call)
    }

    fn add_item(&mut self, item: Part<'a>) {
        let is_result = matches!(item, Part::ToolResult { .. });
        if self.in_items && !is_result {
            self.further_parts.push(item);
        } else {
            let role = if is_result { Role::Tool } else { Role::Assistant };
            self.push(Message::new(role, self.found.bump().alloc([item])));
        }
        self.in_items = !is_result;
    }

    /// Tool results get a message of their own: several providers send them as the user's.
    fn push(&mut self, message: Message<'a>) {
        self.close_message();
        let is_result = |part: &Part<'_>| matches!(part, Part::ToolResult { .. });
        let is_answer = message.role == Role::Assistant;
        if is_answer {
            self.last_calls = message.parts;
        }
        // An answer may hold the results of tools that ran as part of it. A prompt cannot end in those.
        let is_sent_back =
            self.default_role == Role::User && message.parts.last().is_some_and(is_result);
        if is_answer && !is_sent_back || !message.parts.iter().any(is_result) {
            return self.found.push(message);
        }
        for parts in message.parts.chunk_by(|a, b| is_result(a) == is_result(b)) {
            let role = if is_result(&parts[0]) { Role::Tool } else { message.role };
            self.found.push(Message { role, parts, ..message });
        }
    }
}

fn known_role(name: &str) -> Option<Role<'static>> {
    const NAMES: [(&str, Role<'static>); 12] = [
        ("user", Role::User),
        ("assistant", Role::Assistant),
        ("system", Role::System),
        ("tool", Role::Tool),
        ("model", Role::Assistant),
        ("developer", Role::System),
        ("human", Role::User),
        ("ai", Role::Assistant),
        ("chatbot", Role::Assistant),
        ("function", Role::Tool),
        ("tool-call", Role::Assistant),
        ("tool-response", Role::Tool),
    ];
    let find = |name: &str| NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    // Python prints a member of an enum after its class.
    find(name).or_else(|| find(&name.split_once("Role.")?.1.replace('_', "-"))).map(|entry| entry.1)
}

pub(crate) fn is_role(name: &str) -> bool {
    known_role(name).is_some()
}

pub(crate) fn role_named(name: &str) -> Role<'_> {
    known_role(name).unwrap_or(Role::Other(name))
}
