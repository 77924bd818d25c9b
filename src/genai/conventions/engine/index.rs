//! All the conventions' tables as one look-up by key, so that each attribute is examined once.

use foldhash::HashMap;

use super::convention::{Convention, ConventionKind, KeyPattern, Marker};
use crate::genai::model::{Fact, Field};

/// A row that applies to the attribute at this position.
pub(super) type Hit<'r> = (&'r KeyRow<'r>, usize);

/// One row of one convention's table.
#[derive(Clone, Copy, Debug)]
pub(super) struct KeyRow<'t> {
    pub convention: usize,
    /// Lower goes first, over all conventions.
    pub rank: u32,
    pub written: &'t str,
    pub pattern: KeyPattern<'t>,
    pub field: Field,
    /// It is read even on a span without the convention's marker.
    pub everywhere: bool,
    /// It is read on a span with any convention's marker.
    pub on_genai_spans: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum KeyEntry<'t> {
    /// The key marks the convention at this position.
    Marker(usize),
    /// The key marks that convention if it has this value.
    ValueMarker(usize, &'t str),
    Namespace,
    Row(KeyRow<'t>),
}

#[derive(Debug, Default)]
pub(super) struct KeyIndex<'t> {
    exact: HashMap<&'t str, Vec<KeyEntry<'t>>>,
    /// Patterns with an open end, by the first byte of their prefix.
    open: HashMap<u8, Vec<(KeyPattern<'t>, KeyEntry<'t>)>>,
}

impl<'t> KeyIndex<'t> {
    /// The first `custom` conventions are users' own, and never read an unmarked span.
    pub(super) fn new(conventions: &[&'t Convention<'t>], custom: usize) -> Self {
        let namespaces: Vec<_> = conventions.iter().flat_map(|c| c.namespaces).collect();
        let (mut index, mut rank) = (KeyIndex::default(), 0);
        for (position, convention) in conventions.iter().enumerate() {
            for &marker in convention.markers {
                let markers = KeyEntry::Marker(position);
                match marker {
                    Marker::Key(key) => index.add(KeyPattern::Exact(key), markers),
                    Marker::Prefix(prefix) => index.add(KeyPattern::Prefix(prefix), markers),
                    Marker::Indexed(pattern) => index.add(KeyPattern::parse(pattern), markers),
                    Marker::Value(key, value) => {
                        index.add(KeyPattern::Exact(key), KeyEntry::ValueMarker(position, value));
                    }
                    Marker::Name(_) | Marker::Event(_) | Marker::Scope(_) => {}
                }
            }
            for namespace in convention.namespaces {
                index.add(KeyPattern::Prefix(namespace), KeyEntry::Namespace);
            }
            let is_general = convention.kind == ConventionKind::Standard
                || convention.is_dialect() && convention.markers.is_empty();
            for (written, field) in convention.rows() {
                let in_namespace = namespaces.iter().any(|&&prefix| written.starts_with(prefix));
                let everywhere = position >= custom && (in_namespace || is_general);
                let pattern = KeyPattern::parse(written);
                let on_genai_spans =
                    convention.is_target && !matches!(field, Field::Content | Field::Note);
                let row = KeyRow {
                    convention: position,
                    rank,
                    written,
                    pattern,
                    field,
                    everywhere,
                    on_genai_spans,
                };
                index.add(pattern, KeyEntry::Row(row));
                rank += 1;
            }
        }
        for (key, entries) in &mut index.exact {
            entries.extend(open_entries(&index.open, key));
        }
        index
    }

    fn add(&mut self, pattern: KeyPattern<'t>, entry: KeyEntry<'t>) {
        match pattern {
            KeyPattern::Exact(key) | KeyPattern::Member(key, _) => {
                self.exact.entry(key).or_default().push(entry);
            }
            KeyPattern::Indexed(prefix) | KeyPattern::Prefix(prefix) => {
                let first = prefix.bytes().next().unwrap_or_default();
                self.open.entry(first).or_default().push((pattern, entry));
            }
        }
    }

    /// The fact that a key holds wherever it stands: in an event, a log record or a resource.
    pub(super) fn general_fact(&self, key: &str) -> Option<Fact> {
        let mut found = None;
        self.look_up(key, |entry| {
            if let KeyEntry::Row(KeyRow {
                everywhere: true,
                pattern: KeyPattern::Exact(_),
                field: Field::Is(fact),
                ..
            }) = entry
            {
                found = found.or(Some(*fact));
            }
        });
        found
    }

    /// Calls `visit` with all that the tables say of a key.
    pub(super) fn look_up<'i>(&'i self, key: &str, visit: impl FnMut(&'i KeyEntry<'t>)) {
        match self.exact.get(key) {
            Some(entries) => entries.iter().for_each(visit),
            None => open_entries(&self.open, key).for_each(visit),
        }
    }
}

fn open_entries<'i, 't>(
    open: &'i HashMap<u8, Vec<(KeyPattern<'t>, KeyEntry<'t>)>>,
    key: &str,
) -> impl Iterator<Item = &'i KeyEntry<'t>> {
    let candidates = key.bytes().next().and_then(|first| open.get(&first)).into_iter().flatten();
    candidates.filter(move |(pattern, _)| pattern.matches(key)).map(|(_, entry)| entry)
}
