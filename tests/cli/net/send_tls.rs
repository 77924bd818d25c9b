//! `send` by TLS, with certificates that the tests make.

use std::sync::Arc;

use rcgen::{BasicConstraints, CertificateParams, CertifiedKey, IsCa, KeyPair};
use rustls::server::WebPkiClientVerifier;
use rustls::{RootCertStore, ServerConfig};
use tempfile::NamedTempFile;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio_rustls::TlsAcceptor;

use super::backend::Backend;
use super::{assert_says, runtime, send, three_spans};

const TRUSTED: &str = "OTEL_EXPORTER_OTLP_CERTIFICATE";

pub struct Identity {
    pair: CertifiedKey<KeyPair>,
    /// The certificate, then the key.
    pem: NamedTempFile,
}

impl Identity {
    pub fn of(name: &str) -> Self {
        Self::with(name, |_| {})
    }

    fn with(name: &str, change: impl FnOnce(&mut CertificateParams)) -> Self {
        let mut settings = CertificateParams::new([name.to_owned()]).unwrap();
        change(&mut settings);
        let signing_key = KeyPair::generate().unwrap();
        let pair = CertifiedKey { cert: settings.self_signed(&signing_key).unwrap(), signing_key };
        let pem = NamedTempFile::new().unwrap();
        std::fs::write(&pem, pair.cert.pem() + &pair.signing_key.serialize_pem()).unwrap();
        Identity { pair, pem }
    }

    pub fn path(&self) -> &str {
        self.pem.path().to_str().unwrap()
    }

    fn serve(&self, required_client: Option<&Identity>) -> Backend {
        Backend::with_tls([], Some(self.acceptor(required_client)))
    }

    fn acceptor(&self, required_client: Option<&Identity>) -> TlsAcceptor {
        #[allow(deprecated, reason = "the binary uses ring too")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let verifier =
            required_client.map_or_else(WebPkiClientVerifier::no_client_auth, |client| {
                let mut roots = RootCertStore::empty();
                roots.add(client.pair.cert.der().clone()).unwrap();
                WebPkiClientVerifier::builder_with_provider(roots.into(), provider.clone())
                    .build()
                    .unwrap()
            });
        let (chain, key) =
            (vec![self.pair.cert.der().clone()], self.pair.signing_key.serialize_der());
        let config =
            ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
        let config = config.unwrap().with_client_cert_verifier(verifier);
        let mut config = config.with_single_cert(chain, key.try_into().unwrap()).unwrap();
        config.alpn_protocols = vec![b"h2".into(), b"http/1.1".into()];
        Arc::new(config).into()
    }
}

#[test]
fn only_a_trusted_server_is_sent_to() {
    let (server, impostor) = (Identity::of("127.0.0.1"), Identity::of("other.invalid"));
    let (backend, misnamed) = (server.serve(None), impostor.serve(None));
    for protocol in ["http/protobuf", "grpc"] {
        let run = |backend: &Backend, variables: &[_]| {
            send(&three_spans(), &["--endpoint", &backend.url, "--protocol", protocol], variables)
        };
        assert_says(&run(&backend, &[(TRUSTED, server.path())]), 0, &["3 spans accepted"]);
        for refused in [run(&backend, &[]), run(&misnamed, &[(TRUSTED, impostor.path())])] {
            assert_says(&refused, 2, &["invalid peer certificate", TRUSTED]);
            assert!(!refused.stderr.contains("trying again"));
        }
        assert_says(&run(&backend, &[(TRUSTED, "Cargo.toml")]), 2, &["holds no certificate"]);
    }
    assert_eq!((backend.spans().len(), misnamed.spans().len()), (6, 0));
}

#[test]
fn a_client_certificate_is_presented() {
    let (server, client) = (Identity::of("127.0.0.1"), Identity::of("client.invalid"));
    let backend = server.serve(Some(&client));
    let variables = [
        (TRUSTED, server.path()),
        ("OTEL_EXPORTER_OTLP_CLIENT_CERTIFICATE", client.path()),
        ("OTEL_EXPORTER_OTLP_CLIENT_KEY", client.path()),
    ];
    let run = |set: usize| {
        send(&three_spans(), &["--endpoint", &backend.url, "--retries", "0"], &variables[..set])
    };
    assert_says(&run(1), 2, &["3 undelivered"]);
    assert_says(&run(2), 2, &["needs both"]);
    assert_says(&run(3), 0, &["3 spans accepted"]);
}

#[test]
fn a_self_signed_authority_is_trusted_as_the_server_only_with_its_name_and_dates() {
    let cases = [
        ("127.0.0.1", 4000, "3 spans accepted"),
        ("other.invalid", 4000, "not valid for name"),
        ("127.0.0.1", 2001, "expired"),
    ];
    for (name, last_year, phrase) in cases {
        let server = Identity::with(name, |settings| {
            settings.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
            settings.not_after = rcgen::date_time_ymd(last_year, 1, 1);
        });
        let (backend, stranger) = (server.serve(None), Identity::of(name));
        let run = |trusted: &Identity| {
            send(&three_spans(), &["--endpoint", &backend.url], &[(TRUSTED, trusted.path())])
        };
        assert_says(&run(&server), if phrase.ends_with("accepted") { 0 } else { 2 }, &[phrase]);
        assert_says(&run(&stranger), 2, &["invalid peer certificate"]);
    }
}

/// Answers one client as a proxy of this scheme, and gives what it said before the tunnel opened.
async fn be_proxy(
    mut client: impl AsyncRead + AsyncWrite + Unpin,
    scheme: &str,
    upstream: &str,
) -> String {
    let mut said = Vec::new();
    if scheme == "socks5" {
        // The greeting, the login `me:hush`, and an IPv4 address with its port.
        let steps: [(u64, &[u8]); 3] =
            [(3, &[5, 2]), (9, &[1, 0]), (10, &[5, 0, 0, 1, 0, 0, 0, 0, 0, 0])];
        for (length, answer) in steps {
            (&mut client).take(length).read_to_end(&mut said).await.unwrap();
            client.write_all(answer).await.unwrap();
        }
    } else {
        while !said.ends_with(b"\r\n\r\n") {
            said.push(client.read_u8().await.unwrap());
        }
        client.write_all(b"HTTP/1.1 200 OK\r\n\r\n").await.unwrap();
    }
    let mut server = tokio::net::TcpStream::connect(upstream).await.unwrap();
    tokio::io::copy_bidirectional(&mut client, &mut server).await.ok();
    String::from_utf8_lossy(&said).into_owned()
}

#[test]
fn https_goes_through_the_proxy_that_the_environment_names() {
    let server = Identity::of("127.0.0.1");
    for (scheme, login) in
        [("http", "Basic bWU6aHVzaA=="), ("https", "Basic bWU6aHVzaA=="), ("socks5", "me\x04hush")]
    {
        let (backend, runtime) = (server.serve(None), runtime());
        let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
        let url = format!("{scheme}://me:hush@{}", listener.local_addr().unwrap());
        let (upstream, tls) = (backend.url.replace("https://", ""), server.acceptor(None));
        let proxy = std::thread::spawn(move || {
            runtime.block_on(async {
                let client = listener.accept().await.unwrap().0;
                match scheme {
                    "https" => be_proxy(tls.accept(client).await.unwrap(), scheme, &upstream).await,
                    _ => be_proxy(client, scheme, &upstream).await,
                }
            })
        });
        let variables = [(TRUSTED, server.path()), ("HTTPS_PROXY", &url)];
        send(&three_spans(), &["--endpoint", &backend.url, "--retries", "0"], &variables).ok();
        assert!(proxy.join().unwrap().contains(login), "{scheme}");
        assert_eq!(backend.spans().len(), 3);
    }
}

#[test]
fn a_proxy_of_another_kind_is_refused_unless_the_server_is_exempt() {
    let server = Identity::of("127.0.0.1");
    let backend = server.serve(None);
    for scheme in ["socks4", "ftp"] {
        let url = backend.url.replace("https://", &format!("{scheme}://me:hush@"));
        let variables = [(TRUSTED, server.path()), ("ALL_PROXY", &url), ("NO_PROXY", "127.0.0.1")];
        let refused = send(&three_spans(), &["--endpoint", &backend.url], &variables[..2]);
        assert_says(&refused, 2, &["ALL_PROXY names no proxy that can be used"]);
        assert!(!refused.stderr.contains("hush"));
        send(&three_spans(), &["--endpoint", &backend.url], &variables).ok();
    }
    assert_eq!(backend.spans().len(), 6);
}
