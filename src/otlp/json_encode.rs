//! Writes strict OTLP/JSON: lower-case hex ids, enums as numbers, 64-bit values as strings.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::ids::Id;
use super::span::Entity;
use super::trace::group_by_origin;
use super::{Attribute, Event, Link, Resource, Scope, Span, Status, Value};
use crate::text::json::write_string;

/// What stands before and after the output of [`resource_spans`] in a request.
pub(crate) const REQUEST_START: &[u8] = br#"{"resourceSpans":["#;
pub(crate) const REQUEST_END: &[u8] = b"]}";

/// Appends the spans as comma-separated `ResourceSpans` objects.
pub(crate) fn resource_spans(spans: &[Span<'_>], out: &mut Vec<u8>) {
    separated(&group_by_origin(spans), out, |(group_resource, scopes), out| {
        Fields::write(out, |fields| {
            resource(group_resource, fields.key("resource"));
            fields.list("scopeSpans", scopes, |(group_scope, spans), out| {
                Fields::write(out, |fields| {
                    scope(group_scope, fields.key("scope"));
                    fields.list("spans", spans, |item, out| span(item, out));
                    fields.text("schemaUrl", group_scope.schema_url);
                });
            });
            fields.text("schemaUrl", group_resource.schema_url);
        });
    });
}

pub(crate) fn span(span: &Span<'_>, out: &mut Vec<u8>) {
    Fields::write(out, |fields| {
        fields.id("traceId", span.trace_id);
        fields.id("spanId", span.id);
        fields.text("traceState", span.trace_state);
        if let Some(parent_id) = span.parent_id {
            fields.id("parentSpanId", parent_id);
        }
        fields.count("flags", span.flags);
        write_string(span.name, fields.key("name"));
        fields.count("kind", span.kind as u32);
        fields.time("startTimeUnixNano", span.start);
        fields.time("endTimeUnixNano", span.end);
        fields.attributes(span.attributes, span.dropped_attributes);
        fields.list("events", span.events, event);
        fields.count("droppedEventsCount", span.dropped_events);
        fields.list("links", span.links, link);
        fields.count("droppedLinksCount", span.dropped_links);
        status(span.status, fields.key("status"));
    });
}

pub(crate) fn resource(resource: &Resource<'_>, out: &mut Vec<u8>) {
    Fields::write(out, |fields| {
        fields.attributes(resource.attributes, resource.dropped_attributes);
        fields.list("entityRefs", resource.entities, entity);
    });
}

pub(crate) fn scope(scope: &Scope<'_>, out: &mut Vec<u8>) {
    Fields::write(out, |fields| {
        fields.text("name", scope.name);
        fields.text("version", scope.version);
        fields.attributes(scope.attributes, scope.dropped_attributes);
    });
}

fn entity(entity: &Entity<'_>, out: &mut Vec<u8>) {
    Fields::write(out, |fields| {
        fields.text("schemaUrl", entity.schema_url);
        fields.text("type", entity.kind);
        fields.list("idKeys", entity.id_keys, |key, out| write_string(key, out));
        fields.list("descriptionKeys", entity.description_keys, |key, out| write_string(key, out));
    });
}

fn event(event: &Event<'_>, out: &mut Vec<u8>) {
    Fields::write(out, |fields| {
        fields.time("timeUnixNano", event.time);
        fields.text("name", event.name);
        fields.attributes(event.attributes, event.dropped_attributes);
    });
}

fn link(link: &Link<'_>, out: &mut Vec<u8>) {
    Fields::write(out, |fields| {
        fields.id("traceId", link.trace_id);
        fields.id("spanId", link.span_id);
        fields.text("traceState", link.trace_state);
        fields.attributes(link.attributes, link.dropped_attributes);
        fields.count("flags", link.flags);
    });
}

fn status(status: Status<'_>, out: &mut Vec<u8>) {
    Fields::write(out, |fields| {
        fields.text("message", status.message);
        fields.count("code", status.code as u32);
    });
}

fn attribute(attribute: &Attribute<'_>, out: &mut Vec<u8>) {
    if let Some(encoded) = attribute.encoded {
        return out.extend_from_slice(encoded.as_bytes());
    }
    out.extend_from_slice(br#"{"key":"#);
    write_string(attribute.key, out);
    out.extend_from_slice(br#","value":"#);
    value(&attribute.value, out);
    out.push(b'}');
}

pub(crate) fn value(item: &Value<'_>, out: &mut Vec<u8>) {
    Fields::write(out, |fields| match *item {
        Value::Empty => {}
        Value::Str(text) => write_string(text, fields.key("stringValue")),
        Value::Bool(flag) => fields.raw("boolValue", if flag { "true" } else { "false" }),
        Value::Int(number) => fields.quoted("intValue", itoa::Buffer::new().format(number)),
        Value::Double(number) => crate::text::json::write_real(number, fields.key("doubleValue")),
        Value::Bytes(bytes) => fields.quoted("bytesValue", &STANDARD.encode(bytes)),
        Value::Array(items) => {
            Fields::write(fields.key("arrayValue"), |fields| fields.list("values", items, value));
        }
        Value::Map(members) => Fields::write(fields.key("kvlistValue"), |fields| {
            fields.list("values", members, attribute);
        }),
    });
}

fn separated<T>(items: &[T], out: &mut Vec<u8>, write: impl Fn(&T, &mut Vec<u8>)) {
    for (index, item) in items.iter().enumerate() {
        if index > 0 {
            out.push(b',');
        }
        write(item, out);
    }
}

/// The members of one object. Empty texts, lists and counts are left out.
pub(crate) struct Fields<'o> {
    out: &'o mut Vec<u8>,
    any: bool,
}

impl Fields<'_> {
    #[inline(always)]
    pub(crate) fn write(out: &mut Vec<u8>, members: impl FnOnce(&mut Fields<'_>)) {
        out.push(b'{');
        members(&mut Fields { out, any: false });
        out.push(b'}');
    }

    #[inline(always)]
    pub(crate) fn key(&mut self, key: &str) -> &mut Vec<u8> {
        if std::mem::replace(&mut self.any, true) {
            self.out.push(b',');
        }
        self.out.push(b'"');
        self.out.extend_from_slice(key.as_bytes());
        self.out.extend_from_slice(b"\":");
        self.out
    }

    #[inline(always)]
    fn raw(&mut self, key: &str, json: &str) {
        self.key(key).extend_from_slice(json.as_bytes());
    }

    /// For a text that needs no escapes.
    #[inline(always)]
    fn quoted(&mut self, key: &str, text: &str) {
        self.key(key).push(b'"');
        self.out.extend_from_slice(text.as_bytes());
        self.out.push(b'"');
    }

    #[inline(always)]
    pub(crate) fn text(&mut self, key: &str, text: &str) {
        if !text.is_empty() {
            write_string(text, self.key(key));
        }
    }

    #[inline(always)]
    pub(crate) fn id<const N: usize>(&mut self, key: &str, id: Id<N>) {
        self.key(key).push(b'"');
        id.write_hex(self.out);
        self.out.push(b'"');
    }

    #[inline(always)]
    pub(crate) fn time(&mut self, key: &str, nanoseconds: u64) {
        self.quoted(key, itoa::Buffer::new().format(nanoseconds));
    }

    #[inline(always)]
    pub(crate) fn count(&mut self, key: &str, count: u32) {
        if count != 0 {
            self.raw(key, itoa::Buffer::new().format(count));
        }
    }

    #[inline(always)]
    pub(crate) fn list<T>(&mut self, key: &str, items: &[T], write: impl Fn(&T, &mut Vec<u8>)) {
        if !items.is_empty() {
            self.key(key).push(b'[');
            separated(items, self.out, write);
            self.out.push(b']');
        }
    }

    pub(crate) fn attributes(&mut self, attributes: &[Attribute<'_>], dropped: u32) {
        self.list("attributes", attributes, attribute);
        self.count("droppedAttributesCount", dropped);
    }
}
