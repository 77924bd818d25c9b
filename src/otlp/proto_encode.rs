//! Writes OTLP protobuf straight from borrowed spans. The tests hold it to `opentelemetry-proto`.

use prost::encoding::{WireType, encode_key, encode_varint, encoded_len_varint};

use super::span::Entity;
use super::trace::group_by_origin;
use super::{Attribute, Event, Link, LogRecord, Resource, Scope, Span, Value};

/// Appends an `ExportTraceServiceRequest`. Several in a row are one larger request.
pub(crate) fn request(spans: &[Span<'_>], out: &mut Vec<u8>) {
    for (group_resource, scopes) in group_by_origin(spans) {
        nested(1, out, |out| {
            nested(1, out, |out| resource(group_resource, out));
            for (group_scope, spans) in &scopes {
                nested(2, out, |out| {
                    nested(1, out, |out| scope(group_scope, out));
                    for item in spans {
                        nested(2, out, |out| span(item, out));
                    }
                    text(3, group_scope.schema_url, out);
                });
            }
            text(3, group_resource.schema_url, out);
        });
    }
}

/// Appends an `ExportLogsServiceRequest` with no resource or scope.
pub(crate) fn log_request(records: &[LogRecord<'_>], out: &mut Vec<u8>) {
    nested(1, out, |out| nested(2, out, |out| repeated(2, records, log_record, out)));
}

/// Appends the fields of a `Span`.
pub(crate) fn span(span: &Span<'_>, out: &mut Vec<u8>) {
    bytes(1, &span.trace_id.0, out);
    bytes(2, &span.id.0, out);
    text(3, span.trace_state, out);
    if let Some(parent_id) = span.parent_id {
        bytes(4, &parent_id.0, out);
    }
    text(5, span.name, out);
    count(6, span.kind as u32, out);
    fixed64(7, span.start, out);
    fixed64(8, span.end, out);
    attributes(9, span.attributes, span.dropped_attributes, out);
    repeated(11, span.events, event, out);
    count(12, span.dropped_events, out);
    repeated(13, span.links, link, out);
    count(14, span.dropped_links, out);
    nested(15, out, |out| {
        text(2, span.status.message, out);
        count(3, span.status.code as u32, out);
    });
    flags(16, span.flags, out);
}

pub(crate) fn log_record(record: &LogRecord<'_>, out: &mut Vec<u8>) {
    fixed64(1, record.time, out);
    nested(5, out, |out| value(&record.body, out));
    attributes(6, record.attributes, 0, out);
    bytes(9, &record.trace_id.0, out);
    bytes(10, &record.span_id.0, out);
    text(12, record.event_name, out);
}

pub(crate) fn resource(resource: &Resource<'_>, out: &mut Vec<u8>) {
    attributes(1, resource.attributes, resource.dropped_attributes, out);
    repeated(3, resource.entities, entity, out);
}

pub(crate) fn scope(scope: &Scope<'_>, out: &mut Vec<u8>) {
    text(1, scope.name, out);
    text(2, scope.version, out);
    attributes(3, scope.attributes, scope.dropped_attributes, out);
}

fn entity(entity: &Entity<'_>, out: &mut Vec<u8>) {
    text(1, entity.schema_url, out);
    text(2, entity.kind, out);
    for (number, keys) in [(3, entity.id_keys), (4, entity.description_keys)] {
        keys.iter().for_each(|key| bytes(number, key.as_bytes(), out));
    }
}

fn event(event: &Event<'_>, out: &mut Vec<u8>) {
    fixed64(1, event.time, out);
    text(2, event.name, out);
    attributes(3, event.attributes, event.dropped_attributes, out);
}

fn link(link: &Link<'_>, out: &mut Vec<u8>) {
    bytes(1, &link.trace_id.0, out);
    bytes(2, &link.span_id.0, out);
    text(3, link.trace_state, out);
    attributes(4, link.attributes, link.dropped_attributes, out);
    flags(6, link.flags, out);
}

/// In every OTLP message, the count of dropped attributes has the next field number.
fn attributes(number: u32, attributes: &[Attribute<'_>], dropped: u32, out: &mut Vec<u8>) {
    for item in attributes {
        match item.value {
            // A string's lengths are known beforehand, so a prompt is never moved to make room.
            Value::Str(string) => {
                let value_length = field_length(string.len());
                let length = field_length(item.key.len()) + field_length(value_length);
                header(number, length, out);
                bytes(1, item.key.as_bytes(), out);
                header(2, value_length, out);
                bytes(1, string.as_bytes(), out);
            }
            _ => nested(number, out, |out| {
                bytes(1, item.key.as_bytes(), out);
                nested(2, out, |out| value(&item.value, out));
            }),
        }
    }
    count(number + 1, dropped, out);
}

fn value(item: &Value<'_>, out: &mut Vec<u8>) {
    match *item {
        Value::Empty => {}
        Value::Str(string) => bytes(1, string.as_bytes(), out),
        Value::Bool(flag) => varint(2, flag.into(), out),
        Value::Int(number) => varint(3, number as u64, out),
        Value::Double(number) => fixed64(4, number.to_bits(), out),
        Value::Array(items) => nested(5, out, |out| repeated(1, items, value, out)),
        Value::Map(members) => nested(6, out, |out| attributes(1, members, 0, out)),
        Value::Bytes(content) => bytes(7, content, out),
    }
}

fn repeated<T>(number: u32, items: &[T], write: fn(&T, &mut Vec<u8>), out: &mut Vec<u8>) {
    for item in items {
        nested(number, out, |out| write(item, out));
    }
}

/// Writes a message whose length is known only afterwards.
#[inline(always)]
fn nested(number: u32, out: &mut Vec<u8>, fields: impl FnOnce(&mut Vec<u8>)) {
    header(number, 0, out);
    let start = out.len();
    fields(out);
    let length = out.len() - start;
    let extra = encoded_len_varint(length as u64) - 1;
    if extra > 0 {
        out.resize(out.len() + extra, 0);
        out.copy_within(start..start + length, start + extra);
    }
    encode_varint(length as u64, &mut &mut out[start - 1..]);
}

/// The size of a length-delimited field whose number is below 16.
fn field_length(length: usize) -> usize {
    1 + encoded_len_varint(length as u64) + length
}

#[inline(always)]
fn header(number: u32, length: usize, out: &mut Vec<u8>) {
    encode_key(number, WireType::LengthDelimited, out);
    encode_varint(length as u64, out);
}

#[inline(always)]
fn bytes(number: u32, content: &[u8], out: &mut Vec<u8>) {
    header(number, content.len(), out);
    out.extend_from_slice(content);
}

fn text(number: u32, text: &str, out: &mut Vec<u8>) {
    if !text.is_empty() {
        bytes(number, text.as_bytes(), out);
    }
}

fn varint(number: u32, value: u64, out: &mut Vec<u8>) {
    encode_key(number, WireType::Varint, out);
    encode_varint(value, out);
}

fn count(number: u32, count: u32, out: &mut Vec<u8>) {
    if count != 0 {
        varint(number, count.into(), out);
    }
}

fn fixed64(number: u32, value: u64, out: &mut Vec<u8>) {
    encode_key(number, WireType::SixtyFourBit, out);
    out.extend_from_slice(&value.to_le_bytes());
}

fn flags(number: u32, flags: u32, out: &mut Vec<u8>) {
    if flags != 0 {
        encode_key(number, WireType::ThirtyTwoBit, out);
        out.extend_from_slice(&flags.to_le_bytes());
    }
}
