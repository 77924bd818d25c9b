//! Reads OTLP/JSON as exporters spell it: either key style, enums as names, ids in base64, nulls.
//!
//! Each function reads one object. Finding those objects in a file is the job of `io::input`.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD_NO_PAD, URL_SAFE_NO_PAD};

use super::ids::Id;
use super::span::Entity;
use super::{
    Attribute, Event, Link, LogRecord, Resource, Scope, Span, SpanKind, Status, StatusCode, Value,
};
use crate::text::json::{Cursor, Json, List, SyntaxError};

type Result<T> = std::result::Result<T, SyntaxError>;

/// The JSON levels that a span takes for one plain attribute. With these added to a cursor's depth,
/// the limit counts an attribute's arrays and maps, as it does in protobuf.
pub(crate) const OWN_LEVELS: usize = 4;

/// Reads a span. Its origin and place are left for the caller to set.
pub(crate) fn span<'a>(cursor: &mut Cursor<'a>) -> Result<Span<'a>> {
    let mut span = Span::default();
    cursor.object(|cursor, key| {
        match key {
            "traceId" | "trace_id" => span.trace_id = id(cursor)?,
            "spanId" | "span_id" => span.id = id(cursor)?,
            "parentSpanId" | "parent_span_id" => span.parent_id = id(cursor)?.non_zero(),
            "traceState" | "trace_state" => span.trace_state = text(cursor)?,
            "flags" => span.flags = unsigned(cursor)?,
            "name" => span.name = text(cursor)?,
            "kind" => span.kind = enumeration(cursor, SpanKind::from_number, SpanKind::from_name)?,
            "startTimeUnixNano" | "start_time_unix_nano" => span.start = unsigned(cursor)?,
            "endTimeUnixNano" | "end_time_unix_nano" => span.end = unsigned(cursor)?,
            "attributes" => span.attributes = attributes(cursor, 24)?,
            "droppedAttributesCount" | "dropped_attributes_count" => {
                span.dropped_attributes = unsigned(cursor)?;
            }
            "events" => span.events = cursor.deeper(2, |cursor| list(cursor, event))?,
            "droppedEventsCount" | "dropped_events_count" => {
                span.dropped_events = unsigned(cursor)?
            }
            "links" => span.links = cursor.deeper(2, |cursor| list(cursor, link))?,
            "droppedLinksCount" | "dropped_links_count" => span.dropped_links = unsigned(cursor)?,
            "status" => span.status = status(cursor)?,
            _ => skip(cursor)?,
        }
        Ok(())
    })?;
    Ok(span)
}

pub(crate) fn log_record<'a>(cursor: &mut Cursor<'a>) -> Result<LogRecord<'a>> {
    let (mut record, mut observed) = (LogRecord::default(), 0);
    cursor.object(|cursor, key| {
        match key {
            "traceId" | "trace_id" => record.trace_id = id(cursor)?,
            "spanId" | "span_id" => record.span_id = id(cursor)?,
            "timeUnixNano" | "time_unix_nano" => record.time = unsigned(cursor)?,
            "observedTimeUnixNano" | "observed_time_unix_nano" => observed = unsigned(cursor)?,
            "eventName" | "event_name" => record.event_name = text(cursor)?,
            "body" => record.body = value(cursor)?,
            "attributes" => record.attributes = attributes(cursor, 0)?,
            _ => skip(cursor)?,
        }
        Ok(())
    })?;
    if record.time == 0 {
        record.time = observed;
    }
    Ok(record)
}

pub(crate) fn resource<'a>(cursor: &mut Cursor<'a>) -> Result<Resource<'a>> {
    let mut resource = Resource::default();
    cursor.object(|cursor, key| {
        match key {
            "attributes" => resource.attributes = attributes(cursor, 8)?,
            "droppedAttributesCount" | "dropped_attributes_count" => {
                resource.dropped_attributes = unsigned(cursor)?;
            }
            "entityRefs" | "entity_refs" => resource.entities = list(cursor, entity)?,
            _ => skip(cursor)?,
        }
        Ok(())
    })?;
    Ok(resource)
}

pub(crate) fn scope<'a>(cursor: &mut Cursor<'a>) -> Result<Scope<'a>> {
    let mut scope = Scope::default();
    cursor.object(|cursor, key| {
        match key {
            "name" => scope.name = text(cursor)?,
            "version" => scope.version = text(cursor)?,
            "attributes" => scope.attributes = attributes(cursor, 0)?,
            "droppedAttributesCount" | "dropped_attributes_count" => {
                scope.dropped_attributes = unsigned(cursor)?;
            }
            _ => skip(cursor)?,
        }
        Ok(())
    })?;
    Ok(scope)
}

fn entity<'a>(cursor: &mut Cursor<'a>) -> Result<Entity<'a>> {
    let mut entity = Entity::default();
    cursor.object(|cursor, key| {
        match key {
            "schemaUrl" | "schema_url" => entity.schema_url = text(cursor)?,
            "type" => entity.kind = text(cursor)?,
            "idKeys" | "id_keys" => entity.id_keys = list(cursor, text)?,
            "descriptionKeys" | "description_keys" => entity.description_keys = list(cursor, text)?,
            _ => skip(cursor)?,
        }
        Ok(())
    })?;
    Ok(entity)
}

fn event<'a>(cursor: &mut Cursor<'a>) -> Result<Event<'a>> {
    let mut event = Event::default();
    cursor.object(|cursor, key| {
        match key {
            "timeUnixNano" | "time_unix_nano" => event.time = unsigned(cursor)?,
            "name" => event.name = text(cursor)?,
            "attributes" => event.attributes = attributes(cursor, 0)?,
            "droppedAttributesCount" | "dropped_attributes_count" => {
                event.dropped_attributes = unsigned(cursor)?;
            }
            _ => skip(cursor)?,
        }
        Ok(())
    })?;
    Ok(event)
}

fn link<'a>(cursor: &mut Cursor<'a>) -> Result<Link<'a>> {
    let mut link = Link::default();
    cursor.object(|cursor, key| {
        match key {
            "traceId" | "trace_id" => link.trace_id = id(cursor)?,
            "spanId" | "span_id" => link.span_id = id(cursor)?,
            "traceState" | "trace_state" => link.trace_state = text(cursor)?,
            "flags" => link.flags = unsigned(cursor)?,
            "attributes" => link.attributes = attributes(cursor, 0)?,
            "droppedAttributesCount" | "dropped_attributes_count" => {
                link.dropped_attributes = unsigned(cursor)?;
            }
            _ => skip(cursor)?,
        }
        Ok(())
    })?;
    Ok(link)
}

fn status<'a>(cursor: &mut Cursor<'a>) -> Result<Status<'a>> {
    let mut status = Status::default();
    cursor.object(|cursor, key| {
        match key {
            "code" => {
                status.code = enumeration(cursor, StatusCode::from_number, StatusCode::from_name)?;
            }
            "message" => status.message = text(cursor)?,
            _ => skip(cursor)?,
        }
        Ok(())
    })?;
    Ok(status)
}

fn attributes<'a>(cursor: &mut Cursor<'a>, expected: usize) -> Result<&'a [Attribute<'a>]> {
    let mut attributes = List::with_capacity_in(expected, cursor.arena());
    cursor.array(|cursor| {
        attributes.push(match cursor.attempt(compact_attribute) {
            Some((attribute, encoded)) => Attribute { encoded, ..attribute },
            None => attribute(cursor)?,
        });
        Ok(())
    })?;
    Ok(attributes.into_bump_slice())
}

/// Nearly every attribute of a large dump is spelled just so.
#[inline(always)]
fn compact_attribute<'a>(cursor: &mut Cursor<'a>) -> Option<Attribute<'a>> {
    let key = cursor.eat(r#"{"key":""#).then(|| cursor.rest_of_string())?.ok()?;
    let value = if cursor.eat(r#","value":{"stringValue":""#) {
        Value::Str(cursor.rest_of_string().ok()?)
    } else if cursor.eat(r#","value":{"intValue":""#) {
        let digits = cursor.rest_of_string().ok()?;
        let is_plain = digits == "0" || digits.starts_with(|first| matches!(first, '1'..='9'));
        Value::Int(digits.parse().ok().filter(|_| is_plain)?)
    } else {
        return None;
    };
    cursor.eat("}}").then(|| Attribute::new(key, value))
}

fn attribute<'a>(cursor: &mut Cursor<'a>) -> Result<Attribute<'a>> {
    let mut attribute = Attribute::new("", Value::Empty);
    cursor.object(|cursor, key| {
        match key {
            "key" => attribute.key = text(cursor)?,
            "value" => attribute.value = value(cursor)?,
            _ => skip(cursor)?,
        }
        Ok(())
    })?;
    Ok(attribute)
}

fn value<'a>(cursor: &mut Cursor<'a>) -> Result<Value<'a>> {
    let arena = cursor.arena();
    if cursor.peek() != Some(b'{') {
        return Ok(Value::from_json(cursor.value()?, arena));
    }
    let mut found = Value::Empty;
    cursor.object(|cursor, key| {
        if cursor.peek() == Some(b'n') {
            return skip(cursor);
        }
        found = match key {
            "stringValue" | "string_value" => Value::Str(text(cursor)?),
            "boolValue" | "bool_value" => {
                Value::Bool(scalar(cursor, "expected true or false", Json::as_bool)?)
            }
            "intValue" | "int_value" => scalar(cursor, "expected an integer", |json| {
                // A JavaScript exporter calls any whole number an integer, however large.
                let beyond = || json.as_f64().map(|_| Value::Str(json.to_text(arena)));
                json.as_i64().map(Value::Int).or_else(beyond)
            })?,
            "doubleValue" | "double_value" => scalar(cursor, "expected a number", |json| {
                json.to_text(arena).parse().ok().map(Value::Double)
            })?,
            "bytesValue" | "bytes_value" => scalar(cursor, "expected base64", |json| {
                let digits = json.as_str()?.trim_end_matches('=');
                let bytes =
                    STANDARD_NO_PAD.decode(digits).or_else(|_| URL_SAFE_NO_PAD.decode(digits));
                Some(Value::Bytes(arena.alloc_slice_copy(&bytes.ok()?)))
            })?,
            "arrayValue" | "array_value" => {
                Value::Array(cursor.deeper(2, |cursor| values(cursor, value))?)
            }
            "kvlistValue" | "kvlist_value" => {
                Value::Map(cursor.deeper(3, |cursor| values(cursor, attribute))?)
            }
            _ => return skip(cursor),
        };
        Ok(())
    })?;
    Ok(found)
}

/// Reads `{"values": [...]}`.
fn values<'a, T>(
    cursor: &mut Cursor<'a>,
    item: fn(&mut Cursor<'a>) -> Result<T>,
) -> Result<&'a [T]> {
    let mut items: &[T] = &[];
    cursor.object(|cursor, key| match key {
        "values" => list(cursor, item).map(|found| items = found),
        _ => skip(cursor),
    })?;
    Ok(items)
}

fn list<'a, T>(cursor: &mut Cursor<'a>, item: fn(&mut Cursor<'a>) -> Result<T>) -> Result<&'a [T]> {
    let mut items = List::new_in(cursor.arena());
    cursor.array(|cursor| item(cursor).map(|item| items.push(item)))?;
    Ok(items.into_bump_slice())
}

fn skip(cursor: &mut Cursor<'_>) -> Result<()> {
    cursor.value().map(drop)
}

/// Reads a value and converts it, or fails at its first byte.
fn scalar<'a, T>(
    cursor: &mut Cursor<'a>,
    cause: &'static str,
    convert: impl FnOnce(Json<'a>) -> Option<T>,
) -> Result<T> {
    cursor.peek();
    let offset = cursor.offset();
    convert(cursor.value()?).ok_or(SyntaxError { offset, cause })
}

pub(crate) fn text<'a>(cursor: &mut Cursor<'a>) -> Result<&'a str> {
    scalar(cursor, "expected a string", |json| match json {
        Json::String(text) | Json::Number(text) => Some(text),
        Json::Null => Some(""),
        _ => None,
    })
}

fn id<const N: usize>(cursor: &mut Cursor<'_>) -> Result<Id<N>> {
    scalar(cursor, "expected an id in hex or base64", |json| match json {
        Json::Null => Some(Id::default()),
        _ => Id::parse(json.as_str()?),
    })
}

pub(crate) fn unsigned<T: TryFrom<u64>>(cursor: &mut Cursor<'_>) -> Result<T> {
    scalar(cursor, "expected a whole number that is not negative", |json| {
        let number = match json {
            Json::Null | Json::String("") => 0,
            Json::Number(digits) | Json::String(digits) => {
                digits.parse().ok().or_else(|| json.as_i64()?.try_into().ok())?
            }
            // protobuf.js writes a 64-bit number as its two halves.
            _ => {
                let half = |key| json.get(key).as_i64().map(|half| u64::from(half as u32));
                half("high")? << 32 | half("low")?
            }
        };
        number.try_into().ok()
    })
}

/// A value that this release does not know reads as the default, as protobuf's own parsers allow.
fn enumeration<T: Default>(
    cursor: &mut Cursor<'_>,
    from_number: fn(u64) -> Option<T>,
    from_name: fn(&str) -> Option<T>,
) -> Result<T> {
    scalar(cursor, "expected an enum's number or name", |json| match json {
        Json::Null => Some(T::default()),
        Json::Number(text) | Json::String(text) => {
            let number = json.as_i64().and_then(|number| number.try_into().ok());
            Some(number.map_or_else(|| from_name(text), from_number).unwrap_or_default())
        }
        _ => None,
    })
}
