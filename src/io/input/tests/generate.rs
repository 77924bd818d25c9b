//! Arbitrary OTLP messages, in the types of `opentelemetry-proto`.

use opentelemetry_proto::tonic::common::v1::any_value::Value;
use opentelemetry_proto::tonic::common::v1::{
    AnyValue, ArrayValue, EntityRef, InstrumentationScope, KeyValue, KeyValueList,
};
use opentelemetry_proto::tonic::resource::v1::Resource;
use opentelemetry_proto::tonic::trace::v1::span::{Event, Link};
use opentelemetry_proto::tonic::trace::v1::{ResourceSpans, ScopeSpans, Span, Status};
use proptest::collection::vec;
use proptest::prelude::*;

/// Mostly the characters that JSON escapes, or that a scanner could mistake for structure.
pub(super) fn text() -> impl Strategy<Value = String> + Clone {
    let awkward = prop::sample::select(&['"', '\\', '\\', '{', '}', '[', ']', '\n', '\0', 'a'][..]);
    let character = prop_oneof![4 => awkward, 1 => any::<char>()];
    prop_oneof![4 => vec(character.clone(), 0..6), 1 => vec(character, 0..150)]
        .prop_map(String::from_iter)
}

fn pair((key, value): (String, AnyValue)) -> KeyValue {
    KeyValue { key, value: Some(value), ..KeyValue::default() }
}

fn value() -> impl Strategy<Value = AnyValue> {
    let leaf = prop_oneof![
        Just(None),
        text().prop_map(|text| Some(Value::StringValue(text))),
        any::<bool>().prop_map(|flag| Some(Value::BoolValue(flag))),
        any::<i64>().prop_map(|number| Some(Value::IntValue(number))),
        (any::<f64>() | prop::num::f64::INFINITE)
            .prop_map(|number| Some(Value::DoubleValue(number))),
        any::<Vec<u8>>().prop_map(|bytes| Some(Value::BytesValue(bytes))),
    ];
    leaf.prop_map(|value| AnyValue { value }).prop_recursive(3, 8, 3, |inner| {
        let array =
            vec(inner.clone(), 0..3).prop_map(|values| Value::ArrayValue(ArrayValue { values }));
        let members = vec((text(), inner).prop_map(pair), 0..3);
        let map = members.prop_map(|values| Value::KvlistValue(KeyValueList { values }));
        prop_oneof![array, map].prop_map(|value| AnyValue { value: Some(value) })
    })
}

fn attributes() -> impl Strategy<Value = (Vec<KeyValue>, u32)> {
    (vec((text(), value()).prop_map(pair), 0..4), any::<u32>())
}

fn span_id() -> impl Strategy<Value = Vec<u8>> {
    (1..=u64::MAX).prop_map(|number| number.to_be_bytes().to_vec())
}

prop_compose! {
    fn event()(time_unix_nano: u64, name in text(), (attributes, dropped_attributes_count) in attributes()) -> Event {
        Event { time_unix_nano, name, attributes, dropped_attributes_count }
    }
}

prop_compose! {
    fn link()(
        trace_id in vec(any::<u8>(), 16),
        span_id in span_id(),
        trace_state in text(),
        (attributes, dropped_attributes_count) in attributes(),
        flags: u32,
    ) -> Link {
        Link { trace_id, span_id, trace_state, attributes, dropped_attributes_count, flags }
    }
}

prop_compose! {
    /// A span of one of so many traces.
    fn span(traces: u8)(
        (trace, span_id, parent) in (1..=traces, span_id(), prop::option::of(span_id())),
        (trace_state, name, kind, flags) in (text(), text(), 0..6, any::<u32>()),
        (start_time_unix_nano, end_time_unix_nano) in any::<(u64, u64)>(),
        (attributes, dropped_attributes_count) in attributes(),
        (events, dropped_events_count) in (vec(event(), 0..2), any::<u32>()),
        (links, dropped_links_count) in (vec(link(), 0..2), any::<u32>()),
        (message, code) in (text(), 0..3),
    ) -> Span {
        Span {
            trace_id: vec![trace; 16],
            span_id,
            parent_span_id: parent.unwrap_or_default(),
            trace_state, name, kind, flags,
            start_time_unix_nano, end_time_unix_nano,
            attributes, dropped_attributes_count,
            events, dropped_events_count,
            links, dropped_links_count,
            status: Some(Status { message, code }),
        }
    }
}

prop_compose! {
    fn resource()(
        (attributes, dropped_attributes_count) in attributes(),
        entities in vec((text(), text(), vec(text(), 0..2), vec(text(), 0..2)), 0..2),
    ) -> Resource {
        let entity = |(schema_url, r#type, id_keys, description_keys)| {
            EntityRef { schema_url, r#type, id_keys, description_keys }
        };
        let entity_refs = entities.into_iter().map(entity).collect();
        Resource { attributes, dropped_attributes_count, entity_refs }
    }
}

prop_compose! {
    /// One resource with one scope, and its spans.
    pub(super) fn resource_spans(traces: u8)(
        (resource, schema_url) in (resource(), text()),
        (name, version, scope_schema_url) in (text(), text(), text()),
        (attributes, dropped_attributes_count) in attributes(),
        spans in vec(span(traces), 1..4),
    ) -> ResourceSpans {
        let scope = Some(InstrumentationScope { name, version, attributes, dropped_attributes_count });
        let scope_spans = vec![ScopeSpans { scope, spans, schema_url: scope_schema_url }];
        ResourceSpans { resource: Some(resource), scope_spans, schema_url }
    }
}
