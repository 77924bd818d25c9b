//! Listens, and serves HTTP/1.1, HTTP/2 and gRPC on each port.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use hyper::service::service_fn;
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::conn::auto;
use hyper_util::server::graceful::GracefulShutdown;
use miette::miette;
use tokio::net::TcpListener;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};

use super::receiver::Receiver;
use crate::text::terminal::printable;

/// A port that is bound, and not yet served.
pub(crate) struct Listener {
    socket: std::net::TcpListener,
    pub address: SocketAddr,
}

impl Listener {
    /// Takes `HOST:PORT`, or a port alone, which is on loopback.
    pub(crate) fn bind(text: &str) -> miette::Result<Self> {
        let shown = printable(text);
        let text = text.trim_start_matches("http://").trim_end_matches('/');
        let found = match text.trim_start_matches(':').parse::<u16>() {
            Ok(port) => Ok(Some((Ipv4Addr::LOCALHOST, port).into())),
            // A client that tries only one of a name's addresses tries IPv4.
            Err(_) => text.to_socket_addrs().map(|all| all.min_by_key(SocketAddr::is_ipv6)),
        };
        let address = found.ok().flatten().ok_or_else(|| {
            miette!(help = "write HOST:PORT, such as 127.0.0.1:4318", "`{shown}` is not an address")
        })?;
        let bound = std::net::TcpListener::bind(address).and_then(|socket| {
            socket.set_nonblocking(true)?;
            Ok(Listener { address: socket.local_addr()?, socket })
        });
        let help = "choose another address with --listen; port 0 takes a free one";
        bound.map_err(|cause| miette!(help = help, "cannot listen on {address}: {cause}"))
    }

    /// Where a client on this machine reaches it.
    pub(crate) fn local_address(&self) -> SocketAddr {
        let mut address = self.address;
        match address {
            _ if !address.ip().is_unspecified() => {}
            SocketAddr::V4(_) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
            SocketAddr::V6(_) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        }
        address
    }
}

pub(super) struct Server {
    acceptors: JoinSet<()>,
    connections: Arc<GracefulShutdown>,
    activity: Arc<Activity>,
}

impl Server {
    pub(super) fn start(
        listeners: Vec<Listener>,
        receiver: &Arc<Receiver>,
    ) -> std::io::Result<Self> {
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

    /// Goes on serving for as long as requests keep coming, but no longer than `most`.
    pub(super) async fn linger(&self, most: Duration) {
        let _ = timeout(most, self.activity.quiet()).await;
    }

    /// Takes no more requests, and answers those that have begun.
    pub(super) async fn stop(mut self, most: Duration) {
        self.acceptors.shutdown().await;
        let Some(connections) = Arc::into_inner(self.connections) else { return };
        tokio::select! {
            () = connections.shutdown() => {}
            // An idle gRPC client can take seconds to notice that it should close.
            _ = timeout(most, self.activity.quiet()) => {}
        }
    }
}

async fn accept(
    listener: TcpListener,
    receiver: Arc<Receiver>,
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
        drop(activity.begin());
        let _ = stream.set_nodelay(true);
        let (receiver, activity) = (receiver.clone(), activity.clone());
        let service = service_fn(move |request| {
            let (answer, busy) = (receiver.clone().answer(request), activity.begin());
            async move {
                let _busy = busy;
                answer.await
            }
        });
        let connection = builder.serve_connection(TokioIo::new(stream), service).into_owned();
        tokio::spawn(connections.watch(connection));
    }
}

/// Counts the connections and requests that have begun, and those that are done with.
#[derive(Default)]
struct Activity {
    begun: AtomicU64,
    ended: AtomicU64,
}

struct Busy(Arc<Activity>);

impl Activity {
    const TICK: Duration = Duration::from_millis(25);
    /// Each tick gives the sockets a turn, however little time a busy machine leaves us.
    const QUIET_TICKS: u32 = 4;

    fn begin(self: &Arc<Self>) -> Busy {
        self.begun.fetch_add(1, Relaxed);
        Busy(self.clone())
    }

    async fn quiet(&self) {
        let mut ticks = 0;
        while ticks < Self::QUIET_TICKS {
            let ended = self.ended.load(Relaxed);
            sleep(Self::TICK).await;
            ticks = if self.begun.load(Relaxed) == ended { ticks + 1 } else { 0 };
        }
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        self.0.ended.fetch_add(1, Relaxed);
    }
}
