//! Binds a port, apart from serving it, so that a taken port is found before any other work.

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};

use crate::text::terminal::printable;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub(crate) enum ListenError {
    #[error("`{0}` is not an address")]
    #[diagnostic(help("write HOST:PORT, such as 127.0.0.1:4318"))]
    NotAnAddress(String),
    #[error("cannot listen on {address}: {cause}")]
    #[diagnostic(help("choose another address with --listen; port 0 takes a free one"))]
    Bind { address: SocketAddr, cause: std::io::Error },
}

/// A port that is bound, and not yet served.
pub(crate) struct Listener {
    pub(super) socket: std::net::TcpListener,
    pub address: SocketAddr,
}

impl Listener {
    /// Takes `HOST:PORT`, or a port alone, which is on loopback.
    pub(crate) fn resolve(text: &str) -> Result<SocketAddr, ListenError> {
        let shown = printable(text);
        let text = text.trim_start_matches("http://").trim_end_matches('/');
        let found = match text.trim_start_matches(':').parse::<u16>() {
            Ok(port) => Ok(Some((Ipv4Addr::LOCALHOST, port).into())),
            // A client that tries only one of a name's addresses tries IPv4.
            Err(_) => text.to_socket_addrs().map(|all| all.min_by_key(SocketAddr::is_ipv6)),
        };
        found.ok().flatten().ok_or_else(|| ListenError::NotAnAddress(shown.into_owned()))
    }

    pub(crate) fn bind(address: SocketAddr) -> Result<Self, ListenError> {
        let bound = std::net::TcpListener::bind(address).and_then(|socket| {
            socket.set_nonblocking(true)?;
            Ok(Listener { address: socket.local_addr()?, socket })
        });
        bound.map_err(|cause| ListenError::Bind { address, cause })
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
