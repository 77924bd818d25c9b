//! Rewrites one export request, however it was encoded, as one line of strict OTLP/JSON.

mod log;

use crate::io::transport::{Encoding, Signal};
use crate::otlp::json_encode::Fields;
use crate::otlp::proto_decode::{Field, Message};
use crate::otlp::{Resource, Scope, Span, json_decode, json_encode, proto_decode};
use crate::text::json::{Arena, Cursor, DEFAULT_MAX_DEPTH, SyntaxError};

type Result<T> = std::result::Result<T, SyntaxError>;

/// A line of the recording, with its line feed.
#[derive(Default)]
pub(super) struct Line {
    pub text: Vec<u8>,
    /// The spans or log records in it.
    pub items: u64,
}

pub(super) fn rewrite(signal: Signal, encoding: Encoding, body: &[u8]) -> Result<Line> {
    let arena = Arena::new();
    match signal {
        Signal::Traces => rewrite_as::<Span<'_>>(encoding, body, &arena),
        Signal::Logs => rewrite_as::<log::Log<'_>>(encoding, body, &arena),
        Signal::Metrics => Ok(Line::default()),
    }
}

/// The JSON names of a request's three nested lists.
struct Lists {
    resources: &'static str,
    scopes: &'static str,
    items: &'static str,
}

/// A span or a log record: their requests differ in nothing else.
trait Item<'a>: Sized {
    const LISTS: Lists;

    fn from_json(cursor: &mut Cursor<'a>) -> Result<Self>;
    fn from_protobuf(message: Message<'a>) -> Result<Self>;
    fn write(&self, out: &mut Vec<u8>);
}

impl<'a> Item<'a> for Span<'a> {
    const LISTS: Lists = Lists { resources: "resourceSpans", scopes: "scopeSpans", items: "spans" };

    fn from_json(cursor: &mut Cursor<'a>) -> Result<Self> {
        json_decode::span(cursor)
    }

    fn from_protobuf(message: Message<'a>) -> Result<Self> {
        proto_decode::span(message)
    }

    fn write(&self, out: &mut Vec<u8>) {
        json_encode::span(self, out);
    }
}

/// A resource and its scopes, or a scope and its items.
struct Group<'a, Head, Member> {
    head: Head,
    members: Vec<Member>,
    schema_url: &'a str,
}

type ScopeGroup<'a, T> = Group<'a, Scope<'a>, T>;
type ResourceGroup<'a, T> = Group<'a, Resource<'a>, ScopeGroup<'a, T>>;

fn rewrite_as<'a, T: Item<'a>>(
    encoding: Encoding,
    body: &'a [u8],
    arena: &'a Arena,
) -> Result<Line> {
    let resources: Vec<ResourceGroup<'a, T>> = match encoding {
        Encoding::Json => from_json(body, arena)?,
        Encoding::Protobuf => from_protobuf(Message::new(body, arena, DEFAULT_MAX_DEPTH))?,
    };
    let scopes = resources.iter().flat_map(|resource| &resource.members);
    let items = scopes.map(|scope| scope.members.len() as u64).sum();
    let mut text = Vec::with_capacity(body.len() + body.len() / 2);
    Fields::write(&mut text, |fields| {
        fields.list(T::LISTS.resources, &resources, |resource, out| {
            resource.write(
                ("resource", json_encode::resource),
                T::LISTS.scopes,
                out,
                |scope, out| {
                    scope.write(("scope", json_encode::scope), T::LISTS.items, out, T::write);
                },
            );
        });
    });
    text.push(b'\n');
    Ok(Line { text, items })
}

fn from_json<'a, T: Item<'a>>(
    body: &'a [u8],
    arena: &'a Arena,
) -> Result<Vec<ResourceGroup<'a, T>>> {
    let text = simdutf8::compat::from_utf8(body).map_err(|error| SyntaxError {
        offset: error.valid_up_to(),
        cause: "the text is not UTF-8",
    })?;
    let mut cursor = Cursor::new(text, arena, DEFAULT_MAX_DEPTH);
    cursor.eat("\u{feff}");
    if cursor.peek() != Some(b'{') {
        return Err(cursor.error("expected an object"));
    }
    let scope = |cursor: &mut Cursor<'a>| {
        Group::from_json(cursor, ("scope", json_decode::scope), T::LISTS.items, T::from_json)
    };
    let resource = |cursor: &mut Cursor<'a>| {
        Group::from_json(cursor, ("resource", json_decode::resource), T::LISTS.scopes, scope)
    };
    let mut resources = Vec::new();
    cursor.object(|cursor, key| {
        if names(key, T::LISTS.resources) {
            cursor.array(|cursor| resource(cursor).map(|group| resources.push(group)))
        } else if key.starts_with("resource") && cursor.peek() == Some(b'[') {
            // Passing over it like any unknown field would acknowledge data that is then lost.
            Err(cursor.error("this list belongs to another signal: post it to that signal's path"))
        } else {
            cursor.value().map(drop)
        }
    })?;
    cursor.finish()?;
    Ok(resources)
}

/// Whether a key is this field's name, in camel case, in snake case, or as before OTLP 0.15.
fn names(key: &str, field: &str) -> bool {
    let plain = |name: &str| name.replace('_', "").to_ascii_lowercase();
    key == field || plain(key).replace("instrumentationlibrary", "scope") == plain(field)
}

fn from_protobuf<'a, T: Item<'a>>(request: Message<'a>) -> Result<Vec<ResourceGroup<'a, T>>> {
    let scope = |message| Group::from_protobuf(message, proto_decode::scope, T::from_protobuf);
    let mut resources = Vec::new();
    request.fields(|number, field| {
        if let (1, Field::Bytes(message)) = (number, field) {
            resources.push(Group::from_protobuf(message, proto_decode::resource, scope)?);
        }
        Ok(())
    })?;
    Ok(resources)
}

impl<'a, Head: Default, Member> Group<'a, Head, Member> {
    fn empty() -> Self {
        Group { head: Head::default(), members: Vec::new(), schema_url: "" }
    }

    fn from_json(
        cursor: &mut Cursor<'a>,
        (head_key, head): (&str, impl Fn(&mut Cursor<'a>) -> Result<Head>),
        members_key: &str,
        member: impl Fn(&mut Cursor<'a>) -> Result<Member>,
    ) -> Result<Self> {
        let mut group = Self::empty();
        cursor.object(|cursor, key| {
            if names(key, members_key) {
                cursor.array(|cursor| member(cursor).map(|member| group.members.push(member)))
            } else if names(key, head_key) {
                head(cursor).map(|head| group.head = head)
            } else if names(key, "schemaUrl") {
                json_decode::text(cursor).map(|url| group.schema_url = url)
            } else {
                cursor.value().map(drop)
            }
        })?;
        Ok(group)
    }

    fn from_protobuf(
        message: Message<'a>,
        head: fn(Message<'a>) -> Result<Head>,
        member: impl Fn(Message<'a>) -> Result<Member>,
    ) -> Result<Self> {
        let mut group = Self::empty();
        message.fields(|number, field| {
            match (number, field) {
                (1, Field::Bytes(message)) => group.head = head(message)?,
                (2, Field::Bytes(message)) => group.members.push(member(message)?),
                (3, Field::Bytes(url)) => group.schema_url = url.text(),
                _ => {}
            }
            Ok(())
        })?;
        Ok(group)
    }

    fn write(
        &self,
        (head_key, head): (&str, impl Fn(&Head, &mut Vec<u8>)),
        members_key: &str,
        out: &mut Vec<u8>,
        member: impl Fn(&Member, &mut Vec<u8>),
    ) {
        Fields::write(out, |fields| {
            head(&self.head, fields.key(head_key));
            fields.list(members_key, &self.members, member);
            fields.text("schemaUrl", self.schema_url);
        });
    }
}
