//! Finds the spans that look like GenAI although nothing read them, so that they can be reported.
//!
//! A wrong guess here costs a warning and changes no span, so it may go by names.

use super::engine::by_shape::{CONVENTION as BY_SHAPE, is_transport, names, shaped_keys};
use crate::genai::model::{SpanFacts, TraceFacts};
use crate::otlp::Feedback;
use crate::otlp::Span;
use crate::text::json::Arena;

/// Other software uses these words too, so it takes two different ones in a span's keys.
const LIKELY_WORDS: [&str; 10] = [
    "ai",
    "agent",
    "completion",
    "embedding",
    "model",
    "prompt",
    "retriever",
    "temperature",
    "tokens",
    "tool",
];

/// The spans of a trace that follow no convention and look like GenAI.
pub(crate) fn unread_spans<'t, 'a>(
    trace: &'t TraceFacts<'a>,
    arena: &'a Arena,
) -> impl Iterator<Item = &'t SpanFacts<'a>> {
    // Beside a call that was read, an HTTP span with the same prompt is no loss.
    let has_call = trace.spans.iter().any(SpanFacts::is_call);
    let unknown = trace
        .spans
        .iter()
        .filter(move |span| span.convention.is_none() && !(has_call && is_transport(&span.raw)));
    let shaped = trace.spans.iter().filter(|span| span.convention == Some(BY_SHAPE.name));
    let telling = unknown
        .clone()
        .flat_map(|span| span.raw.attributes)
        .filter(|item| names::shows_genai(item));
    let keys =
        shaped.flat_map(|span| span.by_shape.iter().copied()).chain(telling.map(|item| item.key));
    let mut namespaces: Vec<_> = keys.filter_map(namespace).collect();
    namespaces.sort_unstable();
    namespaces.dedup();
    unknown.filter(move |span| looks_like_genai(&span.raw, &namespaces, arena))
}

/// The first step of a key, with its dot.
pub(crate) fn namespace(key: &str) -> Option<&str> {
    key.find('.').map(|dot| &key[..=dot])
}

/// `namespaces` are those in which other spans of the trace had GenAI data, sorted.
fn looks_like_genai<'a>(span: &Span<'a>, namespaces: &[&str], arena: &'a Arena) -> bool {
    let events = span.events.iter().filter(|event| !Feedback::is_event(event.name));
    let mut likely = 0u16;
    for attribute in span.attributes.iter().chain(events.flat_map(|event| event.attributes)) {
        let key = attribute.key;
        if key.contains("user_agent") || key.ends_with("user-agent") {
            continue;
        }
        if names::shows_genai(attribute) {
            return true;
        }
        let is_same_emitter =
            namespace(key).is_some_and(|own| namespaces.binary_search(&own).is_ok());
        // `acme.kind = "tool"` says as much as `acme.tool.name`.
        let value = attribute.value.as_str().filter(|_| is_same_emitter);
        for word in names::words(key).chain(value) {
            if let Some(at) = LIKELY_WORDS.iter().position(|known| known.eq_ignore_ascii_case(word))
            {
                likely |= 1 << at;
                if is_same_emitter {
                    return true;
                }
            }
        }
    }
    likely.count_ones() > 1 || !shaped_keys(span, arena).is_empty()
}
