//! `{"findings": [...], "summary": {...}}`, with one finding on each line.

use serde_json::{Map, Value, json};

use super::ReportContext;
use crate::commands::lint::finding::{Finding, Severity};
use crate::text::json::Json;

pub(super) const OPENING: &str = r#"{"findings":["#;

pub(super) fn item(finding: &Finding, out: &mut Vec<u8>) {
    let mut digits = itoa::Buffer::new();
    Json::Object(&[
        ("rule", finding.rule.into()),
        ("severity", finding.severity.name().into()),
        ("trace_id", Json::String(&finding.trace_id)),
        ("span_id", Json::String(&finding.span_id)),
        ("span_name", Json::String(&finding.span_name)),
        ("attribute", finding.attribute.as_deref().into()),
        ("message", Json::String(&finding.message())),
        ("file", Json::String(&finding.file)),
        ("line", finding.line.map_or(Json::Null, |line| Json::Number(digits.format(line)))),
    ])
    .write(out);
}

pub(super) fn closing(&ReportContext { settings, summary, .. }: &ReportContext<'_>) -> String {
    let failure = summary.failure(settings);
    let rules = summary
        .by_rule
        .iter()
        .map(|(rule, counts)| (rule.to_string(), counts.iter().sum::<u64>().into()));
    let summary = json!({
        "passed": failure.is_none(),
        "failure": failure,
        "profiles": Value::from_iter(settings.profiles.iter().map(|profile| profile.name())),
        "traces": summary.traces,
        "spans": summary.spans,
        "genai_spans": summary.genai_spans,
        "errors": summary.count(Severity::Error),
        "warnings": summary.count(Severity::Warning),
        "notes": summary.count(Severity::Note),
        "baselined": summary.baselined,
        "rules": Map::from_iter(rules),
    });
    format!("\n],\"summary\":{summary}}}\n")
}
