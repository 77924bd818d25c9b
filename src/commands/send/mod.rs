//! Exports a dump by OTLP to several endpoints in one pass, each in its own schema.
//!
//! Every endpoint has a queue and a thread of its own, so that one's retries do not hold up another.

mod delivery;
mod feedback;
mod fresh_ids;
mod journal;

use std::ops::ControlFlow;
use std::time::Duration;

use foldhash::HashSet;
use tokio::sync::mpsc::{self, channel};

use crate::commands::convert::{self, Converter, Report};
use crate::commands::reader::{Reader, TraceBatch};
use crate::genai::backends::Target;
use crate::io::api::TraceFeedback;
use crate::io::client::{Client, ConnectorError, Endpoint, Packer, Piece};
use crate::io::input::InputError;
use crate::io::transport::{self, RuntimeError};
use crate::otlp::{Span, TraceId};
use crate::text::json::Arena;
use crate::text::terminal::printable;
pub(crate) use delivery::DeliveryReport;
use delivery::{Delivery, Load};
use feedback::{FeedbackRoute, FeedbackWriter};
use fresh_ids::FreshIds;
pub(crate) use journal::Resuming;
use journal::{JournalError, Receipt, SendJournal};

/// How far the other endpoints can get ahead of one that is slow.
const QUEUED_BATCHES: usize = 16;

pub(crate) struct Options {
    pub max_batch_bytes: usize,
    pub retries: u32,
    pub dry_run: bool,
    pub fresh_ids: bool,
    pub resuming: Resuming,
    /// How spans are changed. Each destination adds its own targets.
    pub transform: convert::Options,
}

/// An endpoint, and the schemas that its spans are converted to.
pub(crate) struct Recipient {
    /// With none, spans are sent as they are.
    pub targets: Vec<Target>,
    pub endpoint: Endpoint,
}

impl Recipient {
    /// As the user gave it, less any credential.
    pub(crate) fn name(&self) -> String {
        let targets: Vec<_> = self.targets.iter().map(|target| target.name()).collect();
        let equals = if targets.is_empty() { "" } else { "=" };
        format!("{}{equals}{}", targets.join(","), printable(&self.endpoint.address.to_string()))
    }
}

pub(crate) enum SendEvent<'e> {
    /// This many more spans have arrived at one destination, or have been given up on.
    Finished(u64),
    /// The destination refuses this trace, which was sent alone.
    Refused {
        destination: &'e Recipient,
        trace: TraceId,
        cause: &'e str,
    },
    Retrying {
        destination: &'e Recipient,
        cause: &'e str,
        wait: Duration,
    },
}

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub(crate) enum SetupError {
    #[error(transparent)]
    #[diagnostic(transparent)]
    Connector(#[from] ConnectorError),
    #[error(transparent)]
    #[diagnostic(transparent)]
    Targets(#[from] convert::Conflict),
    #[error(transparent)]
    #[diagnostic(transparent)]
    Journal(#[from] JournalError),
}

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub(crate) enum SendError {
    #[error(transparent)]
    Runtime(#[from] RuntimeError),
    #[error(transparent)]
    #[diagnostic(transparent)]
    Input(#[from] InputError),
}

/// Everything is checked when this is made, so that a mistake shows before a large dump is read.
pub(crate) struct Sender<'s> {
    deliveries: Vec<Delivery<'s>>,
    encoders: Vec<TraceEncoder>,
    is_resumed: bool,
    /// The mask of `--fresh-ids`.
    mask: Option<u128>,
}

/// Converts and encodes traces for one destination.
struct TraceEncoder {
    converter: Converter,
    packer: Packer,
    fresh_ids: Option<FreshIds>,
    feedback: FeedbackRoute,
    /// What an interrupted run has delivered.
    delivered: HashSet<Receipt>,
}

/// What a trace becomes for one destination.
enum Encoded {
    Spans(Piece, Receipt),
    /// It follows the trace's last piece.
    Feedback(TraceFeedback, Receipt),
    /// So many spans arrived in the interrupted run.
    Delivered(u64),
}

impl TraceEncoder {
    fn encode<'a>(
        &self,
        mut spans: Vec<Span<'a>>,
        arena: &'a Arena,
        report: &mut Report,
        out: &mut Vec<Encoded>,
    ) {
        if let Some(fresh_ids) = self.fresh_ids {
            spans.iter_mut().for_each(|span| fresh_ids.replace(span, arena));
        }
        let (mut pieces, mut first) = (Vec::new(), 0);
        self.packer.encode(&spans, &mut pieces);
        for piece in pieces {
            let receipt = Receipt::of_spans(&spans[first..][..piece.spans as usize]);
            first += piece.spans as usize;
            out.push(match self.delivered.contains(&receipt) {
                true => Encoded::Delivered(piece.spans),
                false => Encoded::Spans(piece, receipt),
            });
        }
        if let Some(feedback) = self.feedback.prepare(&spans, arena, report) {
            let receipt = Receipt::of_feedback(&feedback);
            if !self.delivered.contains(&receipt) {
                out.push(Encoded::Feedback(feedback, receipt));
            }
        }
    }
}

impl<'s> Sender<'s> {
    pub(crate) fn new(
        destinations: &'s [Recipient],
        options: &Options,
    ) -> Result<Self, SetupError> {
        let (mut deliveries, mut encoders) = (Vec::new(), Vec::new());
        let open = |destination| match options.dry_run && !options.resuming.is_asked {
            true => Ok(SendJournal::default()),
            false => SendJournal::open(&options.resuming, destination, options.fresh_ids),
        };
        let journals = destinations.iter().map(open).collect::<Result<Vec<_>, _>>()?;
        let mask = journals.iter().find_map(|journal| journal.mask);
        let mask = options.fresh_ids.then(|| mask.unwrap_or_else(|| fastrand::u128(..)));
        for (destination, mut journal) in destinations.iter().zip(journals) {
            let delivered = std::mem::take(&mut journal.delivered);
            let feedback = match options.transform.privacy.no_feedback {
                true => FeedbackRoute::Events,
                false => FeedbackRoute::of(destination),
            };
            let Recipient { targets, endpoint } = destination;
            let transform = options.transform.clone();
            let converter =
                Converter::new(convert::Options { targets: targets.clone(), ..transform })?;
            let encoding = endpoint.address.protocol.encoding();
            let packer = Packer { encoding, max_bytes: options.max_batch_bytes };
            deliveries.push(Delivery {
                destination,
                client: Client::new(endpoint.clone(), options.retries)?,
                count_only: options.dry_run,
                is_dry_run: options.dry_run,
                journal,
                feedback: FeedbackWriter {
                    patience: endpoint.timeout.saturating_mul(options.retries.saturating_add(1)),
                },
                incomplete: HashSet::default(),
                report: DeliveryReport::default(),
            });
            let fresh_ids = mask.map(FreshIds::new);
            encoders.push(TraceEncoder { converter, packer, fresh_ids, feedback, delivered });
        }
        Ok(Sender { deliveries, encoders, is_resumed: options.resuming.is_asked, mask })
    }

    /// What each destination's conversion would report. Nothing is sent.
    pub(crate) fn rehearse(&self, reader: &Reader) -> Result<Vec<Report>, SendError> {
        let mut conversions: Vec<_> = self.encoders.iter().map(|_| Report::default()).collect();
        encode_all(reader, &self.encoders, &mut conversions, |_, _| {})?;
        Ok(conversions)
    }

    /// Gives the reports for each destination, even if the input turns out to be bad after some of it
    /// was sent.
    pub(crate) fn send(
        self,
        reader: &Reader,
        observe: &(dyn Fn(SendEvent<'_>) + Sync),
    ) -> (Vec<(Report, DeliveryReport)>, Result<(), SendError>) {
        let mut conversions: Vec<_> = self.encoders.iter().map(|_| Report::default()).collect();
        std::thread::scope(|scope| {
            let (mut queues, mut threads) = (Vec::new(), Vec::new());
            let started = self.deliveries.into_iter().try_for_each(|mut delivery| {
                if !delivery.is_dry_run {
                    delivery.journal.start(self.is_resumed, self.mask);
                }
                let (runtime, (queue, batches)) = (transport::runtime()?, channel(QUEUED_BATCHES));
                queues.push(queue);
                threads.push(scope.spawn(move || {
                    let report = runtime.block_on(delivery.run(batches, observe));
                    // A name look-up that has timed out may still be running.
                    runtime.shutdown_background();
                    report
                }));
                Ok(())
            });
            let result = started
                .and_then(|()| fill_queues(reader, &self.encoders, &queues, &mut conversions));
            drop(queues);
            let reports = threads.into_iter().map(|thread| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            });
            let mut reports: Vec<(Report, DeliveryReport)> =
                conversions.into_iter().zip(reports).collect();
            for (conversion, delivery) in &mut reports {
                conversion.no_place_for_many(feedback::NO_API, delivery.feedback.without_api);
            }
            (reports, result)
        })
    }
}

fn fill_queues(
    reader: &Reader,
    encoders: &[TraceEncoder],
    queues: &[mpsc::Sender<Load>],
    conversions: &mut [Report],
) -> Result<(), SendError> {
    // A delivery reads its queue to the end, so this does not fail.
    let enqueue = |queue: &mpsc::Sender<Load>, load| drop(queue.blocking_send(load));
    let mut open: Vec<Load> = encoders.iter().map(|_| Load::default()).collect();
    encode_all(reader, encoders, conversions, |index, encoded| {
        if let Some(full) = open[index].add(encoded, encoders[index].packer) {
            enqueue(&queues[index], full);
        }
    })?;
    queues.iter().zip(open).for_each(|(queue, load)| enqueue(queue, load));
    Ok(())
}

/// Hands each piece to `take` with its destination's index, and adds to that one's report.
fn encode_all(
    reader: &Reader,
    encoders: &[TraceEncoder],
    conversions: &mut [Report],
    mut take: impl FnMut(usize, Encoded) + Send,
) -> Result<(), InputError> {
    reader.process(
        |batch| encode(batch, reader, encoders),
        |encoded| {
            for (index, (pieces, report)) in encoded.into_iter().enumerate() {
                conversions[index].add(report);
                pieces.into_iter().for_each(|piece| take(index, piece));
            }
            Ok::<_, InputError>(ControlFlow::Continue(()))
        },
    )?;
    let skipped = reader.source.skipped().len() as u64;
    conversions.iter_mut().for_each(|report| report.skipped_records = skipped);
    Ok(())
}

/// For each destination, these traces as pieces that each fit a request, and their report.
fn encode(
    mut batch: TraceBatch<'_>,
    reader: &Reader,
    encoders: &[TraceEncoder],
) -> Vec<(Vec<Encoded>, Report)> {
    let arena = batch.arena;
    let mut encoded: Vec<(Vec<Encoded>, Report)> =
        encoders.iter().map(|_| Default::default()).collect();
    for trace in batch.by_ref() {
        for (encoder, (pieces, report)) in encoders.iter().zip(&mut encoded) {
            let spans = encoder.converter.convert(trace.clone(), &reader.registry, arena, report);
            encoder.encode(spans, arena, report, pieces);
        }
    }
    for (_, report) in &mut encoded {
        report.unjoined_logs += batch.stray_logs;
        report.filtered_out += batch.left_out;
    }
    encoded
}
