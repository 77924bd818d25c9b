//! `--only-genai`.

use serde_json::{Value, json};

use super::{TARGETS, convert, convert_text};
use crate::support::{parsed, piped, request, span};

fn http(id: u64, parent: u64) -> Value {
    span(id, parent, "POST", json!({"http.request.method": "POST"}))
}

fn call(id: u64, parent: u64) -> Value {
    let attributes = json!({
        "gen_ai.operation.name": "chat",
        "gen_ai.usage.input_tokens": 10 * id,
        "gen_ai.usage.output_tokens": id,
        "http.request.method": "POST",
    });
    span(id, parent, "chat", attributes)
}

fn service() -> Vec<Value> {
    let query = span(5, 2, "SELECT", json!({"db.system": "postgresql"}));
    vec![
        http(1, 0),
        span(2, 1, "answer", json!({})),
        http(3, 2),
        http(4, 3),
        query,
        call(6, 4),
        http(7, 6),
        call(8, 5),
    ]
}

/// The id and the parent of each span that is left. A root's parent is 0.
fn tree(input: impl IntoIterator<Item = Value>) -> Vec<(u64, u64)> {
    let number = |id: &Value| u64::from_str_radix(id.as_str().unwrap_or("0"), 16).unwrap_or(0);
    let output = convert(input, "--to genai --only-genai");
    output.iter().map(|span| (number(&span["spanId"]), number(&span["parentSpanId"]))).collect()
}

#[test]
fn children_go_to_the_nearest_span_that_stays_and_the_new_root_has_the_total() {
    assert_eq!(tree(service()), [(2, 0), (6, 2), (8, 2)]);
    let output = convert(service(), "--to mlflow --only-genai");
    assert_eq!(parsed(&output[0]["attributes"]["mlflow.chat.tokenUsage"])["total_tokens"], 154);
    assert_eq!(output[1]["attributes"]["spanglish.original_parent_id"], "0000000000000004");
    let run = piped(["convert", "-", "--to=genai", "--only-genai"], request(service()));
    assert!(run.stderr.contains("5 spans dropped by --only-genai"), "{}", run.stderr);
}

#[test]
fn a_root_stays_if_the_trace_needs_it() {
    assert_eq!(tree([http(1, 0), http(2, 1), call(3, 2), call(4, 2)]), [(1, 0), (3, 1), (4, 1)]);
    let mut failed = http(1, 0);
    failed["status"] = json!({"code": 2});
    let with_user = span(1, 0, "POST", json!({"http.method": "POST", "user.id": "u-1"}));
    for root in [failed, with_user] {
        assert_eq!(tree([root, call(2, 1)]), [(1, 0), (2, 1)]);
    }
}

#[test]
fn the_child_of_a_dropped_orphan_names_the_missing_parent() {
    assert_eq!(tree([http(2, 1), call(3, 2)]), [(3, 1)]);
}

#[test]
fn a_trace_with_no_genai_span_is_dropped_in_every_format() {
    let input = request([http(1, 0), span(2, 1, "middleware", json!({}))]);
    for format in ["jsonl", "proto", "mlflow-trace"] {
        assert_eq!(
            convert_text(&input, &format!("--to mlflow --only-genai --format {format}")),
            ""
        );
    }
    let document = convert_text(&input, "--to mlflow --only-genai --format json --strip-content");
    assert_eq!(document, "{\"resourceSpans\":[]}\n");
}

#[test]
fn a_second_run_changes_nothing() {
    for target in TARGETS {
        let args = format!("--to {target} --only-genai");
        let once = convert_text(&request(service()), &args);
        assert_eq!(convert_text(&once, &args), once, "{target}");
    }
}
