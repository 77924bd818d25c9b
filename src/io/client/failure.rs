//! Why a request failed, by either protocol, and what could be done about it.

use std::error::Error;
use std::time::Duration;

use crate::io::transport::causes;

pub(crate) struct Failure {
    pub kind: FailureKind,
    /// It may quote the server, and so a credential, until the client has masked it.
    pub cause: String,
    pub remedy: Option<Remedy>,
    /// Set if the server answered by HTTP.
    pub status: Option<hyper::StatusCode>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FailureKind {
    /// The same request may succeed later, after the time that the server names.
    Retryable(Option<Duration>),
    /// The server refuses something that this request holds, or its size.
    ContentRefused,
    /// The server failed at this request, and does not say that another attempt would help.
    RequestFailed,
    /// The server would refuse any request.
    AllRefused,
    /// No OTLP server can be reached this way.
    Unreachable,
}

impl FailureKind {
    /// Whether other requests may well succeed now.
    pub(crate) fn is_about_one_request(self) -> bool {
        matches!(self, FailureKind::ContentRefused | FailureKind::RequestFailed)
    }
}

/// What is likely to help. The command line puts it into words, since it knows the flags.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Remedy {
    CheckCredentials,
    CheckExperiment,
    CheckUrl,
    CheckServerRuns,
    CheckTls,
    TrustAuthority,
    UseRedirectTarget,
    FreshIds,
    SmallerBatches,
    LongerTimeout,
    TryLater,
}

impl Failure {
    pub(crate) fn new(kind: FailureKind, cause: impl Into<String>) -> Self {
        Failure { kind, cause: cause.into(), remedy: None, status: None }
    }

    pub(super) fn with_remedy(self, remedy: Remedy) -> Self {
        Failure { remedy: Some(remedy), ..self }
    }

    /// The server may have taken the request, or not.
    pub(super) fn of_unreadable_reply(cause: impl std::fmt::Display) -> Self {
        Failure::new(FailureKind::Unreachable, format!("its reply cannot be read: {cause}"))
            .with_remedy(Remedy::CheckUrl)
    }

    /// No connection could be made, or it ended before the answer.
    pub(super) fn of_connection(error: &(dyn Error + 'static)) -> Self {
        if let Some(tls) = tls_error(error) {
            let remedy = match tls {
                rustls::Error::InvalidCertificate(_) => Remedy::TrustAuthority,
                _ => Remedy::CheckTls,
            };
            return Failure::new(FailureKind::Unreachable, format!("TLS failed: {tls}"))
                .with_remedy(remedy);
        }
        let is_connect = |cause: &(dyn Error + 'static)| {
            cause.downcast_ref().is_some_and(hyper_util::client::legacy::Error::is_connect)
        };
        let (what, remedy) = match causes(error).any(is_connect) {
            true => ("cannot connect", Remedy::CheckServerRuns),
            false => ("the connection was lost", Remedy::CheckUrl),
        };
        let root = causes(error).last().unwrap_or(error);
        Failure::new(FailureKind::Retryable(None), format!("{what}: {root}")).with_remedy(remedy)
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
