//! JSON that does not parse.

use super::prelude::*;
use crate::otlp::Attribute;
use crate::text::json::{self, SyntaxError};

pub(super) static INVALID_JSON: Rule = Rule {
    name: "invalid-json",
    summary: "A JSON value is cut off or malformed",
    why: "SDKs and collectors cut long attributes at a length limit, in the middle of the JSON. \
          Python's `str()` in place of `json.dumps()` does the same harm. Where an attribute may \
          hold plain text, only text that opens as JSON does, with `{\"` or `[\"`, is checked.",
    severity: "error; warning in `agent`, which cuts inputs and outputs on purpose, and for plain \
               text that only starts with a JSON value",
    profiles: Profile::ALL,
    bad: r#"
span "chat"
  gen_ai.operation.name = "chat"
  gen_ai.input.messages = '[{"role": "user", "parts": [{"type": "te'"#,
    good: r#"
span "chat"
  gen_ai.operation.name = "chat"
  gen_ai.input.messages = '[{"role": "user", "parts": [{"type": "text", "content": "Hi"}]}]'"#,
    check: Check::Span(check),
};

/// What a profile expects an attribute to hold.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holds {
    Json,
    JsonOrText,
    /// Text that is cut to length on purpose.
    Excerpt,
}

fn check(span: &LintedSpan<'_>, reporter: &mut Reporter<'_>) {
    for (&Attribute { key, value, .. }, read) in span.span.raw.attributes.iter().zip(span.span.keys)
    {
        let Some(text) = value.as_str().filter(|text| text.trim_start().starts_with(['[', '{']))
        else {
            continue;
        };
        if matches!(read.json, Some(Json::Array(_) | Json::Object(_))) {
            continue;
        }
        let Some(holds) = holds(span, key).filter(|&holds| holds == Holds::Json || read.malformed)
        else {
            continue;
        };
        let Err(error) = json::parse(text, span.arena) else { continue };
        if error.cause == SyntaxError::TOO_DEEP {
            continue;
        }
        let starts_with_value =
            || text.get(..error.offset).is_some_and(|it| json::parse(it, span.arena).is_ok());
        let is_error = holds == Holds::Json || holds == Holds::JsonOrText && !starts_with_value();
        let cause = if error.cause == SyntaxError::CUT_OFF { "cut off" } else { "malformed" };
        reporter.report_cause(span, Severity::error_if(is_error), At::Key(key), cause, || {
            let place = text.get(..error.offset).map_or(error.offset, |it| it.chars().count());
            let (problem, fix) = if error.cause == SyntaxError::CUT_OFF {
                (
                    format!("is cut off after {place} characters"),
                    "Raise OTEL_ATTRIBUTE_VALUE_LENGTH_LIMIT, or shorten the texts before encoding them",
                )
            } else {
                (
                    format!("is malformed at character {}: {}", place + 1, error.cause),
                    "Write it with a JSON encoder, and do not edit the encoded text",
                )
            };
            say(
                format!("The JSON in {} {problem}", Quoted(key)),
                "The backend will show raw text, or nothing, in its place",
                fix,
            )
        });
    }
}

/// None if no profile reads the attribute.
fn holds(span: &LintedSpan<'_>, key: &str) -> Option<Holds> {
    let by = |profiles: &[Profile], holds| span.read_by.has_any(profiles).then_some(holds);
    let declared = |mime_key| match span.text(mime_key) {
        Some("application/json") => by(&[OpenInference], Holds::Json),
        Some(_) => None,
        None => by(&[OpenInference], Holds::JsonOrText),
    };
    let own = match key {
        genai::INPUT_MESSAGES | genai::OUTPUT_MESSAGES => {
            by(&[Genai], Holds::Json).or(by(&[Databricks, Agent], Holds::JsonOrText))
        }
        genai::SYSTEM_INSTRUCTIONS | genai::TOOL_DEFINITIONS | genai::DOCUMENTS => {
            by(&[Genai], Holds::Json).or(by(&[Agent], Holds::JsonOrText))
        }
        genai::TOOL_ARGUMENTS | genai::TOOL_RESULT => by(&[Genai, Agent], Holds::JsonOrText),
        mlflow::MESSAGES | mlflow::TOOLS | mlflow::TOKEN_USAGE => by(&[Mlflow, Agent], Holds::Json),
        mlflow::CHAT_USAGE => by(&[Agent], Holds::Json),
        openinference::INPUT => declared(openinference::INPUT_MIME_TYPE),
        openinference::OUTPUT => declared(openinference::OUTPUT_MIME_TYPE),
        openinference::SETTINGS | openinference::TOOL_PARAMETERS => {
            by(&[OpenInference], Holds::Json)
        }
        _ if span.read_by.has(OpenInference) && key.ends_with("tool.json_schema") => {
            Some(Holds::Json)
        }
        _ => None,
    };
    let shown = || {
        by(&[Mlflow], Holds::JsonOrText)
            .filter(|_| Side::BOTH.into_iter().any(|side| ingest::shown(span, side) == Some(key)))
    };
    let excerpt = || {
        by(&[Agent], Holds::Excerpt).filter(|_| {
            Side::BOTH
                .into_iter()
                .any(|side| key == ingest::content_key(side) || key == phoenix::content_key(side))
        })
    };
    own.or_else(shown).or_else(excerpt)
}
