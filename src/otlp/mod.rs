//! Spans, values and resources, and their JSON and protobuf codecs. Of GenAI, it knows
//! only the event that carries feedback.

mod feedback;
mod ids;
pub(crate) mod json_decode;
pub(crate) mod json_encode;
pub(crate) mod keys;
pub(crate) mod proto_decode;
pub(crate) mod proto_encode;
pub(crate) mod request;
pub(crate) mod row;
mod span;
mod trace;
mod value;

pub(crate) use feedback::{Feedback, Judge};
pub(crate) use ids::{Id, SpanId, TraceId};
pub(crate) use request::layout::Signal;
pub(crate) use request::{Encoding, ExportRequest};
pub(crate) use span::{
    Event, Link, LogRecord, Origin, Place, Resource, Scope, Span, SpanKind, Status, StatusCode,
};
pub(crate) use trace::{Trace, order_by_origin};
pub(crate) use value::{Attribute, Attributes, Value};
