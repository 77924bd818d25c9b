//! Puts a streamed response back together, where an instrumentation kept the list of its chunks.

use std::collections::BTreeMap;

use crate::text::json::{Arena, Json, Object};

/// The response that the chunks of OpenAI, Anthropic or Gemini add up to.
pub(crate) fn assembled<'a>(output: Json<'a>, arena: &'a Arena) -> Option<Json<'a>> {
    let chunks = output.items();
    let first = chunks.iter().find(|chunk| chunk.get("choices") != Json::Array(&[]))?;
    match first.get("type").as_str() {
        // The Responses API ends with the whole response.
        Some("response.created") => {
            chunks.iter().rev().find_map(|event| event.get("response").non_null())
        }
        Some("message_start") => Some(anthropic(chunks, arena)),
        _ if first.at("choices.0.delta").is_object() => Some(openai(chunks, arena)),
        _ if first.has("candidates") => Some(gemini(chunks, arena)),
        _ => None,
    }
}

/// The last value at a path that is not null.
fn last<'a>(pieces: &[Json<'a>], path: &str) -> Json<'a> {
    pieces
        .iter()
        .rev()
        .find_map(|piece| piece.at(path).non_null().filter(|value| !value.is_empty()))
        .unwrap_or_default()
}

/// The texts at a path, joined. Null if there are none.
fn joined<'a>(pieces: &[Json<'a>], path: &str, arena: &'a Arena) -> Json<'a> {
    let text: String = pieces.iter().filter_map(|piece| piece.at(path).as_str()).collect();
    (!text.is_empty()).then(|| &*arena.alloc_str(&text)).into()
}

/// Pieces in groups, by their `index`.
fn by_index<'a>(pieces: impl Iterator<Item = &'a Json<'a>>) -> impl Iterator<Item = Vec<Json<'a>>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    pieces.for_each(|&piece| groups.entry(piece.get("index").as_i64()).or_default().push(piece));
    groups.into_values()
}

fn openai<'a>(chunks: &'a [Json<'a>], arena: &'a Arena) -> Json<'a> {
    let choices =
        by_index(chunks.iter().flat_map(|chunk| chunk.get("choices").items())).map(|deltas| {
            let calls =
                by_index(deltas.iter().flat_map(|choice| choice.at("delta.tool_calls").items()))
                    .map(|pieces| {
                        Object::new(arena)
                            .with("id", last(&pieces, "id"))
                            .with("name", last(&pieces, "function.name"))
                            .with("arguments", joined(&pieces, "function.arguments", arena))
                            .build()
                    });
            let message = Object::new(arena)
                .with("role", "assistant")
                .with("content", joined(&deltas, "delta.content", arena))
                .with("reasoning_content", joined(&deltas, "delta.reasoning_content", arena))
                .with("tool_calls", Json::array(arena, calls));
            Object::new(arena)
                .with("message", message)
                .with("finish_reason", last(&deltas, "finish_reason"))
                .build()
        });
    let rest = ["id", "model", "usage"].map(|key| (key, last(chunks, key)));
    Object::new(arena).with("choices", Json::array(arena, choices)).with_all(rest).build()
}

fn anthropic<'a>(events: &'a [Json<'a>], arena: &'a Arena) -> Json<'a> {
    let blocks = by_index(events.iter().filter(|event| event.has("index"))).map(|pieces| {
        Object::new(arena)
            .with("text", joined(&pieces, "delta.text", arena))
            .with("thinking", joined(&pieces, "delta.thinking", arena))
            .with("input", joined(&pieces, "delta.partial_json", arena).decoded(arena))
            .with_all(last(&pieces, "content_block").members().iter().copied())
            .build()
    });
    // Of a repeated member the first counts, so the closing counts come before the opening ones.
    let usage = [last(events, "usage"), last(events, "message.usage")];
    let usage =
        usage.into_iter().flat_map(Json::members).copied().filter(|count| !count.1.is_null());
    Object::new(arena)
        .with("content", Json::array(arena, blocks))
        .with("stop_reason", last(events, "delta.stop_reason"))
        .with("usage", Object::new(arena).with_all(usage))
        .with_all(["id", "model", "role"].map(|key| (key, last(events, "message").get(key))))
        .build()
}

fn gemini<'a>(chunks: &'a [Json<'a>], arena: &'a Arena) -> Json<'a> {
    let parts: Vec<_> = chunks
        .iter()
        .flat_map(|chunk| chunk.at("candidates.0.content.parts").items())
        .copied()
        .collect();
    let thought = |part: &Json<'a>| {
        part.get("text").as_str().map(|_| part.get("thought") == Json::Bool(true))
    };
    let parts =
        parts.chunk_by(|a, b| thought(a).is_some() && thought(a) == thought(b)).map(|run| {
            match thought(&run[0]) {
                Some(is_thought) => Object::new(arena)
                    .with("text", joined(run, "text", arena))
                    .with("thought", Json::Bool(is_thought))
                    .build(),
                None => run[0],
            }
        });
    let content = Object::new(arena).with("role", "model").with(
        "parts",
        Json::array(arena, parts.filter(|part| part.members().len() != 1 || !part.has("thought"))),
    );
    let others = |whole: Json<'a>, replaced: &'static str| {
        whole.members().iter().copied().filter(move |member| member.0 != replaced)
    };
    let candidate = Object::new(arena)
        .with("content", content)
        .with_all(others(last(chunks, "candidates.0"), "content"));
    let closing = chunks.last().copied().unwrap_or_default();
    Object::new(arena)
        .with("candidates", Json::array(arena, [candidate.build()]))
        .with_all(others(closing, "candidates"))
        .build()
}
