//! Runs an OTLP server, gathers whole traces in a store, and delivers them converted to several
//! endpoints.
//!
//! ```text
//! server -> intake -> writer -> store -> feeder -> delivery -> endpoint
//!                       \-> index -------/  (a feeder and a delivery for each endpoint)
//! ```

mod block;
mod delivery;
mod feeder;
mod index;
mod intake;
mod late;
mod limits;
mod metrics;
mod refused;
mod state;
mod translator;
mod writer;

use std::io;
use std::path::PathBuf;
use std::pin::pin;
use std::sync::mpsc::{Sender, channel, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::Duration;

use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};
use tokio::time::{sleep, timeout};

use crate::commands::convert::{self, Converter, Report};
use crate::commands::record::ProcessSignals;
use crate::commands::send::{Recipient, SetupError};
use crate::io::client::{Client, Packer, Remedy};
use crate::io::server::{Listener, Server, ServerOptions};
use crate::io::store::StoreError;
use crate::io::transport::{self, RuntimeError};
use crate::otlp::TraceId;
use crate::text::terminal::counted;
use delivery::Delivery;
use feeder::Feeder;
pub(crate) use index::Timing;
use intake::Intake;
pub(crate) use limits::Limits;
use state::{State, lock};
pub(crate) use translator::{ReadRules, Translator};
use writer::{Writer, WriterTask};

/// So many requests can wait for one sync together.
const REQUEST_THREADS: usize = 16;
/// How long a request that has begun may take once the relay is to end.
const LAST_REQUESTS: Duration = Duration::from_secs(5);
const POLL: Duration = Duration::from_millis(25);

pub(crate) struct Options {
    pub state: PathBuf,
    pub timing: Timing,
    pub limits: Limits,
    pub drain_timeout: Duration,
    pub retries: u32,
    pub max_batch_bytes: usize,
    /// Start even though an endpoint that is no longer given has spans in its queue.
    pub discard_old_queues: bool,
    /// How spans are changed. Each destination adds its own targets.
    pub transform: convert::Options,
}

/// Endpoints are named as the user gave them.
pub(crate) enum RelayEvent {
    /// Requests are taken from now on. The counts are of what an earlier run left.
    Started {
        open_traces: u64,
        queued_spans: u64,
    },
    /// The reason may hold the client's own text.
    RequestRefused(String),
    LogsDiscarded,
    MetricsDiscarded,
    Full,
    StoreFailed(String),
    /// For the first time, a trace was forgotten before its time.
    ForgettingEarly,
    TraceCut(TraceId),
    Untranslated(String, String),
    Retrying {
        endpoint: String,
        cause: String,
        remedy: Option<Remedy>,
    },
    Recovered(String),
    SetAside {
        endpoint: String,
        trace: Option<TraceId>,
        cause: String,
        file: PathBuf,
    },
    Draining,
}

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub(crate) enum RelayError {
    #[error(transparent)]
    #[diagnostic(transparent)]
    Setup(#[from] SetupError),
    #[error(transparent)]
    #[diagnostic(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Runtime(#[from] RuntimeError),
    #[error("the store has {} for {endpoint}, which is no longer given", counted(*spans, "span"))]
    #[diagnostic(help("give that --endpoint again, or add --discard-old-queues"))]
    OldQueue { endpoint: String, spans: u64 },
    #[error("cannot {0}")]
    System(&'static str, #[source] io::Error),
    #[error("one of the relay's threads has failed")]
    #[diagnostic(help("start it again: every acknowledged span is in the store"))]
    Thread,
}

/// What became of the spans for one endpoint in this run.
pub(crate) struct EndpointSummary {
    pub name: String,
    pub conversion: Report,
    pub delivered: u64,
    pub refused: u64,
    pub queued: u64,
}

pub(crate) struct Relay {
    state: Arc<State>,
    events: UnboundedReceiver<RelayEvent>,
    next_block: u64,
    endpoints: Vec<(Feeder, Delivery)>,
    drain_timeout: Duration,
}

impl Relay {
    /// Checks the destinations and opens the store. Nothing is sent yet.
    pub(crate) fn open(
        destinations: &[Recipient],
        reading: ReadRules,
        options: &Options,
    ) -> Result<Self, RelayError> {
        let (reading, mut endpoints) = (Arc::new(reading), Vec::new());
        for (number, Recipient { targets, endpoint }) in destinations.iter().enumerate() {
            let transform =
                convert::Options { targets: targets.clone(), ..options.transform.clone() };
            let converter = Converter::new(transform).map_err(SetupError::from)?;
            let translator = Translator { reading: reading.clone(), converter };
            let encoding = endpoint.address.protocol.encoding();
            let packer = Packer { encoding, max_bytes: options.max_batch_bytes };
            let client = Client::new(endpoint.clone(), 0).map_err(SetupError::from)?;
            let (retries, runtime) = (options.retries, transport::runtime()?);
            endpoints.push((
                Feeder { endpoint: number, translator, packer },
                Delivery { endpoint: number, client, packer, retries, runtime },
            ));
        }
        let (sender, events) = unbounded_channel();
        let (state, next_block) = State::recover(&queue_names(destinations), options, sender)?;
        let (state, drain_timeout) = (Arc::new(state), options.drain_timeout);
        Ok(Relay { state, events, next_block, endpoints, drain_timeout })
    }

    /// Relays until a signal, and then drains. A delivery that is still trying is left behind, so
    /// the process should end after this.
    pub(crate) fn run(
        self,
        listeners: Vec<Listener>,
        server: ServerOptions,
        mut observe: impl FnMut(RelayEvent),
    ) -> Result<Vec<EndpointSummary>, RelayError> {
        let Relay { state, mut events, next_block, endpoints, drain_timeout } = self;
        let runtime = transport::runtime_with_threads(REQUEST_THREADS)?;
        let started = {
            let index = state.index();
            let queued = (0..endpoints.len()).map(|at| index.queued_spans(index.position(at)));
            let (open_traces, queued_spans) = (index.open_traces() as u64, queued.max());
            RelayEvent::Started { open_traces, queued_spans: queued_spans.unwrap_or(0) }
        };
        let (orders, received) = channel();
        let writer = spawn(&state, move |state| Writer::new(state, next_block).run(&received))?;
        let (mut threads, mut reports) = (vec![writer], Vec::new());
        for (feeder, delivery) in endpoints {
            let ((out, shipments), report) = (sync_channel(1), Arc::<Mutex<Report>>::default());
            reports.push(report.clone());
            threads.push(spawn(&state, move |state| feeder.run(state, &report, &out))?);
            threads.push(spawn(&state, move |state| delivery.run(state, &shipments))?);
        }

        let result = runtime.block_on(async {
            let mut serving =
                pin!(serve(&state, listeners, server, &orders, started, drain_timeout));
            let mut failed = pin!(until(|| threads.iter().any(JoinHandle::is_finished)));
            loop {
                tokio::select! {
                    result = &mut serving => break result,
                    () = &mut failed => break Err(RelayError::Thread),
                    Some(event) = events.recv() => observe(event),
                }
            }
        });
        drop(runtime);
        // If the writer has failed, there is nobody to tell or to wait for.
        let _ = orders.send(WriterTask::Stop);
        let _ = threads.swap_remove(0).join();
        while let Ok(event) = events.try_recv() {
            observe(event);
        }
        result.map(|()| summaries(&state, &reports))
    }
}

async fn serve(
    state: &Arc<State>,
    listeners: Vec<Listener>,
    options: ServerOptions,
    writer: &Sender<WriterTask>,
    started: RelayEvent,
    drain_timeout: Duration,
) -> Result<(), RelayError> {
    let failed_to = |action| move |cause| RelayError::System(action, cause);
    let mut signals = ProcessSignals::catch().map_err(failed_to("catch signals"))?;
    let intake = Arc::new(Intake { state: state.clone(), writer: writer.clone() });
    let server = Server::start(listeners, intake, options).map_err(failed_to("listen"))?;
    state.tell(started);
    signals.next().await;
    state.tell(RelayEvent::Draining);
    let drain = async {
        server.stop(LAST_REQUESTS).await;
        // A writer that has failed is noticed by the caller.
        let _ = writer.send(WriterTask::Drain);
        until(|| state.index().is_drained()).await;
    };
    tokio::select! {
        _ = timeout(drain_timeout, drain) => {}
        () = signals.next() => {}
    }
    Ok(())
}

async fn until(holds: impl Fn() -> bool) {
    while !holds() {
        sleep(POLL).await;
    }
}

fn spawn(
    state: &Arc<State>,
    work: impl FnOnce(&State) + Send + 'static,
) -> Result<JoinHandle<()>, RelayError> {
    let state = state.clone();
    let thread = std::thread::Builder::new().spawn(move || work(&state));
    thread.map_err(|cause| RelayError::System("start a thread", cause))
}

/// Two endpoints may differ only in their headers, and each needs a queue of its own.
fn queue_names(destinations: &[Recipient]) -> Vec<String> {
    let names: Vec<_> = destinations.iter().map(Recipient::name).collect();
    let numbered = names.iter().enumerate().map(|(at, name)| {
        match names[..at].iter().filter(|&other| other == name).count() {
            0 => name.clone(),
            earlier => format!("{name} ({})", earlier + 1),
        }
    });
    numbered.collect()
}

fn summaries(state: &State, reports: &[Arc<Mutex<Report>>]) -> Vec<EndpointSummary> {
    let index = state.index();
    // A drain that was cut short leaves open traces, which count as still to be delivered.
    let open = index.open_spans();
    let endpoints = state.metrics.endpoints.iter().zip(reports).enumerate();
    let summaries = endpoints.map(|(at, (metrics, report))| EndpointSummary {
        name: metrics.name.clone(),
        conversion: std::mem::take(&mut lock(report)),
        delivered: metrics.delivered.get(),
        refused: metrics.refused.get(),
        queued: open + index.queued_spans(index.position(at)),
    });
    summaries.collect()
}
