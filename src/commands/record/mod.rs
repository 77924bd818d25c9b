//! Runs an OTLP server, and writes each request that it gets as a line of OTLP/JSON.

mod child;
mod environment;
mod process_signals;
mod recording;

use std::io::{self, ErrorKind};
use std::pin::pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::Notify;
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};

use crate::io::server::{Listener, RequestSink, Server, ServerOptions};
use crate::io::transport::{self, RuntimeError};
use crate::otlp::{ExportRequest, Signal};
pub(crate) use child::Program;
pub(crate) use environment::silencing_variables;
pub(crate) use process_signals::ProcessSignals;
pub(crate) use recording::{IfExists, Recording};

/// How long processes that the command left behind may go on exporting.
const LONGEST_LINGER: Duration = Duration::from_secs(30);
/// How long a request that has begun may take once the recording is to end.
const LAST_REQUESTS: Duration = Duration::from_secs(10);

pub(crate) enum RecordEvent {
    /// From now on, Ctrl-C ends the recording in good order.
    Started,
    /// A request with this many spans or log records was written.
    Received(Signal, u64),
    Refused(String),
    WriteFailed(io::Error),
}

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub(crate) enum RecordError {
    #[error(transparent)]
    Runtime(#[from] RuntimeError),
    #[error("cannot run `{program}`: {cause}")]
    #[diagnostic(help(
        "after `--`, give a program and its arguments as separate words; \
         for a shell line, use sh -c 'LINE'"
    ))]
    Spawn { program: String, cause: io::Error },
    #[error("cannot {0}")]
    System(&'static str, #[source] io::Error),
}

/// Writes requests to the recording, and tells the caller of `record` about each.
struct Recorder {
    recording: Mutex<Recording>,
    events: UnboundedSender<RecordEvent>,
}

impl Recorder {
    fn recording(&self) -> MutexGuard<'_, Recording> {
        self.recording.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn tell(&self, event: RecordEvent) {
        // Nobody listens once the recording has ended.
        let _ = self.events.send(event);
    }
}

impl RequestSink for Recorder {
    fn accept(&self, request: &ExportRequest<'_>) -> Result<(), ErrorKind> {
        let items = request.item_count();
        if items > 0 {
            let mut line = Vec::new();
            request.write_json(&mut line);
            line.push(b'\n');
            if let Err(cause) = self.recording().add(&line) {
                let kind = cause.kind();
                self.tell(RecordEvent::WriteFailed(cause));
                return Err(kind);
            }
        }
        self.tell(RecordEvent::Received(request.signal(), items));
        Ok(())
    }

    fn refused(&self, reason: String) {
        self.tell(RecordEvent::Refused(reason));
    }
}

/// Records until the program ends or, without one, until a signal. Gives the program's exit code.
pub(crate) fn record(
    listeners: Vec<Listener>,
    recording: Recording,
    program: Option<Program>,
    mut observe: impl FnMut(RecordEvent),
) -> Result<u8, RecordError> {
    let (sender, mut events) = unbounded_channel();
    let recorder = Arc::new(Recorder { recording: Mutex::new(recording), events: sender });
    let pipe_closed = Notify::new();
    let runtime = transport::runtime()?;
    let exit_code = runtime.block_on(async {
        let mut session = pin!(session(listeners, &recorder, program, &pipe_closed));
        loop {
            tokio::select! {
                exit_code = &mut session => break exit_code,
                Some(event) = events.recv() => {
                    if matches!(&event, RecordEvent::WriteFailed(cause) if cause.kind() == ErrorKind::BrokenPipe) {
                        pipe_closed.notify_one();
                    }
                    observe(event);
                }
            }
        }
    });
    // This waits for any line that is being written.
    drop(runtime);
    while let Ok(event) = events.try_recv() {
        observe(event);
    }
    if let Err(cause) = recorder.recording().finish() {
        observe(RecordEvent::WriteFailed(cause));
    }
    exit_code
}

async fn session(
    listeners: Vec<Listener>,
    recorder: &Arc<Recorder>,
    program: Option<Program>,
    pipe_closed: &Notify,
) -> Result<u8, RecordError> {
    let failed_to = |action| move |cause| RecordError::System(action, cause);
    let mut signals = ProcessSignals::catch().map_err(failed_to("catch signals"))?;
    let address = listeners.first().map(Listener::local_address);
    // Nothing is served before the first `await`.
    let server = Server::start(listeners, recorder.clone(), ServerOptions::default())
        .map_err(failed_to("listen"))?;
    let linger = program.as_ref().map(|program| program.linger).unwrap_or_default();
    let child =
        program.zip(address).map(|(program, address)| program.spawn(address)).transpose()?;
    recorder.recording().begin().map_err(failed_to("replace the recording"))?;
    recorder.tell(RecordEvent::Started);

    let mut exit_code = 0;
    if let Some(mut child) = child {
        let status = signals.wait_for(&mut child).await;
        exit_code = child::exit_code(status.map_err(failed_to("wait for the command"))?);
        tokio::select! {
            () = server.linger(linger, LONGEST_LINGER.max(linger)) => {}
            () = signals.next() => {}
        }
    } else {
        tokio::select! {
            () = signals.next() => {}
            () = pipe_closed.notified() => {}
        }
    }
    tokio::select! {
        () = server.stop(LAST_REQUESTS) => {}
        () = signals.next() => {}
    }
    Ok(exit_code)
}
