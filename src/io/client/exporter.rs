//! Delivers a request to one endpoint, with the retries that the OTLP specification asks for.

use std::time::Duration;

use bytes::Bytes;
use opentelemetry_proto::tonic::collector::trace::v1::{
    ExportTracePartialSuccess, ExportTraceServiceResponse,
};
use prost::Message;

use super::connector::{self, Client, TlsError};
use super::failure::{Failure, FailureKind, Remedy};
use super::headers::Secrets;
use super::{Endpoint, Protocol, grpc, http};

const FIRST_WAIT: Duration = Duration::from_millis(500);
const LONGEST_BACKOFF: Duration = Duration::from_secs(30);
/// A server that asks for more than this is better tried again by the user.
const LONGEST_WAIT: Duration = Duration::from_secs(300);

/// After a full success, the partial success is empty.
pub(crate) type ExportResult = Result<ExportTracePartialSuccess, Failure>;

pub(crate) struct Exporter {
    endpoint: Endpoint,
    retries: u32,
    client: Client,
    secrets: Secrets,
}

impl Exporter {
    /// Reads the endpoint's TLS files, and opens no connection yet.
    pub(crate) fn new(endpoint: Endpoint, retries: u32) -> Result<Self, TlsError> {
        let client = connector::client(&endpoint.address, &endpoint.tls)?;
        let secrets = Secrets::of(&endpoint.address, &endpoint.headers);
        Ok(Exporter { endpoint, retries, client, secrets })
    }

    /// Sends one request. `retrying` is told the cause and the wait before each retry. All text
    /// that comes out is one short line without credentials, safe to print.
    pub(crate) async fn export(
        &self,
        body: &Bytes,
        retrying: impl Fn(&str, Duration),
    ) -> ExportResult {
        let mut result = self.attempt_with_retries(body, retrying).await;
        let text = match &mut result {
            Ok(partial) => &mut partial.error_message,
            Err(failure) => &mut failure.cause,
        };
        *text = self.secrets.mask(text);
        result
    }

    async fn attempt_with_retries(
        &self,
        body: &Bytes,
        retrying: impl Fn(&str, Duration),
    ) -> ExportResult {
        let mut retries = 0;
        loop {
            let mut failure = match self.attempt(body.clone()).await {
                Err(failure) if retries < self.retries => failure,
                result => return result,
            };
            let FailureKind::Retryable(asked) = failure.kind else { return Err(failure) };
            let wait = asked.filter(|asked| !asked.is_zero()).unwrap_or_else(|| backoff(retries));
            if wait > LONGEST_WAIT {
                failure.cause = format!("it asks to wait {} s: {}", wait.as_secs(), failure.cause);
                return Err(failure.with_remedy(Remedy::TryLater));
            }
            retrying(&self.secrets.mask(&failure.cause), wait);
            tokio::time::sleep(wait).await;
            retries += 1;
        }
    }

    async fn attempt(&self, body: Bytes) -> ExportResult {
        let Exporter { client, endpoint, .. } = self;
        let export = async {
            match endpoint.address.protocol {
                Protocol::Grpc => grpc::export(client, endpoint, body).await,
                Protocol::HttpProtobuf | Protocol::HttpJson => {
                    http::export(client, endpoint, body).await
                }
            }
        };
        tokio::time::timeout(endpoint.timeout, export).await.unwrap_or_else(|_| {
            let cause = format!("timed out after {} s", endpoint.timeout.as_secs_f64());
            Err(Failure::new(FailureKind::Retryable(None), cause)
                .with_remedy(Remedy::LongerTimeout))
        })
    }
}

/// Reads a protobuf reply. Some backends answer a success with a body of their own.
pub(super) fn partial_success(body: &[u8]) -> ExportTracePartialSuccess {
    let response = ExportTraceServiceResponse::decode(body).unwrap_or_default();
    response.partial_success.unwrap_or_default()
}

/// Doubles with each retry, give or take a quarter, so that many senders do not return at once.
fn backoff(retries: u32) -> Duration {
    let wait = FIRST_WAIT.saturating_mul(2u32.saturating_pow(retries)).min(LONGEST_BACKOFF);
    wait.mul_f64(0.75 + fastrand::f64() / 2.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_backoff_doubles_with_jitter_up_to_a_limit() {
        fastrand::seed(1);
        for (retries, seconds) in [(0, 0.5), (1, 1.0), (4, 8.0), (6, 30.0), (u32::MAX, 30.0)] {
            let ratio = backoff(retries).as_secs_f64() / seconds;
            assert!((0.75..=1.25).contains(&ratio), "{retries}: {ratio}");
        }
        assert_ne!(backoff(0), backoff(0));
    }
}
