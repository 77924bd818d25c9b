//! Values of the wrong type.

use super::prelude::*;
use crate::genai::backends::genai::semconv::Type;
use crate::otlp::{Attribute, Value};

pub(super) static ATTRIBUTE_TYPE: Rule = Rule {
    name: "attribute-type",
    summary: "A value has the wrong type",
    why: "A backend cannot add up a count that is a string, or filter on a list that is one. An \
          integer passes for a number. MLflow reads a count from a string of digits, so `mlflow` \
          allows that. A string passes where the file is an export that turns such \
          values into strings, as those of ClickHouse, Zipkin and Langfuse do.",
    severity: "error; warning for a general attribute such as `server.port`",
    profiles: Profile::ALL,
    bad: r#"
span "chat"
  gen_ai.operation.name = "chat"
  gen_ai.usage.input_tokens = "150"
  gen_ai.response.finish_reasons = "stop""#,
    good: r#"
span "chat"
  gen_ai.operation.name = "chat"
  gen_ai.usage.input_tokens = 150
  gen_ai.response.finish_reasons = ["stop"]"#,
    check: Check::Span(check),
};

fn check(span: &LintedSpan<'_>, reporter: &mut Reporter<'_>) {
    for &Attribute { key, value, .. } in span.span.raw.attributes {
        let Some((wanted, severity)) = expected(span, key, value) else { continue };
        if !wanted.admits(value) && !was_made_text(span, key, wanted, reporter) {
            reporter.report_cause(span, severity, At::Key(key), described(value), || {
                wording(format_args!("{}", Quoted(key)), described(value), wanted)
            });
        }
    }
    for set in [&ingest::COUNTS, &ingest::CHAT_USAGE] {
        let is_read = span.read_by.has(Agent)
            || span.read_by.has(Mlflow) && std::ptr::eq(set, &ingest::COUNTS);
        let Some(key) = set.within.filter(|_| is_read) else { continue };
        let Some(usage) = span.json(key) else { continue };
        let is_wrong = |name: &&str| !matches!(usage.get(name), Json::Null | Json::Number(_));
        if let Some(name) = set.names().find(is_wrong) {
            reporter.report(span, Error, At::Key(key), || {
                let is = described(Value::from_json(usage.get(name), span.arena));
                wording(format_args!("`{name}` in `{key}`"), is, Type::Int)
            });
        }
    }
}

/// Whether the value reads as the right type, and the file's form could hold it only as text.
fn was_made_text(span: &LintedSpan<'_>, key: &str, wanted: Type, reporter: &Reporter<'_>) -> bool {
    let Some(text) = span.value(key).and_then(Value::as_str).map(str::trim) else { return false };
    let file = reporter.project.reader.source.files().get(span.span.raw.place.file as usize);
    file.is_some_and(|file| match wanted {
        Type::Int => {
            !keeps_scalars(file.form) && text.parse::<f64>().is_ok_and(|it| it.fract() == 0.0)
        }
        Type::Double => !keeps_scalars(file.form) && text.parse::<f64>().is_ok(),
        Type::Bool => {
            !keeps_scalars(file.form) && text.to_ascii_lowercase().parse::<bool>().is_ok()
        }
        // Exporters write a list as JSON, as Python prints it, or with commas between its items.
        Type::Texts => !keeps_lists(file.form),
        Type::Text | Type::Any => false,
    })
}

/// Whether a form holds each value with the type that the SDK gave it. Most backends' exports do not.
fn keeps_lists(form: &str) -> bool {
    const TYPED: [&str; 6] =
        ["otlp", "tempo", "console", "gemini-cli", "mlflow-trace", "phoenix-json"];
    TYPED.iter().any(|name| form.contains(name))
}

/// Jaeger has typed tags, but none for a list.
fn keeps_scalars(form: &str) -> bool {
    keeps_lists(form) || form.contains("jaeger")
}

fn wording(
    what: std::fmt::Arguments<'_>,
    is: &str,
    wanted: Type,
) -> crate::commands::lint::finding::Wording {
    say(
        format!("{what} is {is}, not {}", wanted.described()),
        match wanted {
            Type::Int | Type::Double => "Sums and comparisons will leave it out",
            _ => "Filters on it will not match, and a strict backend drops it",
        },
        format!("Set it as {}", wanted.described()),
    )
}

fn expected(span: &LintedSpan<'_>, key: &str, value: Value<'_>) -> Option<(Type, Severity)> {
    let mlflow_drops = || {
        let reads = |set: &CountKeys| set.within.is_none() && set.names().any(|it| it == key);
        !matches!(value, Value::Int(_))
            && value.as_str().is_none_or(|text| text.trim_matches('"').parse::<i64>().is_err())
            && span.read_by.has(Mlflow)
            && ingest::usage(span).is_some_and(reads)
    };
    if let Some(wanted) = semconv::type_of(key) {
        let databricks_reads =
            || matches!(key, genai::OPERATION | genai::INPUT_TOKENS | genai::OUTPUT_TOKENS);
        let is_read = span.read_by.has_any(&[Genai, Agent]) && !span.is_plain()
            || span.read_by.has(Databricks) && databricks_reads()
            || wanted == Type::Int && mlflow_drops();
        return is_read.then_some((wanted, Error));
    }
    let by_phoenix = span.native.has_any(&[OpenInference, Agent]);
    let by_genai = span.native.has_any(&[Genai, Agent]);
    match key {
        _ if key.starts_with("llm.token_count.") => {
            (by_phoenix || mlflow_drops()).then_some((Type::Int, Error))
        }
        openinference::SPAN_KIND
        | openinference::INPUT
        | openinference::OUTPUT
        | openinference::MODEL
        | openinference::SYSTEM
        | openinference::PROVIDER => by_phoenix.then_some((Type::Text, Error)),
        mlflow::SPAN_TYPE => span.read_by.has_any(&[Mlflow, Agent]).then_some((Type::Text, Error)),
        keys::ERROR_TYPE | genai::SERVER_ADDRESS => by_genai.then_some((Type::Text, Warning)),
        genai::SERVER_PORT => by_genai.then_some((Type::Int, Warning)),
        _ => None,
    }
}

fn described(value: Value<'_>) -> &'static str {
    match value {
        Value::Empty => "empty",
        Value::Str(_) => "a string",
        Value::Bool(_) => "a boolean",
        Value::Int(_) => "an integer",
        Value::Double(_) => "a floating-point number",
        Value::Bytes(_) => "bytes",
        Value::Array(_) if Type::Texts.admits(value) => "an array",
        Value::Array(_) => "an array of other values",
        Value::Map(_) => "a map",
    }
}
