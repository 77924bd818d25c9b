//! What both ends of an OTLP connection agree on: paths, encodings, variables and error bodies.

pub(crate) mod body;
pub(crate) mod grpc;

use std::error::Error;

use hyper::HeaderMap;
use hyper::header::{CONTENT_TYPE, HeaderValue};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signal {
    Traces,
    Logs,
    Metrics,
}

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

/// An exporter's setting. Each has one variable for all signals, and one for each that overrides it.
#[derive(Clone, Copy)]
pub(crate) struct Setting(&'static str);

/// A variable that is set, and not to nothing.
pub(crate) struct Variable {
    pub name: String,
    pub value: String,
}

impl Setting {
    pub(crate) const CERTIFICATE: Self = Setting("CERTIFICATE");
    pub(crate) const CLIENT_CERTIFICATE: Self = Setting("CLIENT_CERTIFICATE");
    pub(crate) const CLIENT_KEY: Self = Setting("CLIENT_KEY");
    pub(crate) const COMPRESSION: Self = Setting("COMPRESSION");
    pub(crate) const ENDPOINT: Self = Setting("ENDPOINT");
    pub(crate) const HEADERS: Self = Setting("HEADERS");
    pub(crate) const INSECURE: Self = Setting("INSECURE");
    pub(crate) const PROTOCOL: Self = Setting("PROTOCOL");
    pub(crate) const TIMEOUT: Self = Setting("TIMEOUT");

    pub(crate) fn name(self, signal: Option<Signal>) -> String {
        let infix = match signal {
            None => "",
            Some(Signal::Traces) => "TRACES_",
            Some(Signal::Logs) => "LOGS_",
            Some(Signal::Metrics) => "METRICS_",
        };
        format!("OTEL_EXPORTER_OTLP_{infix}{}", self.0)
    }

    pub(crate) fn read(self, signal: Signal) -> Option<Variable> {
        Variable::read(&self.name(Some(signal))).or_else(|| Variable::read(&self.name(None)))
    }
}

impl Variable {
    pub(crate) fn read(name: &str) -> Option<Self> {
        let value = std::env::var_os(name)?.to_string_lossy().trim().to_owned();
        (!value.is_empty()).then(|| Variable { name: name.to_owned(), value })
    }

    pub(crate) fn is(&self, value: &str) -> bool {
        self.value.eq_ignore_ascii_case(value)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Protobuf,
    Json,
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

/// A runtime on the calling thread. Only the commands that use the network start one.
pub(crate) fn runtime() -> miette::Result<tokio::runtime::Runtime> {
    let mut builder = tokio::runtime::Builder::new_current_thread();
    let runtime = builder.enable_all().max_blocking_threads(rayon::current_num_threads()).build();
    runtime.map_err(|cause| miette::miette!("cannot start the network runtime: {cause}"))
}
