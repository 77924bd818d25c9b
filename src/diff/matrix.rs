//! Three or more inputs, as a matrix of facts by input.

use super::Layout;
use super::comparison::{Comparison, FactRow, KindComparison};
use super::sides::label;
use crate::page::{Page, Table, Text, Tone};
use crate::terminal::counted;

/// With their borders.
const FACT_COLUMN: usize = 26;
const INPUT_COLUMN: usize = 6;

pub(super) fn write(page: &mut Page, comparison: &Comparison<'_>, layout: Layout) {
    let inputs: Vec<_> = (0..comparison.inputs.len()).collect();
    let fitting =
        layout.width.map_or(usize::MAX, |width| width.saturating_sub(FACT_COLUMN) / INPUT_COLUMN);
    for columns in inputs.chunks(fitting.max(1)) {
        let mut table = Table::new(
            ["Fact".to_owned()].into_iter().chain(columns.iter().map(|&input| label(input))),
        );
        for kind in &comparison.kinds {
            let row = |row: &FactRow<'_>| {
                let cells = columns.iter().map(|&input| cell(kind, row, input));
                [Text::of_code(row.topic.name())].into_iter().chain(cells).collect()
            };
            table.group([kind.kind.title().into()], kind.facts.iter().map(row));
        }
        page.table(table);
    }
    page.paragraph(match comparison.inputs[0].is_table {
        true => "✓ it has a key for the fact, or one that may have it inside; – it has none.",
        false => "✓ every span of that kind has the fact; 50% some have; – none has.",
    });
    if comparison.is_alike() {
        page.paragraph(Text::from("All are alike.").toned(Tone::Good));
        return;
    }
    page.list(inputs[1..].iter().map(|&input| {
        match comparison.facts().filter(|row| row.changes[input].is_loss()).count() as u64 {
            0 => Text::from(format!("{} has every fact that A has.", label(input))),
            lost => {
                Text::from(format!("{} lacks {} that A has.", label(input), counted(lost, "fact")))
                    .toned(Tone::Bad)
            }
        }
    }));
    let others = comparison.other_differences();
    if !others.is_empty() {
        page.paragraph(format!(
            "They also differ in: {}. Compare two of them to see how.",
            others.join(", ")
        ));
    }
}

fn cell(kind: &KindComparison<'_>, row: &FactRow<'_>, input: usize) -> Text {
    let (text, tone) = match (row.cells[input].spans.all, kind.sides[input].spans.all) {
        (0, _) => ("–".to_owned(), Tone::Faint),
        (having, all) if having == all => ("✓".to_owned(), Tone::Good),
        (having, all) => (format!("{}%", (100 * having / all).max(1)), Tone::Notice),
    };
    Text::from(text).toned(if row.changes[input].is_loss() { Tone::Bad } else { tone })
}
