//! `record` with a command, and signals.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use rustix::process::Signal;
use tempfile::NamedTempFile;

use super::recorder::{Recorder, post, signal};
use super::{CAPTURE, JSON, assert_says, isolated, three_spans};
use crate::support::{Run, finish, spans};

/// Runs a shell line, in which `$0` is the binary: its `send` is an exporter like any other.
fn record(line: &str, variables: &[(&str, &str)]) -> Run {
    let mut command = isolated();
    command.args([
        "record",
        "--linger",
        "0",
        "--",
        "sh",
        "-c",
        line,
        env!("CARGO_BIN_EXE_spanglish"),
    ]);
    finish(command.envs(variables.iter().copied()), b"typed\n")
}

/// Starts a shell line, and waits for the first line that it prints.
fn start(file: &NamedTempFile, line: &str) -> (Child, String) {
    let mut command = isolated();
    command.args(["record", "--quiet", "-o"]).arg(file.path()).args(["--", "sh", "-c", line]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut printed = String::new();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut printed).unwrap();
    (child, printed.trim().to_owned())
}

#[test]
fn the_command_exports_to_the_recording_and_gives_its_status() {
    for protocol in ["http/protobuf", "http/json", "grpc"] {
        let line = format!("read word; echo \"got $word\"; \"$0\" send -q {CAPTURE}; exit 7");
        let run = record(&line, &[("OTEL_EXPORTER_OTLP_PROTOCOL", protocol)]);
        let sent = spans(&std::fs::read_to_string(CAPTURE).unwrap()).len();
        assert_says(&run, 7, &["got typed", &format!("recorded {sent} spans to standard output")]);
        assert_eq!(spans(&run.stdout).len(), sent);
    }
}

#[test]
fn the_command_is_pointed_at_the_recorder_and_gets_no_credentials() {
    let run = record(
        "env",
        &[
            ("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT", "http://127.0.0.1:1/other"),
            ("OTEL_EXPORTER_OTLP_TRACES_HEADERS", "authorization=secret"),
            ("OTEL_EXPORTER_OTLP_METRICS_PROTOCOL", "grpc"),
            ("HTTP_PROXY", "http://127.0.0.1:1"),
            ("NO_PROXY", "localhost"),
        ],
    );
    let variables: HashMap<_, _> =
        run.stderr.lines().filter_map(|line| line.split_once('=')).collect();
    let base = variables["OTEL_EXPORTER_OTLP_ENDPOINT"];
    assert!(base.starts_with("http://127.0.0.1:"));
    assert_eq!(
        variables
            .keys()
            .filter(|name| name.starts_with("OTEL") && name.ends_with("_ENDPOINT"))
            .count(),
        1
    );
    assert_eq!(variables["OTEL_EXPORTER_OTLP_METRICS_PROTOCOL"], "grpc");
    assert_eq!(variables["MLFLOW_TRACE_ENABLE_OTLP_DUAL_EXPORT"], "true");
    assert_eq!(variables["no_proxy"], "localhost,127.0.0.1");
    assert!(!variables.contains_key("OTEL_EXPORTER_OTLP_TRACES_HEADERS"));
}

#[test]
fn an_empty_recording_names_the_likely_causes() {
    let run = record("true", &[("OTEL_SDK_DISABLED", "true")]);
    assert_says(&run, 0, &["no span arrived", "OTEL_SDK_DISABLED is set to true", "flushed"]);
}

#[test]
fn a_signal_reaches_the_command() {
    for (name, sent) in [("INT", Signal::INT), ("TERM", Signal::TERM)] {
        let file = NamedTempFile::new().unwrap();
        let line =
            format!("trap 'exit 42' {name}; echo ready; for _ in $(seq 600); do sleep 0.1; done");
        let (mut child, _) = start(&file, &line);
        signal(&child, sent);
        assert_eq!(child.wait().unwrap().code(), Some(42), "{name}");
    }
    assert_eq!(record("kill -KILL $$", &[]).code, 128 + 9);
}

#[test]
fn a_request_that_outlasts_the_command_is_still_recorded() {
    let file = NamedTempFile::new().unwrap();
    let (mut child, url) = start(&file, "echo $OTEL_EXPORTER_OTLP_ENDPOINT; read _; true");
    let (body, mut stream) = (three_spans(), TcpStream::connect(&url["http://".len()..]).unwrap());
    let head =
        format!("content-type: {JSON}\r\ncontent-length: {}\r\nexpect: 100-continue", body.len());
    write!(stream, "POST /v1/traces HTTP/1.1\r\nhost: a\r\n{head}\r\n\r\n").unwrap();
    BufReader::new(&stream).read_line(&mut String::new()).unwrap();

    drop(child.stdin.take());
    std::thread::sleep(std::time::Duration::from_millis(400));
    stream.write_all(body.as_bytes()).unwrap();
    drop(stream);
    assert!(child.wait().unwrap().success());
    assert_eq!(spans(&std::fs::read_to_string(&file).unwrap()).len(), 3);
}

#[test]
fn ctrl_c_ends_a_recording_with_its_counts() {
    let file = NamedTempFile::new().unwrap();
    let recorder = Recorder::start(file.path(), &[]);
    recorder.post_spans(&three_spans());
    let log = r#"{"resourceLogs":[{"scopeLogs":[{"logRecords":[{}]}]}]}"#;
    for body in [log, "{"] {
        post(&recorder.url, "/v1/logs", JSON, &[], body);
    }
    signal(&recorder.child, Signal::INT);
    assert_says(
        &recorder.wait(),
        0,
        &["recorded 3 spans and 1 log record", "refused 1 request", "cut off"],
    );
}

#[test]
fn http_is_asked_for_unless_python_has_only_the_grpc_exporter() {
    let python = tempfile::tempdir().unwrap();
    let variables = [("VIRTUAL_ENV", python.path().to_str().unwrap())];
    for (installed, protocol) in [("grpc", "[]"), ("http", "[http/protobuf]")] {
        let exporters =
            python.path().join("lib/python3.12/site-packages/opentelemetry/exporter/otlp/proto");
        std::fs::create_dir_all(exporters.join(installed)).unwrap();
        assert_says(&record("echo \"[$OTEL_EXPORTER_OTLP_PROTOCOL]\"", &variables), 0, &[protocol]);
    }
}

#[test]
fn spans_from_a_process_that_the_command_left_behind_are_recorded() {
    let line = format!("(sleep 0.5; \"$0\" send -q {CAPTURE}) &");
    let mut command = isolated();
    command.args([
        "record",
        "--linger",
        "5",
        "--",
        "sh",
        "-c",
        &line,
        env!("CARGO_BIN_EXE_spanglish"),
    ]);
    let sent = spans(&std::fs::read_to_string(CAPTURE).unwrap()).len();
    assert_eq!(spans(&finish(&mut command, b"").ok()).len(), sent);
}
