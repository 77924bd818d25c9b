//! Reads certificates and keys from the PEM files that variables or flags name.

use std::sync::Arc;

use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};

use super::Variable;
use crate::text::terminal::printable;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub(crate) enum TlsError {
    #[error("{variable}: cannot use {path}: {cause}")]
    #[diagnostic(help("set it to the path of a PEM file"))]
    File { variable: String, path: String, cause: String },
    #[error(transparent)]
    Setup(#[from] rustls::Error),
}

pub(crate) fn provider() -> Arc<CryptoProvider> {
    #[allow(deprecated, reason = "ring lacks post-quantum key exchange, but builds without cmake")]
    Arc::new(rustls::crypto::ring::default_provider())
}

pub(crate) fn certificates(file: &Variable) -> Result<Vec<CertificateDer<'static>>, TlsError> {
    let all =
        CertificateDer::pem_file_iter(&file.value).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let all = all.map_err(|cause| unusable(file, cause))?;
    if all.is_empty() { Err(unusable(file, "it holds no certificate")) } else { Ok(all) }
}

pub(crate) fn private_key(file: &Variable) -> Result<PrivateKeyDer<'static>, TlsError> {
    PrivateKeyDer::from_pem_file(&file.value).map_err(|cause| unusable(file, cause))
}

pub(crate) fn unusable(file: &Variable, cause: impl std::fmt::Display) -> TlsError {
    // Someone who mistook the variable for the key itself must not see it in a log.
    let path =
        if file.value.contains("-----") { "its value".into() } else { printable(&file.value) };
    TlsError::File {
        variable: file.name.clone(),
        path: path.into_owned(),
        cause: cause.to_string(),
    }
}
