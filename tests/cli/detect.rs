use serde_json::{Value, json};

use crate::support::{capture, captures, piped, request, span, spanglish, spans, testdata};

#[test]
fn each_capture_is_recognised_as_its_emitters_convention() {
    for name in captures() {
        let read = |file: &str| {
            std::fs::read_to_string(testdata(&format!("captures/{name}/{file}"))).unwrap()
        };
        let about: Value = serde_json::from_str(&read("about.json")).unwrap();
        let file =
            &spanglish(["detect", &capture(&name)[0], "--format", "json"]).json()["files"][0];
        assert_eq!(file["spans"], spans(&read("trace.otlp.json")).len(), "{name}");
        assert_eq!(file["traces"], 1, "{name}");
        assert!(
            file["conventions"][about["convention"].as_str().unwrap()].is_u64(),
            "{name}: {file}"
        );
    }
}

#[test]
fn a_span_counts_once_under_its_most_specific_convention() {
    let input = request([
        span(1, 0, "GET /", json!({"http.route": "/", "session.id": "s"})),
        span(2, 1, "call", json!({"gen_ai.request.model": "m", "traceloop.span.kind": "task"})),
        span(3, 1, "chat", json!({"gen_ai.request.model": "m"})),
    ]);
    let file = &piped(["detect", "-", "--format", "json"], input).json()["files"][0];
    assert_eq!(file["conventions"], json!({"genai": 1, "none": 1, "traceloop": 1}));
    assert_eq!(file["evidence"]["traceloop"], json!(["traceloop.span.kind"]));
}

#[test]
fn files_that_hold_the_same_spans_each_get_their_own_count() {
    let files =
        ["json", "pb"].map(|form| format!("testdata/captures/langfuse-rag/trace.otlp.{form}"));
    let report = spanglish(["detect", &files[0], &files[1], "--format", "json"]).json();
    assert!(report["files"][0]["spans"].as_u64() > Some(0));
    assert_eq!(report["files"][0]["conventions"], report["files"][1]["conventions"]);
}

#[test]
fn the_table_names_the_library_and_the_evidence() {
    let table = spanglish(["detect", &capture("openinference-openai-rag")[0]]).ok();
    assert!(table.contains("openinference.instrumentation.openai"), "{table}");
    assert!(table.contains("openinference.span.kind"), "{table}");
}
