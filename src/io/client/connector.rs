//! Opens connections, and keeps them for the next request.

use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::rt::{TokioExecutor, TokioTimer};

use super::address::{Address, Protocol};
use super::proxy::{ProxyError, Route};
use super::tls::{self, TlsError, TlsFiles};

pub(super) type Pool = hyper_util::client::legacy::Client<HttpsConnector<Route>, tonic::body::Body>;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub(crate) enum ConnectorError {
    #[error(transparent)]
    #[diagnostic(transparent)]
    Tls(#[from] TlsError),
    #[error(transparent)]
    #[diagnostic(transparent)]
    Proxy(#[from] ProxyError),
}

pub(super) fn pool(address: &Address, files: &TlsFiles) -> Result<Pool, ConnectorError> {
    let configs = tls::configs(address.is_tls().then_some(files))?;
    let route = Route::to(address, configs.for_proxy)?;
    let is_grpc = address.protocol == Protocol::Grpc;
    let builder = HttpsConnectorBuilder::new().with_tls_config(configs.for_server).https_or_http();
    let connector = match is_grpc {
        true => builder.enable_http2().wrap_connector(route),
        false => builder.enable_http1().wrap_connector(route),
    };
    let mut pool = hyper_util::client::legacy::Client::builder(TokioExecutor::new());
    Ok(pool.pool_timer(TokioTimer::new()).http2_only(is_grpc).build(connector))
}
