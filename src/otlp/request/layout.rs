//! Where an export request keeps its resources, scopes and items, in JSON and in protobuf.
//!
//! Files are scanned in place and requests to the server are decoded whole. Both ask here what a
//! key or a field number means, so that what one accepts, the other accepts too.

use prost::encoding::WireType;

/// The three kinds of telemetry that OTLP carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signal {
    Traces,
    Logs,
    Metrics,
}

/// A member of a resource's group (`ResourceSpans`) or of a scope's group (`ScopeSpans`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Member {
    /// The resource or the scope itself.
    Origin,
    /// A resource's scopes, or a scope's items. Only JSON names their signal.
    List(Option<Signal>),
    SchemaUrl,
}

/// The protobuf field of a request that holds its resources, for every signal.
pub(crate) const RESOURCES_FIELD: u32 = 1;
/// Grafana Tempo's JSON key for `resourceSpans`.
pub(crate) const TEMPO_RESOURCES: &[u8] = b"batches";

/// The signal whose resources a JSON request lists under this key.
pub(crate) fn request_key(key: &[u8]) -> Option<Signal> {
    signal_after(key, &[b"resource"]).or((key == TEMPO_RESOURCES).then_some(Signal::Traces))
}

pub(crate) fn resource_key(key: &[u8]) -> Option<Member> {
    let scopes: [&[u8]; 3] = [b"scope", b"instrumentationLibrary", b"instrumentation_library"];
    match key {
        b"resource" => Some(Member::Origin),
        b"schemaUrl" | b"schema_url" => Some(Member::SchemaUrl),
        _ => signal_after(key, &scopes).map(|signal| Member::List(Some(signal))),
    }
}

pub(crate) fn scope_key(key: &[u8]) -> Option<Member> {
    match key {
        b"scope" | b"instrumentationLibrary" | b"instrumentation_library" => Some(Member::Origin),
        b"schemaUrl" | b"schema_url" => Some(Member::SchemaUrl),
        b"spans" => Some(Member::List(Some(Signal::Traces))),
        b"logRecords" | b"log_records" | b"logs" => Some(Member::List(Some(Signal::Logs))),
        b"metrics" => Some(Member::List(Some(Signal::Metrics))),
        _ => None,
    }
}

/// Whether a key is from before OTLP 0.15, when a scope was called an instrumentation library.
pub(crate) fn is_old_key(key: &[u8]) -> bool {
    key.starts_with(b"instrumentation")
}

/// The signal that a key such as `scopeSpans` or `resource_logs` names after one of `prefixes`.
fn signal_after(key: &[u8], prefixes: &[&[u8]]) -> Option<Signal> {
    match prefixes.iter().find_map(|prefix| key.strip_prefix(*prefix))? {
        b"Spans" | b"_spans" => Some(Signal::Traces),
        b"Logs" | b"_logs" => Some(Signal::Logs),
        b"Metrics" | b"_metrics" => Some(Signal::Metrics),
        _ => None,
    }
}

pub(crate) fn resource_field(number: u32) -> Option<Member> {
    // OTLP 0.15 to 0.18 kept `instrumentation_library_spans` under this number.
    const OLD_SCOPES: u32 = 1000;
    if number == OLD_SCOPES { Some(Member::List(None)) } else { scope_field(number) }
}

pub(crate) fn scope_field(number: u32) -> Option<Member> {
    match number {
        1 => Some(Member::Origin),
        2 => Some(Member::List(None)),
        3 => Some(Member::SchemaUrl),
        _ => None,
    }
}

/// Tells a span from a log record or a metric by the wire types of its fields. In protobuf, the
/// requests of the three signals differ in nothing else.
#[derive(Default)]
pub(crate) struct ItemShape {
    certain: Option<Signal>,
    /// The lengths of fields 1 and 2, which are a span's ids.
    id_lengths: (Option<u64>, Option<u64>),
}

impl ItemShape {
    pub(crate) fn add_field(&mut self, number: u32, wire_type: WireType, length: u64) {
        use WireType::{LengthDelimited, SixtyFourBit, ThirtyTwoBit, Varint};
        match (number, wire_type) {
            (7 | 8, SixtyFourBit) | (6, Varint) | (15, LengthDelimited) => {
                self.certain = Some(Signal::Traces);
            }
            (1 | 11, SixtyFourBit) | (2, Varint) | (8, ThirtyTwoBit) => {
                self.certain = self.certain.or(Some(Signal::Logs));
            }
            (1, _) => self.id_lengths.0 = Some(length),
            (2, _) => self.id_lengths.1 = Some(length),
            _ => {}
        }
    }

    /// The signal, if the item has a field that no other signal has.
    pub(crate) fn certain_signal(&self) -> Option<Signal> {
        self.certain
    }

    pub(crate) fn likely_signal(&self) -> Signal {
        self.certain.unwrap_or(match self.id_lengths {
            (None | Some(0 | 8 | 16), Some(8)) => Signal::Traces,
            (None, _) => Signal::Logs,
            _ => Signal::Metrics,
        })
    }
}
