//! Exports a dump by OTLP to several endpoints in one pass, each in its own schema.
//!
//! Every endpoint has a queue and a thread of its own, so that one's retries do not hold up another.

mod delivery;
mod fresh_ids;

use std::ops::ControlFlow;
use std::time::Duration;

use tokio::sync::mpsc::{self, channel};

use crate::commands::convert::{self, Converter, Report};
use crate::commands::reader::{Reader, TraceBatch};
use crate::genai::backends::Target;
use crate::io::client::{Client, ConnectorError, Endpoint, Packer, Piece, SpanBatch};
use crate::io::input::InputError;
use crate::io::transport::{self, RuntimeError};
use crate::otlp::TraceId;
use crate::text::terminal::printable;
use delivery::Delivery;
pub(crate) use delivery::DeliveryReport;
use fresh_ids::FreshIds;

/// How far the other endpoints can get ahead of one that is slow.
const QUEUED_BATCHES: usize = 16;

pub(crate) struct Options {
    pub max_batch_bytes: usize,
    pub retries: u32,
    pub dry_run: bool,
    pub fresh_ids: bool,
    /// How spans are changed. Each destination adds its own targets.
    pub transform: convert::Options,
}

/// An endpoint, and the schemas that its spans are converted to.
pub(crate) struct Destination {
    /// With none, spans are sent as they are.
    pub targets: Vec<Target>,
    pub endpoint: Endpoint,
}

impl Destination {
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
        destination: &'e Destination,
        trace: TraceId,
        cause: &'e str,
    },
    Retrying {
        destination: &'e Destination,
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
}

/// Converts and encodes traces for one destination.
struct TraceEncoder {
    converter: Converter,
    packer: Packer,
    fresh_ids: Option<FreshIds>,
}

impl<'s> Sender<'s> {
    pub(crate) fn new(
        destinations: &'s [Destination],
        options: &Options,
    ) -> Result<Self, SetupError> {
        let (mut deliveries, mut encoders) = (Vec::new(), Vec::new());
        let fresh_ids = options.fresh_ids.then(FreshIds::random);
        for destination in destinations {
            let Destination { targets, endpoint } = destination;
            let transform = options.transform.clone();
            let converter =
                Converter::new(convert::Options { targets: targets.clone(), ..transform })?;
            let encoding = endpoint.address.protocol.encoding();
            let packer = Packer { encoding, max_bytes: options.max_batch_bytes };
            deliveries.push(Delivery {
                destination,
                client: Client::new(endpoint.clone(), options.retries)?,
                count_only: options.dry_run,
                report: DeliveryReport::default(),
            });
            encoders.push(TraceEncoder { converter, packer, fresh_ids });
        }
        Ok(Sender { deliveries, encoders })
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
            let started = self.deliveries.into_iter().try_for_each(|delivery| {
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
            (conversions.into_iter().zip(reports).collect(), result)
        })
    }
}

fn fill_queues(
    reader: &Reader,
    encoders: &[TraceEncoder],
    queues: &[mpsc::Sender<SpanBatch>],
    conversions: &mut [Report],
) -> Result<(), SendError> {
    // A delivery reads its queue to the end, so this does not fail.
    let enqueue = |queue: &mpsc::Sender<SpanBatch>, batch| drop(queue.blocking_send(batch));
    let mut open: Vec<SpanBatch> = encoders.iter().map(|_| SpanBatch::default()).collect();
    encode_all(reader, encoders, conversions, |index, piece| {
        if let Some(full) = encoders[index].packer.add(&mut open[index], piece) {
            enqueue(&queues[index], full);
        }
    })?;
    let last = queues.iter().zip(open).filter(|(_, batch)| batch.spans > 0);
    last.for_each(|(queue, batch)| enqueue(queue, batch));
    Ok(())
}

/// Hands each piece to `take` with its destination's index, and adds to that one's report.
fn encode_all(
    reader: &Reader,
    encoders: &[TraceEncoder],
    conversions: &mut [Report],
    mut take: impl FnMut(usize, Piece) + Send,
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
) -> Vec<(Vec<Piece>, Report)> {
    let arena = batch.arena;
    let mut encoded: Vec<(Vec<Piece>, Report)> =
        encoders.iter().map(|_| Default::default()).collect();
    for trace in batch.by_ref() {
        for (encoder, (pieces, report)) in encoders.iter().zip(&mut encoded) {
            let mut spans =
                encoder.converter.convert(trace.clone(), &reader.registry, arena, report);
            if let Some(fresh_ids) = encoder.fresh_ids {
                spans.iter_mut().for_each(|span| fresh_ids.replace(span, arena));
            }
            encoder.packer.encode(&spans, pieces);
        }
    }
    for (_, report) in &mut encoded {
        report.unjoined_logs += batch.stray_logs;
        report.filtered_out += batch.left_out;
    }
    encoded
}
