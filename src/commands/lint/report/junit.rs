//! JUnit XML: a test case for each group of findings, and a passing one for each quiet rule.

use super::Context;
use super::groups::Group;
use crate::commands::lint::finding::Severity;
use crate::text::terminal::printable;

pub(super) fn report(groups: &[Group], &Context { settings, summary, .. }: &Context<'_>) -> String {
    let warnings_fail = summary.warnings_fail(settings);
    let fails = |group: &Group| match group.first.severity {
        Severity::Error => true,
        Severity::Warning => warnings_fail,
        Severity::Note => false,
    };
    let mut cases: Vec<_> = groups.iter().map(|group| case(group, fails(group))).collect();
    let mut failures = groups.iter().filter(|group| fails(group)).count();
    if let Some(emptiness) = summary.emptiness(settings) {
        failures += 1;
        let failure = format!(r#"<failure type="error" message="{}"/>"#, escaped(&emptiness));
        cases.push(format!(r#"<testcase classname="spanglish" name="input">{failure}</testcase>"#));
    }
    let quiet = settings.rules().filter(|(rule, _)| !summary.by_rule.contains_key(rule.name));
    cases.extend(quiet.map(|(rule, _)| {
        format!(r#"<testcase classname="spanglish.{0}" name="{0}"/>"#, rule.name)
    }));
    let counts = format!(r#"tests="{}" failures="{failures}" errors="0""#, cases.len());
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <testsuites name=\"spanglish\" {counts}>\n  \
           <testsuite name=\"spanglish lint\" {counts}>\n    {}\n  </testsuite>\n\
         </testsuites>\n",
        cases.join("\n    ")
    )
}

fn case(group: &Group, fails: bool) -> String {
    let finding = &group.first;
    let (rule, severity, place) = (finding.rule, finding.severity.name(), finding.place());
    let about = finding.attribute.as_ref().map_or(String::new(), |key| format!(" {key}"));
    let name = escaped(&format!("{rule}{about} on {} ({place})", finding.span_name));
    let line = finding.line.map_or(String::new(), |line| format!(r#" line="{line}""#));
    let details = escaped(&format!(
        "{place}: {severity}: {} Trace {}, span {}.",
        group.message(),
        finding.trace_id,
        finding.span_id
    ));
    let body = if fails {
        let message = escaped(&finding.wording.problem);
        format!(r#"<failure type="{severity}" message="{message}">{details}</failure>"#)
    } else {
        format!("<system-out>{details}</system-out>")
    };
    let file = escaped(&finding.file);
    format!(
        r#"<testcase classname="spanglish.{rule}" name="{name}" file="{file}"{line}>{body}</testcase>"#
    )
}

/// XML 1.0 has no way to write most control characters, so they are spelled out.
fn escaped(text: &str) -> String {
    let entities = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), ('"', "&quot;")];
    let text = printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    entities.iter().fold(text, |text, (character, entity)| text.replace(*character, entity))
}
