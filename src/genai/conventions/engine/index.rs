//! All the conventions' tables as one look-up by key, so that each attribute is examined once.

use foldhash::HashMap;

use crate::genai::conventions::{Convention, KeyPattern, Marker};
use crate::genai::model::Field;

/// A set of conventions, by their position in the registry.
pub(super) type ConventionSet = u64;

/// One row of one convention's table.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    pub convention: usize,
    /// Lower goes first, over all conventions.
    pub rank: u32,
    pub written: &'static str,
    pub pattern: KeyPattern,
    pub field: Field,
    /// It is read even on a span without the convention's mark.
    pub everywhere: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Entry {
    Marker(ConventionSet),
    ValueMark(ConventionSet, &'static str),
    Namespace,
    Row(Row),
}

#[derive(Debug, Default)]
pub(super) struct Index {
    exact: HashMap<&'static str, Vec<Entry>>,
    /// Patterns with an open end, by the first byte of their prefix.
    open: HashMap<u8, Vec<(KeyPattern, Entry)>>,
}

impl Index {
    /// The first `custom` conventions are users' own, and never read an unmarked span.
    pub(super) fn new(conventions: &[&'static Convention], custom: usize) -> Self {
        let namespaces: Vec<_> = conventions.iter().flat_map(|c| c.namespaces).collect();
        let (mut index, mut rank) = (Index::default(), 0);
        for (position, convention) in conventions.iter().enumerate() {
            for &marker in convention.markers {
                let markers = Entry::Marker(1 << position);
                match marker {
                    Marker::Key(key) => index.add(KeyPattern::Exact(key), markers),
                    Marker::Prefix(prefix) => index.add(KeyPattern::Prefix(prefix), markers),
                    Marker::Indexed(pattern) => index.add(KeyPattern::parse(pattern), markers),
                    Marker::Value(key, value) => {
                        index.add(KeyPattern::Exact(key), Entry::ValueMark(1 << position, value));
                    }
                    Marker::Name(_) | Marker::Scope(_) => {}
                }
            }
            for namespace in convention.namespaces {
                index.add(KeyPattern::Prefix(namespace), Entry::Namespace);
            }
            // The last convention is the standard, whose general keys mean the same on any span.
            let is_standard = position + 1 == conventions.len();
            for (written, field) in convention.rows() {
                let in_namespace = namespaces.iter().any(|&&prefix| written.starts_with(prefix));
                let everywhere = position >= custom && (in_namespace || is_standard);
                let pattern = KeyPattern::parse(written);
                let row = Row { convention: position, rank, written, pattern, field, everywhere };
                index.add(pattern, Entry::Row(row));
                rank += 1;
            }
        }
        for (key, entries) in &mut index.exact {
            entries.extend(open_entries(&index.open, key));
        }
        index
    }

    fn add(&mut self, pattern: KeyPattern, entry: Entry) {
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

    /// Calls `visit` with all that the tables say of a key.
    pub(super) fn look_up<'i>(&'i self, key: &str, visit: impl FnMut(&'i Entry)) {
        match self.exact.get(key) {
            Some(entries) => entries.iter().for_each(visit),
            None => open_entries(&self.open, key).for_each(visit),
        }
    }
}

fn open_entries<'i>(
    open: &'i HashMap<u8, Vec<(KeyPattern, Entry)>>,
    key: &str,
) -> impl Iterator<Item = &'i Entry> {
    let candidates = key.bytes().next().and_then(|first| open.get(&first)).into_iter().flatten();
    candidates.filter(move |(pattern, _)| pattern.matches(key)).map(|(_, entry)| entry)
}
