//! What `record` makes of each kind of request.

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use opentelemetry_proto::tonic::common::v1::{AnyValue, InstrumentationScope, KeyValue, any_value};
use opentelemetry_proto::tonic::logs::v1::{LogRecord, LogsData, ResourceLogs, ScopeLogs};
use opentelemetry_proto::tonic::resource::v1::Resource;
use opentelemetry_proto::tonic::trace::v1::{ResourceSpans, ScopeSpans, Span, TracesData};
use prost::Message;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::recorder::{GRPC_LOGS, GRPC_TRACES, Recorder, post};
use super::{GRPC, JSON, PROTOBUF, grpc_frame, gzip, three_spans};
use crate::support::{folders, spanglish, spans, testdata};

fn start() -> (TempDir, PathBuf, Recorder) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.jsonl");
    let recorder = Recorder::start(&path, &[]);
    (folder, path, recorder)
}

fn lines(path: &PathBuf) -> Vec<Value> {
    fs::read_to_string(path)
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
fn every_transport_and_compression_gives_the_same_line() {
    let (_folder, path, recorder) = start();
    let read =
        |name| fs::read(testdata("captures/openinference-openai-weather").join(name)).unwrap();
    let (json, protobuf) = (read("trace.otlp.json"), read("trace.otlp.pb"));
    let mut deflated = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    deflated.write_all(&protobuf).unwrap();
    let by_http = [
        (JSON, "identity", json.clone(), "{}"),
        (JSON, "gzip", gzip(&json), "{}"),
        (PROTOBUF, "identity", protobuf.clone(), ""),
        (PROTOBUF, "gzip", gzip(&protobuf), ""),
        (PROTOBUF, "deflate", deflated.finish().unwrap(), ""),
        (PROTOBUF, "zstd", zstd::encode_all(&protobuf[..], 1).unwrap(), ""),
    ];
    for (content_type, compression, body, answer) in by_http {
        let reply = post(
            &recorder.url,
            "/v1/traces",
            content_type,
            &[("content-encoding", compression)],
            body,
        );
        assert_eq!(
            (reply.status, &*reply.content_type, &*reply.body),
            (200, content_type, answer.as_bytes())
        );
    }
    for frame in [grpc_frame(&protobuf, false), grpc_frame(&gzip(&protobuf), true)] {
        let reply = post(&recorder.url, GRPC_TRACES, GRPC, &[("grpc-encoding", "gzip")], frame);
        assert_eq!((reply.grpc_status, &*reply.body), (Some(0), &[0; 5][..]));
    }

    let lines = lines(&path);
    assert_eq!(lines.len(), 8);
    assert!(lines.iter().all(|line| *line == lines[0]));
}

#[test]
fn a_recording_of_each_capture_converts_as_the_capture_does() {
    let (_folder, path, recorder) = start();
    let mut files: Vec<String> = Vec::new();
    for file in folders("captures").iter().flat_map(|name| crate::support::capture(name)) {
        let route = if file.ends_with("logs.otlp.json") { "/v1/logs" } else { "/v1/traces" };
        let body = fs::read(testdata("..").join(&file)).unwrap();
        assert_eq!(post(&recorder.url, route, JSON, &[], body).status, 200, "{file}");
        files.push(file);
    }
    let converted = |files: &[String]| {
        spans(
            &spanglish(
                ["convert", "--to", "genai"].into_iter().chain(files.iter().map(String::as_str)),
            )
            .ok(),
        )
    };
    assert!(converted(&[path.display().to_string()]) == converted(&files));
}

#[test]
fn a_loose_spelling_is_written_as_strict_otlp() {
    let (_folder, path, recorder) = start();
    let span = json!({
        "trace_id": "AAAAAAAAAAAAAAAAAAAAqw==", "span_id": "00000000000000AB", "parent_span_id": null,
        "name": "a\nb", "kind": "SPAN_KIND_CLIENT", "start_time_unix_nano": 1, "end_time_unix_nano": 2,
        "attributes": [{"key": "n", "value": {"int_value": 3}}], "unknown": true,
    });
    let request =
        json!({"resource_spans": [{"schema_url": "r", "scope_spans": [{"spans": [span]}]}]});
    let reply = post(
        &recorder.url,
        "/api/otel/v1/traces/",
        "Application/JSON; charset=utf-8",
        &[],
        format!("{request:#}"),
    );
    assert_eq!(reply.status, 200);

    let span = json!({
        "traceId": format!("{:032x}", 0xab), "spanId": "00000000000000ab", "name": "a\nb", "kind": 3,
        "startTimeUnixNano": "1", "endTimeUnixNano": "2",
        "attributes": [{"key": "n", "value": {"intValue": "3"}}], "status": {},
    });
    let resource =
        json!({"resource": {}, "scopeSpans": [{"scope": {}, "spans": [span]}], "schemaUrl": "r"});
    assert_eq!(lines(&path), [json!({"resourceSpans": [resource]})]);
}

#[test]
fn a_log_record_keeps_every_field() {
    let text =
        |text: &str| Some(AnyValue { value: Some(any_value::Value::StringValue(text.into())) });
    let attributes = vec![KeyValue { key: "k".into(), value: text("v"), ..Default::default() }];
    let full = LogRecord {
        time_unix_nano: 1,
        observed_time_unix_nano: 2,
        severity_number: 14,
        severity_text: "warn".into(),
        body: text("said"),
        attributes: attributes.clone(),
        dropped_attributes_count: 3,
        flags: 1,
        trace_id: vec![0xab; 16],
        span_id: vec![0xcd; 8],
        event_name: "event".into(),
    };
    let scope = ScopeLogs {
        scope: Some(InstrumentationScope {
            name: "s".into(),
            version: "1".into(),
            ..Default::default()
        }),
        log_records: vec![full, LogRecord { observed_time_unix_nano: 5, ..Default::default() }],
        schema_url: "scope".into(),
    };
    let resource = Some(Resource { attributes, ..Default::default() });
    let resource_logs =
        vec![ResourceLogs { resource, scope_logs: vec![scope], schema_url: "resource".into() }];
    let protobuf = LogsData { resource_logs }.encode_to_vec();

    let attributes = json!([{"key": "k", "value": {"stringValue": "v"}}]);
    let full = json!({
        "timeUnixNano": "1", "observedTimeUnixNano": "2", "severityNumber": 14, "severityText": "warn",
        "body": {"stringValue": "said"}, "attributes": attributes, "droppedAttributesCount": 3, "flags": 1,
        "traceId": "ab".repeat(16), "spanId": "cd".repeat(8), "eventName": "event",
    });
    let scope = json!({
        "scope": {"name": "s", "version": "1"}, "schemaUrl": "scope",
        "logRecords": [full, {"observedTimeUnixNano": "5"}],
    });
    let resource = json!({"resource": {"attributes": attributes}, "scopeLogs": [scope], "schemaUrl": "resource"});
    let expected = json!({"resourceLogs": [resource]});

    let (_folder, path, recorder) = start();
    post(&recorder.url, "/v1/logs", PROTOBUF, &[], &protobuf);
    post(&recorder.url, GRPC_LOGS, GRPC, &[], grpc_frame(&protobuf, false));
    post(
        &recorder.url,
        "/v1/logs",
        JSON,
        &[],
        expected.to_string().replace(":14", r#":"SEVERITY_NUMBER_WARN2""#),
    );
    assert_eq!(lines(&path), vec![expected; 3]);
}

#[test]
fn metrics_and_empty_requests_are_accepted_and_not_written() {
    let (_folder, path, recorder) = start();
    let metrics = r#"{"resourceMetrics":[{"scopeMetrics":[{"metrics":[{"name":"m"}]}]}]}"#;
    for (route, content_type, body) in
        [("/v1/metrics", JSON, metrics), ("/v1/traces", JSON, "{}"), ("/v1/logs", PROTOBUF, "")]
    {
        assert_eq!(post(&recorder.url, route, content_type, &[], body).status, 200);
    }
    let route = "/opentelemetry.proto.collector.metrics.v1.MetricsService/Export";
    assert_eq!(post(&recorder.url, route, GRPC, &[], grpc_frame(b"", false)).grpc_status, Some(0));
    assert!(lines(&path).is_empty());
}

#[test]
fn a_bad_request_is_refused_with_the_cause_and_recording_goes_on() {
    let (_folder, path, recorder) = start();
    let good = three_spans();
    let refusals = [
        ("/v1/traces", JSON, "", &good[..good.len() - 9], 400, "cut off"),
        ("/v1/traces", JSON, "", "[]", 400, "expected an object"),
        ("/v1/traces", JSON, "", r#"{"resourceSpans":3}"#, 400, "byte 17"),
        ("/v1/logs", JSON, "", &good, 400, "another signal"),
        ("/v1/traces", PROTOBUF, "", "not protobuf", 400, "malformed"),
        ("/v1/traces", JSON, "gzip", &good, 400, "decompressed"),
        ("/v1/traces", JSON, "br", &good, 415, "content encoding"),
        ("/v1/traces", "text/plain", "", &good, 415, "content type"),
        ("/", JSON, "", &good, 404, "/v1/traces"),
    ];
    for (route, content_type, compression, body, status, cause) in refusals {
        let reply =
            post(&recorder.url, route, content_type, &[("content-encoding", compression)], body);
        assert_eq!(reply.status, status, "{cause}");
        assert!(String::from_utf8_lossy(&reply.body).contains(cause), "{:?}", reply.body);
    }
    let grpc_status = |route| {
        post(&recorder.url, route, GRPC, &[], grpc_frame(b"not protobuf", false)).grpc_status
    };
    assert_eq!((grpc_status(GRPC_TRACES), grpc_status("/other.Service/Call")), (Some(3), Some(12)));

    recorder.post_spans(&good);
    assert_eq!(lines(&path).len(), 1);
}

#[test]
fn the_limit_is_64_mib_after_decompression() {
    let (_folder, path, recorder) = start();
    let mebibyte = gzip(&[b' '; 1 << 20]);
    let blank = |mebibytes| mebibyte.repeat(mebibytes);
    let status = |body| {
        post(&recorder.url, "/v1/metrics", JSON, &[("content-encoding", "gzip")], body).status
    };
    assert_eq!(status(blank(64)), 200);
    assert_eq!(status([blank(64), gzip(b" ")].concat()), 413);
    assert_eq!(post(&recorder.url, "/v1/traces", PROTOBUF, &[], vec![0; 70 << 20]).status, 413);

    let bomb = grpc_frame(&gzip(&vec![0; (64 << 20) + 1]), true);
    for frame in [bomb, vec![0, 4, 0, 0, 1]] {
        let reply = post(&recorder.url, GRPC_TRACES, GRPC, &[("grpc-encoding", "gzip")], frame);
        assert_eq!(reply.grpc_status, Some(8));
    }
    recorder.post_spans(&three_spans());
    assert_eq!(lines(&path).len(), 1);
}

#[test]
fn eight_clients_at_once_lose_none_of_100_000_spans() {
    let request = |ids: std::ops::Range<u64>| {
        let span = |id: u64| Span {
            trace_id: vec![1; 16],
            span_id: id.to_be_bytes().into(),
            ..Span::default()
        };
        let scope_spans = vec![ScopeSpans { spans: ids.map(span).collect(), ..Default::default() }];
        TracesData { resource_spans: vec![ResourceSpans { scope_spans, ..Default::default() }] }
            .encode_to_vec()
    };
    let (_folder, path, recorder) = start();
    let url = &recorder.url;
    std::thread::scope(|scope| {
        for client in 0..8 {
            scope.spawn(move || {
                for first in (1..=12_500).step_by(500).map(|first| first + client * 12_500) {
                    let body = request(first..first + 500);
                    match client % 2 {
                        0 => assert_eq!(post(url, "/v1/traces", PROTOBUF, &[], body).status, 200),
                        _ => assert_eq!(
                            post(url, GRPC_TRACES, GRPC, &[], grpc_frame(&body, false)).grpc_status,
                            Some(0)
                        ),
                    }
                }
            });
        }
    });
    drop(recorder);

    let text = fs::read_to_string(path).unwrap();
    let ids = text
        .split(r#""spanId":""#)
        .skip(1)
        .map(|rest| u64::from_str_radix(&rest[..16], 16).unwrap());
    let mut ids: Vec<_> = ids.collect();
    ids.sort_unstable();
    assert!(ids.into_iter().eq(1..=100_000));
    assert_eq!(text.lines().filter(|line| line.starts_with(r#"{"resourceSpans""#)).count(), 200);
}
