//! A convention's whole table.

use crate::genai::conventions::{Convention, Marker};
use crate::genai::model::{Field, Operation};
use crate::text::page::{Page, Table, Text};

pub(super) fn describe(page: &mut Page, convention: &Convention, level: usize) {
    page.heading(level, convention.name);
    let markers = convention.markers.iter().map(|&marker| mark_text(marker));
    let mut about = vec![Text::from("Emitted by: ").words(convention.title)];
    if !convention.markers.is_empty() {
        about.push(Text::from("Recognised by any of: ").then(Text::with_commas(markers)));
    }
    about.extend(convention.extends.map(|base| {
        Text::from("Builds on: ").code(base.name).words(", whose keys its spans carry too")
    }));
    about.extend(convention.checked.map(|how| Text::from("Checked against: ").words(how.words())));
    page.list(about);
    page.table(operations_table(convention.operations.iter().copied()));

    let mut facts = Table::new(["Key", "Holds"]);
    let mut others =
        [("Content with no further fact: ", Field::Content), ("Bookkeeping: ", Field::Note)]
            .map(|(label, field)| (label, field, Vec::new()));
    for &(key, field) in convention.keys {
        match others.iter_mut().find(|other| other.1 == field) {
            Some((.., keys)) => keys.push(Text::of_code(key)),
            None => facts.row([Text::of_code(key), Text::of_code(field.name())]),
        }
    }
    page.table(facts);
    for (label, _, keys) in others.into_iter().filter(|other| !other.2.is_empty()) {
        page.paragraph(Text::from(label).then(Text::with_commas(keys)));
    }
}

pub(super) fn mark_text(marker: Marker) -> Text {
    match marker {
        Marker::Key(key) | Marker::Indexed(key) => Text::of_code(key),
        Marker::Prefix(prefix) => Text::of_code(format!("{prefix}*")),
        Marker::Value(key, value) => Text::of_code(format!("{key}={value}")),
        Marker::Name(prefix) => Text::from("the span name ").code(format!("{prefix}*")),
        Marker::Event(name) => Text::from("the event ").code(name),
        Marker::Scope(prefix) => Text::from("the scope ").code(format!("{prefix}*")),
    }
}

/// Each key that names an operation, and its values.
pub(super) fn operations_table<'t>(
    keys: impl Iterator<Item = (&'t str, &'t [(&'t str, Operation)])>,
) -> Table {
    let mut merged: Vec<(Vec<_>, Vec<_>)> = Vec::new();
    for (key, values) in keys {
        match merged.iter_mut().find(|known| known.0.contains(&key) || known.1 == values) {
            Some((keys, _)) if !keys.contains(&key) => keys.push(key),
            Some((_, known)) => known.extend(values),
            None => merged.push((vec![key], values.to_vec())),
        }
    }
    let mut table = Table::new(["Key and value", "Operation"]);
    for (keys, values) in merged {
        let rows = Operation::NAMED.into_iter().filter_map(|(name, operation)| {
            let spellings = values.iter().filter(|value| value.1 == operation);
            let spellings: Vec<_> = spellings.map(|value| Text::of_code(value.0)).collect();
            (!spellings.is_empty()).then(|| vec![Text::with_commas(spellings), Text::of_code(name)])
        });
        table.group([Text::lines(keys.into_iter().map(Text::of_code))], rows);
    }
    table
}
