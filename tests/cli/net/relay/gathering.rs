//! When a trace goes out, and as what.

use std::fs;

use serde_json::json;
use tempfile::tempdir;

use super::super::backend::Backend;
use super::super::recorder::{GRPC_TRACES, post};
use super::super::{GRPC, JSON, assert_says, grpc_frame, three_spans};
use super::*;
use crate::support::{request, span};

#[test]
fn every_capture_arrives_as_convert_writes_it() {
    let (state, mut input) = (tempdir().unwrap(), String::new());
    let targets = ["mlflow", "phoenix", "genai", "langfuse"];
    let backends = targets.map(|_| Backend::start([]));
    let flags = targets.iter().zip(&backends).map(|(to, it)| format!("--endpoint={to}={}", it.url));
    let flags: Vec<_> = flags.collect();
    let flags: Vec<_> = flags.iter().map(String::as_str).collect();
    let transform = ["--redact", "--price", "--only-genai"];
    let relay = start(state.path(), &[&flags, &LONG_WAIT, &AS_JSON, &transform]);
    for file in support::captures().iter().flat_map(|name| support::capture(name)) {
        let body = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(&file)).unwrap();
        let path = if file.ends_with("logs.otlp.json") { "/v1/logs" } else { "/v1/traces" };
        assert_eq!(post(&relay.url, path, JSON, &[], &body).status, 200, "{file}");
        input += &(body + "\n");
    }
    assert!(backends[0].seen().is_empty());
    assert_says(&drain(relay), 0, &["delivered, 0 refused"]);
    for (target, backend) in targets.iter().zip(&backends) {
        let expected = converted(&input, target, &transform);
        assert!(expected.len() > 100 && sorted(json_spans(backend)) == expected, "{target}");
    }
}

#[test]
fn a_trace_waits_for_its_root_and_then_goes_whole() {
    let (state, backend) = (tempdir().unwrap(), Backend::start([]));
    let relay = start(state.path(), &[&["--endpoint", &backend.url, "--wait", "0"]]);
    relay.post_spans(&request([span(2, 1, "child", json!({}))]));
    relay.post_spans(&super::super::traces(2..3, 1, 0));
    eventually("the other trace", || backend.spans().len() == 1);
    assert_eq!(metric(&relay, "open_traces"), 1);

    relay.post_spans(&request([span(1, 0, "root", json!({}))]));
    wait_until_delivered(&relay);
    assert_eq!(backend.seen().iter().map(|seen| seen.spans().len()).collect::<Vec<_>>(), [1, 2]);
}

#[test]
fn a_trace_with_no_root_goes_after_max_wait() {
    let (state, backend) = (tempdir().unwrap(), Backend::start([]));
    let relay = start(state.path(), &[&["--endpoint", &backend.url, "--max-wait", "0.3"]]);
    let before = Instant::now();
    relay.post_spans(&request([span(2, 1, "child", json!({}))]));
    eventually("the orphan", || backend.spans().len() == 1);
    assert!(backend.seen()[0].at - before >= Duration::from_millis(300));
}

#[test]
fn an_open_trace_goes_on_after_a_kill() {
    let (state, backend) = (tempdir().unwrap(), Backend::start([]));
    let endpoint = format!("--endpoint=mlflow={}", backend.url);
    let args: [&[&str]; 2] = [&[&endpoint, "--wait", "0"], &AS_JSON];
    let usage = json!({"gen_ai.operation.name": "chat", "gen_ai.usage.input_tokens": 7});
    let parts = [request([span(2, 1, "chat", usage)]), request([span(1, 0, "root", json!({}))])];
    start(state.path(), &args).post_spans(&parts[0]);

    let relay = start(state.path(), &args);
    relay.post_spans(&parts[1]);
    assert_says(&drain(relay), 0, &["going on with 1 open trace", "2 spans delivered"]);
    assert_eq!(sorted(json_spans(&backend)), converted(&parts.concat(), "mlflow", &[]));

    assert_says(&drain(start(state.path(), &args)), 0, &["0 spans delivered"]);
}

#[test]
fn grpc_is_taken_and_spoken() {
    let (state, backend) = (tempdir().unwrap(), Backend::start([]));
    let relay = start(state.path(), &[&["--endpoint", &backend.url, "--protocol", "grpc"]]);
    let source = Backend::start([]);
    super::super::send(&three_spans(), &["--endpoint", &source.url], &[]).ok();
    let frame = grpc_frame(&source.seen()[0].body, false);
    assert_eq!(post(&relay.url, GRPC_TRACES, GRPC, &[], frame).grpc_status, Some(0));
    drain(relay).ok();
    assert_eq!(backend.spans(), source.spans());
}

#[test]
fn what_is_not_passed_on_is_said_and_counted() {
    let (state, backend) = (tempdir().unwrap(), Backend::start([]));
    let (endpoint, report) = (format!("genai={}", backend.url), state.path().join("report.json"));
    let filter = ["--filter", "span.name = 'chat'", "--report", report.to_str().unwrap()];
    let relay = start(state.path(), &[&["--endpoint", &endpoint, "--strict"], &filter]);
    let logs = json!({"resourceLogs": [{"scopeLogs": [{"logRecords": [{"body": {}}]}]}]});
    assert_eq!(post(&relay.url, "/v1/logs", JSON, &[], logs.to_string()).status, 200);
    assert_eq!(metric(&relay, "discarded_log_records_total"), 1);
    let broken = json!({"gen_ai.operation.name": "chat", "gen_ai.input.messages": "[{\"role"});
    relay.post_spans(&request([span(1, 0, "chat", broken)]));
    relay.post_spans(&super::super::traces(2..3, 1, 0));
    assert_says(&drain(relay), 1, &["not about GenAI", "1 trace filtered out", "did not parse"]);
    let report: Value = serde_json::from_slice(&fs::read(report).unwrap()).unwrap();
    assert_eq!((&report["spans"], backend.spans().len()), (&json!(1), 1));
}

#[test]
fn a_trace_too_large_for_the_memory_goes_in_parts_with_a_warning() {
    let (state, backend) = (tempdir().unwrap(), Backend::start([]));
    let relay =
        start(state.path(), &[&["--endpoint", &backend.url, "--max-memory", "16MB"], &LONG_WAIT]);
    for id in 2..8 {
        relay.post_spans(&request([span(id, 1, "big", json!({"text": "x".repeat(900_000)}))]));
    }
    eventually("a part", || !backend.seen().is_empty());
    assert_says(&drain(relay), 0, &["converted in parts", "6 spans delivered"]);
}
