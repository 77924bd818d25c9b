//! Says what an attribute, a fact or a convention is, from the tables that the readers use.

mod attribute;
mod convention;
mod reference;

pub(crate) use reference::conventions_markdown;

use crate::genai::conventions::Registry;
use crate::genai::model::Field;
use crate::text::page::Page;
use crate::text::terminal::nearest;

/// Gives `None` if no table knows the name.
pub(crate) fn explain(name: &str, registry: &Registry) -> Option<Page> {
    let mut page = Page::default();
    if let Some(convention) = registry.named(name) {
        convention::describe(&mut page, convention, 1);
        return Some(page);
    }
    // Some conventions have bare keys such as `input`, which are also the names of facts.
    let is_key = attribute::describe_key(&mut page, name, registry);
    let field = Field::all().find(|field| field.name() == name);
    let shown_already = |field: &Field| attribute::holds(name, *field, registry);
    if let Some(field) = field.filter(|field| !shown_already(field)) {
        attribute::describe_field(&mut page, field, registry);
    }
    (is_key || field.is_some()).then_some(page)
}

/// What someone who typed an unknown name may have meant: a misspelling, or names that contain it.
pub(crate) fn suggestions<'t>(
    name: &str,
    registry: &'t Registry,
    others: impl Iterator<Item = &'static str>,
) -> Vec<&'t str> {
    const MOST: usize = 6;
    let conventions = registry.conventions().iter().rev();
    let keys = conventions.clone().flat_map(|convention| convention.rows().map(|row| row.0));
    let names = conventions
        .map(|convention| convention.name)
        .chain(Field::all().map(|field| -> &str { field.name() }));
    let mut known: Vec<&str> = others.collect();
    known.extend(names.chain(keys));
    if let Some(near) = nearest(name, known.iter().copied()) {
        return vec![near];
    }
    let part = name.to_lowercase();
    let mut found = Vec::new();
    for candidate in known.into_iter().filter(|known| known.to_lowercase().contains(&part)) {
        if part.len() > 2 && found.len() < MOST && !found.contains(&candidate) {
            found.push(candidate);
        }
    }
    found
}
