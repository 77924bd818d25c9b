//! `--drop`: removes attributes by name, wherever they stand.

use wildmatch::WildMatch;

use crate::genai::keys::spanglish::ORIGINAL_PREFIX;
use crate::otlp::{Attribute, Event, Link, Span};
use crate::text::json::{Arena, collect};

pub(super) fn matching<'a>(span: Span<'a>, globs: &[WildMatch], arena: &'a Arena) -> Span<'a> {
    let is_dropped = |key: &str| {
        let original = key.strip_prefix(ORIGINAL_PREFIX).unwrap_or(key);
        globs.iter().any(|glob| glob.matches(key) || glob.matches(original))
    };
    let kept = |attributes: &[Attribute<'a>]| {
        collect(arena, attributes.iter().filter(|item| !is_dropped(item.key)).copied())
    };
    let mut origin = *span.origin;
    origin.resource.attributes = kept(origin.resource.attributes);
    origin.scope.attributes = kept(origin.scope.attributes);
    Span {
        attributes: kept(span.attributes),
        events: collect(
            arena,
            span.events.iter().map(|event| Event { attributes: kept(event.attributes), ..*event }),
        ),
        links: collect(
            arena,
            span.links.iter().map(|link| Link { attributes: kept(link.attributes), ..*link }),
        ),
        origin: arena.alloc(origin),
        ..span
    }
}
