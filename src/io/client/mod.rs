//! A client for a backend. A [`Packer`] encodes spans into batches of a bounded size. A [`Client`]
//! delivers each to an [`Endpoint`] by OTLP, and makes any other HTTP request to it with the same
//! credentials, TLS, proxy and retries.

mod address;
mod batch;
mod connector;
mod export;
mod failure;
mod grpc;
pub(crate) mod headers;
mod http;
mod proxy;
mod retry;
mod tls;

use std::time::Duration;

use hyper::HeaderMap;

pub(crate) use address::{Address, Protocol, TracesPath};
pub(crate) use batch::{MOST_SPANS, Packer, Piece, SpanBatch};
pub(crate) use connector::ConnectorError;
pub(crate) use export::ExportResult;
pub(crate) use failure::{Failure, FailureKind, Remedy};
use headers::Secrets;
pub(crate) use http::HttpRequest;
pub(crate) use retry::backoff;
pub(crate) use tls::TlsFiles;

const USER_AGENT: &str = concat!("spanglish/", env!("CARGO_PKG_VERSION"));
/// The most that the reply to an export may hold, as the OTLP specification recommends.
const MAX_EXPORT_REPLY_BYTES: usize = 4 << 20;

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

/// How exported spans are compressed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Compression {
    None,
    Gzip,
}

/// Talks to one endpoint. The text of each failure that it gives is one short line without
/// credentials, safe to print.
pub(crate) struct Client {
    endpoint: Endpoint,
    retries: u32,
    pool: connector::Pool,
    secrets: Secrets,
}

impl Client {
    /// Reads the endpoint's TLS files and the proxy variables, and opens no connection yet.
    pub(crate) fn new(endpoint: Endpoint, retries: u32) -> Result<Self, ConnectorError> {
        let pool = connector::pool(&endpoint.address, &endpoint.tls)?;
        let secrets = Secrets::of(&endpoint.address, &endpoint.headers);
        Ok(Client { endpoint, retries, pool, secrets })
    }

    /// A server's own words as one short line without credentials.
    pub(crate) fn mask(&self, words: &str) -> String {
        self.secrets.mask(words)
    }
}
