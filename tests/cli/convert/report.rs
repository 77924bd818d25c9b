//! What was not translated is told.

use serde_json::{Value, json};

use crate::support::{Run, capture, piped, request, span, spanglish};

fn troubled_dump() -> String {
    let call = json!({"gen_ai.operation.name": "chat", "gen_ai.output.messages": "Yes.", "gen_ai.usage.input_tokens": 3});
    let record = json!({"traceId": format!("{:032x}", 1), "spanId": format!("{:016x}", 77), "eventName": "gen_ai.user.message"});
    request([
        span(1, 0, "outer", call.clone()),
        span(2, 1, "inner", call),
        span(
            3,
            99,
            "lost",
            json!({"openinference.span.kind": "CHAIN", "input.value": r#"{"cut": "of"#, "llm.widgets.4.size": 1}),
        ),
    ]) + &json!({"resourceLogs": [{"scopeLogs": [{"logRecords": [record]}]}]}).to_string()
}

fn reported(flag: &str) -> (Run, Value) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("report.json");
    let run = piped(
        ["convert", "-", "--to", "genai", "--report", path.to_str().unwrap(), flag],
        troubled_dump(),
    );
    (run, serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap())
}

#[test]
fn the_report_counts_each_kind_with_an_example() {
    let (run, report) = reported("--keep-names");
    let tally = |count: u64, span: u64| json!({"count": count, "examples": [{"trace_id": format!("{:032x}", 1), "span_id": format!("{span:016x}")}]});
    assert_eq!(report["conventions"], json!({"genai": 2, "openinference": 1}));
    assert_eq!(report["derived"]["finish_reasons"]["count"], 1);
    assert_eq!(report["unparsed"], json!({"input.value": tally(1, 3)}));
    assert_eq!(report["unread"], json!({"llm.widgets.N.size": tally(1, 3)}));
    assert_eq!([&report["counted_once"], &report["orphans"]], [&tally(1, 1), &tally(1, 3)]);
    assert_eq!(report["unjoined_logs"], 1);
    assert_eq!(run.code, 0);
    assert_eq!(
        run.stderr,
        "converted 3 spans in 1 trace (genai 2, openinference 1); 1 value derived; \
         1 repeated call span counted once; 1 orphan; 1 payload did not parse (input.value); \
         1 attribute unread (llm.widgets.N.size); 1 log record found no span\n"
    );
}

#[test]
fn strict_exits_1_and_still_writes_the_output() {
    let (run, _) = reported("--strict");
    assert_eq!((run.code, run.stdout.lines().count()), (1, 1));
    assert!(
        run.stderr.contains("not everything was translated: 1 payload did not parse (input.value)"),
        "{}",
        run.stderr
    );
}

#[test]
fn strict_passes_a_dump_that_was_read_whole() {
    let run = spanglish([
        "convert",
        &capture("langfuse-weather")[0],
        "--to",
        "mlflow",
        "--strict",
        "--quiet",
    ]);
    assert_eq!((run.code, run.stderr.as_str()), (0, ""));
}
