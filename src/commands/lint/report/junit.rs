//! JUnit XML: a test case for each group of findings, and a passing one for each quiet rule.

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::ReportContext;
use super::groups::FindingGroup;
use crate::commands::lint::finding::Severity;
use crate::text::terminal::printable;

pub(super) fn report(
    groups: &[FindingGroup],
    &ReportContext { settings, summary, .. }: &ReportContext<'_>,
) -> String {
    let warnings_fail = summary.warnings_fail(settings);
    let fails = |group: &FindingGroup| match group.first.severity {
        Severity::Error => true,
        Severity::Warning => warnings_fail,
        Severity::Note => false,
    };
    let mut suite = TestSuite::new("spanglish lint");
    suite.add_test_cases(groups.iter().map(|group| case(group, fails(group))));
    if let Some(emptiness) = summary.emptiness(settings) {
        let mut input = TestCase::new("input", failure(Severity::Error, &emptiness));
        input.set_classname("spanglish");
        suite.add_test_case(input);
    }
    let quiet = settings.rules().filter(|(rule, _)| !summary.by_rule.contains_key(rule.name));
    suite.add_test_cases(
        quiet.map(|(rule, _)| rule_case(rule.name, rule.name, TestCaseStatus::success())),
    );
    // CI systems keep one case of each name, and would drop the others.
    let mut uses = foldhash::HashMap::default();
    for case in &mut suite.test_cases {
        let count: &mut u64 = uses.entry(case.name.as_str().to_owned()).or_default();
        *count += 1;
        if *count > 1 {
            case.name = format!("{} #{count}", case.name.as_str()).into();
        }
    }
    let mut report = Report::new("spanglish");
    report.add_test_suite(suite);
    // Writing to a string cannot fail.
    report.to_string().unwrap_or_default()
}

fn case(group: &FindingGroup, fails: bool) -> TestCase {
    let finding = &group.first;
    let (rule, severity, place) = (finding.rule, finding.severity.name(), finding.place());
    let about = finding.attribute.as_ref().map_or(String::new(), |key| format!(" {key}"));
    let name = format!("{rule}{about} on {} ({place})", finding.span_name);
    let details = writable(&format!(
        "{place}: {severity}: {} Trace {}, span {}.",
        group.message(),
        finding.trace_id,
        finding.span_id
    ));
    let mut case = rule_case(rule, &name, TestCaseStatus::success());
    if fails {
        case.status = failure(finding.severity, &finding.wording.problem);
        case.status.set_description(details);
    } else {
        case.set_system_out(details);
    }
    case.extra.insert("file".into(), writable(&finding.file).into());
    case.extra.extend(finding.line.map(|line| ("line".into(), line.to_string().into())));
    case
}

fn rule_case(rule: &str, name: &str, status: TestCaseStatus) -> TestCase {
    let mut case = TestCase::new(writable(name), status);
    case.set_classname(format!("spanglish.{rule}"));
    case
}

fn failure(severity: Severity, message: &str) -> TestCaseStatus {
    let mut status = TestCaseStatus::non_success(NonSuccessKind::Failure);
    status.set_type(severity.name()).set_message(writable(message));
    status
}

/// XML 1.0 has no way to write most control characters. `quick-junit` would drop them, so they are
/// spelled out first.
fn writable(text: &str) -> String {
    printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
