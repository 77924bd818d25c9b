//! `send` by TLS, with certificates that the tests make.

use std::io::{BufRead, BufReader, Write, copy};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;

use rcgen::{CertifiedKey, KeyPair};
use rustls::server::WebPkiClientVerifier;
use rustls::{RootCertStore, ServerConfig};
use tempfile::NamedTempFile;

use super::backend::Backend;
use super::{assert_says, send, three_spans};

const TRUSTED: &str = "OTEL_EXPORTER_OTLP_CERTIFICATE";

struct Identity {
    pair: CertifiedKey<KeyPair>,
    /// The certificate, then the key.
    pem: NamedTempFile,
}

impl Identity {
    fn of(name: &str) -> Self {
        let pair = rcgen::generate_simple_self_signed([name.to_owned()]).unwrap();
        let pem = NamedTempFile::new().unwrap();
        std::fs::write(&pem, pair.cert.pem() + &pair.signing_key.serialize_pem()).unwrap();
        Identity { pair, pem }
    }

    fn path(&self) -> &str {
        self.pem.path().to_str().unwrap()
    }

    fn serve(&self, required_client: Option<&Identity>) -> Backend {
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
        Backend::with_tls([], Some(Arc::new(config).into()))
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
fn https_goes_through_the_proxy_that_the_environment_names() {
    let server = Identity::of("127.0.0.1");
    let backend = server.serve(None);
    let (host, proxy) =
        (backend.url.replace("https://", ""), TcpListener::bind("127.0.0.1:0").unwrap());
    let proxy_url = format!("http://{}", proxy.local_addr().unwrap());
    let (tell, asked) = std::sync::mpsc::channel();
    let upstream = host.clone();
    std::thread::spawn(move || {
        let (client, server) = (proxy.accept().unwrap().0, TcpStream::connect(upstream).unwrap());
        let lines = BufReader::new(&client).lines().map(Result::unwrap);
        tell.send(lines.take_while(|line| !line.is_empty()).collect::<Vec<_>>()).unwrap();
        (&client).write_all(b"HTTP/1.1 200 OK\r\n\r\n").unwrap();
        std::thread::scope(|scope| {
            scope.spawn(|| copy(&mut &client, &mut &server));
            copy(&mut &server, &mut &client).ok();
        });
    });

    let variables = [(TRUSTED, server.path()), ("HTTPS_PROXY", &proxy_url)];
    send(&three_spans(), &["--endpoint", &backend.url], &variables).ok();
    assert_eq!(asked.try_recv().unwrap()[0], format!("CONNECT {host} HTTP/1.1"));
    assert_eq!(backend.spans().len(), 3);
}
