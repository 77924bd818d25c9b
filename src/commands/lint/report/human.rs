//! Diagnostics that show the span, then a table of the rules that fired.

use std::cmp::Reverse;

use comfy_table::CellAlignment;
use miette::{LabeledSpan, MietteDiagnostic, NamedSource};

use super::ReportContext;
use super::groups::FindingGroup;
use crate::commands::lint::finding::{Quoted, Severity, Wording};
use crate::text::numbers::HumanCount;
use crate::text::terminal::{counted, printable};

const MOST_SHOWN: usize = 200;

pub(super) fn report(groups: &[FindingGroup], context: &ReportContext<'_>) -> String {
    let ReportContext { settings, summary, terminal } = *context;
    let handler = terminal.diagnostics().with_context_lines(3).without_primary_span_start();
    let mut text = String::new();
    for group in groups.iter().take(MOST_SHOWN) {
        // Writing to a string cannot fail.
        let _ = handler.render_report(&mut text, diagnostic(group).as_ref());
        text.push('\n');
    }
    if groups.len() > MOST_SHOWN {
        let rest = counted((groups.len() - MOST_SHOWN) as u64, "more kind");
        text += &format!(
            "Not shown: {rest} of finding. Narrow with --select, or use --format json.\n\n"
        );
    }
    if !groups.is_empty() {
        text += &format!("{}\n`spanglish explain RULE` tells more.\n", table(context));
    }
    let verdict = match summary.failure(settings) {
        Some(failure) => format!("Failed: {failure}."),
        None => "Passed.".to_owned(),
    };
    text + &format!("{}.\n{verdict}\n", summary.line(settings))
}

fn diagnostic(group: &FindingGroup) -> miette::Report {
    let (finding, excerpt) = (&group.first, &group.excerpt);
    let Wording { problem, effect, fix } = &finding.wording;
    let label = match (group.extent(), excerpt.is_missing) {
        (Some(extent), true) => format!("missing from {extent}"),
        (Some(extent), false) => extent,
        (None, true) => "missing".to_owned(),
        (None, false) => "here".to_owned(),
    };
    let mut help = format!("{}.\n{}.", printable(effect), printable(fix));
    if let [_, others @ ..] = group.span_names.as_slice()
        && !others.is_empty()
    {
        let names: Vec<_> = others.iter().map(|name| Quoted(name).to_string()).collect();
        help += &format!("\nAlso seen on {}.", printable(&names.join(", ")));
    }
    let diagnostic = MietteDiagnostic::new(printable(problem))
        .with_code(format!("{}[{}]", finding.severity.name(), finding.rule))
        .with_severity(match finding.severity {
            Severity::Error => miette::Severity::Error,
            Severity::Warning => miette::Severity::Warning,
            Severity::Note => miette::Severity::Advice,
        })
        .with_label(LabeledSpan::at(excerpt.marked.clone(), label))
        .with_help(help);
    let source = format!("{}, trace {}", printable(&finding.place()), finding.trace_id);
    miette::Report::new(diagnostic).with_source_code(NamedSource::new(source, excerpt.text.clone()))
}

fn table(context: &ReportContext<'_>) -> comfy_table::Table {
    let mut table = context.terminal.table(["Rule", "Errors", "Warnings", "Notes"]);
    let mut rows: Vec<_> = context.summary.by_rule.iter().collect();
    rows.sort_by_key(|&(_, &[notes, warnings, errors])| Reverse((errors, warnings, notes)));
    for (rule, counts) in rows {
        let cell =
            |&count: &u64| if count == 0 { String::new() } else { HumanCount(count).to_string() };
        table.add_row(std::iter::once(rule.to_string()).chain(counts.iter().rev().map(cell)));
    }
    table
        .column_iter_mut()
        .skip(1)
        .for_each(|column| column.set_cell_alignment(CellAlignment::Right));
    table
}
