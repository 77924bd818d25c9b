//! What came of one attempt to export a batch, by either protocol.

use std::error::Error;
use std::time::Duration;

use prost::Message;

use crate::io::transport::causes;

pub(super) const USER_AGENT: &str = concat!("spanglish/", env!("CARGO_PKG_VERSION"));
pub(super) const MAX_RESPONSE_BYTES: usize = 4 << 20;

pub(super) type Answer = Result<Receipt, Failure>;

/// OTLP's `ExportTracePartialSuccess`. It is empty after a full success.
#[derive(Clone, PartialEq, Message)]
pub(super) struct Receipt {
    #[prost(int64, tag = "1")]
    pub rejected_spans: i64,
    #[prost(string, tag = "2")]
    pub message: String,
}

/// OTLP's `ExportTraceServiceResponse`.
#[derive(Clone, PartialEq, Message)]
struct ExportResponse {
    #[prost(message, optional, tag = "1")]
    partial_success: Option<Receipt>,
}

impl Receipt {
    /// Some backends answer a success with a body of their own.
    pub(super) fn from_protobuf(body: &[u8]) -> Self {
        ExportResponse::decode(body)
            .ok()
            .and_then(|response| response.partial_success)
            .unwrap_or_default()
    }
}

pub(super) struct Failure {
    pub kind: FailureKind,
    /// It may hold the server's words, and so a credential.
    pub cause: String,
    pub advice: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FailureKind {
    /// The same request may succeed later, after the time that the server names.
    Passing(Option<Duration>),
    /// The server refuses this batch.
    Batch,
    /// The server would refuse any batch.
    Access,
    /// No OTLP server can be reached this way.
    Unreachable,
}

pub(super) mod advice {
    pub(crate) const CREDENTIALS: &str =
        "check the credentials: a --header goes to the --endpoint before it";
    pub(crate) const EXPERIMENT: &str =
        "give --experiment-id the id of an experiment that exists; MLflow's default one is 0";
    pub(crate) const SIZE: &str = "lower --max-batch-bytes";
    pub(crate) const URL: &str = "check the URL, and whether it takes HTTP or --protocol grpc";
}

impl Failure {
    pub(super) fn new(kind: FailureKind, cause: impl Into<String>) -> Self {
        Failure { kind, cause: cause.into(), advice: None }
    }

    pub(super) fn advise(self, advice: &'static str) -> Self {
        Failure { advice: Some(advice), ..self }
    }

    /// No connection could be made, or it ended before the answer.
    pub(super) fn of_connection(error: &(dyn Error + 'static)) -> Self {
        if let Some(tls) = tls_error(error) {
            let advice = match tls {
                rustls::Error::InvalidCertificate(_) => {
                    "for a private authority, set OTEL_EXPORTER_OTLP_CERTIFICATE to its PEM file"
                }
                _ => {
                    "check whether the server speaks TLS, and whether it wants a client certificate"
                }
            };
            return Failure::new(FailureKind::Unreachable, format!("TLS failed: {tls}"))
                .advise(advice);
        }
        let is_connect = |cause: &(dyn Error + 'static)| {
            cause.downcast_ref().is_some_and(hyper_util::client::legacy::Error::is_connect)
        };
        let (what, advice) = match causes(error).any(is_connect) {
            true => ("cannot connect", "check that the server runs at that address"),
            false => ("the connection was lost", advice::URL),
        };
        let root = causes(error).last().unwrap_or(error);
        Failure::new(FailureKind::Passing(None), format!("{what}: {root}")).advise(advice)
    }
}

/// `source` passes over the error that an `io::Error` wraps, and rustls's is inside one or two.
fn tls_error<'e>(error: &'e (dyn Error + 'static)) -> Option<&'e rustls::Error> {
    causes(error).find_map(|cause| {
        cause
            .downcast_ref()
            .or_else(|| tls_error(cause.downcast_ref::<std::io::Error>()?.get_ref()?))
    })
}
