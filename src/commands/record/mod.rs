//! An OTLP receiver that writes what it is sent as JSON Lines.

mod child;
mod receiver;
mod recording;
mod request;
mod server;
mod signals;

use std::io::{self, ErrorKind};
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use miette::{IntoDiagnostic, WrapErr};
use tokio::sync::Notify;
use tokio::sync::mpsc::unbounded_channel;

use crate::io::transport::{self, Signal};
pub(crate) use child::{Program, silencing_variables};
use receiver::Receiver;
pub(crate) use recording::{IfExists, Recording};
pub(crate) use server::Listener;
use server::Server;
use signals::Signals;

/// How long processes that the command left behind may go on exporting.
const LINGER: Duration = Duration::from_secs(2);
/// How long a request that has begun may take once the recording is to end.
const LAST_REQUESTS: Duration = Duration::from_secs(10);

pub(crate) enum Event {
    /// From now on, Ctrl-C ends the recording in good order.
    Started,
    /// So many spans or log records are in the recording.
    Received(Signal, u64),
    Refused(String),
    Unwritten(io::Error),
}

/// Records until the program ends or, without one, until a signal. Gives the program's exit code.
pub(crate) fn record(
    listeners: Vec<Listener>,
    recording: Recording,
    program: Option<Program>,
    mut observe: impl FnMut(Event),
) -> miette::Result<u8> {
    let (sender, mut events) = unbounded_channel();
    let receiver = Arc::new(Receiver::new(recording, sender.clone()));
    let pipe_closed = Notify::new();
    let runtime = transport::runtime()?;
    let exit_code = runtime.block_on(async {
        let started = || drop(sender.send(Event::Started));
        let mut session = pin!(session(listeners, &receiver, program, &pipe_closed, started));
        loop {
            tokio::select! {
                exit_code = &mut session => break exit_code,
                Some(event) = events.recv() => {
                    if matches!(&event, Event::Unwritten(cause) if cause.kind() == ErrorKind::BrokenPipe) {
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
    if let Err(cause) = receiver.recording().finish() {
        observe(Event::Unwritten(cause));
    }
    exit_code
}

async fn session(
    listeners: Vec<Listener>,
    receiver: &Arc<Receiver>,
    program: Option<Program>,
    pipe_closed: &Notify,
    started: impl FnOnce(),
) -> miette::Result<u8> {
    let mut signals = Signals::catch().into_diagnostic().wrap_err("cannot catch signals")?;
    let address = listeners.first().map(Listener::local_address);
    // Nothing is served before the first `await`.
    let server = Server::start(listeners, receiver).into_diagnostic().wrap_err("cannot listen")?;
    let child =
        program.zip(address).map(|(program, address)| program.spawn(address)).transpose()?;
    receiver.recording().begin().into_diagnostic().wrap_err("cannot replace the recording")?;
    started();

    let mut exit_code = 0;
    if let Some(mut child) = child {
        let status = signals.wait_for(&mut child).await;
        exit_code =
            child::exit_code(status.into_diagnostic().wrap_err("cannot wait for the command")?);
        server.linger(LINGER).await;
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
