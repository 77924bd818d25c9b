//! `diff`, `show`, `stats`, `explain` and `--filter`.

mod diff;
mod diff_values;
mod explain;
mod filter;
mod pages;
mod show;
mod stats;

use serde_json::{Value, json};
use tempfile::TempDir;
use unicode_width::UnicodeWidthStr;

use crate::support::{Run, command, finish, span};

const MAPPING: &str = r#"
name = "acme"
description = "Acme's gateway"
[detect]
prefixes = ["acme."]
[operations."acme.kind"]
ask = "chat"
[keys]
"acme.model" = "request_model"
"acme.tokens.in" = "input_tokens"
"#;

/// A folder that the binary runs in, so that its files have short names. It has `acme.toml`.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = TempDir::new().unwrap();
        for (name, text) in files.iter().chain(&[("acme.toml", MAPPING)]) {
            std::fs::write(folder.path().join(name), text).unwrap();
        }
        Folder(folder)
    }

    fn run(&self, args: &[&str]) -> Run {
        finish(command().current_dir(self.0.path()).args(args), b"")
    }

    fn run_at(&self, columns: usize, args: &[&str]) -> Run {
        let mut command = command();
        command.current_dir(self.0.path()).env("COLUMNS", columns.to_string());
        let run = finish(command.args(args), b"");
        for line in run.stdout.lines() {
            assert!(line.width() <= columns, "wider than {columns}: {line}");
        }
        run
    }
}

/// The text of a capture's spans.
fn captured(name: &str) -> String {
    std::fs::read_to_string(crate::support::testdata(&format!("captures/{name}/trace.otlp.json")))
        .unwrap()
}

/// A model call in the GenAI conventions, with these attributes more or, where null, less.
fn chat(id: u64, parent: u64, changes: Value) -> Value {
    let mut attributes = json!({
        "gen_ai.operation.name": "chat",
        "gen_ai.request.model": "gpt-5",
        "gen_ai.usage.input_tokens": 10 + id,
        "gen_ai.usage.output_tokens": 5,
    });
    let members = attributes.as_object_mut().unwrap();
    members.extend(changes.as_object().unwrap().clone());
    members.retain(|_, value| !value.is_null());
    span(id, parent, "chat", attributes)
}

fn in_trace(trace: u64, mut span: Value) -> Value {
    span["traceId"] = format!("{trace:032x}").into();
    span
}

fn failing(mut span: Value, message: &str) -> Value {
    span["status"] = json!({"code": 2, "message": message});
    span
}

/// The value of a `gen_ai.*.messages` attribute, from roles and texts.
fn messages(turns: &[(&str, &str)]) -> String {
    let message = |&(role, text): &(&str, &str)| json!({"role": role, "parts": [{"type": "text", "content": text}]});
    Value::from_iter(turns.iter().map(message)).to_string()
}
