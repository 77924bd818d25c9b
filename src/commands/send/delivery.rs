//! Sends one destination's batches in order, and counts what became of their spans.

use tokio::sync::mpsc::Receiver;

use super::{Destination, SendEvent};
use crate::io::client::{Client, ExportResult, FailureKind, Remedy, SpanBatch};

/// So many different problems are kept, and the one that ends the delivery.
const MOST_PROBLEMS: usize = 5;

/// What became of the spans for one destination.
#[derive(Default)]
pub(crate) struct DeliveryReport {
    pub accepted: u64,
    pub rejected: u64,
    /// Never sent, or never answered.
    pub undelivered: u64,
    /// The batches and their size before compression, whether they were sent or not.
    pub requests: u64,
    pub bytes: u64,
    pub problems: Vec<Problem>,
}

#[derive(PartialEq)]
pub(crate) struct Problem {
    /// Safe to print.
    pub cause: String,
    pub remedy: Option<Remedy>,
}

pub(super) struct Delivery<'s> {
    pub destination: &'s Destination,
    pub client: Client,
    /// Set for a dry run, and after a failure that any further request would meet too.
    pub count_only: bool,
    pub report: DeliveryReport,
}

impl Delivery<'_> {
    /// Empties the queue even after giving up, so that the other destinations go on and every
    /// span is counted.
    pub(super) async fn run(
        mut self,
        mut queue: Receiver<SpanBatch>,
        observe: &(dyn Fn(SendEvent<'_>) + Sync),
    ) -> DeliveryReport {
        let destination = self.destination;
        while let Some(batch) = queue.recv().await {
            self.report.requests += 1;
            self.report.bytes += batch.bytes as u64;
            let retrying =
                |cause: &str, wait| observe(SendEvent::Retrying { destination, cause, wait });
            let results = match self.count_only {
                true => Vec::new(),
                false => self.client.export(&batch.pieces, &retrying).await,
            };
            let mut unsent = batch.spans;
            for (run, result) in results {
                let pieces = &batch.pieces[run];
                if let (Err(failure), [piece]) = (&result, pieces)
                    && failure.kind.is_about_one_request()
                {
                    observe(SendEvent::Refused {
                        destination,
                        trace: piece.trace,
                        cause: &failure.cause,
                    });
                }
                let spans = pieces.iter().map(|piece| piece.spans).sum();
                self.count(spans, result);
                unsent -= spans;
            }
            self.report.undelivered += unsent;
            observe(SendEvent::Finished(batch.spans));
        }
        self.report
    }

    fn count(&mut self, spans: u64, result: ExportResult) {
        let report = &mut self.report;
        let (cause, remedy) = match result {
            Ok(partial) => {
                let rejected = u64::try_from(partial.rejected_spans).unwrap_or(0).min(spans);
                report.accepted += spans - rejected;
                report.rejected += rejected;
                let cause = match (rejected, partial.error_message.as_str()) {
                    (0, "") => return,
                    (0, message) => format!("the server warns: {message}"),
                    (_, "") => "partial success, with no reason given".to_owned(),
                    (_, message) => format!("partial success: {message}"),
                };
                (cause, None)
            }
            Err(failure) => {
                match failure.kind {
                    FailureKind::Retryable(_) | FailureKind::Unreachable => {
                        report.undelivered += spans
                    }
                    _ => report.rejected += spans,
                }
                self.count_only = !failure.kind.is_about_one_request();
                (failure.cause, failure.remedy)
            }
        };
        let (problem, problems) = (Problem { cause, remedy }, &mut report.problems);
        if (problems.len() < MOST_PROBLEMS || self.count_only) && !problems.contains(&problem) {
            problems.push(problem);
        }
    }
}
