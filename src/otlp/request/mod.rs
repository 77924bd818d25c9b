//! One export request, decoded whole from JSON or protobuf, and written back as strict OTLP/JSON.

pub(crate) mod layout;
mod log;

use super::json_encode::Fields;
use super::proto_decode::{Field, Message};
use super::{LogRecord, Origin, Resource, Scope, Span, json_decode, json_encode, proto_decode};
use crate::text::json::{Arena, Cursor, DEFAULT_MAX_DEPTH, SyntaxError};
use layout::{Member, Signal};
use log::FullLogRecord;

type Result<T> = std::result::Result<T, SyntaxError>;

/// Passing over such a list, as over an unknown field, would acknowledge data that is then lost.
const OTHER_SIGNAL: &str = "this list belongs to another signal: post it to that signal's path";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Protobuf,
    Json,
}

pub(crate) enum ExportRequest<'a> {
    Traces(Vec<ResourceGroup<'a, Span<'a>>>),
    Logs(Vec<ResourceGroup<'a, FullLogRecord<'a>>>),
    /// Metrics are not decoded.
    Metrics,
}

/// A resource and its scopes, or a scope and its items.
pub(crate) struct Group<'a, Origin, Child> {
    origin: Origin,
    children: Vec<Child>,
    schema_url: &'a str,
}

type ResourceGroup<'a, T> = Group<'a, Resource<'a>, Group<'a, Scope<'a>, T>>;

impl<'a> ExportRequest<'a> {
    pub(crate) fn decode(
        signal: Signal,
        encoding: Encoding,
        body: &'a [u8],
        arena: &'a Arena,
    ) -> Result<Self> {
        match signal {
            Signal::Traces => decode(encoding, body, arena).map(Self::Traces),
            Signal::Logs => decode(encoding, body, arena).map(Self::Logs),
            Signal::Metrics => Ok(Self::Metrics),
        }
    }

    /// A request that this program encoded. Its depth was checked when it was first read.
    pub(crate) fn of_own_protobuf(
        signal: Signal,
        body: &'a [u8],
        arena: &'a Arena,
    ) -> Result<Self> {
        let message = Message::new(body, arena, usize::MAX);
        match signal {
            Signal::Traces => from_protobuf(message).map(Self::Traces),
            Signal::Logs => from_protobuf(message).map(Self::Logs),
            Signal::Metrics => Ok(Self::Metrics),
        }
    }

    /// Its spans, each with its resource and scope.
    pub(crate) fn spans(&self, arena: &'a Arena) -> Vec<Span<'a>> {
        let Self::Traces(resources) = self else { return Vec::new() };
        let mut spans = Vec::with_capacity(self.item_count() as usize);
        for outer in resources {
            let resource = Resource { schema_url: outer.schema_url, ..outer.origin };
            for inner in &outer.children {
                let scope = Scope { schema_url: inner.schema_url, ..inner.origin };
                let origin = &*arena.alloc(Origin { resource, scope });
                spans.extend(inner.children.iter().map(|&span| Span { origin, ..span }));
            }
        }
        spans
    }

    pub(crate) fn log_records(&self) -> Vec<LogRecord<'a>> {
        let Self::Logs(resources) = self else { return Vec::new() };
        let scopes = resources.iter().flat_map(|resource| &resource.children);
        scopes.flat_map(|scope| &scope.children).map(|log| log.record).collect()
    }

    pub(crate) fn signal(&self) -> Signal {
        match self {
            Self::Traces(_) => Signal::Traces,
            Self::Logs(_) => Signal::Logs,
            Self::Metrics => Signal::Metrics,
        }
    }

    /// The number of its spans or log records.
    pub(crate) fn item_count(&self) -> u64 {
        fn count<T>(resources: &[ResourceGroup<'_, T>]) -> u64 {
            let scopes = resources.iter().flat_map(|resource| &resource.children);
            scopes.map(|scope| scope.children.len() as u64).sum()
        }
        match self {
            Self::Traces(resources) => count(resources),
            Self::Logs(resources) => count(resources),
            Self::Metrics => 0,
        }
    }

    pub(crate) fn write_json(&self, out: &mut Vec<u8>) {
        match self {
            Self::Traces(resources) => write_json(resources, out),
            Self::Logs(resources) => write_json(resources, out),
            Self::Metrics => out.extend_from_slice(b"{}"),
        }
    }
}

/// A span or a log record: their requests differ in nothing else.
trait Item<'a>: Sized {
    const SIGNAL: Signal;
    /// The JSON keys to write for the resources, the scopes and the items.
    const KEYS: [&'static str; 3];

    fn from_json(cursor: &mut Cursor<'a>) -> Result<Self>;
    fn from_protobuf(message: Message<'a>) -> Result<Self>;
    fn write_json(&self, out: &mut Vec<u8>);
}

impl<'a> Item<'a> for Span<'a> {
    const SIGNAL: Signal = Signal::Traces;
    const KEYS: [&'static str; 3] = ["resourceSpans", "scopeSpans", "spans"];

    fn from_json(cursor: &mut Cursor<'a>) -> Result<Self> {
        json_decode::span(cursor)
    }

    fn from_protobuf(message: Message<'a>) -> Result<Self> {
        proto_decode::span(message)
    }

    fn write_json(&self, out: &mut Vec<u8>) {
        json_encode::span(self, out);
    }
}

fn decode<'a, T: Item<'a>>(
    encoding: Encoding,
    body: &'a [u8],
    arena: &'a Arena,
) -> Result<Vec<ResourceGroup<'a, T>>> {
    match encoding {
        Encoding::Json => from_json(body, arena),
        Encoding::Protobuf => from_protobuf(Message::new(body, arena, DEFAULT_MAX_DEPTH)),
    }
}

fn from_json<'a, T: Item<'a>>(
    body: &'a [u8],
    arena: &'a Arena,
) -> Result<Vec<ResourceGroup<'a, T>>> {
    let text = simdutf8::compat::from_utf8(body).map_err(|error| SyntaxError {
        offset: error.valid_up_to(),
        cause: "the text is not UTF-8",
    })?;
    let mut cursor = Cursor::new(text, arena, DEFAULT_MAX_DEPTH + json_decode::OWN_LEVELS);
    cursor.eat("\u{feff}");
    if cursor.peek() != Some(b'{') {
        return Err(cursor.error("expected an object"));
    }
    let scope = |cursor: &mut Cursor<'a>| {
        Group::from_json(cursor, T::SIGNAL, layout::scope_key, json_decode::scope, T::from_json)
    };
    let resource = |cursor: &mut Cursor<'a>| {
        Group::from_json(cursor, T::SIGNAL, layout::resource_key, json_decode::resource, scope)
    };
    let mut resources = Vec::new();
    cursor.object(|cursor, key| match layout::request_key(key.as_bytes()) {
        Some(signal) if signal == T::SIGNAL => json_list(cursor, &mut resources, resource),
        _ if key.to_ascii_lowercase().starts_with("resource") => foreign_list(cursor),
        Some(_) => foreign_list(cursor),
        None => cursor.value().map(drop),
    })?;
    cursor.finish()?;
    Ok(resources)
}

/// Reads a list and leaves out its nulls. As in a file, the depth limit counts only the data's
/// levels, so the list and the object around it are not counted.
fn json_list<'a, T>(
    cursor: &mut Cursor<'a>,
    list: &mut Vec<T>,
    read: impl Fn(&mut Cursor<'a>) -> Result<T>,
) -> Result<()> {
    cursor.deeper(2, |cursor| {
        cursor.array(|cursor| match cursor.peek() {
            Some(b'n') => cursor.value().map(drop),
            _ => read(cursor).map(|item| list.push(item)),
        })
    })
}

/// Refuses a list of another signal, unless it is empty.
fn foreign_list(cursor: &mut Cursor<'_>) -> Result<()> {
    match cursor.peek() {
        Some(b'[') => cursor.array(|cursor| Err(cursor.error(OTHER_SIGNAL))),
        _ => cursor.value().map(drop),
    }
}

fn from_protobuf<'a, T: Item<'a>>(request: Message<'a>) -> Result<Vec<ResourceGroup<'a, T>>> {
    // The first item shows whether the request went to the wrong path.
    let is_first = std::cell::Cell::new(true);
    let item = |message: Message<'a>| {
        let signal = is_first.replace(false).then(|| message.shape().certain_signal()).flatten();
        match signal {
            Some(signal) if signal != T::SIGNAL => Err(message.error(OTHER_SIGNAL)),
            _ => T::from_protobuf(message),
        }
    };
    let scope =
        |message| Group::from_protobuf(message, layout::scope_field, proto_decode::scope, item);
    let resource = |message| {
        Group::from_protobuf(message, layout::resource_field, proto_decode::resource, scope)
    };
    let mut resources = Vec::new();
    request.fields(|number, field| {
        if let (layout::RESOURCES_FIELD, Field::Bytes(message)) = (number, field) {
            resources.push(resource(message)?);
        }
        Ok(())
    })?;
    Ok(resources)
}

fn write_json<'a, T: Item<'a>>(resources: &[ResourceGroup<'a, T>], out: &mut Vec<u8>) {
    let [resources_key, scopes_key, items_key] = T::KEYS;
    Fields::write(out, |fields| {
        fields.list(resources_key, resources, |resource, out| {
            resource.write(("resource", json_encode::resource), scopes_key, out, |scope, out| {
                scope.write(("scope", json_encode::scope), items_key, out, T::write_json);
            });
        });
    });
}

impl<'a, Origin: Default, Child> Group<'a, Origin, Child> {
    fn empty() -> Self {
        Group { origin: Origin::default(), children: Vec::new(), schema_url: "" }
    }

    fn from_json(
        cursor: &mut Cursor<'a>,
        signal: Signal,
        member: fn(&[u8]) -> Option<Member>,
        origin: fn(&mut Cursor<'a>) -> Result<Origin>,
        child: impl Fn(&mut Cursor<'a>) -> Result<Child>,
    ) -> Result<Self> {
        let mut group = Self::empty();
        cursor.object(|cursor, key| match member(key.as_bytes()) {
            Some(Member::Origin) => cursor.deeper(1, origin).map(|origin| group.origin = origin),
            Some(Member::List(named)) if named != Some(signal) => foreign_list(cursor),
            Some(Member::List(_)) => json_list(cursor, &mut group.children, &child),
            Some(Member::SchemaUrl) => json_decode::text(cursor).map(|url| group.schema_url = url),
            None => cursor.value().map(drop),
        })?;
        Ok(group)
    }

    fn from_protobuf(
        message: Message<'a>,
        member: fn(u32) -> Option<Member>,
        origin: fn(Message<'a>) -> Result<Origin>,
        child: impl Fn(Message<'a>) -> Result<Child>,
    ) -> Result<Self> {
        let mut group = Self::empty();
        message.fields(|number, field| {
            let Field::Bytes(bytes) = field else { return Ok(()) };
            match member(number) {
                Some(Member::Origin) => group.origin = origin(bytes)?,
                Some(Member::List(_)) => group.children.push(child(bytes)?),
                Some(Member::SchemaUrl) => group.schema_url = bytes.text(),
                None => {}
            }
            Ok(())
        })?;
        Ok(group)
    }

    fn write(
        &self,
        (origin_key, origin): (&str, impl Fn(&Origin, &mut Vec<u8>)),
        children_key: &str,
        out: &mut Vec<u8>,
        child: impl Fn(&Child, &mut Vec<u8>),
    ) {
        Fields::write(out, |fields| {
            origin(&self.origin, fields.key(origin_key));
            fields.list(children_key, &self.children, child);
            fields.text("schemaUrl", self.schema_url);
        });
    }
}
