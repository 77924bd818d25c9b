//! What earlier releases promised, which every later one keeps.
//!
//! Each folder of `testdata/compat` was written by one release, and never changes. If a test here
//! fails, mend the code and not the test.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde_json::{Value, json};
use spanglish::{Error, Finding, Format, Profile, Severity, Target, Traces};

use crate::support::{command, finish, piped, request, span, spanglish, spans, testdata};

const RECORDING: &str = "testdata/compat/v1/recording.jsonl";

fn promised(part: &str) -> Vec<Value> {
    let text = std::fs::read_to_string(testdata("compat/v1/interface.json")).unwrap();
    let items = serde_json::from_str::<Value>(&text).unwrap()[part].as_array().unwrap().clone();
    assert!(!items.is_empty());
    items
}

fn texts(list: &[Value]) -> Vec<&str> {
    list.iter().map(|item| item.as_str().unwrap()).collect()
}

#[test]
fn every_flag_and_value_is_still_taken() {
    // Arguments are checked in order, so a wrong one fails before `-h` is reached.
    let code = |args: &[&str]| spanglish(args.iter().chain(&["-h"])).code;
    assert_eq!(code(&["convert", "--no-such-flag"]), 2);
    assert_eq!(code(&["convert", "--to", "nowhere"]), 2);
    for args in promised("arguments") {
        assert_eq!(code(&texts(args.as_array().unwrap())), 0, "{args}");
    }
}

#[test]
fn every_rule_and_convention_keeps_its_name() {
    for name in texts(&promised("conventions")) {
        spanglish(["explain", name]).ok();
    }
    let rules = texts(&promised("rules")).join(",");
    spanglish(["lint", RECORDING, "--no-config", "--fail-on", "never", "--select", &rules]).ok();
}

/// Whether the path leads to a value of that type. `[]` is any item, and `*` any member.
fn has_field(value: &Value, path: &[&str], kind: &str) -> bool {
    match (path.split_first(), value) {
        (None, Value::Bool(_)) => kind == "flag",
        (None, Value::String(_)) => kind == "text",
        (None, Value::Number(_)) => kind == "number",
        (Some((&"[]", rest)), Value::Array(items)) => {
            items.iter().any(|item| has_field(item, rest, kind))
        }
        (Some((name, rest)), Value::Object(members)) => members
            .iter()
            .any(|(key, member)| (*name == "*" || key == name) && has_field(member, rest, kind)),
        _ => false,
    }
}

#[test]
fn json_outputs_keep_their_fields_and_exit_codes() {
    let folder = tempfile::tempdir().unwrap();
    let scratch = folder.path().join("out.json");
    for output in promised("outputs") {
        let args = texts(output["args"].as_array().unwrap());
        let run = spanglish(
            args.iter().map(|&arg| if arg == "OUT" { scratch.to_str().unwrap() } else { arg }),
        );
        assert_eq!(run.code, output["exit"], "{args:?}");
        let written = run.json();
        for field in texts(output["fields"].as_array().unwrap()) {
            let (path, kind) = field.rsplit_once(' ').unwrap();
            assert!(
                has_field(&written, &Vec::from_iter(path.split('/')), kind),
                "{args:?}: {field}"
            );
        }
    }
}

#[test]
fn a_recording_opens_whole() {
    let written = spans(&spanglish(["convert", RECORDING, "--to", "genai"]).ok());
    assert_eq!(written.len(), 9);
    let detected = spanglish(["detect", RECORDING, "--format", "json"]).json();
    assert_eq!(detected["files"][0]["log_records"], 8);
    // One of its two traces has its messages only in the log records.
    let answered = written.iter().filter(|span| {
        span["attributes"]["gen_ai.operation.name"] == "chat"
            && span["attributes"]["gen_ai.output.messages"].is_string()
    });
    assert_eq!(answered.count(), 4);
}

fn lint_beside_the_config(args: &[&str]) -> Value {
    let mut lint = command();
    lint.current_dir(testdata("compat/v1")).args(["lint", "recording.jsonl", "--format", "json"]);
    finish(lint.args(args), b"").json()
}

#[test]
fn a_config_and_its_baseline_keep_their_meaning() {
    let accepted = lint_beside_the_config(&[]);
    assert_eq!(accepted["summary"]["passed"], true, "{accepted}");
    assert_eq!(accepted["summary"]["profiles"], json!(["genai", "mlflow", "openinference"]));
    assert!(accepted["summary"]["baselined"].as_u64() > Some(0));

    let folder = tempfile::tempdir().unwrap();
    let empty = folder.path().join("empty.json");
    std::fs::write(&empty, r#"{"version": 1, "findings": []}"#).unwrap();
    let all = lint_beside_the_config(&["--baseline", empty.to_str().unwrap()]);
    let findings = all["findings"].as_array().unwrap();
    assert_eq!(json!(findings.len()), accepted["summary"]["baselined"]);
    assert!(findings.iter().any(|finding| finding["attribute"] == "app.tenant"));
    let rules: BTreeSet<_> = findings.iter().filter_map(|found| found["rule"].as_str()).collect();
    assert!(rules.contains("recommended-attribute") && !rules.contains("span-kind"), "{rules:?}");
}

#[test]
fn a_mapping_reads_what_it_read() {
    let call = json!({
        "acme.step": "model", "acme.engine": "m", "acme.thread": "t", "acme.debug.level": 3,
        "acme.turns.0.role": "user", "acme.turns.0.content": "Why?", "acme.reply": "Because.",
        "acme.meter": r#"{"tokens": {"in": 5, "out": 2}}"#,
    });
    let args = "convert - --to openinference --strict --mapping testdata/compat/v1/mapping.toml";
    let written = spans(&piped(args.split(' '), request([span(1, 0, "ask", call)])).ok());
    let attributes = &written[0]["attributes"];
    assert_eq!(attributes["llm.model_name"], "m");
    assert_eq!(attributes["llm.input_messages.0.message.content"], "Why?");
    assert_eq!(attributes["output.value"], "Because.");
    assert_eq!(attributes["llm.token_count.total"], 7);
    assert_eq!(attributes["session.id"], "t");
}

#[test]
fn a_mapping_may_name_every_fact_and_operation() {
    let rows = |part: &str| -> String {
        let names = promised(part);
        let named = texts(&names).into_iter().filter(|&name| name != "operation");
        named.map(|name| format!("\"own.{name}\" = \"{name}\"\n")).collect()
    };
    let mapping = format!(
        "name = 'own'\n[detect]\nkeys = ['own.kind']\nprefixes = ['own.']\nvalues = {{ sdk = 'own' }}\n\
         span_names = ['own/']\nscopes = ['own']\n[operations.'own.kind']\n{}[keys]\n{}",
        rows("operations"),
        rows("facts")
    );
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("own.toml");
    std::fs::write(&path, mapping).unwrap();
    let explained = spanglish(["explain", "own", "--mapping", path.to_str().unwrap()]).ok();
    assert!(explained.contains("own.inclusive_usage"), "{explained}");
}

#[test]
fn the_library_keeps_its_functions_and_types() {
    fn is_error<E: std::error::Error + Send + Sync + 'static>(_: &E) {}
    fn is_shared<T: Send + Sync + std::fmt::Debug>(_: &T) {}
    let _: fn() -> std::process::ExitCode = spanglish::run_cli;
    let missing: Error = Traces::open([PathBuf::from("no-such-file")]).unwrap_err();
    is_error(&missing);

    let traces = Traces::open([testdata("compat/v1/recording.jsonl")]).unwrap();
    is_shared(&traces);
    assert_eq!((traces.trace_count(), traces.span_count()), (2u64, 9u64));
    for target in [Target::Genai, Target::Databricks, Target::OpenInference] {
        for format in [Format::Jsonl, Format::Json, Format::Proto, Format::MlflowTrace] {
            let mut output = Vec::new();
            traces.convert(&[Target::Mlflow, target], format, &mut output).unwrap();
            assert!(!output.is_empty());
        }
    }
    assert_eq!(Format::default(), Format::Jsonl);

    use Profile::{Agent, Databricks, Genai, Mlflow, OpenInference};
    let findings: Vec<Finding> =
        traces.lint(&[Genai, Mlflow, Databricks, OpenInference, Agent]).unwrap();
    let Finding { rule, severity, trace_id, span_id, span_name, attribute, file, line, .. } =
        findings[0].clone();
    let _: (&'static str, Severity, String, Option<String>) =
        (rule, severity, span_name, attribute);
    let _: Option<u32> = line;
    assert_eq!((trace_id.len(), span_id.len()), (32, 16));
    assert!(file.ends_with("recording.jsonl") && findings[0].message().ends_with('.'));
    assert!(Severity::Note < Severity::Warning && Severity::Warning < Severity::Error);
}
