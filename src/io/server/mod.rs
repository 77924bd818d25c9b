//! An OTLP server. It takes HTTP/1.1, HTTP/2 and gRPC on each of its ports, decodes each request,
//! and hands it to a [`RequestSink`].

mod access;
mod budget;
mod listener;
mod receiver;

use std::io::ErrorKind;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use hyper::service::service_fn;
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::conn::auto;
use hyper_util::server::graceful::{GracefulShutdown, Watcher};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;

use crate::otlp::ExportRequest;
pub(crate) use access::{BearerToken, tls};
pub(crate) use listener::Listener;
use receiver::Receiver;

/// The most that a request may hold by default, before and after decompression.
pub(crate) const MAX_REQUEST_BYTES: usize = 64 << 20;

/// By default a server is open to all, and has no end of patience.
#[derive(Clone)]
pub(crate) struct ServerOptions {
    pub tls: Option<TlsAcceptor>,
    pub token: Option<BearerToken>,
    /// Before and after decompression.
    pub max_request_bytes: usize,
    /// For the bodies of all requests together.
    pub max_buffered_bytes: usize,
    /// On each port. Further clients wait.
    pub max_connections: usize,
    /// How long a body may take to arrive, and how long a connection may go without a request.
    pub client_timeout: Option<Duration>,
}

impl Default for ServerOptions {
    fn default() -> Self {
        ServerOptions {
            tls: None,
            token: None,
            max_request_bytes: MAX_REQUEST_BYTES,
            max_buffered_bytes: usize::MAX,
            max_connections: Semaphore::MAX_PERMITS,
            client_timeout: None,
        }
    }
}

/// Takes what a [`Server`] receives.
pub(crate) trait RequestSink: Send + Sync + 'static {
    /// Called on a thread that may block. The client is answered with success only once this has
    /// returned `Ok`. After an error it is told to retry, unless the error is a broken pipe,
    /// or `InvalidInput`, which says that the request is too large for the sink.
    fn accept(&self, request: &ExportRequest<'_>) -> Result<(), ErrorKind>;

    /// Told why a client's request was refused. The reason may hold the client's own text.
    fn refused(&self, reason: String);

    /// What `/healthz` says, if the sink has that page. It needs no token.
    fn health(&self) -> Option<Result<(), &'static str>> {
        None
    }

    /// What `/metrics` says, in Prometheus's text format, if the sink has that page.
    fn metrics(&self) -> Option<String> {
        None
    }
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
        options: ServerOptions,
    ) -> std::io::Result<Self> {
        let receiver = Receiver::new(sink, options);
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
    let places = Arc::new(Semaphore::new(receiver.options.max_connections));
    while let Ok(place) = places.clone().acquire_owned().await {
        let Ok((stream, _)) = listener.accept().await else {
            // Most likely no descriptor is free, until a connection closes.
            sleep(Activity::TICK).await;
            continue;
        };
        // A new connection counts as activity: its request is about to come.
        drop(activity.begin());
        let _ = stream.set_nodelay(true);
        let activities = [activity.clone(), Arc::default()];
        let connection = Connection { receiver: receiver.clone(), activities };
        let watcher = connections.watcher();
        tokio::spawn(async move {
            connection.run(stream, watcher).await;
            drop(place);
        });
    }
}

struct Connection {
    receiver: Receiver,
    /// The whole server's, then this connection's own.
    activities: [Arc<Activity>; 2],
}

impl Connection {
    /// A handshake or a head that comes slowly is no request yet, so it is cut off as idle.
    async fn run(self, stream: TcpStream, watcher: Watcher) {
        let options = &self.receiver.options;
        let served = async {
            match &options.tls {
                None => self.serve(stream, watcher).await,
                Some(tls) => match tls.accept(stream).await {
                    Ok(stream) => self.serve(stream, watcher).await,
                    // A port check connects and says nothing.
                    Err(cause) if cause.kind() != ErrorKind::InvalidData => {}
                    Err(cause) => self.receiver.sink.refused(format!("TLS failed: {cause}")),
                },
            }
        };
        let Some(idle) = options.client_timeout else { return served.await };
        tokio::select! {
            () = served => {}
            () = self.activities[1].quiet_in_steps(idle, (idle / 8).max(Activity::TICK)) => {}
        }
    }

    async fn serve(
        &self,
        stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
        watcher: Watcher,
    ) {
        let mut builder = auto::Builder::new(TokioExecutor::new());
        // A program that exits without waiting for its answer still has its request recorded.
        builder.http1().half_close(true);
        let (receiver, activities) = (self.receiver.clone(), self.activities.clone());
        let service = service_fn(move |request| {
            let answer = receiver.clone().answer(request);
            let in_flight = activities.each_ref().map(Activity::begin);
            async move {
                let _in_flight = in_flight;
                answer.await
            }
        });
        let connection = builder.serve_connection(TokioIo::new(stream), service).into_owned();
        // A client that breaks off has not been acknowledged, and knows it.
        let _ = watcher.watch(connection).await;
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
        self.quiet_in_steps(idle, Self::TICK).await;
    }

    async fn quiet_in_steps(&self, idle: Duration, tick: Duration) {
        let mut ticks = 0;
        while ticks < Self::QUIET_TICKS || tick * ticks < idle {
            let ended = self.ended.load(Relaxed);
            sleep(tick).await;
            ticks = if self.begun.load(Relaxed) == ended { ticks + 1 } else { 0 };
        }
    }
}

impl Drop for RequestInFlight {
    fn drop(&mut self) {
        self.0.ended.fetch_add(1, Relaxed);
    }
}
