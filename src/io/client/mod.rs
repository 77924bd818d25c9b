//! An OTLP client for traces. A [`Packer`] encodes spans into batches of a bounded size, and an
//! [`Exporter`] delivers each to an [`Endpoint`] by HTTP or gRPC, with retries.

mod address;
mod batch;
mod connector;
mod exporter;
mod failure;
mod grpc;
pub(crate) mod headers;
mod http;

use std::time::Duration;

use hyper::HeaderMap;

pub(crate) use address::{Address, Protocol, TracesPath};
pub(crate) use batch::{Packer, SpanBatch};
pub(crate) use connector::{TlsError, TlsFiles};
pub(crate) use exporter::{ExportResult, Exporter};
pub(crate) use failure::{FailureKind, Remedy};

const USER_AGENT: &str = concat!("spanglish/", env!("CARGO_PKG_VERSION"));
const MAX_RESPONSE_BYTES: usize = 4 << 20;

/// A server, and all that is needed to talk to it.
#[derive(Clone)]
pub(crate) struct Endpoint {
    pub address: Address,
    pub headers: HeaderMap,
    pub compression: Compression,
    /// For each attempt at a request.
    pub timeout: Duration,
    pub tls: TlsFiles,
}

/// How requests are compressed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Compression {
    None,
    Gzip,
}
