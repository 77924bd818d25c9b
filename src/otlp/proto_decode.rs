//! Reads OTLP protobuf messages without copying their strings.
//!
//! The types of `opentelemetry-proto` own every key and value, which costs more than all of the
//! translation. The tests hold this decoder to that crate's encoding.

use prost::encoding::{WireType, decode_key, decode_varint};

use super::ids::Id;
use super::request::layout::ItemShape;
use super::span::Entity;
use super::{
    Attribute, Event, Link, LogRecord, Resource, Scope, Span, SpanKind, Status, StatusCode, Value,
};
use crate::text::json::{Arena, List, SyntaxError};

type Result<T> = std::result::Result<T, SyntaxError>;

/// One field's value, as far as the wire tells.
#[derive(Clone, Copy)]
pub(crate) enum Field<'a> {
    Varint(u64),
    Fixed(u64),
    Bytes(Message<'a>),
}

/// The bytes of one message, or of one string in it.
#[derive(Clone, Copy)]
pub(crate) struct Message<'a> {
    bytes: &'a [u8],
    /// Where the bytes start in the outermost message, for errors.
    offset: usize,
    /// How many more arrays and maps may open.
    depth_left: usize,
    arena: &'a Arena,
}

impl<'a> Message<'a> {
    pub(crate) fn new(bytes: &'a [u8], arena: &'a Arena, max_depth: usize) -> Self {
        Message { bytes, offset: 0, depth_left: max_depth, arena }
    }

    pub(super) fn error(self, cause: &'static str) -> SyntaxError {
        SyntaxError { offset: self.offset, cause }
    }

    #[inline(always)]
    pub(crate) fn fields(self, mut visit: impl FnMut(u32, Field<'a>) -> Result<()>) -> Result<()> {
        let mut rest = self.bytes;
        while !rest.is_empty() {
            let end = self.offset + self.bytes.len();
            let offset = end - rest.len();
            let (number, field) =
                next_field(&mut rest, |bytes, left| Message { bytes, offset: end - left, ..self })
                    .ok_or(SyntaxError {
                        offset,
                        cause: "a protobuf field is malformed or cut off",
                    })?;
            visit(number, field)?;
        }
        Ok(())
    }

    /// The shape of an item's fields, up to the first that is malformed.
    pub(super) fn shape(self) -> ItemShape {
        let (mut shape, mut rest) = (ItemShape::default(), self.bytes);
        while let Ok((_, wire_type)) = decode_key(&mut { rest })
            && let Some((number, field)) =
                next_field(&mut rest, |bytes, _| Message { bytes, ..self })
        {
            let length = if let Field::Bytes(value) = field { value.bytes.len() } else { 0 };
            shape.add_field(number, wire_type, length as u64);
        }
        shape
    }

    /// Bytes that are not UTF-8 become U+FFFD: some exporters cut a string inside a character.
    pub(crate) fn text(self) -> &'a str {
        simdutf8::basic::from_utf8(self.bytes)
            .unwrap_or_else(|_| self.arena.alloc_str(&String::from_utf8_lossy(self.bytes)))
    }

    fn id<const N: usize>(self) -> Result<Id<N>> {
        Id::from_bytes(self.bytes).ok_or_else(|| self.error("an id has the wrong length"))
    }
}

/// Takes one field off `rest`. For a length-delimited field, `nested` is given its bytes and the
/// length of `rest` at their start, from which it can work out their offset.
#[inline(always)]
fn next_field<'a>(
    rest: &mut &'a [u8],
    nested: impl FnOnce(&'a [u8], usize) -> Message<'a>,
) -> Option<(u32, Field<'a>)> {
    let (number, wire_type) = decode_key(rest).ok()?;
    let field = match wire_type {
        WireType::Varint => Field::Varint(decode_varint(rest).ok()?),
        WireType::SixtyFourBit => {
            Field::Fixed(u64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?))
        }
        WireType::ThirtyTwoBit => {
            Field::Fixed(u32::from_le_bytes(rest.split_off(..4)?.try_into().ok()?).into())
        }
        WireType::LengthDelimited => {
            let length = usize::try_from(decode_varint(rest).ok()?).ok()?;
            let left = rest.len();
            Field::Bytes(nested(rest.split_off(..length)?, left))
        }
        WireType::StartGroup | WireType::EndGroup => return None,
    };
    Some((number, field))
}

use Field::{Bytes, Fixed, Varint};

/// Reads a span. Its origin and place are left for the caller to set.
pub(crate) fn span(message: Message<'_>) -> Result<Span<'_>> {
    let mut span = Span::default();
    let mut attributes = List::with_capacity_in(24, message.arena);
    let (mut events, mut links) = (List::new_in(message.arena), List::new_in(message.arena));
    message.fields(|number, field| {
        match (number, field) {
            (1, Bytes(id)) => span.trace_id = id.id()?,
            (2, Bytes(id)) => span.id = id.id()?,
            (3, Bytes(state)) => span.trace_state = state.text(),
            (4, Bytes(id)) => span.parent_id = id.id()?.non_zero(),
            (5, Bytes(name)) => span.name = name.text(),
            (6, Varint(kind)) => span.kind = SpanKind::from_number(kind).unwrap_or_default(),
            (7, Fixed(time)) => span.start = time,
            (8, Fixed(time)) => span.end = time,
            (9, Bytes(item)) => attributes.push(attribute(item)?),
            (10, Varint(count)) => span.dropped_attributes = count as u32,
            (11, Bytes(item)) => events.push(event(item)?),
            (12, Varint(count)) => span.dropped_events = count as u32,
            (13, Bytes(item)) => links.push(link(item)?),
            (14, Varint(count)) => span.dropped_links = count as u32,
            (15, Bytes(item)) => span.status = status(item)?,
            (16, Fixed(flags)) => span.flags = flags as u32,
            _ => {}
        }
        Ok(())
    })?;
    span.attributes = attributes.into_bump_slice();
    (span.events, span.links) = (events.into_bump_slice(), links.into_bump_slice());
    Ok(span)
}

pub(crate) fn log_record(message: Message<'_>) -> Result<LogRecord<'_>> {
    let (mut record, mut observed) = (LogRecord::default(), 0);
    let mut attributes = List::new_in(message.arena);
    message.fields(|number, field| {
        match (number, field) {
            (1, Fixed(time)) => record.time = time,
            (5, Bytes(body)) => record.body = value(body)?,
            (6, Bytes(item)) => attributes.push(attribute(item)?),
            (9, Bytes(id)) => record.trace_id = id.id()?,
            (10, Bytes(id)) => record.span_id = id.id()?,
            (11, Fixed(time)) => observed = time,
            (12, Bytes(name)) => record.event_name = name.text(),
            _ => {}
        }
        Ok(())
    })?;
    let time = if record.time == 0 { observed } else { record.time };
    Ok(LogRecord { time, attributes: attributes.into_bump_slice(), ..record })
}

pub(crate) fn resource(message: Message<'_>) -> Result<Resource<'_>> {
    let mut resource = Resource::default();
    let (mut attributes, mut entities) = (List::new_in(message.arena), List::new_in(message.arena));
    message.fields(|number, field| {
        match (number, field) {
            (1, Bytes(item)) => attributes.push(attribute(item)?),
            (2, Varint(count)) => resource.dropped_attributes = count as u32,
            (3, Bytes(item)) => entities.push(entity(item)?),
            _ => {}
        }
        Ok(())
    })?;
    resource.attributes = attributes.into_bump_slice();
    Ok(Resource { entities: entities.into_bump_slice(), ..resource })
}

pub(crate) fn scope(message: Message<'_>) -> Result<Scope<'_>> {
    let (mut scope, mut attributes) = (Scope::default(), List::new_in(message.arena));
    message.fields(|number, field| {
        match (number, field) {
            (1, Bytes(name)) => scope.name = name.text(),
            (2, Bytes(version)) => scope.version = version.text(),
            (3, Bytes(item)) => attributes.push(attribute(item)?),
            (4, Varint(count)) => scope.dropped_attributes = count as u32,
            _ => {}
        }
        Ok(())
    })?;
    Ok(Scope { attributes: attributes.into_bump_slice(), ..scope })
}

fn entity(message: Message<'_>) -> Result<Entity<'_>> {
    let mut entity = Entity::default();
    let (mut ids, mut descriptions) = (List::new_in(message.arena), List::new_in(message.arena));
    message.fields(|number, field| {
        match (number, field) {
            (1, Bytes(url)) => entity.schema_url = url.text(),
            (2, Bytes(kind)) => entity.kind = kind.text(),
            (3, Bytes(key)) => ids.push(key.text()),
            (4, Bytes(key)) => descriptions.push(key.text()),
            _ => {}
        }
        Ok(())
    })?;
    entity.id_keys = ids.into_bump_slice();
    Ok(Entity { description_keys: descriptions.into_bump_slice(), ..entity })
}

fn event(message: Message<'_>) -> Result<Event<'_>> {
    let (mut event, mut attributes) = (Event::default(), List::new_in(message.arena));
    message.fields(|number, field| {
        match (number, field) {
            (1, Fixed(time)) => event.time = time,
            (2, Bytes(name)) => event.name = name.text(),
            (3, Bytes(item)) => attributes.push(attribute(item)?),
            (4, Varint(count)) => event.dropped_attributes = count as u32,
            _ => {}
        }
        Ok(())
    })?;
    Ok(Event { attributes: attributes.into_bump_slice(), ..event })
}

fn link(message: Message<'_>) -> Result<Link<'_>> {
    let (mut link, mut attributes) = (Link::default(), List::new_in(message.arena));
    message.fields(|number, field| {
        match (number, field) {
            (1, Bytes(id)) => link.trace_id = id.id()?,
            (2, Bytes(id)) => link.span_id = id.id()?,
            (3, Bytes(state)) => link.trace_state = state.text(),
            (4, Bytes(item)) => attributes.push(attribute(item)?),
            (5, Varint(count)) => link.dropped_attributes = count as u32,
            (6, Fixed(flags)) => link.flags = flags as u32,
            _ => {}
        }
        Ok(())
    })?;
    Ok(Link { attributes: attributes.into_bump_slice(), ..link })
}

fn status(message: Message<'_>) -> Result<Status<'_>> {
    let mut status = Status::default();
    message.fields(|number, field| {
        match (number, field) {
            (2, Bytes(text)) => status.message = text.text(),
            (3, Varint(code)) => status.code = StatusCode::from_number(code).unwrap_or_default(),
            _ => {}
        }
        Ok(())
    })?;
    Ok(status)
}

fn attribute(message: Message<'_>) -> Result<Attribute<'_>> {
    let mut attribute = Attribute::new("", Value::Empty);
    message.fields(|number, field| {
        match (number, field) {
            (1, Bytes(key)) => attribute.key = key.text(),
            (2, Bytes(item)) => attribute.value = value(item)?,
            _ => {}
        }
        Ok(())
    })?;
    Ok(attribute)
}

fn value(message: Message<'_>) -> Result<Value<'_>> {
    let mut found = Value::Empty;
    message.fields(|number, field| {
        found = match (number, field) {
            (1, Bytes(text)) => Value::Str(text.text()),
            (2, Varint(flag)) => Value::Bool(flag != 0),
            (3, Varint(number)) => Value::Int(number as i64),
            (4, Fixed(bits)) => Value::Double(f64::from_bits(bits)),
            (5, Bytes(items)) => Value::Array(values(items, value)?),
            (6, Bytes(members)) => Value::Map(values(members, attribute)?),
            (7, Bytes(bytes)) => Value::Bytes(bytes.bytes),
            _ => found,
        };
        Ok(())
    })?;
    Ok(found)
}

/// Reads an `ArrayValue` or a `KeyValueList`.
fn values<'a, T>(message: Message<'a>, item: fn(Message<'a>) -> Result<T>) -> Result<&'a [T]> {
    let depth_left = message.depth_left.checked_sub(1);
    let depth_left = depth_left.ok_or_else(|| message.error(SyntaxError::TOO_DEEP))?;
    let mut items = List::new_in(message.arena);
    Message { depth_left, ..message }.fields(|number, field| {
        if let (1, Bytes(bytes)) = (number, field) {
            items.push(item(bytes)?);
        }
        Ok(())
    })?;
    Ok(items.into_bump_slice())
}
