//! Three or more inputs, as a matrix of facts by input.

use super::PageLayout;
use super::comparison::{Comparison, FactRow, KindComparison};
use super::sides::label;
use crate::text::page::{Page, Table, Text, Tone};

/// The width of the column of fact names, and of the borders around each further column.
const FACT_COLUMN: usize = 26;
const BORDERS: usize = 3;

pub(super) fn write(page: &mut Page, comparison: &Comparison<'_>, layout: PageLayout) {
    let has_counts = !comparison.inputs[0].is_table;
    let most_spans = comparison.inputs.iter().map(|input| input.spans).max().unwrap_or_default();
    let column = BORDERS + most_spans.to_string().len().max("50%".len());
    let fitting =
        layout.width.map_or(usize::MAX, |width| width.saturating_sub(FACT_COLUMN) / column);
    let inputs: Vec<_> = (0..comparison.inputs.len()).collect();
    for columns in inputs.chunks(fitting.max(1)) {
        let labels = columns.iter().map(|&input| label(input));
        let mut table = Table::new(["Fact".to_owned()].into_iter().chain(labels));
        for kind in &comparison.kinds {
            let row = |row: &FactRow<'_>| {
                let cells = columns.iter().map(|&input| cell(kind, row, input));
                [Text::of_code(row.topic.name())].into_iter().chain(cells).collect()
            };
            let counted = columns.iter().filter(|_| has_counts);
            let counts = counted.map(|&input| kind.sides[input].spans.all.to_string().into());
            table.group(
                [kind.kind.title().into()].into_iter().chain(counts),
                kind.facts.iter().map(row),
            );
        }
        page.table(table);
    }
    page.paragraph(if has_counts {
        "Beside each kind is its number of spans. ✓ all of them have the fact, 50% some have, \
         – none has, ~ none has but convert derives it."
    } else {
        "✓ it has a place for the fact, – it has none."
    });
}

fn cell(kind: &KindComparison<'_>, row: &FactRow<'_>, input: usize) -> Text {
    let (text, tone) = match (row.cells[input].spans.all, kind.sides[input].spans.all) {
        (0, _) if row.cells[input].derivable > 0 => ("~".to_owned(), Tone::Faint),
        (0, _) => ("–".to_owned(), Tone::Faint),
        (having, all) if having == all => ("✓".to_owned(), Tone::Good),
        (having, all) => (format!("{}%", (100 * having / all).max(1)), Tone::Notice),
    };
    Text::from(text).toned(if row.changes[input].is_loss() { Tone::Bad } else { tone })
}
