//! SARIF 2.1.0, with one result for each finding.

use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::Context;
use crate::commands::lint::finding::Finding;
use crate::text::json::Json::{self, Array, Object};

/// The results come first, so that they can be streamed.
pub(super) const OPENING: &str = r#"{"$schema":"https://json.schemastore.org/sarif-2.1.0.json","version":"2.1.0","runs":[{"results":["#;

pub(super) fn item(finding: &Finding, out: &mut Vec<u8>) {
    let mut digits = itoa::Buffer::new();
    let uri = uri(&finding.file);
    let location = [
        ("artifactLocation", Object(&[("uri", Json::String(&uri))])),
        (
            "region",
            Object(&[("startLine", Json::Number(digits.format(finding.line.unwrap_or(0))))]),
        ),
    ];
    let location = if finding.line.is_some() { &location[..] } else { &location[..1] };
    let properties = [
        ("trace_id", Json::String(&finding.trace_id)),
        ("span_id", Json::String(&finding.span_id)),
        ("span_name", Json::String(&finding.span_name)),
        ("attribute", finding.attribute.as_deref().into()),
    ];
    Object(&[
        ("ruleId", finding.rule.into()),
        ("level", finding.severity.name().into()),
        ("message", Object(&[("text", Json::String(&finding.message()))])),
        ("locations", Array(&[Object(&[("physicalLocation", Object(location))])])),
        ("properties", Object(&properties)),
    ])
    .write(out);
}

pub(super) fn closing(&Context { settings, summary, .. }: &Context<'_>) -> String {
    let rules = settings.rules().map(|(rule, _)| {
        json!({
            "id": rule.name,
            "shortDescription": {"text": rule.summary},
            "fullDescription": {"text": rule.why},
            "help": {"text": crate::commands::lint::explain_rule(rule.name)},
        })
    });
    let tool = json!({"driver": {
        "name": env!("CARGO_PKG_NAME"),
        "version": env!("CARGO_PKG_VERSION"),
        "rules": Value::from_iter(rules),
    }});
    let emptiness = summary.emptiness(settings);
    let notification = |text| json!({"level": "error", "message": {"text": text}});
    let invocation = json!({
        "executionSuccessful": emptiness.is_none(),
        "toolExecutionNotifications": Value::from_iter(emptiness.map(notification)),
    });
    format!("\n],\"tool\":{tool},\"invocations\":[{invocation}]}}]}}\n")
}

/// A relative path stays relative, so that a viewer finds it in the repository.
fn uri(path: &str) -> String {
    const RESERVED: &AsciiSet =
        &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
    let slashed = path.replace(std::path::MAIN_SEPARATOR, "/");
    let encoded =
        utf8_percent_encode(slashed.trim_start_matches("./").trim_start_matches('/'), RESERVED);
    if Path::new(path).is_absolute() { format!("file:///{encoded}") } else { encoded.to_string() }
}
