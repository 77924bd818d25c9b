mod captures;
mod cases;
mod control;
mod counting;
mod emitters;
mod feedback;
mod frameworks;
mod langfuse;
mod long_traces;
mod mapping;
mod mlflow_tables;
mod mlflow_trace;
mod newest_genai;
mod only_genai;
mod orphans;
mod payloads;
mod prices;
mod properties;
mod recordings;
mod report;
mod responses;
mod root;
mod strangers;
mod targets;
mod true_calls;

use serde_json::Value;

use crate::support::{piped, request, span, spanglish, spans};

const TARGETS: [&str; 5] = ["genai", "mlflow", "openinference", "databricks", "langfuse"];

/// Converts spans with these arguments, and returns them in the order of their ids.
#[track_caller]
fn convert(input: impl IntoIterator<Item = Value>, args: &str) -> Vec<Value> {
    let mut output = spans(&convert_text(&request(input), args));
    output.sort_by_key(|span| span["spanId"].as_str().unwrap().to_owned());
    output
}

#[track_caller]
fn convert_text(input: &str, args: &str) -> String {
    piped(["convert", "-"].into_iter().chain(args.split(' ')), input).ok()
}

#[track_caller]
fn convert_files(files: &[String], args: &str) -> String {
    let files = files.iter().map(String::as_str);
    spanglish(["convert"].into_iter().chain(files).chain(args.split(' '))).ok()
}

/// The attributes of one span after conversion.
#[track_caller]
fn convert_one(attributes: Value, target: &str) -> Value {
    convert([span(1, 0, "step", attributes)], &format!("--to {target}"))[0]["attributes"].clone()
}

/// Every text in a value, also inside strings that hold JSON, one a line.
fn words(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) if text.starts_with(['{', '[', '"']) => {
            serde_json::from_str(text).map_or_else(|_| format!("{text}\n"), |inner| words(&inner))
        }
        Value::String(text) => format!("{text}\n"),
        Value::Array(items) => items.iter().map(words).collect(),
        Value::Object(members) => members.values().map(words).collect(),
        other => format!("{other}\n"),
    }
}
