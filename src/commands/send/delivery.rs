//! Sends one destination's batches in order, and counts what became of their spans.

use foldhash::HashSet;
use tokio::sync::mpsc::Receiver;

use super::feedback::FeedbackWriter;
use super::journal::{Receipt, SendJournal};
use super::{Encoded, Recipient, SendEvent};
use crate::io::api::{Api, ApiError, TraceFeedback};
use crate::io::client::{Client, ExportResult, FailureKind, Packer, Remedy, SpanBatch};
use crate::otlp::TraceId;

/// So many different problems are kept, and the one that ends the delivery.
const MOST_PROBLEMS: usize = 5;

type Observer<'o> = &'o (dyn Fn(SendEvent<'_>) + Sync);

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
    /// Not sent again, since the interrupted run delivered them.
    pub resumed: u64,
    pub feedback: FeedbackReport,
}

/// What became of the feedback and metadata that go through the backend's own API.
#[derive(Default)]
pub(crate) struct FeedbackReport {
    /// The evaluations that the server has now, or in a dry run would be given.
    pub stored: u64,
    /// The traces for which not all was stored, though their spans arrived.
    pub failed_traces: u64,
    pub problems: Vec<Problem>,
    /// Why the server seems to have no such API, and the items that it was not given for that reason.
    pub no_api: Option<String>,
    pub without_api: u64,
    /// Any further request would fail too.
    has_given_up: bool,
}

/// One request's spans, and the feedback of the traces that end in it or before it.
#[derive(Default)]
pub(super) struct Load {
    batch: SpanBatch,
    /// One for each piece of the batch.
    receipts: Vec<Receipt>,
    feedback: Vec<(TraceFeedback, Receipt)>,
    resumed: u64,
}

impl Load {
    /// If there is no room, gives the load so far and starts the next.
    pub(super) fn add(&mut self, encoded: Encoded, packer: Packer) -> Option<Load> {
        /// A resumed run may have feedback for many traces whose spans it skips.
        const MOST_TRACES: usize = 1000;
        match encoded {
            Encoded::Delivered(spans) => self.resumed += spans,
            Encoded::Feedback(feedback, receipt) => self.feedback.push((feedback, receipt)),
            Encoded::Spans(piece, receipt) => {
                let full = packer.add(&mut self.batch, piece).map(|batch| {
                    let next = Load { batch: std::mem::take(&mut self.batch), ..Load::default() };
                    Load { batch, ..std::mem::replace(self, next) }
                });
                self.receipts.push(receipt);
                return full;
            }
        }
        (self.feedback.len() >= MOST_TRACES).then(|| std::mem::take(self))
    }
}

#[derive(PartialEq)]
pub(crate) struct Problem {
    /// Safe to print.
    pub cause: String,
    pub remedy: Option<Remedy>,
}

pub(super) struct Delivery<'s> {
    pub destination: &'s Recipient,
    pub client: Client,
    /// Set for a dry run, and after a failure that any further request would meet too.
    pub count_only: bool,
    pub is_dry_run: bool,
    pub journal: SendJournal,
    pub feedback: FeedbackWriter,
    /// The traces of which the server refused a part.
    pub incomplete: HashSet<TraceId>,
    pub report: DeliveryReport,
}

impl Delivery<'_> {
    /// Empties the queue even after giving up, so that the other destinations go on and every
    /// span is counted.
    pub(super) async fn run(
        mut self,
        mut queue: Receiver<Load>,
        observe: Observer<'_>,
    ) -> DeliveryReport {
        while let Some(Load { batch, receipts, mut feedback, resumed }) = queue.recv().await {
            if batch.spans > 0 {
                self.send_spans(&batch, &receipts, observe).await;
            }
            if self.is_dry_run {
                self.report.feedback.stored += evaluations(&feedback);
            } else if !self.count_only {
                feedback.retain(|(feedback, _)| !self.incomplete.contains(&feedback.trace));
                self.send_feedback(&feedback, observe).await;
            }
            self.report.resumed += resumed;
            observe(SendEvent::Finished(batch.spans + resumed));
        }
        self.report
    }

    async fn send_spans(&mut self, batch: &SpanBatch, receipts: &[Receipt], observe: Observer<'_>) {
        let destination = self.destination;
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
            let pieces = &batch.pieces[run.clone()];
            match (&result, pieces) {
                // OTLP says not to send a request again after a partial success.
                (Ok(_), _) => self.journal.note(receipts[run].to_vec()),
                (Err(failure), [piece]) if failure.kind.is_about_one_request() => {
                    let (trace, cause) = (piece.trace, &failure.cause);
                    observe(SendEvent::Refused { destination, trace, cause });
                }
                _ => {}
            }
            self.incomplete.extend(pieces.iter().filter(|_| result.is_err()).map(|it| it.trace));
            let spans = pieces.iter().map(|piece| piece.spans).sum();
            self.count(spans, result);
            unsent -= spans;
        }
        self.report.undelivered += unsent;
    }

    /// As with spans, a group that is refused is halved until the bad trace stands alone.
    async fn send_feedback(&mut self, all: &[(TraceFeedback, Receipt)], observe: Observer<'_>) {
        let (destination, report) = (self.destination, &mut self.report.feedback);
        let Some(backend) = destination.backend() else { return };
        let retrying =
            |cause: &str, wait| observe(SendEvent::Retrying { destination, cause, wait });
        let api = Api { backend, client: &self.client, retrying: &retrying };
        let mut waiting: Vec<_> = all.chunks(backend.traces_per_write()).rev().collect();
        while let Some(group) = waiting.pop() {
            let traces: Vec<_> = group.iter().map(|(trace, _)| trace).collect();
            if report.no_api.is_some() {
                report.without_api += traces.iter().map(|trace| trace.items()).sum::<u64>();
                continue;
            }
            if report.has_given_up {
                report.failed_traces += group.len() as u64;
                continue;
            }
            match self.feedback.write(api, &traces).await {
                Ok(()) => {
                    report.stored += evaluations(group);
                    self.journal.note(group.iter().map(|(_, receipt)| *receipt).collect());
                }
                // A Collector, say, stands in front of the backend.
                Err(ApiError::NoApi(cause)) if report.stored == 0 => {
                    report.no_api = Some(cause);
                    waiting.push(group);
                }
                Err(error) if error.is_about_one_request() && group.len() > 1 => {
                    let (first, second) = group.split_at(group.len() / 2);
                    waiting.extend([second, first]);
                }
                Err(error) => {
                    report.failed_traces += group.len() as u64;
                    report.has_given_up = !error.is_about_one_request();
                    let cause = format!("trace {}: {}", traces[0].trace, error.cause());
                    let remedy = match error {
                        ApiError::Failed(failure) => failure.remedy,
                        _ => None,
                    };
                    Problem { cause, remedy }.add_to(&mut report.problems, report.has_given_up);
                }
            }
        }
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
        Problem { cause, remedy }.add_to(&mut report.problems, self.count_only);
    }
}

impl Problem {
    fn add_to(self, problems: &mut Vec<Problem>, is_last: bool) {
        if (problems.len() < MOST_PROBLEMS || is_last) && !problems.contains(&self) {
            problems.push(self);
        }
    }
}

fn evaluations(feedback: &[(TraceFeedback, Receipt)]) -> u64 {
    feedback.iter().map(|(trace, _)| trace.entries.len() as u64).sum()
}
