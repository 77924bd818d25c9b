//! Compares the tool calls and results in two records of the same messages, of which one may lack some, or their ids.

use crate::genai::model::{Message, Part, Role};
use crate::text::json::{Arena, Json, collect};

fn parts<'m, 'a>(messages: &'m [Message<'a>]) -> impl Iterator<Item = &'a Part<'a>> + Clone + 'm {
    let is_tool =
        |part: &&Part<'_>| matches!(part, Part::ToolCall { .. } | Part::ToolResult { .. });
    messages.iter().flat_map(|message| message.parts).filter(is_tool)
}

pub(crate) fn lacks_call_ids(messages: &[Message<'_>]) -> bool {
    parts(messages).any(|part| {
        matches!(part, Part::ToolCall { id: None, .. } | Part::ToolResult { id: None, .. })
    })
}

/// The messages with the ids in `other`, if that has the same calls and results, and adds an id.
pub(crate) fn with_call_ids<'a>(
    messages: &[Message<'a>],
    other: &[Message<'a>],
    arena: &'a Arena,
) -> Option<&'a [Message<'a>]> {
    let same = |a: Json<'a>, b: Json<'a>| a.decoded(arena).covers(b.decoded(arena));
    let (mut others, mut gains) = (parts(other), false);
    let mut completed = Vec::with_capacity(messages.len());
    for message in messages {
        let parts = arena.alloc_slice_copy(message.parts);
        for part in &mut *parts {
            let (id, known) = match part {
                Part::ToolCall { id, name, arguments } => match *others.next()? {
                    Part::ToolCall { id: known, name: other_name, arguments: other }
                        if *name == other_name && same(*arguments, other) =>
                    {
                        (id, known)
                    }
                    _ => return None,
                },
                Part::ToolResult { id, .. } => match *others.next()? {
                    Part::ToolResult { id: known, .. } => (id, known),
                    _ => return None,
                },
                _ => continue,
            };
            gains |= id.is_none() && known.is_some();
            *id = id.or(known);
        }
        completed.push(Message { parts, ..*message });
    }
    (gains && others.next().is_none()).then(|| collect(arena, completed))
}

/// Whether a prompt has results without their calls, or calls without their results.
pub(crate) fn has_unpaired_calls(sent: &[Message<'_>]) -> bool {
    let calls = parts(sent).filter(|part| matches!(part, Part::ToolCall { .. })).count();
    calls * 2 != parts(sent).count()
}

/// Whether `other` records the same conversation as `messages`, with tool calls or results that those lost.
pub(crate) fn has_more_tool_use(other: &[Message<'_>], messages: &[Message<'_>]) -> bool {
    let turns = |messages: &[Message<'_>]| {
        messages.iter().filter(|message| message.role == Role::User).count()
    };
    parts(other).count() > parts(messages).count() && turns(other) == turns(messages)
}
