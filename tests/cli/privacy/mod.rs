//! The flags that make a trace safe to share.

mod config;
mod properties;
mod pseudonyms;
mod redact;
mod samples;
mod shorten;
mod strip;

use serde_json::{Value, json};

use crate::support::{Run, command, finish, key_values, request, span, spans};

const ALL_TARGETS: &str = "--to=genai,mlflow,openinference";
const KEY_VARIABLE: &str = "SPANGLISH_PSEUDONYM_KEY";

fn run(input: &str, args: &[&str]) -> Run {
    run_with_key(input, args, "a made-up key for the tests")
}

fn run_with_key(input: &str, args: &[&str], key: &str) -> Run {
    finish(command().args(["convert", "-"]).args(args).env(KEY_VARIABLE, key), input.as_bytes())
}

/// A run, and the report that it wrote.
fn reported(input: &str, args: &[&str]) -> (Run, Value) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("report.json");
    let run = run(input, &[args, &["--report", path.to_str().unwrap()]].concat());
    (run, serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap())
}

/// What becomes of the attributes of a trace's only span.
#[track_caller]
fn attributes_after(attributes: Value, args: &[&str]) -> Value {
    let output = run(&request([span(1, 0, "step", attributes)]), &[&["--to=genai"], args].concat());
    spans(&output.ok())[0]["attributes"].clone()
}

fn chat(id: u64, parent: u64, question: &str, answer: &str) -> Value {
    let messages = |role, text| {
        json!([{"role": role, "parts": [{"type": "text", "content": text}]}]).to_string()
    };
    let attributes = json!({
        "gen_ai.operation.name": "chat",
        "gen_ai.request.model": "gpt-4o",
        "gen_ai.usage.input_tokens": 10,
        "gen_ai.input.messages": messages("user", question),
        "gen_ai.output.messages": messages("assistant", answer),
    });
    span(id, parent, "chat", attributes)
}

fn event(name: &str, attributes: Value) -> Value {
    json!({"name": name, "attributes": key_values(&attributes)})
}

fn link(attributes: Value) -> Value {
    json!({"traceId": format!("{:032x}", 9), "spanId": format!("{:016x}", 9), "attributes": key_values(&attributes)})
}

/// A trace that has a text in each place that OTLP has for one.
fn everywhere(text: &str) -> String {
    use base64::Engine;
    let held = json!({"app.note": text, "app.list": [text], "app.map": {"a": text}, format!("app.by {text}"): 1});
    let bytes = base64::engine::general_purpose::STANDARD.encode(text);
    let mut root = span(1, 0, &format!("ask {text}"), held.clone());
    root["attributes"]
        .as_array_mut()
        .unwrap()
        .push(json!({"key": "app.blob", "value": {"bytesValue": bytes}}));
    root["status"] = json!({"code": 2, "message": format!("refused: {text}")});
    root["traceState"] = format!("app={text}").into();
    root["events"] = json!([event(&format!("saw {text}"), held.clone())]);
    root["links"] = json!([link(held.clone())]);
    let scope = json!({"name": format!("app {text}"), "attributes": key_values(&held)});
    let scope_spans = json!([{"scope": scope, "spans": [root, chat(2, 1, text, text)]}]);
    json!({"resourceSpans": [{"resource": {"attributes": key_values(&held)}, "scopeSpans": scope_spans}]}).to_string()
}

/// MLflow Trace JSON that has a text in each part of its `info`.
fn in_trace_info(text: &str) -> String {
    let input = request([chat(1, 0, text, text)]);
    let mut trace = run(&input, &["--to=mlflow", "--format=mlflow-trace"]).json();
    let info = &mut trace["info"];
    info["tags"]["asked"] = text.into();
    info["trace_metadata"]["asked"] = text.into();
    info["assessments"] =
        json!([{"assessment_name": "tone", "rationale": text, "feedback": {"value": text}}]);
    trace.to_string()
}

/// The output in each format, for each of the two inputs above and for their earlier conversion.
fn all_outputs(text: &str, flags: &[&str]) -> Vec<String> {
    let converted = run(&everywhere(text), &["--to=databricks"]).ok();
    let converted_twice = run(&converted, &[ALL_TARGETS]).ok();
    let formats: [&[&str]; 5] = [
        &["--format=jsonl"],
        &["--format=json"],
        &["--format=proto"],
        &["--format=mlflow-trace"],
        &["--format=mlflow-trace", "--mlflow-schema=2"],
    ];
    let inputs = [everywhere(text), in_trace_info(text), converted_twice];
    let runs = inputs.iter().flat_map(|input| {
        formats.map(|format| run(input, &[&[ALL_TARGETS], format, flags].concat()))
    });
    runs.map(Run::ok).collect()
}
