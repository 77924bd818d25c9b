//! A summary for a CI job or a pull request: the verdict, and a table of the bugs.

use super::ReportContext;
use super::groups::FindingGroup;
use crate::commands::lint::finding::Wording;
use crate::text::numbers::HumanCount;
use crate::text::page::{Page, Table, Text};
use crate::text::terminal::counted;

/// GitHub drops a job summary that is larger than 1 MiB.
const MOST_ROWS: usize = 100;

pub(super) fn report(
    groups: &[FindingGroup],
    &ReportContext { settings, summary, .. }: &ReportContext<'_>,
) -> String {
    let mut page = Page::default();
    match summary.failure(settings) {
        Some(failure) => page.heading(3, format!("spanglish lint failed: {failure}")),
        None => page.heading(3, "spanglish lint passed"),
    }
    page.paragraph(format!("{}.", summary.line(settings)));
    let mut table = Table::new(["Severity", "Rule", "Finding", "Spans", "First on"]);
    for FindingGroup { first, count, .. } in groups.iter().take(MOST_ROWS) {
        let Wording { problem, fix, .. } = &first.wording;
        let name: String = first.span_name.chars().take(120).collect();
        table.row([
            first.severity.name().into(),
            Text::of_code(first.rule),
            Text::lines([problem.as_str(), fix].map(|it| Text::prose(it).words("."))),
            HumanCount(*count).to_string().into(),
            Text::lines([name, first.place()].map(Text::of_code)),
        ]);
    }
    page.table(table);
    if groups.len() > MOST_ROWS {
        let rest = counted((groups.len() - MOST_ROWS) as u64, "more kind");
        page.paragraph(Text::prose(&format!("Not shown: {rest} of finding. Use `--format json`.")));
    }
    // Steps append to one summary, and a table needs a blank line after it.
    page.markdown() + "\n"
}
