//! Who may talk to the relay, and for how long.

use tempfile::tempdir;

use super::super::backend::Backend;
use super::super::recorder::{GRPC_TRACES, post};
use super::super::send_tls::Identity;
use super::super::{GRPC, JSON, assert_says, grpc_frame, gzip, send, three_spans, traces};
use super::*;

#[test]
fn a_token_guards_all_but_the_health_check() {
    let (state, backend) = (tempdir().unwrap(), Backend::start([]));
    let mut command = command(state.path(), &[&["--endpoint", &backend.url]]);
    command.env("SPANGLISH_RELAY_TOKEN", "s3cret");
    let relay = Recorder::listening(command);
    let status =
        |headers: &[_]| post(&relay.url, "/v1/traces", JSON, headers, three_spans()).status;
    assert_eq!(status(&[]), 401);
    assert_eq!(status(&[("authorization", "Bearer s3cre")]), 401);
    assert_eq!(
        post(&relay.url, GRPC_TRACES, GRPC, &[], grpc_frame(b"", false)).grpc_status,
        Some(16)
    );
    assert!(get(&relay, "/metrics", "").starts_with("HTTP/1.1 401"));
    assert!(get(&relay, "/healthz", "").starts_with("HTTP/1.1 200"));

    assert_eq!(status(&[("authorization", "Bearer s3cret")]), 200);
    let page = get(&relay, "/metrics", "authorization: Bearer s3cret\r\n");
    assert!(page.contains("\nspanglish_relay_received_spans_total 3\n"), "{page}");
    let run = drain(relay);
    assert!(!run.stderr.contains("s3cre") && backend.header("authorization").is_none());
}

#[test]
fn tls_serves_http_and_grpc() {
    let (state, backend, own) = (tempdir().unwrap(), Backend::start([]), Identity::of("127.0.0.1"));
    let tls = ["--tls-cert", own.path(), "--tls-key", own.path()];
    let relay = start(state.path(), &[&["--endpoint", &backend.url], &tls]);
    assert!(relay.url.starts_with("https://"));
    for (id, protocol) in [(1, "http/protobuf"), (2, "grpc")] {
        let args = ["--endpoint", &relay.url, "--protocol", protocol];
        send(&traces(id..id + 1, 3, 0), &args, &[("OTEL_EXPORTER_OTLP_CERTIFICATE", own.path())])
            .ok();
    }
    assert_says(&drain(relay), 0, &["6 spans delivered"]);
}

#[test]
fn settings_that_would_do_harm_are_refused_before_a_port_is_opened() {
    let (state, backend) = (tempdir().unwrap(), Backend::start([]));
    let cases: [(&[&str], &str); 6] = [
        (&["--listen", "0.0.0.0:0"], "--allow-unauthenticated"),
        (&["--listen", backend.url.trim_start_matches("http://")], "the relay's own address"),
        (&["--token", ""], "the token is empty"),
        (&["--strict", "--strip-content"], "--strip-unknown"),
        (&["--max-request-bytes", "1GB"], "raise --max-memory"),
        (&["--tls-cert", "Cargo.toml", "--tls-key", "Cargo.toml"], "holds no certificate"),
    ];
    for (flags, phrase) in cases {
        let mut command = command(state.path(), &[&["--endpoint", &backend.url], flags]);
        assert_says(&support::finish(&mut command, b""), 2, &[phrase]);
    }
}

#[test]
fn slow_idle_and_oversized_requests_are_cut_off() {
    let (state, backend) = (tempdir().unwrap(), Backend::start([]));
    let relay = start(state.path(), &[&["--endpoint", &backend.url, "--client-timeout", "0.5"]]);
    let head = "POST /v1/traces HTTP/1.1\r\nhost: relay\r\ncontent-type: application/json\r\n";
    let begun = format!("{head}content-length: 100\r\n\r\n{{");
    for (sent, answer) in [("", ""), (head, ""), (&begun, "HTTP/1.1 408")] {
        let (mut stream, mut got) = (connect(&relay), String::new());
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        stream.write_all(sent.as_bytes()).unwrap();
        stream.read_to_string(&mut got).expect("the relay closes the connection");
        assert!(got.starts_with(answer), "{got}");
    }
    drop(relay);

    let relay =
        start(state.path(), &[&["--endpoint", &backend.url, "--max-request-bytes", "10kB"]]);
    let (large, zipped) = (traces(1..2, 1, 20_000), [("content-encoding", "gzip")]);
    assert_eq!(post(&relay.url, "/v1/traces", JSON, &[], &large).status, 413);
    assert_eq!(post(&relay.url, "/v1/traces", JSON, &zipped, gzip(large.as_bytes())).status, 413);
    assert_eq!(metric(&relay, "refused_requests_total"), 2);
}
