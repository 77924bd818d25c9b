//! Which servers the client trusts, and which certificate it shows them.

use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{WebPkiSupportedAlgorithms, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
};

use crate::io::transport::Variable;
pub(super) use crate::io::transport::pem::TlsError;
use crate::io::transport::pem::{certificates, private_key, provider, unusable};

/// The variables that name PEM files.
#[derive(Clone)]
pub(crate) struct TlsFiles {
    /// Certificates to trust beside the system's.
    pub authority: Option<Variable>,
    /// The client's certificate chain and its key.
    pub identity: Option<(Variable, Variable)>,
}

pub(super) struct Configs {
    pub for_server: ClientConfig,
    /// Without the client's certificate, which is for the server alone.
    pub for_proxy: ClientConfig,
}

/// Without files, nothing is trusted: plain HTTP has no use for the system's certificates, and
/// reading them takes a while.
pub(super) fn configs(files: Option<&TlsFiles>) -> Result<Configs, TlsError> {
    let provider = provider();
    let algorithms = provider.signature_verification_algorithms;
    let mut verifier = Verifier { roots: RootCertStore::empty(), named: Vec::new(), algorithms };
    if let Some(files) = files {
        verifier.roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
        if let Some(file) = &files.authority {
            verifier.named = certificates(file)?;
            for certificate in &verifier.named {
                verifier.roots.add(certificate.clone()).map_err(|cause| unusable(file, cause))?;
            }
        }
    }
    let builder =
        ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions()?;
    let builder = builder.dangerous().with_custom_certificate_verifier(Arc::new(verifier));
    let for_proxy = builder.clone().with_no_client_auth();
    let for_server = match files.and_then(|files| files.identity.as_ref()) {
        None => builder.with_no_client_auth(),
        Some((chain, key)) => builder
            .with_client_auth_cert(certificates(chain)?, private_key(key)?)
            .map_err(|cause| unusable(key, cause))?,
    };
    Ok(Configs { for_server, for_proxy })
}

/// Checks as rustls does, and also trusts a server that shows the very certificate that the user
/// named. `openssl req -x509` marks its certificates as authorities, which rustls refuses of a server.
#[derive(Debug)]
struct Verifier {
    roots: RootCertStore,
    named: Vec<CertificateDer<'static>>,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        shown: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let parsed = ParsedCertificate::try_from(shown)?;
        let (roots, algorithms) = (&self.roots, self.algorithms.all);
        match verify_server_cert_signed_by_trust_anchor(
            &parsed,
            roots,
            intermediates,
            now,
            algorithms,
        ) {
            // The dates are checked before either of these can arise.
            Err(Error::InvalidCertificate(
                CertificateError::Other(_) | CertificateError::UnknownIssuer,
            )) if self.named.contains(shown) => {}
            checked => checked?,
        }
        verify_server_name(&parsed, name).map(|()| ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
