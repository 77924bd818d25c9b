//! Opens connections: TLS by rustls, through the proxy that the environment names for HTTPS.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use hyper::Uri;
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::connect::HttpConnector;
use hyper_util::client::legacy::connect::proxy::Tunnel;
use hyper_util::client::proxy::matcher::Matcher;
use hyper_util::rt::{TokioExecutor, TokioIo};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{ClientConfig, RootCertStore};
use tokio::net::TcpStream;
use tower_service::Service;

use super::address::{Address, Protocol};
use crate::io::transport::Variable;
use crate::text::terminal::printable;

pub(super) type Client =
    hyper_util::client::legacy::Client<HttpsConnector<Route>, tonic::body::Body>;

/// The variables that name PEM files.
#[derive(Clone)]
pub(crate) struct TlsFiles {
    /// Certificates to trust beside the system's.
    pub authority: Option<Variable>,
    /// The client's certificate chain and its key.
    pub identity: Option<(Variable, Variable)>,
}

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub(crate) enum TlsError {
    #[error("{variable}: cannot use {path}: {cause}")]
    #[diagnostic(help("set it to the path of a PEM file"))]
    File { variable: String, path: String, cause: String },
    #[error(transparent)]
    Setup(#[from] rustls::Error),
}

pub(super) fn client(address: &Address, files: &TlsFiles) -> Result<Client, TlsError> {
    // Reading the system's certificates takes a while, and plain HTTP has no use for them.
    let roots = if address.is_tls() { roots(files)? } else { RootCertStore::empty() };
    #[allow(deprecated, reason = "ring lacks post-quantum key exchange, but builds without cmake")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let config =
        ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
    let config = config?.with_root_certificates(roots);
    let config = match files.identity.as_ref().filter(|_| address.is_tls()) {
        None => config.with_no_client_auth(),
        Some((chain, key)) => {
            let der =
                PrivateKeyDer::from_pem_file(&key.value).map_err(|cause| unusable(key, cause))?;
            config
                .with_client_auth_cert(certificates(chain)?, der)
                .map_err(|cause| unusable(key, cause))?
        }
    };

    let is_grpc = address.protocol == Protocol::Grpc;
    let builder = HttpsConnectorBuilder::new().with_tls_config(config).https_or_http();
    let connector = if is_grpc {
        builder.enable_http2().wrap_connector(Route::to(address))
    } else {
        builder.enable_http1().wrap_connector(Route::to(address))
    };
    Ok(hyper_util::client::legacy::Client::builder(TokioExecutor::new())
        .http2_only(is_grpc)
        .build(connector))
}

fn roots(files: &TlsFiles) -> Result<RootCertStore, TlsError> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
    if let Some(file) = &files.authority {
        for certificate in certificates(file)? {
            roots.add(certificate).map_err(|cause| unusable(file, cause))?;
        }
    }
    Ok(roots)
}

fn certificates(file: &Variable) -> Result<Vec<CertificateDer<'static>>, TlsError> {
    let all =
        CertificateDer::pem_file_iter(&file.value).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let all = all.map_err(|cause| unusable(file, cause))?;
    if all.is_empty() { Err(unusable(file, "it holds no certificate")) } else { Ok(all) }
}

fn unusable(file: &Variable, cause: impl std::fmt::Display) -> TlsError {
    // Someone who mistook the variable for the key itself must not see it in a log.
    let path =
        if file.value.contains("-----") { "its value".into() } else { printable(&file.value) };
    let (variable, path) = (file.name.clone(), path.into_owned());
    TlsError::File { variable, path, cause: cause.to_string() }
}

#[derive(Clone)]
pub(super) enum Route {
    Direct(HttpConnector),
    Proxied(Tunnel<HttpConnector>),
}

impl Route {
    /// Plain HTTP goes direct, since a proxy would see its credentials.
    fn to(address: &Address) -> Self {
        let mut direct = HttpConnector::new();
        direct.enforce_http(false);
        direct.set_nodelay(true);
        let Some(proxy) = Matcher::from_env().intercept(&address.uri).filter(|_| address.is_tls())
        else {
            return Route::Direct(direct);
        };
        let tunnel = Tunnel::new(proxy.uri().clone(), direct);
        Route::Proxied(match proxy.basic_auth() {
            Some(login) => tunnel.with_auth(login.clone()),
            None => tunnel,
        })
    }
}

impl Service<Uri> for Route {
    type Response = TokioIo<TcpStream>;
    type Error = Box<dyn std::error::Error + Send + Sync>;
    type Future = Pin<Box<dyn Future<Output = Result<Self::Response, Self::Error>> + Send>>;

    fn poll_ready(&mut self, _: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, uri: Uri) -> Self::Future {
        let route = self.clone();
        Box::pin(async move {
            match route {
                Route::Direct(mut direct) => Ok(direct.call(uri).await?),
                Route::Proxied(mut tunnel) => Ok(tunnel.call(uri).await?),
            }
        })
    }
}
