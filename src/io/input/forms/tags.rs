//! Jaeger and Zipkin have no place for a span's status or scope, so OpenTelemetry's exporters
//! write them as tags. This takes them back out.

use super::fields::{self, AttributeList};
use crate::otlp::{Scope, Span, SpanKind, StatusCode};
use crate::text::json::{Arena, Json, Member};

pub(super) fn restore<'a>(
    tags: impl Iterator<Item = Member<'a>>,
    span: &mut Span<'a>,
    arena: &'a Arena,
) -> (AttributeList<'a>, Scope<'a>) {
    let (mut attributes, mut scope) = (AttributeList::new(&[], arena), Scope::default());
    let mut failed = false;
    for (key, value) in tags {
        let text = fields::text(value);
        match key {
            "otel.scope.name" | "otel.library.name" => scope.name = text,
            "otel.scope.version" | "otel.library.version" => scope.version = text,
            "otel.status_code" => span.status.code = fields::status(value, Json::Null).code,
            "otel.status_description" => span.status.message = text,
            "otel.dropped_attributes_count" => span.dropped_attributes = fields::count(value),
            "otel.dropped_events_count" => span.dropped_events = fields::count(value),
            "otel.dropped_links_count" => span.dropped_links = fields::count(value),
            "w3c.tracestate" => span.trace_state = text,
            "span.kind" if SpanKind::from_name(text).is_some() => span.kind = fields::kind(value),
            "error" if value.as_bool() == Some(true) => failed = true,
            // In Zipkin the tag holds the message.
            "error" if value.as_bool().is_none() && value.as_str().is_some() => {
                failed = true;
                if span.status.message.is_empty() {
                    span.status.message = text;
                } else if span.status.message != text {
                    attributes.push(key, value);
                }
            }
            _ => attributes.push(key, value),
        }
    }
    if failed {
        span.status.code = StatusCode::Error;
    }
    (attributes, scope)
}
