//! Shows the values that differ, each cut to the place where it does.

use super::{Difference, ValueComparison};
use crate::commands::coverage::SpanCategory;
use crate::commands::diff::PageLayout;
use crate::text::page::{Page, Table, Text, Tone};
use crate::text::terminal::counted;

const MOST_ROWS: usize = 40;
const EXCERPT: usize = 100;
/// The characters kept before the first that differs.
const LEAD: usize = 24;

pub(in crate::commands::diff) fn write(
    page: &mut Page,
    values: &ValueComparison<'_>,
    layout: PageLayout,
) {
    let (all, pairs) = (values.differences.as_slice(), counted(values.paired_traces, "pair"));
    if all.is_empty() {
        page.paragraph(format!("No value differs in {pairs} of traces."));
        return;
    }
    let shown = if layout.in_full { all } else { &all[..all.len().min(MOST_ROWS)] };
    let mut table = Table::new(["Value", "A", "B"]);
    for of_trace in shown.chunk_by(|a, b| a.traces == b.traces) {
        let ids = of_trace[0]
            .traces
            .map(|id| id.map_or(Text::default(), |id| Text::of_code(format!("{id:.16}"))));
        table.group([Text::from("trace")].into_iter().chain(ids), of_trace.iter().map(row));
    }
    page.titled_table(3, format!("Values that differ, in {pairs} of traces"), table);
    if shown.len() < all.len() {
        let more = counted((all.len() - shown.len()) as u64, "more difference");
        page.paragraph(Text::prose(&format!("{more}: use `--all`.")));
    }
}

fn row(difference: &Difference<'_>) -> Vec<Text> {
    let span = match (difference.kind, difference.fact) {
        (SpanCategory::Trace, None) => Text::from("the whole trace"),
        (SpanCategory::Trace, Some(_)) => Text::from("total"),
        (kind, _) => Text::from(format!("{} {}", kind.title(), difference.number)),
    };
    let what = difference.fact.into_iter().fold(span, |span, fact| span.words(" ").code(fact));
    let same = match difference.values {
        [Some(a), Some(b)] => a.chars().zip(b.chars()).take_while(|(a, b)| a == b).count(),
        _ => 0,
    };
    let longest = difference.values.iter().flatten().map(|value| value.chars().count()).max();
    let skipped = if longest > Some(EXCERPT) { same.saturating_sub(LEAD) } else { 0 };
    let cell = |value: Option<&str>| match value {
        Some(value) => Text::of_code(excerpt(value, skipped)),
        None => Text::from("none").toned(Tone::Faint),
    };
    [what].into_iter().chain(difference.values.map(cell)).collect()
}

fn excerpt(value: &str, skipped: usize) -> String {
    let mut rest = value.chars().skip(skipped);
    let shown: String = rest.by_ref().take(EXCERPT).collect();
    let marker = |is_cut| if is_cut { "…" } else { "" };
    format!("{}{shown}{}", marker(skipped > 0), marker(rest.next().is_some()))
}
