//! Workflow commands that GitHub Actions turns into annotations, one for each group of findings.
//! A step shows only ten of each level, so the order matters.

use super::ReportContext;
use super::groups::FindingGroup;
use crate::commands::lint::finding::Severity;
use crate::text::terminal::printable;

pub(super) fn report(
    groups: &[FindingGroup],
    &ReportContext { settings, summary, .. }: &ReportContext<'_>,
) -> String {
    let mut text: String = groups.iter().map(annotation).collect();
    if let Some(emptiness) = summary.emptiness(settings) {
        text += &format!("::error title=spanglish::{}\n", data(&emptiness));
    }
    text
}

fn annotation(group: &FindingGroup) -> String {
    let finding = &group.first;
    let command = match finding.severity {
        Severity::Note => "notice",
        other => other.name(),
    };
    let file = data(&finding.file).replace(':', "%3A").replace(',', "%2C");
    let line = finding.line.map_or(String::new(), |line| format!(",line={line}"));
    let message =
        data(&format!("{} (span {}, {})", group.message(), finding.span_name, finding.span_id));
    format!("::{command} file={file}{line},title={}::{message}\n", finding.rule)
}

/// With its line breaks spelled out, a trace's text cannot start a command of its own.
fn data(text: &str) -> String {
    printable(text).replace('%', "%25")
}
