//! Builds traces from the notation of the rules' examples, and lints them.

mod converted;
mod expectations;
mod gate;
mod newest;
mod profiles;
mod recipes;
mod reports;
mod rules;
mod settings;
mod usage;

use serde_json::{Map, Value, json};

use crate::support::{Run, command, finish, key_values, piped, span};

/// One line of OTLP/JSON from lines of `span "name" kind=CLIENT` and `key = value`. Children are
/// indented, ids count from 1, and a value is JSON or 'text in single quotes'.
pub fn trace(notation: &str) -> String {
    let mut spans: Vec<(Value, Map<String, Value>)> = Vec::new();
    let mut open: Vec<(usize, u64)> = Vec::new();
    for line in notation.lines().filter(|line| !line.trim().is_empty() && !line.starts_with('#')) {
        let indent = line.len() - line.trim_start().len();
        let Some(header) = line.trim().strip_prefix("span \"") else {
            let (key, value) = line.trim().split_once(" = ").expect(line);
            let text = value.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
            let value = text.map_or_else(|| serde_json::from_str(value).expect(line), Value::from);
            spans.last_mut().unwrap().1.insert(key.to_owned(), value);
            continue;
        };
        open.retain(|&(outer, _)| outer < indent);
        let (name, fields) = header.split_once('"').unwrap();
        let id = spans.len() as u64 + 1;
        let mut new = span(id, open.last().map_or(0, |parent| parent.1), name, json!({}));
        for (field, value) in fields.split_whitespace().map(|it| it.split_once('=').unwrap()) {
            let (member, value) = match field {
                "kind" => ("kind", json!(format!("SPAN_KIND_{value}"))),
                "status" => ("status", json!({"code": format!("STATUS_CODE_{value}")})),
                "scope" => ("scope", json!(value)),
                "id" => ("spanId", json!(value)),
                "parent" => ("parentSpanId", json!(value)),
                "start" => ("startTimeUnixNano", json!(value)),
                "end" => ("endTimeUnixNano", json!(value)),
                other => panic!("{other} is no field of a span"),
            };
            new[member] = value;
        }
        open.push((indent, id));
        spans.push((new, Map::new()));
    }
    let spans = Vec::from_iter(spans.into_iter().map(|(mut span, attributes)| {
        span["attributes"] = key_values(&attributes.into());
        (span.as_object_mut().unwrap().remove("scope"), span)
    }));
    let scopes = spans.chunk_by(|a, b| a.0 == b.0).map(|run| {
        let mut scoped = json!({"spans": Value::from_iter(run.iter().map(|it| it.1.clone()))});
        if let Some(name) = &run[0].0 {
            scoped["scope"] = json!({"name": name});
        }
        scoped
    });
    format!("{}\n", json!({"resourceSpans": [{"scopeSpans": Value::from_iter(scopes)}]}))
}

/// Lints standard input with these flags, which are separated by spaces.
pub fn lint(flags: &str, input: &str) -> Run {
    piped(["lint", "-"].into_iter().chain(flags.split_whitespace()), input)
}

/// A folder that the binary runs in.
pub struct Folder(pub tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn with_config(config: &str) -> Self {
        let folder = Folder::new();
        folder.write("spanglish.toml", config);
        folder
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.0.path().join(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> Option<String> {
        std::fs::read_to_string(self.0.path().join(name)).ok()
    }

    /// The arguments are separated by spaces.
    pub fn run(&self, args: &str, input: &str) -> Run {
        let mut command = command();
        finish(command.current_dir(&self.0).args(args.split_whitespace()), input.as_bytes())
    }

    /// The first sentence of each finding.
    pub fn problems(&self, flags: &str, input: &str) -> Vec<String> {
        let report = self.run(&format!("lint - --format json {flags}"), input).json();
        let messages = report["findings"].as_array().unwrap().iter().map(|it| &it["message"]);
        messages.map(|it| it.as_str().unwrap().split(". ").next().unwrap().to_owned()).collect()
    }
}

pub fn findings(flags: &str, input: &str) -> Vec<Value> {
    lint(&format!("--format json {flags}"), input).json()["findings"].as_array().unwrap().clone()
}

/// `severity rule span attribute`, with the span's id as a number.
pub fn brief(finding: &Value) -> String {
    let text = |key: &str| finding[key].as_str().unwrap_or_default();
    let id = u64::from_str_radix(text("span_id"), 16).unwrap();
    format!("{} {} {id} {}", text("severity"), text("rule"), text("attribute")).trim().to_owned()
}

/// Asserts all the findings of a trace. An expectation may end in ` ~ words of the message`.
#[track_caller]
pub fn assert_finds(flags: &str, notation: &str, expected: &[&str]) {
    let found = findings(flags, &trace(notation));
    let (briefs, words): (Vec<_>, Vec<_>) =
        expected.iter().map(|it| it.split_once(" ~ ").unwrap_or((it, ""))).unzip();
    assert_eq!(found.iter().map(brief).collect::<Vec<_>>(), briefs, "{found:#?}");
    for (finding, words) in found.iter().zip(words) {
        assert!(finding["message"].as_str().unwrap().contains(words), "{words}: {finding:#}");
    }
}

/// The notation with the first `old` replaced, which must be there.
#[track_caller]
pub fn changed(notation: &str, old: &str, new: &str) -> String {
    assert!(notation.contains(old), "{old}");
    notation.replacen(old, new, 1)
}

/// The notation without the first attribute of this key.
#[track_caller]
pub fn without(notation: &str, key: &str) -> String {
    let line =
        notation.lines().find(|line| line.trim().starts_with(&format!("{key} = "))).expect(key);
    changed(notation, &format!("\n{line}"), "")
}

/// An agent (1) with a model call (2), that call's HTTP request (3) and a tool (4).
/// It satisfies `genai` and `mlflow`.
pub const CLEAN: &str = r#"
span "invoke_agent helper"
  gen_ai.operation.name = "invoke_agent"
  gen_ai.provider.name = "langchain"
  gen_ai.agent.name = "helper"
  gen_ai.conversation.id = "thread-1"
  mlflow.spanInputs = "Where is my order?"
  mlflow.spanOutputs = "It ships today."
  span "chat small" kind=CLIENT
    gen_ai.operation.name = "chat"
    gen_ai.provider.name = "anthropic"
    gen_ai.request.model = "small"
    gen_ai.request.temperature = 1
    gen_ai.response.finish_reasons = ["stop"]
    gen_ai.usage.input_tokens = 150
    gen_ai.usage.output_tokens = 42
    gen_ai.input.messages = '[{"role": "user", "parts": [{"type": "text", "content": "Where?"}]}]'
    gen_ai.output.messages = '[{"role": "assistant", "parts": [{"type": "text", "content": "Here."}], "finish_reason": "stop"}]'
    span "POST" kind=CLIENT status=ERROR
      http.request.method = "POST"
      server.address = "models.example"
      server.port = "443"
      gen_ai.conversation.id = "thread-1"
  span "execute_tool track"
    gen_ai.operation.name = "execute_tool"
    gen_ai.tool.name = "track"
"#;

/// The clean trace with more attributes on its model call.
pub fn call_with(lines: &str) -> String {
    changed(CLEAN, "    span \"POST\"", &format!("{lines}\n    span \"POST\""))
}

/// The clean trace with more attributes on its root.
pub fn root_with(notation: &str, lines: &str) -> String {
    changed(notation, "  span \"chat", &format!("{lines}\n  span \"chat"))
}

/// The clean trace with a fifth span beneath its root.
pub fn with_child(lines: &str) -> String {
    format!("{CLEAN}  {}", lines.trim())
}
