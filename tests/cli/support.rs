//! Runs the binary, and reads what it writes with a plain JSON parser.

use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::{Map, Value, json};

pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Standard output, of a run that must have exited 0.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, 0, "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error}: {}", self.stderr))
    }
}

/// The binary, to be run in the repository's root, whatever terminal the tests run in.
pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_spanglish"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).env_remove("COLUMNS");
    command.env("XDG_STATE_HOME", env!("CARGO_TARGET_TMPDIR"));
    command
}

pub fn spanglish(args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Run {
    piped(args, "")
}

/// Runs the binary with this on its standard input.
pub fn piped(args: impl IntoIterator<Item = impl AsRef<OsStr>>, input: impl AsRef<[u8]>) -> Run {
    finish(command().args(args), input.as_ref())
}

pub fn finish(command: &mut Command, input: &[u8]) -> Run {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // A run that fails early does not read its input.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    Run {
        code: output.status.code().expect("it was not killed"),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}

pub fn testdata(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(path)
}

/// The names of the folders in a folder of `testdata`.
pub fn folders(parent: &str) -> Vec<String> {
    let entries = testdata(parent).read_dir().unwrap().map(Result::unwrap);
    let mut names: Vec<_> = entries
        .filter(|entry| entry.path().is_dir())
        .map(|entry| entry.file_name().into_string().unwrap())
        .collect();
    names.sort();
    assert!(!names.is_empty());
    names
}

/// A capture's OTLP/JSON spans and, if it has them, its logs, relative to the repository's root.
pub fn capture(name: &str) -> Vec<String> {
    let files = ["trace.otlp.json", "logs.otlp.json"].map(|file| format!("captures/{name}/{file}"));
    files
        .iter()
        .filter(|file| testdata(file).exists())
        .map(|file| format!("testdata/{file}"))
        .collect()
}

/// The spans of OTLP/JSON documents, each with its attributes as one plain object.
pub fn spans(otlp: &str) -> Vec<Value> {
    let items = |holder: &Value, key: &str| holder[key].as_array().cloned().unwrap_or_default();
    let requests =
        serde_json::Deserializer::from_str(otlp).into_iter::<Value>().map(Result::unwrap);
    let resources = requests.flat_map(|request| items(&request, "resourceSpans"));
    let scopes = resources.flat_map(|resource| items(&resource, "scopeSpans"));
    let flattened = |mut span: Value| {
        span["attributes"] = plain_members(&span["attributes"]);
        span
    };
    scopes.flat_map(|scope| items(&scope, "spans")).map(flattened).collect()
}

fn plain_members(list: &Value) -> Value {
    let member = |item: &Value| (item["key"].as_str().unwrap().to_owned(), plain(&item["value"]));
    Value::Object(list.as_array().into_iter().flatten().map(member).collect::<Map<_, _>>())
}

fn plain(value: &Value) -> Value {
    match value
        .as_object()
        .and_then(|members| members.iter().next())
        .map(|(key, inner)| (key.as_str(), inner))
    {
        Some(("intValue", Value::String(digits))) => digits.parse::<i64>().unwrap().into(),
        Some(("arrayValue", inner)) => {
            inner["values"].as_array().into_iter().flatten().map(plain).collect()
        }
        Some(("kvlistValue", inner)) => plain_members(&inner["values"]),
        Some((_, inner)) => inner.clone(),
        None => Value::Null,
    }
}

/// The JSON that a string holds, or else the value itself.
pub fn parsed(value: &Value) -> Value {
    value.as_str().and_then(|text| serde_json::from_str(text).ok()).unwrap_or_else(|| value.clone())
}

/// An OTLP/JSON span of trace 1, with attributes from a plain object. Parent 0 means a root.
/// Spans with higher ids start later and end sooner.
pub fn span(id: u64, parent: u64, name: &str, attributes: Value) -> Value {
    const START: u64 = 1_700_000_000_000_000_000;
    json!({
        "traceId": format!("{:032x}", 1),
        "spanId": format!("{id:016x}"),
        "parentSpanId": if parent == 0 { String::new() } else { format!("{parent:016x}") },
        "name": name,
        "kind": 1,
        "startTimeUnixNano": (START + id * 1_000).to_string(),
        "endTimeUnixNano": (START + 1_000_000_000 - id * 1_000).to_string(),
        "attributes": key_values(&attributes),
    })
}

pub fn key_values(members: &Value) -> Value {
    members
        .as_object()
        .unwrap()
        .iter()
        .map(|(key, value)| json!({"key": key, "value": any_value(value)}))
        .collect()
}

fn any_value(value: &Value) -> Value {
    match value {
        Value::Null => json!({}),
        Value::Bool(flag) => json!({"boolValue": flag}),
        Value::Number(number) if number.is_f64() => json!({"doubleValue": number}),
        Value::Number(number) => json!({"intValue": number.to_string()}),
        Value::String(text) => json!({"stringValue": text}),
        Value::Array(items) => {
            json!({"arrayValue": {"values": Value::from_iter(items.iter().map(any_value))}})
        }
        Value::Object(_) => json!({"kvlistValue": {"values": key_values(value)}}),
    }
}

/// One line of OTLP/JSON with these spans.
pub fn request(spans: impl IntoIterator<Item = Value>) -> String {
    format!(
        "{}\n",
        json!({"resourceSpans": [{"scopeSpans": [{"spans": Value::from_iter(spans)}]}]})
    )
}

/// The names of the captures that have OTLP spans.
pub fn captures() -> Vec<String> {
    folders("captures").into_iter().filter(|name| !capture(name).is_empty()).collect()
}

/// The attributes of each evaluation event of a span.
pub fn evaluations(span: &Value) -> Vec<Value> {
    let events = span["events"].as_array().into_iter().flatten();
    let results = events.filter(|event| event["name"] == "gen_ai.evaluation.result");
    results.map(|event| plain_members(&event["attributes"])).collect()
}

/// MLflow Trace JSON with tags, metadata and each kind of assessment.
pub fn judged_trace() -> String {
    std::fs::read_to_string(testdata("exports/mlflow-judged.json")).unwrap()
}
