//! Repeats a request that may yet succeed, as the OTLP specification asks.

use std::time::Duration;

use super::Client;
use super::failure::{Failure, FailureKind, Remedy};

const FIRST_WAIT: Duration = Duration::from_millis(500);
const LONGEST_BACKOFF: Duration = Duration::from_secs(30);
/// A server that asks for more than this is better tried again by the user.
const LONGEST_WAIT: Duration = Duration::from_secs(300);

impl Client {
    /// Gives each attempt the endpoint's timeout. `retrying` is told the cause and the wait before
    /// each retry.
    pub(super) async fn with_retries<T, Attempt: Future<Output = Result<T, Failure>>>(
        &self,
        attempt: impl Fn() -> Attempt,
        retrying: &(impl Fn(&str, Duration) + ?Sized),
    ) -> Result<T, Failure> {
        let (timeout, mut retries) = (self.endpoint.timeout, 0);
        loop {
            let mut failure = match tokio::time::timeout(timeout, attempt()).await {
                Ok(Ok(reply)) => return Ok(reply),
                Ok(Err(failure)) => self.masked(failure),
                Err(_) => {
                    let cause = format!("timed out after {} s", timeout.as_secs_f64());
                    Failure::new(FailureKind::Retryable(None), cause)
                        .with_remedy(Remedy::LongerTimeout)
                }
            };
            let asked = match failure.kind {
                FailureKind::Retryable(asked) if retries < self.retries => asked,
                _ => return Err(failure),
            };
            let wait = asked.filter(|asked| !asked.is_zero()).unwrap_or_else(|| backoff(retries));
            if wait > LONGEST_WAIT {
                failure.cause = format!("it asks to wait {} s: {}", wait.as_secs(), failure.cause);
                return Err(failure.with_remedy(Remedy::TryLater));
            }
            retrying(&failure.cause, wait);
            tokio::time::sleep(wait).await;
            retries += 1;
        }
    }

    pub(super) fn masked(&self, failure: Failure) -> Failure {
        Failure { cause: self.secrets.mask(&failure.cause), ..failure }
    }
}

/// Doubles with each retry, give or take a quarter, so that many senders do not return at once.
pub(crate) fn backoff(retries: u32) -> Duration {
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
