//! SARIF 2.1.0, with one result for each bug and file.

use std::path::Path;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::ReportContext;
use super::groups::FindingGroup;
use crate::text::numbers::HumanCount;
use crate::text::terminal::counted;

/// GitHub's code scanning shows no more than this, and refuses a file with five times as many.
const MOST_RESULTS: usize = 5_000;

fn result(group: &FindingGroup) -> Value {
    let finding = &group.first;
    let uri = uri(&finding.file);
    let fingerprint = format!("{:016x}", stable_hash(&format!("{}\n{uri}", group.bug)));
    json!({
        "ruleId": finding.rule,
        "level": finding.severity.name(),
        // `[text](target)` is a link in a SARIF message, and a trace's text must not make one.
        "message": {"text": group.message().replace("](", "] (")},
        "locations": [{"physicalLocation": {
            "artifactLocation": {"uri": uri},
            // Code scanning needs a region even in a binary file.
            "region": {"startLine": finding.line.unwrap_or(1)},
        }}],
        // GitHub reads only this key. Left to itself it would hash the line, whose ids change with each run.
        "partialFingerprints": {"primaryLocationLineHash": format!("{fingerprint}:1")},
        "occurrenceCount": group.count,
        "properties": {
            "trace_id": finding.trace_id,
            "span_id": finding.span_id,
            "span_name": finding.span_name,
            "attribute": finding.attribute,
        },
    })
}

/// FNV-1a. Alerts are followed by this value, so it must be the same in every release and on every
/// machine, which the hashers of hash maps do not promise.
fn stable_hash(text: &str) -> u64 {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, step)
}

pub(super) fn report(
    groups: &[FindingGroup],
    &ReportContext { settings, summary, .. }: &ReportContext<'_>,
) -> String {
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
    let overflow = (groups.len() > MOST_RESULTS).then(|| {
        let rest = counted((groups.len() - MOST_RESULTS) as u64, "less important result");
        format!("left out {rest} beyond the first {}", HumanCount(MOST_RESULTS as u64))
    });
    let notifications =
        [("error", &emptiness), ("warning", &overflow)].into_iter().filter_map(|(level, text)| {
            Some(json!({"level": level, "message": {"text": text.as_ref()?}}))
        });
    let invocation = json!({
        "executionSuccessful": emptiness.is_none(),
        "toolExecutionNotifications": Value::from_iter(notifications),
    });
    let results = Value::from_iter(groups.iter().take(MOST_RESULTS).map(result));
    let log = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{"tool": tool, "invocations": [invocation], "results": results}],
    });
    format!("{log}\n")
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
