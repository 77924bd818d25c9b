//! Delivers one endpoint's queue in order. A span leaves the queue only when the endpoint has
//! accepted it, or it is safe in a file of refused spans.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use tokio::runtime::Runtime;

use super::RelayEvent;
use super::feeder::Shipment;
use super::metrics::EndpointMetrics;
use super::state::State;
use crate::io::client::{
    Client, ExportResult, Failure, FailureKind, Packer, Piece, SpanBatch, backoff,
};

/// A backend that has come back should not wait long for its backlog.
const LONGEST_BACKOFF: Duration = Duration::from_secs(10);
const LONGEST_ASKED_WAIT: Duration = Duration::from_secs(300);
/// After so many errors that name no cause, each trace of the request is sent alone.
const ERRORS_BEFORE_SPLITTING: u32 = 2;

pub(super) struct Delivery {
    pub endpoint: usize,
    pub client: Client,
    pub packer: Packer,
    /// How often to send again after an error that may or may not be about the spans.
    pub retries: u32,
    pub runtime: Runtime,
}

impl Delivery {
    pub(super) fn run(&self, state: &State, shipments: &Receiver<Shipment>) {
        for Shipment { pieces, last } in shipments {
            let mut open = SpanBatch::default();
            for piece in pieces {
                if let Some(full) = self.packer.add(&mut open, piece) {
                    self.deliver(state, full.pieces);
                }
            }
            self.deliver(state, open.pieces);
            state.index().advance(self.endpoint, last);
        }
    }

    fn metrics<'s>(&self, state: &'s State) -> &'s EndpointMetrics {
        &state.metrics.endpoints[self.endpoint]
    }

    fn deliver(&self, state: &State, mut pieces: Vec<Piece>) {
        let (metrics, mut attempts, mut errors) = (self.metrics(state), 0, 0);
        while !pieces.is_empty() {
            let Some(failure) = self.attempt(state, &mut pieces, errors) else {
                if metrics.is_failing.swap(false, Relaxed) {
                    state.tell(RelayEvent::Recovered(metrics.name.clone()));
                }
                return;
            };
            let wait = match failure.kind {
                FailureKind::Retryable(Some(asked)) if !asked.is_zero() => {
                    asked.min(LONGEST_ASKED_WAIT)
                }
                _ => backoff(attempts).min(LONGEST_BACKOFF),
            };
            errors += u32::from(failure.kind == FailureKind::RequestFailed);
            attempts = attempts.saturating_add(1);
            metrics.failures.add(1);
            metrics.is_failing.store(true, Relaxed);
            let Failure { cause, remedy, .. } = failure;
            state.tell(RelayEvent::Retrying { endpoint: metrics.name.clone(), cause, remedy });
            // The runtime must go on, so that it sees the server close an idle connection.
            self.runtime.block_on(async { tokio::time::sleep(wait).await });
        }
    }

    /// Leaves in `pieces` those that are to be sent again, and gives the reason.
    fn attempt(&self, state: &State, pieces: &mut Vec<Piece>, errors: u32) -> Option<Failure> {
        let is_split = errors >= ERRORS_BEFORE_SPLITTING.min(self.retries);
        let size = if is_split && errors > 0 { 1 } else { pieces.len() };
        let (mut is_done, mut reason) = (vec![false; pieces.len()], None::<Failure>);
        for (request, is_done) in pieces.chunks(size).zip(is_done.chunks_mut(size)) {
            for (run, result) in self.runtime.block_on(self.client.export(request, &|_, _| {})) {
                let gives_up = errors >= self.retries && run.len() == 1;
                match self.settle(state, &request[run.clone()], result, gives_up) {
                    Ok(()) => is_done[run].fill(true),
                    Err(failure) => reason = Some(failure),
                }
            }
            if reason.as_ref().is_some_and(|failure| !failure.kind.is_about_one_request()) {
                break;
            }
        }
        let mut is_done = is_done.into_iter();
        pieces.retain(|_| is_done.next() != Some(true));
        reason
    }

    /// Counts the pieces of one request, and keeps those that were refused for good.
    fn settle(
        &self,
        state: &State,
        pieces: &[Piece],
        result: ExportResult,
        gives_up: bool,
    ) -> Result<(), Failure> {
        let (metrics, spans) = (self.metrics(state), pieces.iter().map(|it| it.spans).sum());
        let (refused, cause) = match result {
            Ok(partial) => {
                let refused = u64::try_from(partial.rejected_spans).unwrap_or(0).min(spans);
                (refused, format!("{refused} of {spans} spans rejected: {}", partial.error_message))
            }
            Err(failure) => match failure.kind {
                FailureKind::ContentRefused => (spans, failure.cause),
                FailureKind::RequestFailed if gives_up => (spans, failure.cause),
                _ => return Err(failure),
            },
        };
        if refused > 0 {
            let (endpoint, encoding) = (metrics.name.clone(), self.packer.encoding);
            let file = state.refused.add(&endpoint, refused < spans, pieces, encoding);
            let file = file.map_err(|error| {
                let cause = format!("{cause}; the refused spans cannot be kept in a file: {error}");
                Failure::new(FailureKind::Retryable(None), cause)
            })?;
            let trace = Some(pieces[0].trace).filter(|_| pieces.len() == 1);
            state.tell(RelayEvent::SetAside { endpoint, trace, cause, file });
        }
        metrics.refused.add(refused);
        metrics.delivered.add(spans - refused);
        Ok(())
    }
}
