//! Who may talk to the server: TLS, and a bearer token.

use std::sync::Arc;

use hyper::HeaderMap;
use hyper::header::AUTHORIZATION;
use ring::digest::{Digest, SHA256, digest};
use tokio_rustls::TlsAcceptor;

use crate::io::transport::Variable;
use crate::io::transport::pem::{TlsError, certificates, private_key, provider, unusable};

/// Only digests are compared, so the time that it takes tells nothing of the token.
#[derive(Clone)]
pub(crate) struct BearerToken(Digest);

impl BearerToken {
    /// Nothing, if the text is empty or could not stand in a header.
    pub(crate) fn new(text: &str) -> Option<Self> {
        let is_valid = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_graphic());
        is_valid.then(|| BearerToken(digest(&SHA256, text.as_bytes())))
    }

    pub(super) fn is_in(&self, headers: &HeaderMap) -> bool {
        let given = headers.get(AUTHORIZATION).and_then(|value| value.to_str().ok());
        given.and_then(|given| given.split_once(' ')).is_some_and(|(scheme, token)| {
            scheme.eq_ignore_ascii_case("bearer")
                && digest(&SHA256, token.trim().as_bytes()).as_ref() == self.0.as_ref()
        })
    }
}

/// Reads the server's certificate chain and its key from PEM files.
pub(crate) fn tls(chain: &Variable, key: &Variable) -> Result<TlsAcceptor, TlsError> {
    let mut config = rustls::ServerConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()?
        .with_no_client_auth()
        .with_single_cert(certificates(chain)?, private_key(key)?)
        .map_err(|cause| unusable(key, cause))?;
    // gRPC clients insist on being offered HTTP/2.
    config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
    Ok(Arc::new(config).into())
}
