//! `record`, `send` and `relay`, against clients and servers of the tests' own on loopback.

mod backend;
mod langfuse;
mod pull;
#[cfg(unix)]
mod record_command;
mod record_files;
mod record_like_files;
mod record_requests;
mod recorder;
#[cfg(unix)]
mod relay;
mod send_backends;
mod send_credentials;
mod send_failures;
mod send_feedback;
mod send_spans;
mod send_tls;
mod send_transform;

use std::io::Write;
use std::process::Command;

use serde_json::json;

use crate::support::{self, Run};

const PROTOBUF: &str = "application/x-protobuf";
const JSON: &str = "application/json";
const GRPC: &str = "application/grpc";
const CAPTURE: &str = "testdata/captures/openinference-openai-weather/trace.otlp.json";

/// The binary, without the variables that would have it talk to anything but the tests' servers.
fn isolated() -> Command {
    let mut command = support::command();
    for (name, _) in std::env::vars_os() {
        let upper = name.to_string_lossy().to_uppercase();
        let owners =
            ["OTEL_", "MLFLOW_", "PHOENIX_", "LANGFUSE_", "DATABRICKS_", "SPANGLISH_RELAY_"];
        if owners.iter().any(|owner| upper.starts_with(owner)) || upper.ends_with("_PROXY") {
            command.env_remove(name);
        }
    }
    command
}

/// Sends `input`, with these variables set.
fn send(input: &str, args: &[&str], variables: &[(&str, &str)]) -> Run {
    let mut command = isolated();
    command.args(["send", "-"]).args(args).envs(variables.iter().copied());
    support::finish(&mut command, input.as_bytes())
}

/// A line for each trace, of so many spans that each carry `padding` bytes.
fn traces(ids: std::ops::Range<u64>, spans: u64, padding: usize) -> String {
    let span = |trace: u64, id| {
        let attributes = json!({"padding": "x".repeat(padding)});
        let mut span = support::span(id, u64::from(id > 1), "step", attributes);
        span["traceId"] = format!("{trace:032x}").into();
        span
    };
    ids.map(|trace| support::request((1..=spans).map(|id| span(trace, id)))).collect()
}

fn three_spans() -> String {
    traces(1..2, 3, 0)
}

/// Fails unless standard error has each phrase, however an error's text was wrapped.
#[track_caller]
fn assert_says(run: &Run, code: i32, phrases: &[&str]) {
    let squeezed = |text: &str| text.replace(|c: char| c.is_whitespace() || "│|".contains(c), "");
    assert_eq!(run.code, code, "{}", run.stderr);
    for phrase in phrases {
        assert!(
            squeezed(&run.stderr).contains(&squeezed(phrase)),
            "no `{phrase}` in: {}",
            run.stderr
        );
    }
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn grpc_frame(message: &[u8], compressed: bool) -> Vec<u8> {
    [&[u8::from(compressed)][..], &(message.len() as u32).to_be_bytes(), message].concat()
}

fn runtime() -> tokio::runtime::Runtime {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap()
}
