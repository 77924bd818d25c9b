//! What an attribute means, who emits it, and its name in every other convention.

use super::convention::{mark_text, operations_table};
use crate::genai::conventions::fact_keys::{FactKey, facts_inside, facts_of, keys_for};
use crate::genai::conventions::{Convention, KeyPattern, Marker, Registry};
use crate::genai::model::{Fact, FactKind, Field};
use crate::text::page::{Page, Table, Text, Tone};

type Row<'t> = (&'t Convention<'t>, &'t str, Field);

/// False if no table has the key.
pub(super) fn describe_key(page: &mut Page, key: &str, registry: &Registry) -> bool {
    let rows = rows_of(key, registry);
    let markers: Vec<_> = standard_first(registry)
        .flat_map(|convention| convention.markers.iter().map(move |&marker| (convention, marker)))
        .filter(
            |(_, marker)| matches!(marker, Marker::Key(own) | Marker::Value(own, _) if *own == key),
        )
        .filter(|(convention, _)| rows.iter().all(|row| row.0.name != convention.name))
        .collect();
    if rows.is_empty() && markers.is_empty() {
        return false;
    }
    page.heading(1, Text::of_code(key));
    let mut fields = Vec::new();
    for &(_, _, field) in &rows {
        if !fields.contains(&field) {
            fields.push(field);
        }
    }
    for &field in &fields {
        let holding = rows.iter().filter(|row| row.2 == field);
        let mut emitters: Vec<_> = holding.clone().map(|row| row.0).collect();
        let extends = |other: &&Convention| {
            other.extends.is_some_and(|base| holding.clone().any(|row| row.0.name == base.name))
                && holding.clone().all(|row| row.0.name != other.name)
        };
        let titles = |conventions: &[&Convention]| {
            Text::with_commas(conventions.iter().map(|convention| convention.title.into()))
        };
        emitters.dedup_by_key(|convention| convention.name);
        let mut lines = vec![meaning(field)];
        let pattern = holding.clone().map(|row| row.1).find(|&written| written != key);
        lines.extend(pattern.map(|written| Text::from("Listed as: ").code(written)));
        lines.push(Text::from("Emitted by: ").then(titles(&emitters)));
        let followers: Vec<_> = standard_first(registry).filter(extends).collect();
        if !followers.is_empty() {
            lines.push(Text::from("Built on by: ").then(titles(&followers)));
        }
        page.list(lines);
    }
    if !markers.is_empty() {
        page.list(markers.into_iter().map(|(convention, marker)| {
            mark_text(marker).words(" shows that a span follows ").code(convention.name).words(".")
        }));
    }
    let named = standard_first(registry).flat_map(|convention| convention.operations);
    page.table(operations_table(named.filter(|table| table.0 == key).copied()));
    fields.into_iter().for_each(|field| names_elsewhere(page, field, registry));
    true
}

pub(super) fn describe_field(page: &mut Page, field: Field, registry: &Registry) {
    page.heading(1, Text::of_code(field.name()));
    page.list([meaning(field)]);
    names_elsewhere(page, field, registry);
}

pub(super) fn holds(key: &str, field: Field, registry: &Registry) -> bool {
    rows_of(key, registry).iter().any(|row| row.2 == field)
}

fn standard_first(registry: &Registry) -> impl Iterator<Item = &Convention<'_>> {
    registry.conventions().iter().rev().copied()
}

/// A row that ends in `*` counts only for a key that no other row has.
fn rows_of<'t>(key: &str, registry: &'t Registry) -> Vec<Row<'t>> {
    let all = standard_first(registry).flat_map(|convention| {
        convention.rows().map(move |(written, field)| (convention, written, field))
    });
    let is_open = |row: &Row| matches!(KeyPattern::parse(row.1), KeyPattern::Prefix(_));
    let names = |written: &str| match KeyPattern::parse(written) {
        // Documents write an index as `N`, `*` or `<i>`, or leave it out.
        KeyPattern::Indexed(prefix) if key.starts_with(prefix) => {
            key[prefix.len()..].starts_with(|c: char| c.is_ascii_digit() || "N*<{".contains(c))
        }
        KeyPattern::Indexed(prefix) => prefix.strip_suffix('.') == Some(key),
        pattern => written == key || pattern.matches(key),
    };
    let (open, exact): (Vec<_>, Vec<_>) = all.filter(|row| names(row.1)).partition(is_open);
    if exact.is_empty() { open } else { exact }
}

fn meaning(field: Field) -> Text {
    let text = Text::from(format!("{} (", field.meaning())).code(field.name());
    match field {
        Field::Is(fact) if fact != Fact::Operation => {
            text.words(format!(", {}).", type_name(fact)))
        }
        _ => text.words(")."),
    }
}

pub(super) fn type_name(fact: Fact) -> &'static str {
    match fact.kind() {
        FactKind::Operation => "an operation",
        FactKind::Text => "a text",
        FactKind::Texts => "a list of texts",
        FactKind::Integer => "an integer",
        FactKind::Real => "a number",
        FactKind::Flag => "true or false",
        FactKind::Payload => "any JSON or text",
        FactKind::Messages => "a list of messages",
        FactKind::Parts => "a list of message parts",
        FactKind::Tools => "a list of tools",
        FactKind::Documents => "a list of documents",
    }
}

/// A table of where each convention keeps the facts of a field.
fn names_elsewhere(page: &mut Page, field: Field, registry: &Registry) {
    let facts = match field {
        // The other settings of a request are explained on their own pages.
        Field::Settings => Fact::SETTINGS.to_vec(),
        Field::Host => vec![Fact::Provider],
        _ => [facts_of(field), facts_inside(field)].concat(),
    };
    if facts.is_empty() {
        return;
    }
    let mut table =
        Table::new([Text::from("Convention"), Text::from("Keys for ").code(field.name())]);
    for convention in standard_first(registry) {
        let (mut lines, mut listed) = (Vec::new(), Vec::new());
        for candidate in facts.iter().flat_map(|&fact| keys_for(convention, fact, None)) {
            let (words, name) = match candidate {
                FactKey { table, .. } if table != convention.name => ("as in ", table),
                FactKey { is_inside: true, key, .. } => ("in ", key),
                FactKey { key, .. } => ("", key),
            };
            if !listed.contains(&name) {
                listed.push(name);
                lines.push(Text::from(words).code(name));
            }
        }
        // A dialect is listed only where it adds to the standard.
        if convention.is_dialect()
            && listed.iter().all(|&name| convention.extends.is_some_and(|base| base.name == name))
        {
            continue;
        }
        let none = || Text::from("–").toned(Tone::Faint);
        table.row([
            Text::of_code(convention.name),
            if lines.is_empty() { none() } else { Text::lines(lines) },
        ]);
    }
    page.table(table);
}
