//! Reaches a server directly, or through the proxy that the environment names for HTTPS.

use std::pin::Pin;
use std::task::{Context, Poll};

use hyper::Uri;
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder, MaybeHttpsStream};
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::client::legacy::connect::proxy::{SocksV5, Tunnel};
use hyper_util::client::proxy::matcher::Matcher;
use hyper_util::rt::TokioIo;
use rustls::ClientConfig;
use tokio::net::TcpStream;
use tower_service::Service;

use super::address::Address;
use crate::io::transport::Variable;

const SOCKS_PORT: u16 = 1080;

/// Names the variable. It does not quote the URL, which may hold a password.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("{0} names no proxy that can be used")]
#[diagnostic(help(
    "give a URL that starts with http://, https://, socks5:// or socks5h://, or list the server in NO_PROXY"
))]
pub(crate) struct ProxyError(String);

#[derive(Clone)]
pub(super) enum Route {
    Direct(HttpConnector),
    /// By `CONNECT`, over TLS if the proxy's URL says so.
    Tunnel(Tunnel<HttpsConnector<HttpConnector>>),
    Socks(SocksV5<HttpConnector>),
}

impl Route {
    /// Plain HTTP goes direct, since a proxy would see its credentials.
    pub(super) fn to(address: &Address, tls: ClientConfig) -> Result<Self, ProxyError> {
        let mut direct = HttpConnector::new();
        direct.enforce_http(false);
        direct.set_nodelay(true);
        let first_set = |names: &[&str]| names.iter().find_map(|name| Variable::read(name));
        let exempt =
            first_set(&["NO_PROXY", "no_proxy"]).map(|hosts| hosts.value).unwrap_or_default();
        let through = |url: &str| {
            Matcher::builder().https(url).no(exempt.as_str()).build().intercept(&address.uri)
        };
        // The matcher passes over a URL that it cannot use, so it is first asked with a sound one.
        let variable = first_set(&["HTTPS_PROXY", "https_proxy", "ALL_PROXY", "all_proxy"]);
        let Some(variable) =
            variable.filter(|_| address.is_tls() && through("http://proxy").is_some())
        else {
            return Ok(Route::Direct(direct));
        };
        let unusable = || ProxyError(variable.name.clone());
        let proxy = through(&variable.value).ok_or_else(unusable)?;
        let uri = proxy.uri();
        match uri.scheme_str() {
            Some("http" | "https") => {
                let builder = HttpsConnectorBuilder::new().with_tls_config(tls).https_or_http();
                let tunnel =
                    Tunnel::new(uri.clone(), builder.enable_http1().wrap_connector(direct));
                Ok(Route::Tunnel(match proxy.basic_auth() {
                    Some(login) => tunnel.with_auth(login.clone()),
                    None => tunnel,
                }))
            }
            Some(scheme @ ("socks5" | "socks5h")) => {
                let (host, port) =
                    (uri.host().unwrap_or_default(), uri.port_u16().unwrap_or(SOCKS_PORT));
                let uri = format!("{scheme}://{host}:{port}").parse().map_err(|_| unusable())?;
                // As in curl, only `socks5h` has the proxy look the server's name up.
                let socks = SocksV5::new(uri, direct).local_dns(scheme == "socks5");
                Ok(Route::Socks(match proxy.raw_auth() {
                    Some((user, password)) => socks.with_auth(user.to_owned(), password.to_owned()),
                    None => socks,
                }))
            }
            _ => Err(unusable()),
        }
    }
}

impl Service<Uri> for Route {
    type Response = MaybeHttpsStream<TokioIo<TcpStream>>;
    type Error = Box<dyn std::error::Error + Send + Sync>;
    type Future = Pin<Box<dyn Future<Output = Result<Self::Response, Self::Error>> + Send>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, uri: Uri) -> Self::Future {
        let route = self.clone();
        Box::pin(async move {
            Ok(match route {
                Route::Direct(mut direct) => MaybeHttpsStream::Http(direct.call(uri).await?),
                Route::Tunnel(mut tunnel) => tunnel.call(uri).await?,
                Route::Socks(mut socks) => MaybeHttpsStream::Http(socks.call(uri).await?),
            })
        })
    }
}
