//! What both ends of an OTLP connection agree on: paths, encodings, variables and error bodies.

pub(crate) mod body;
pub(crate) mod grpc;
pub(crate) mod pem;
mod variables;

use std::error::Error;

use hyper::HeaderMap;
use hyper::header::{CONTENT_TYPE, HeaderValue};

use crate::otlp::{Encoding, Signal};
pub(crate) use variables::{ExporterVariable, Variable};

impl Signal {
    pub(crate) const ALL: [Self; 3] = [Self::Traces, Self::Logs, Self::Metrics];

    pub(crate) fn http_path(self) -> &'static str {
        match self {
            Signal::Traces => "/v1/traces",
            Signal::Logs => "/v1/logs",
            Signal::Metrics => "/v1/metrics",
        }
    }

    pub(crate) fn grpc_path(self) -> &'static str {
        match self {
            Signal::Traces => "/opentelemetry.proto.collector.trace.v1.TraceService/Export",
            Signal::Logs => "/opentelemetry.proto.collector.logs.v1.LogsService/Export",
            Signal::Metrics => "/opentelemetry.proto.collector.metrics.v1.MetricsService/Export",
        }
    }
}

impl Encoding {
    pub(crate) fn of(headers: &HeaderMap) -> Option<Self> {
        match media_type(headers).as_str() {
            "application/x-protobuf" | "application/protobuf" => Some(Encoding::Protobuf),
            "application/json" => Some(Encoding::Json),
            _ => None,
        }
    }

    pub(crate) fn content_type(self) -> HeaderValue {
        HeaderValue::from_static(match self {
            Encoding::Protobuf => "application/x-protobuf",
            Encoding::Json => "application/json",
        })
    }
}

/// The content type in lower case, without its parameters.
pub(crate) fn media_type(headers: &HeaderMap) -> String {
    let value = headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
    value.and_then(|value| value.split(';').next()).unwrap_or_default().trim().to_ascii_lowercase()
}

/// `google.rpc.Status`: the body of an OTLP/HTTP error, and the details of a gRPC one.
#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct RpcStatus {
    #[prost(int32, tag = "1")]
    pub code: i32,
    #[prost(string, tag = "2")]
    pub message: String,
    #[prost(message, repeated, tag = "3")]
    pub details: Vec<Detail>,
}

/// `google.protobuf.Any`.
#[derive(Clone, PartialEq, prost::Message)]
pub(crate) struct Detail {
    #[prost(string, tag = "1")]
    pub type_url: String,
    #[prost(bytes = "vec", tag = "2")]
    pub value: Vec<u8>,
}

/// The error itself, then each that led to it.
pub(crate) fn causes<'e>(
    error: &'e (dyn Error + 'static),
) -> impl Iterator<Item = &'e (dyn Error + 'static)> {
    std::iter::successors(Some(error), |&error| error.source())
}

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("cannot start the network runtime: {0}")]
pub(crate) struct RuntimeError(std::io::Error);

/// A runtime on the calling thread. Only the commands that use the network start one.
pub(crate) fn runtime() -> Result<tokio::runtime::Runtime, RuntimeError> {
    runtime_with_threads(rayon::current_num_threads())
}

/// The same, with so many threads for work that blocks.
pub(crate) fn runtime_with_threads(
    threads: usize,
) -> Result<tokio::runtime::Runtime, RuntimeError> {
    let mut builder = tokio::runtime::Builder::new_current_thread();
    builder.enable_all().max_blocking_threads(threads);
    builder.build().map_err(RuntimeError)
}
