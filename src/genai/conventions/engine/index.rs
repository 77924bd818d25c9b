//! All the conventions' tables as one look-up by key, so that each attribute is examined once.

use std::hash::{Hash, Hasher};

use foldhash::HashMap;

use super::convention::{Convention, ConventionKind, KeyPattern, Marker};
use super::prefix::{Head, Prefix};
use crate::genai::model::{Fact, Field};

/// A row that applies to the attribute at this position.
pub(super) type Hit<'r> = (&'r KeyRow<'r>, usize);

/// One row of one convention's table.
#[derive(Clone, Copy, Debug)]
pub(super) struct KeyRow<'t> {
    pub convention: usize,
    /// Rows are applied by their phase, and then by their rank over all conventions.
    pub phase: u8,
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

/// A key for just one fact goes before a payload that may include it.
fn phase(field: Field, pattern: KeyPattern<'_>) -> u8 {
    match (field, pattern) {
        (Field::Note, _) => 3,
        (Field::Content, _) => 2,
        (Field::Request | Field::Settings | Field::Response, _) | (_, KeyPattern::Member(..)) => 1,
        _ => 0,
    }
}

/// A key that is hashed by its length and its two ends. Those tell the tables' keys apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Key<'k>(&'k str);

impl Hash for Key<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        let bytes = self.0.as_bytes();
        match (bytes.first_chunk(), bytes.last_chunk()) {
            (Some(&head), Some(&tail)) => {
                hasher.write_u64(u64::from_le_bytes(head) ^ bytes.len() as u64);
                hasher.write_u64(u64::from_le_bytes(tail));
            }
            _ => hasher.write(bytes),
        }
    }
}

/// Patterns with an open end, by the first byte of their prefix.
type OpenPatterns<'t> = HashMap<u8, Vec<(Prefix, KeyPattern<'t>, KeyEntry<'t>)>>;

#[derive(Debug, Default)]
pub(super) struct KeyIndex<'t> {
    /// For each key, its position in `entries`.
    exact: HashMap<Key<'t>, usize>,
    entries: Vec<Vec<KeyEntry<'t>>>,
    open: OpenPatterns<'t>,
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
                    phase: phase(field, pattern),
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
        for (key, &at) in &index.exact {
            index.entries[at].extend(open_entries(&index.open, key.0));
        }
        index
    }

    fn add(&mut self, pattern: KeyPattern<'t>, entry: KeyEntry<'t>) {
        match pattern {
            KeyPattern::Exact(key) | KeyPattern::Member(key, _) => {
                let at = *self.exact.entry(Key(key)).or_insert(self.entries.len());
                self.entries.resize_with(self.entries.len().max(at + 1), Vec::new);
                self.entries[at].push(entry);
            }
            KeyPattern::Indexed(prefix) | KeyPattern::Prefix(prefix) => {
                let first = prefix.bytes().next().unwrap_or_default();
                self.open.entry(first).or_default().push((Prefix::new(prefix), pattern, entry));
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
        let exact: &HashMap<Key<'_>, _> = &self.exact;
        match exact.get(&Key(key)) {
            Some(&at) => self.entries[at].iter().for_each(visit),
            None => open_entries(&self.open, key).for_each(visit),
        }
    }
}

fn open_entries<'i, 't>(
    open: &'i OpenPatterns<'t>,
    key: &str,
) -> impl Iterator<Item = &'i KeyEntry<'t>> {
    let candidates = key.bytes().next().and_then(|first| open.get(&first)).into_iter().flatten();
    let head = Head::of(key);
    candidates.filter(move |open| open.0.may_start(head) && open.1.matches(key)).map(|open| &open.2)
}
