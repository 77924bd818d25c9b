//! Delivers one endpoint's batches in order, with the retries that the OTLP specification asks for.

use std::time::Duration;

use bytes::Bytes;
use tokio::sync::mpsc::Receiver;

use super::address::Protocol;
use super::answer::{Answer, Failure, FailureKind};
use super::batch::{Batch, Packing};
use super::connector::{self, Client};
use super::headers::Secrets;
use super::settings::Endpoint;
use super::{Event, Options, Problem, Tally, grpc, http};

const FIRST_WAIT: Duration = Duration::from_millis(500);
const LONGEST_BACKOFF: Duration = Duration::from_secs(30);
/// A server that asks for more than this is better tried again by the user.
const LONGEST_WAIT: Duration = Duration::from_secs(300);
const MOST_PROBLEMS: usize = 5;

pub(super) struct Exporter<'s> {
    endpoint: &'s Endpoint,
    pub packing: Packing,
    options: &'s Options,
    client: Client,
    secrets: Secrets,
    observe: &'s (dyn Fn(Event<'_>) + Sync),
    tally: Tally,
    given_up: bool,
}

impl<'s> Exporter<'s> {
    pub(super) fn new(
        endpoint: &'s Endpoint,
        options: &'s Options,
        observe: &'s (dyn Fn(Event<'_>) + Sync),
    ) -> miette::Result<Self> {
        let encoding = endpoint.address.protocol.encoding();
        Ok(Exporter {
            endpoint,
            packing: Packing { encoding, max_bytes: options.max_batch_bytes },
            options,
            client: connector::client(&endpoint.address, &endpoint.tls)?,
            secrets: Secrets::of(&endpoint.address, &endpoint.headers),
            observe,
            tally: Tally::default(),
            given_up: false,
        })
    }

    /// Empties the queue even after giving up, so that the other endpoints go on and all is counted.
    pub(super) async fn run(mut self, mut queue: Receiver<Batch>) -> Tally {
        while let Some(batch) = queue.recv().await {
            let spans = batch.spans;
            let body = Bytes::from(self.packing.request(batch));
            self.tally.requests += 1;
            self.tally.bytes += body.len() as u64;
            if self.options.dry_run || self.given_up {
                self.tally.undelivered += spans;
            } else {
                let answer = self.deliver(&body).await;
                self.count(spans, answer);
            }
            (self.observe)(Event::Settled(spans));
        }
        self.tally
    }

    async fn deliver(&self, body: &Bytes) -> Answer {
        let mut retries = 0;
        loop {
            let mut failure = match self.attempt(body.clone()).await {
                Err(failure) if retries < self.options.retries => failure,
                answer => return answer,
            };
            let FailureKind::Passing(asked) = failure.kind else { return Err(failure) };
            let wait = asked.filter(|asked| !asked.is_zero()).unwrap_or_else(|| backoff(retries));
            if wait > LONGEST_WAIT {
                failure.cause = format!("it asks to wait {} s: {}", wait.as_secs(), failure.cause);
                return Err(failure.advise("send again later"));
            }
            let cause = self.secrets.strike(&failure.cause);
            (self.observe)(Event::Retrying { endpoint: self.endpoint, cause: &cause, wait });
            tokio::time::sleep(wait).await;
            retries += 1;
        }
    }

    async fn attempt(&self, body: Bytes) -> Answer {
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
            Err(Failure::new(FailureKind::Passing(None), cause)
                .advise("raise --timeout, or lower --max-batch-bytes"))
        })
    }

    fn count(&mut self, spans: u64, answer: Answer) {
        let (cause, advice) = match answer {
            Ok(receipt) => {
                let rejected = u64::try_from(receipt.rejected_spans).unwrap_or(0).min(spans);
                self.tally.accepted += spans - rejected;
                self.tally.rejected += rejected;
                match (rejected, receipt.message.is_empty()) {
                    (0, true) => return,
                    (0, false) => (format!("the server warns: {}", receipt.message), None),
                    (_, true) => ("partial success, with no reason given".to_owned(), None),
                    (_, false) => (format!("partial success: {}", receipt.message), None),
                }
            }
            Err(failure) => {
                match failure.kind {
                    FailureKind::Batch | FailureKind::Access => self.tally.rejected += spans,
                    FailureKind::Passing(_) | FailureKind::Unreachable => {
                        self.tally.undelivered += spans
                    }
                }
                self.given_up = failure.kind != FailureKind::Batch;
                (failure.cause, failure.advice)
            }
        };
        let problem = Problem { cause: self.secrets.strike(&cause), advice };
        let problems = &mut self.tally.problems;
        if (problems.len() < MOST_PROBLEMS || self.given_up) && !problems.contains(&problem) {
            problems.push(problem);
        }
    }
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
