//! The last lines of a comparison, which a terminal still shows when the tables have scrolled by.

use super::PageLayout;
use super::comparison::{Change, Comparison};
use super::sides::label;
use crate::text::page::{Page, Text, Tone};
use crate::text::terminal::counted;

const MOST_NAMES: usize = 8;

pub(super) fn write(page: &mut Page, comparison: &Comparison<'_>, layout: PageLayout) {
    let is_pair = comparison.inputs.len() == 2;
    if comparison.is_cut_short() {
        page.paragraph("There are too many keys or span names: only the shortest were compared.");
    }
    if comparison.is_alike() {
        let words = match (layout.only_losses, is_pair) {
            (true, _) => "Nothing is lost.",
            (_, true) => "A and B are alike.",
            _ => "All are alike.",
        };
        page.paragraph(Text::from(words).toned(Tone::Good));
        return;
    }
    let mut lines: Vec<_> = (1..comparison.inputs.len())
        .map(|input| match facts(comparison, input, Change::is_loss) {
            Some(lost) => {
                Text::from(format!("{} lacks ", label(input))).then(lost).toned(Tone::Bad)
            }
            None => Text::from(format!("{} has every fact that A has.", label(input))),
        })
        .collect();
    lines.extend((1..comparison.inputs.len()).filter_map(|input| own_keys(comparison, input)));
    if layout.only_losses {
        page.heading(3, "In short");
        return page.list(lines);
    }
    let gained = facts(comparison, 1, Change::is_gain).filter(|_| is_pair);
    lines.extend(gained.map(|gained| Text::from("A lacks ").then(gained)));
    let is_carried_otherwise = comparison.facts().any(|row| row.changes.contains(&Change::Changed));
    let mut others = comparison.other_differences();
    others.splice(..0, is_carried_otherwise.then_some("how facts are carried"));
    if !others.is_empty() {
        lines.push(format!("They differ in {}.", others.join(", ")).into());
    }
    page.heading(3, "In short");
    page.list(lines);
}

fn own_keys(comparison: &Comparison<'_>, input: usize) -> Option<Text> {
    let lost: Vec<_> = comparison.lost_keys.iter().filter(|lost| lost.input == input).collect();
    let names = Text::with_commas(lost.iter().take(MOST_NAMES).map(|lost| Text::of_code(lost.key)));
    let end = if lost.len() > MOST_NAMES { " and more." } else { "." };
    let start =
        format!("{} lacks {} of your own: ", label(input), counted(lost.len() as u64, "key"));
    (!lost.is_empty()).then(|| Text::from(start).then(names).words(end).toned(Tone::Bad))
}

/// How many facts of an input changed in this way, and the first of their names.
fn facts(comparison: &Comparison<'_>, input: usize, wanted: fn(Change) -> bool) -> Option<Text> {
    let mut count = 0;
    let mut named = Vec::new();
    for kind in &comparison.kinds {
        let rows: Vec<_> = kind.facts.iter().filter(|row| wanted(row.changes[input])).collect();
        count += rows.len() as u64;
        if [0, input].iter().any(|&side| kind.sides[side].spans.all == 0) && !rows.is_empty() {
            named.push(Text::from(format!("every {}", kind.kind.title())));
            continue;
        }
        named.extend(rows.iter().map(|row| {
            let is_partial =
                matches!(row.changes[input], Change::PartlyLost | Change::PartlyGained);
            let place =
                format!(" ({}{})", kind.kind.title(), if is_partial { ", in part" } else { "" });
            Text::of_code(row.topic.name()).words(place)
        }));
    }
    let end = if named.len() > MOST_NAMES { " and more." } else { "." };
    let names = Text::with_commas(named.into_iter().take(MOST_NAMES)).words(end);
    (count > 0).then(|| Text::from(format!("{}: ", counted(count, "fact"))).then(names))
}
