//! A request gives the same spans whether it is read from a file or posted to `record`.

use std::fs;

use opentelemetry_proto::tonic::logs::v1::{LogRecord, LogsData, ResourceLogs, ScopeLogs};
use opentelemetry_proto::tonic::trace::v1::{ScopeSpans, Span};
use prost::Message;
use serde_json::{Value, json};

use super::recorder::{Recorder, post};
use super::{JSON, PROTOBUF};
use crate::support::{self, spanglish, spans};

/// Posts the body and saves it as a file. Both must be refused, or hold the same spans.
#[track_caller]
fn spans_both_ways(content_type: &str, body: &[u8]) -> Option<usize> {
    let folder = tempfile::tempdir().unwrap();
    let (saved, recorded) = (folder.path().join("saved"), folder.path().join("recorded.jsonl"));
    fs::write(&saved, body).unwrap();
    let recorder = Recorder::start(&recorded, &[]);
    let status = post(&recorder.url, "/v1/traces", content_type, &[], body).status;
    let convert =
        |path: &std::path::Path| spanglish(["convert", "--to", "genai", path.to_str().unwrap()]);
    let from_file = convert(&saved);
    assert_eq!(status == 200, from_file.code == 0, "{status}: {}", from_file.stderr);
    (status == 200).then(|| {
        assert_eq!(convert(&recorded).stdout, from_file.stdout);
        spans(&from_file.stdout).len()
    })
}

fn json_both_ways(request: Value) -> Option<usize> {
    spans_both_ways(JSON, request.to_string().as_bytes())
}

#[test]
fn every_spelling_of_the_json_lists_is_read_both_ways() {
    for (resources, scopes, scope) in [
        ("resourceSpans", "scopeSpans", "scope"),
        ("resource_spans", "scope_spans", "scope"),
        ("resourceSpans", "instrumentationLibrarySpans", "instrumentationLibrary"),
        ("resource_spans", "instrumentation_library_spans", "instrumentation_library"),
        ("batches", "scopeSpans", "scope"),
    ] {
        let items = json!([support::span(1, 0, "a", json!({})), null]);
        let group = json!({scope: {"name": "s"}, "spans": items, "schema_url": "u"});
        let request = json!({resources: [{"resource": {}, scopes: [group, null]}, null]});
        assert_eq!(json_both_ways(request), Some(1), "{resources} {scopes}");
    }
}

#[test]
fn the_depth_limit_is_the_same_both_ways() {
    let nested = |levels| {
        let (open, close) = (r#"{"arrayValue":{"values":["#.repeat(levels), "]}}".repeat(levels));
        let value = format!(r#"{open}{{"intValue":1}}{close}"#);
        let request = support::request([support::span(1, 0, "a", json!({"k": "deep"}))]);
        let request = request.replace(r#"{"stringValue":"deep"}"#, &value);
        let folder = tempfile::tempdir().unwrap();
        let recorder = Recorder::start(&folder.path().join("recorded.jsonl"), &[]);
        let saved = folder.path().join("saved.json");
        fs::write(&saved, &request).unwrap();
        let status = post(&recorder.url, "/v1/traces", JSON, &[], request).status;
        (status, spanglish(["detect", saved.to_str().unwrap()]).code)
    };
    assert_eq!((nested(128), nested(129)), ((200, 0), (400, 2)));
}

#[test]
fn the_current_and_the_old_protobuf_field_for_scopes_are_read_both_ways() {
    let span = Span { trace_id: vec![1; 16], span_id: vec![2; 8], ..Span::default() };
    let scope = ScopeSpans { spans: vec![span], ..ScopeSpans::default() };
    for field in [2, 1000] {
        let (mut resource, mut request) = (Vec::new(), Vec::new());
        prost::encoding::message::encode(field, &scope, &mut resource);
        prost::encoding::bytes::encode(1, &resource, &mut request);
        assert_eq!(spans_both_ways(PROTOBUF, &request), Some(1), "field {field}");
    }
}

#[test]
fn protobuf_logs_posted_as_traces_are_refused_and_not_stored_as_empty_spans() {
    let log_records = vec![LogRecord { time_unix_nano: 1, ..LogRecord::default() }];
    let scope_logs = vec![ScopeLogs { log_records, ..ScopeLogs::default() }];
    let resource_logs = vec![ResourceLogs { scope_logs, ..ResourceLogs::default() }];
    let folder = tempfile::tempdir().unwrap();
    let recorder = Recorder::start(&folder.path().join("recorded.jsonl"), &[]);
    let body = LogsData { resource_logs }.encode_to_vec();
    let reply = post(&recorder.url, "/v1/traces", PROTOBUF, &[], body);
    assert_eq!(reply.status, 400);
    assert!(String::from_utf8_lossy(&reply.body).contains("another signal"));
}
