//! Visits every place in a span that can hold text, so that no flag has its own list of them.

use foldhash::HashMap;

use crate::otlp::{Attribute, Event, Link, Origin, Span, Value};
use crate::text::json::{Arena, Json, List, collect};

/// What a list of attributes belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Holder<'a> {
    Span,
    /// With the event's name.
    Event(&'a str),
    Link,
    /// A resource or a scope.
    Origin,
    /// The tags or the metadata of MLflow Trace JSON.
    TraceInfo,
}

/// A text that is not an attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TextField {
    SpanName,
    EventName,
    StatusMessage,
    TraceState,
    /// A scope's name or version, or a schema URL.
    Scope,
    /// A part of one of a resource's entity references.
    Entity,
}

impl TextField {
    /// What stands for a key, in the report and for `--keep`.
    pub(super) fn name(self) -> &'static str {
        match self {
            TextField::SpanName => "(span name)",
            TextField::EventName => "(event name)",
            TextField::StatusMessage => "(status message)",
            TextField::TraceState => "(trace state)",
            TextField::Scope => "(scope)",
            TextField::Entity => "(entity)",
        }
    }
}

pub(super) type AttributeList<'a> = &'a [Attribute<'a>];

/// A change to spans. Each method returns what it was given, to leave it as it is.
pub(super) trait Edit<'a> {
    fn attributes(&mut self, holder: Holder, attributes: AttributeList<'a>) -> AttributeList<'a>;

    fn text(&mut self, _field: TextField, text: &'a str) -> &'a str {
        text
    }
}

/// An edit whose report names keys.
pub(super) trait NamesKeys<'a>: Edit<'a> {
    /// Those that it has come upon since the last call.
    fn take_keys(&mut self) -> Vec<&'a str>;
}

/// Applies an edit to the spans of one trace.
pub(super) struct Editor<'a> {
    arena: &'a Arena,
    /// Spans share their resource and scope, which are edited once.
    origins: HashMap<*const Origin<'a>, &'a Origin<'a>>,
}

impl<'a> Editor<'a> {
    pub(super) fn new(arena: &'a Arena) -> Self {
        Editor { arena, origins: HashMap::default() }
    }

    pub(super) fn span(&mut self, span: &mut Span<'a>, edit: &mut impl Edit<'a>) {
        span.attributes = edit.attributes(Holder::Span, span.attributes);
        self.all_but_attributes(span, edit);
    }

    pub(super) fn all_but_attributes(&mut self, span: &mut Span<'a>, edit: &mut impl Edit<'a>) {
        let arena = self.arena;
        span.name = edit.text(TextField::SpanName, span.name);
        span.status.message = edit.text(TextField::StatusMessage, span.status.message);
        span.trace_state = edit.text(TextField::TraceState, span.trace_state);
        let events = span.events.iter().map(|event| Event {
            name: edit.text(TextField::EventName, event.name),
            attributes: edit.attributes(Holder::Event(event.name), event.attributes),
            ..*event
        });
        span.events = collect(arena, events);
        let links = span.links.iter().map(|link| Link {
            trace_state: edit.text(TextField::TraceState, link.trace_state),
            attributes: edit.attributes(Holder::Link, link.attributes),
            ..*link
        });
        span.links = collect(arena, links);
        let given = span.origin;
        span.origin = self.origins.entry(given).or_insert_with(|| origin(*given, edit, arena));
    }
}

fn origin<'a>(
    mut origin: Origin<'a>,
    edit: &mut impl Edit<'a>,
    arena: &'a Arena,
) -> &'a Origin<'a> {
    let Origin { resource, scope } = &mut origin;
    resource.attributes = edit.attributes(Holder::Origin, resource.attributes);
    scope.attributes = edit.attributes(Holder::Origin, scope.attributes);
    for text in
        [&mut scope.name, &mut scope.version, &mut scope.schema_url, &mut resource.schema_url]
    {
        *text = edit.text(TextField::Scope, text);
    }
    let entities = resource.entities.iter().copied().filter_map(|mut entity| {
        let mut text = |text| edit.text(TextField::Entity, text);
        let had_kind = !entity.kind.is_empty();
        entity.kind = text(entity.kind);
        entity.schema_url = text(entity.schema_url);
        entity.id_keys = collect(arena, entity.id_keys.iter().copied().map(&mut text));
        entity.description_keys = collect(arena, entity.description_keys.iter().copied().map(text));
        (!had_kind || !entity.kind.is_empty()).then_some(entity)
    });
    resource.entities = collect(arena, entities);
    arena.alloc(origin)
}

/// Applies an edit to the tags and the metadata in the `info` of MLflow Trace JSON.
pub(super) fn trace_info<'a>(
    info: Json<'a>,
    edit: &mut impl Edit<'a>,
    arena: &'a Arena,
) -> Json<'a> {
    let members =
        info.members().iter().map(|&(key, value)| match (key, Value::from_json(value, arena)) {
            ("tags" | "trace_metadata" | "request_metadata", Value::Map(attributes)) => {
                (key, Value::Map(edit.attributes(Holder::TraceInfo, attributes)).to_json(arena))
            }
            _ => (key, value),
        });
    Json::Object(collect(arena, members))
}

/// The list with each item replaced by what `change` gives for it. None if it gives nothing at all.
#[inline]
pub(super) fn changed<'a, T: Copy>(
    items: &'a [T],
    arena: &'a Arena,
    mut change: impl FnMut(&T) -> Option<T>,
) -> Option<&'a [T]> {
    let (at, first) = items.iter().enumerate().find_map(|(at, item)| Some((at, change(item)?)))?;
    let mut list = List::with_capacity_in(items.len(), arena);
    list.extend_from_slice_copy(&items[..at]);
    list.push(first);
    list.extend(items[at + 1..].iter().map(|item| change(item).unwrap_or(*item)));
    Some(list.into_bump_slice())
}
