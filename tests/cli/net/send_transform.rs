//! The flags that change a trace, in `send`.

use std::fs;

use serde_json::{Value, json};

use super::backend::Backend;
use super::{assert_says, send};
use crate::support::{piped, request, span};

fn trace() -> String {
    let call = json!({
        "openinference.span.kind": "LLM",
        "input.value": "Is ana@example.com a customer?",
        "user.id": "u-314",
        "app.remark": "called twice about it",
    });
    request([span(1, 0, "chat", call)])
}

#[test]
fn an_endpoint_gets_what_convert_writes_with_the_same_flags() {
    let folder = tempfile::tempdir().unwrap();
    let [output, converted, sent] = ["out.pb", "converted.json", "sent.json"]
        .map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    let flags = [
        "--redact",
        "--keep-names",
        "--drop-source",
        "--drop=app.*",
        "--max-value-bytes=64",
        "--report",
    ];
    piped(
        [&["convert", "-", "--to=mlflow", "-o", &output], &flags[..], &[&converted]].concat(),
        trace(),
    )
    .ok();

    let backend = Backend::start([]);
    let endpoint = format!("--endpoint=mlflow={}", backend.url);
    let run =
        send(&trace(), &[&[&endpoint, "--experiment-id=1"], &flags[..], &[&sent]].concat(), &[]);
    assert_says(&run, 0, &["converted 1 span in 1 trace (openinference 1)", "redacted (email"]);
    assert!(backend.seen()[0].body == fs::read(output).unwrap());
    assert_eq!(fs::read_to_string(sent).unwrap(), fs::read_to_string(converted).unwrap());
}

#[test]
fn an_endpoint_with_no_target_gets_no_content_either() {
    let key = [("SPANGLISH_PSEUDONYM_KEY", "a made-up key for the tests")];
    let cases = [
        ("--strip-content", "customer"),
        ("--strip-unknown", "called"),
        ("--redact", "ana@"),
        ("--pseudonymize", "u-314"),
    ];
    for (flag, private) in cases {
        let backend = Backend::start([]);
        let run = send(&trace(), &["--endpoint", &backend.url, flag], &key);
        assert_says(&run, 0, &["passed on 1 span in 1 trace", "1 span accepted"]);
        let body = String::from_utf8_lossy(&backend.seen()[0].body).into_owned();
        assert!(
            body.contains("LLM") && !body.contains("gen_ai") && !body.contains(private),
            "{flag}: {body}"
        );
    }
}

#[test]
fn strict_sends_nothing_if_free_text_is_left() {
    let (backend, folder) = (Backend::start([]), tempfile::tempdir().unwrap());
    let path = folder.path().join("report.json");
    let args = [
        "--endpoint",
        &backend.url,
        "--strip-content",
        "--strict",
        "--report",
        path.to_str().unwrap(),
    ];
    assert_says(&send(&trace(), &args, &[]), 1, &["app.remark", "nothing was sent"]);
    assert!(backend.seen().is_empty());
    let report: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    assert_eq!(report["free_text"]["app.remark"]["count"], 1);

    assert_says(
        &send(&trace(), &[&args[..], &["--drop=app.*"]].concat(), &[]),
        0,
        &["1 span accepted"],
    );
}

#[test]
fn a_filter_holds_traces_back() {
    let backend = Backend::start([]);
    let run = send(&trace(), &["--endpoint", &backend.url, "--filter", "span.name = 'other'"], &[]);
    assert_says(&run, 0, &["1 trace filtered out", "0 spans accepted"]);
    assert!(backend.seen().is_empty());
}

#[test]
fn a_flag_that_needs_a_target_is_not_ignored() {
    let backend = Backend::start([]);
    for flag in ["--price", "--drop-source", "--keep-names", "--no-lift"] {
        let run = send(&trace(), &["--endpoint", &backend.url, flag], &[]);
        assert_says(&run, 2, &[flag, "without a target"]);
    }
    assert!(backend.seen().is_empty());

    let converted = format!("--endpoint=genai={}", backend.url);
    let run = send(&trace(), &[&converted, "--endpoint", &backend.url, "--price"], &[]);
    assert_says(&run, 0, &["has no target, so it gets no --price"]);
}

#[test]
fn the_config_sets_the_flags_and_one_that_needs_a_target_is_a_warning() {
    let (backend, folder) = (Backend::start([]), tempfile::tempdir().unwrap());
    let config = folder.path().join("spanglish.toml");
    fs::write(&config, "[transform]\nonly-genai = true\nprice = true\n").unwrap();
    let input = trace() + &request([span(2, 1, "POST", json!({"http.method": "POST"}))]);
    let run =
        send(&input, &["--endpoint", &backend.url, "--config", config.to_str().unwrap()], &[]);
    assert_says(&run, 0, &["gets no --price", "1 span dropped by --only-genai", "1 span accepted"]);
}
