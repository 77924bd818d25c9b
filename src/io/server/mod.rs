//! An OTLP server. It takes HTTP/1.1, HTTP/2 and gRPC on each of its ports, decodes each request,
//! and hands it to a [`RequestSink`].

mod listener;
mod receiver;

use std::io::ErrorKind;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use hyper::service::service_fn;
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::conn::auto;
use hyper_util::server::graceful::GracefulShutdown;
use tokio::net::TcpListener;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use crate::otlp::ExportRequest;
pub(crate) use listener::{ListenError, Listener};
use receiver::Receiver;

/// Takes what a [`Server`] receives.
pub(crate) trait RequestSink: Send + Sync + 'static {
    /// Called on a thread that may block. The client is answered with success only once this has
    /// returned `Ok`. After an error it is told to retry, unless the error is a broken pipe.
    fn accept(&self, request: &ExportRequest<'_>) -> Result<(), ErrorKind>;

    /// Told why a client's request was refused. The reason may hold the client's own text.
    fn refused(&self, reason: String);
}

pub(crate) struct Server {
    acceptors: JoinSet<()>,
    connections: Arc<GracefulShutdown>,
    activity: Arc<Activity>,
}

impl Server {
    /// Must be called inside a runtime, and serves nothing until the caller next awaits.
    pub(crate) fn start(
        listeners: Vec<Listener>,
        sink: Arc<dyn RequestSink>,
    ) -> std::io::Result<Self> {
        let receiver = Receiver::new(sink);
        let (connections, activity) =
            (Arc::new(GracefulShutdown::new()), Arc::<Activity>::default());
        let mut acceptors = JoinSet::new();
        for listener in listeners {
            let listener = TcpListener::from_std(listener.socket)?;
            acceptors.spawn(accept(
                listener,
                receiver.clone(),
                connections.clone(),
                activity.clone(),
            ));
        }
        Ok(Server { acceptors, connections, activity })
    }

    /// Goes on serving until no request has come for `idle`, but no longer than `most`.
    pub(crate) async fn linger(&self, idle: Duration, most: Duration) {
        let _ = timeout(most, self.activity.quiet(idle)).await;
    }

    /// Takes no more requests, and answers those that have begun.
    pub(crate) async fn stop(mut self, most: Duration) {
        self.acceptors.shutdown().await;
        let Some(connections) = Arc::into_inner(self.connections) else { return };
        tokio::select! {
            () = connections.shutdown() => {}
            // An idle gRPC client can take seconds to notice that it should close.
            _ = timeout(most, self.activity.quiet(Duration::ZERO)) => {}
        }
    }
}

async fn accept(
    listener: TcpListener,
    receiver: Receiver,
    connections: Arc<GracefulShutdown>,
    activity: Arc<Activity>,
) {
    let mut builder = auto::Builder::new(TokioExecutor::new());
    // A program that exits without waiting for its answer still has its request recorded.
    builder.http1().half_close(true);
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // Most likely no descriptor is free, until a connection closes.
            sleep(Activity::TICK).await;
            continue;
        };
        // A new connection counts as activity: its request is about to come.
        drop(activity.begin());
        let _ = stream.set_nodelay(true);
        let (receiver, activity) = (receiver.clone(), activity.clone());
        let service = service_fn(move |request| {
            let (answer, in_flight) = (receiver.clone().answer(request), activity.begin());
            async move {
                let _in_flight = in_flight;
                answer.await
            }
        });
        let connection = builder.serve_connection(TokioIo::new(stream), service).into_owned();
        tokio::spawn(connections.watch(connection));
    }
}

/// Counts the requests that have begun and those that have ended, to tell when the server is idle.
#[derive(Default)]
struct Activity {
    begun: AtomicU64,
    ended: AtomicU64,
}

struct RequestInFlight(Arc<Activity>);

impl Activity {
    const TICK: Duration = Duration::from_millis(25);
    /// Idle time is counted in ticks, not by the clock: the sockets are polled between two ticks,
    /// even on a machine so loaded that one tick takes long.
    const QUIET_TICKS: u32 = 4;

    fn begin(self: &Arc<Self>) -> RequestInFlight {
        self.begun.fetch_add(1, Relaxed);
        RequestInFlight(self.clone())
    }

    async fn quiet(&self, idle: Duration) {
        let mut ticks = 0;
        while ticks < Self::QUIET_TICKS || Self::TICK * ticks < idle {
            let ended = self.ended.load(Relaxed);
            sleep(Self::TICK).await;
            ticks = if self.begun.load(Relaxed) == ended { ticks + 1 } else { 0 };
        }
    }
}

impl Drop for RequestInFlight {
    fn drop(&mut self) {
        self.0.ended.fetch_add(1, Relaxed);
    }
}
