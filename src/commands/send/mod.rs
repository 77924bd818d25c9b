//! Exports a dump by OTLP to several endpoints in one pass, each in its own schema.
//!
//! Every endpoint has a queue and a thread of its own, so that one's retries do not hold up another.

mod address;
mod answer;
mod batch;
mod connector;
mod courier;
mod grpc;
mod headers;
mod http;
mod settings;

use std::ops::ControlFlow;
use std::time::Duration;

use tokio::sync::mpsc::{Sender, channel};

use crate::commands::convert::{self, Converter, Report};
use crate::commands::reader::{Reader, TraceBatch};
use crate::io::input::InputError;
use crate::io::transport;
pub(crate) use address::Protocol;
use batch::{Batch, Packing};
use courier::Exporter;
pub(crate) use settings::{Compression, Endpoint, EndpointFlag, Flags, endpoints};

/// How far the other endpoints can get ahead of one that is slow.
const QUEUED_BATCHES: usize = 16;

pub(crate) struct Options {
    pub max_batch_bytes: usize,
    pub retries: u32,
    pub dry_run: bool,
}

pub(crate) enum Event<'e> {
    /// So many more spans are done with, for one endpoint.
    Settled(u64),
    Retrying {
        endpoint: &'e Endpoint,
        cause: &'e str,
        wait: Duration,
    },
}

/// What became of the spans for one endpoint.
#[derive(Default)]
pub(crate) struct Tally {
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
    pub advice: Option<&'static str>,
}

/// Everything is checked when this is made, so that a mistake shows before a large dump is read.
pub(crate) struct Dispatch<'s> {
    couriers: Vec<Exporter<'s>>,
    lanes: Vec<Preparation>,
}

/// How one endpoint's spans are made ready.
struct Preparation {
    converter: Option<Converter>,
    packing: Packing,
}

impl<'s> Dispatch<'s> {
    pub(crate) fn new(
        endpoints: &'s [Endpoint],
        options: &'s Options,
        observe: &'s (dyn Fn(Event<'_>) + Sync),
    ) -> miette::Result<Self> {
        let (mut couriers, mut lanes) = (Vec::new(), Vec::new());
        for endpoint in endpoints {
            let targets = Some(endpoint.targets.clone()).filter(|targets| !targets.is_empty());
            let converter = targets
                .map(|targets| Converter::new(convert::Options { targets, ..Default::default() }));
            let courier = Exporter::new(endpoint, options, observe)?;
            lanes.push(Preparation { converter: converter.transpose()?, packing: courier.packing });
            couriers.push(courier);
        }
        Ok(Dispatch { couriers, lanes })
    }

    /// Gives a tally for each endpoint, even if the input turns out to be bad after some was sent.
    pub(crate) fn send(self, reader: &Reader) -> (Vec<Tally>, miette::Result<()>) {
        std::thread::scope(|scope| {
            let (mut queues, mut threads) = (Vec::new(), Vec::new());
            let started = self.couriers.into_iter().try_for_each(|courier| {
                let (runtime, (queue, batches)) = (transport::runtime()?, channel(QUEUED_BATCHES));
                queues.push(queue);
                threads.push(scope.spawn(move || {
                    let tally = runtime.block_on(courier.run(batches));
                    // A name look-up that has timed out may still be running.
                    runtime.shutdown_background();
                    tally
                }));
                Ok(())
            });
            let result = started.and_then(|()| fill(reader, &self.lanes, &queues));
            drop(queues);
            let tallies = threads.into_iter().map(|thread| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            });
            (tallies.collect(), result)
        })
    }
}

fn fill(reader: &Reader, lanes: &[Preparation], queues: &[Sender<Batch>]) -> miette::Result<()> {
    // A courier empties its queue to the end, so sending to one does not fail.
    let enqueue = |queue: &Sender<Batch>, batch| drop(queue.blocking_send(batch));
    let mut open: Vec<Batch> = lanes.iter().map(|_| Batch::default()).collect();
    reader.process(
        |batch| encode(batch, reader, lanes),
        |encoded| {
            for (index, pieces) in encoded.into_iter().enumerate() {
                let full = pieces
                    .into_iter()
                    .filter_map(|piece| lanes[index].packing.add(&mut open[index], piece));
                full.for_each(|batch| enqueue(&queues[index], batch));
            }
            Ok::<_, InputError>(ControlFlow::Continue(()))
        },
    )?;
    let last = queues.iter().zip(open).filter(|(_, batch)| batch.spans > 0);
    last.for_each(|(queue, batch)| enqueue(queue, batch));
    Ok(())
}

/// For each lane, these traces as pieces that each fit a request.
fn encode(batch: TraceBatch<'_>, reader: &Reader, lanes: &[Preparation]) -> Vec<Vec<Batch>> {
    let (arena, mut report) = (batch.arena, Report::default());
    let mut encoded: Vec<Vec<Batch>> = lanes.iter().map(|_| Vec::new()).collect();
    for trace in batch {
        for (lane, pieces) in lanes.iter().zip(&mut encoded) {
            let spans = match &lane.converter {
                Some(converter) => {
                    converter.convert(trace.clone(), &reader.registry, arena, &mut report)
                }
                None => trace.spans.iter().map(|span| span.raw).collect(),
            };
            lane.packing.encode(&spans, pieces);
        }
    }
    encoded
}
