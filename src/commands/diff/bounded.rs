//! Counts by name in bounded memory, however many names a dump has.

use std::collections::BTreeMap;
use std::ops::AddAssign;

const MOST_NAMES: usize = 2000;
const LONGEST_NAME: usize = 200;

/// Orders names by length. Generated names, which can be endless in number, tend to be long, so
/// they are the first to be dropped.
type Rank = (usize, String);

/// Keeps the first names by [`Rank`], so that what is kept does not depend on the input's order.
#[derive(Clone, Debug, Default)]
pub(super) struct BoundedCounts<T> {
    entries: BTreeMap<Rank, T>,
    overflowed: bool,
}

impl<T: AddAssign + Default + Copy> BoundedCounts<T> {
    pub(super) fn add(&mut self, name: String, count: T) {
        *self.entries.entry((name.len(), name)).or_default() += count;
        if self.entries.len() > MOST_NAMES {
            self.entries.pop_last();
            self.overflowed = true;
        }
    }

    pub(super) fn merge(&mut self, other: Self) {
        self.overflowed |= other.overflowed;
        other.entries.into_iter().for_each(|((_, name), count)| self.add(name, count));
    }

    pub(super) fn overflowed(&self) -> bool {
        self.overflowed
    }

    /// Each name, in order, with its count in every table. Names that some table may have dropped
    /// are left out, since their counts cannot be compared.
    pub(super) fn side_by_side<'t>(tables: &[&'t Self]) -> Vec<(&'t str, Vec<T>)> {
        let cut = tables.iter().filter(|table| table.overflowed);
        let last = cut.filter_map(|table| table.entries.keys().next_back()).min();
        let ranks = tables.iter().flat_map(|table| table.entries.keys());
        let mut ranks: Vec<_> =
            ranks.filter(|&rank| last.is_none_or(|last| rank <= last)).collect();
        ranks.sort_by_key(|rank| &rank.1);
        ranks.dedup();
        let counts = |rank| {
            tables
                .iter()
                .map(|table| table.entries.get(rank).copied().unwrap_or_default())
                .collect()
        };
        ranks.into_iter().map(|rank| (rank.1.as_str(), counts(rank))).collect()
    }
}

/// A key with `N` for each index and `*` for each id.
pub(super) fn general_key(key: &str) -> String {
    let is_index = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let parts: Vec<_> = general_name(key)
        .split('.')
        .map(|part| if is_index(part) { "N" } else { part }.to_owned())
        .collect();
    parts.join(".")
}

/// A name with `*` for each id or timestamp in it, and of bounded length.
pub(super) fn general_name(name: &str) -> String {
    let mut general = String::new();
    let mut rest = name;
    while let Some(first) = rest.chars().next() {
        if general.len() >= LONGEST_NAME {
            general.push('…');
            break;
        }
        let word = rest.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(rest.len());
        let (length, shown) = match &rest[..word.max(first.len_utf8())] {
            _ if starts_with_uuid(rest) => (UUID.len(), "*"),
            word if is_id(word) => (word.len(), "*"),
            word => (word.len().min(LONGEST_NAME), &word[..word.len().min(LONGEST_NAME)]),
        };
        general.push_str(shown);
        rest = &rest[length..];
    }
    general
}

const UUID: &[u8] = b"xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx";

fn starts_with_uuid(text: &str) -> bool {
    let fits = |(byte, shape): (u8, &u8)| {
        if *shape == b'-' { byte == b'-' } else { byte.is_ascii_hexdigit() }
    };
    text.len() >= UUID.len() && text.bytes().zip(UUID).all(fits)
}

/// Whether a word looks like an id. The eight digits of a date in a model's name are too few.
fn is_id(word: &str) -> bool {
    let digits = word.bytes().filter(u8::is_ascii_digit).count();
    let is_hex = word.bytes().all(|byte| byte.is_ascii_hexdigit());
    is_hex && word.len() >= 10 && digits > 0 || word.len() >= 20 && digits >= 3
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_and_indexes_are_masked_but_a_models_date_is_not() {
        assert_eq!(
            general_name("GET /runs/3f2a9c1e-07b4-4c55-9d10-aa11bb22cc33/1700000000"),
            "GET /runs/*/*"
        );
        assert_eq!(
            general_name("chat claude-sonnet-4-5-20250929 天気"),
            "chat claude-sonnet-4-5-20250929 天気"
        );
        assert_eq!(general_key("a.10.b2.0"), "a.N.b2.N");
        assert!(general_name(&"xü".repeat(1000)).len() < 2 * LONGEST_NAME);
    }

    #[test]
    fn what_is_kept_does_not_depend_on_the_order() {
        let numbers = 0..3 * MOST_NAMES;
        let (mut rising, mut falling) = (BoundedCounts::default(), BoundedCounts::default());
        numbers.clone().chain([7]).for_each(|number| rising.add(number.to_string(), 1));
        numbers.chain([7]).rev().for_each(|number| falling.add(number.to_string(), 1));
        let rows = BoundedCounts::side_by_side(&[&rising, &falling]);
        assert_eq!(rows.len(), MOST_NAMES);
        assert!(rows.iter().all(|(name, counts)| *counts == [if *name == "7" { 2 } else { 1 }; 2]));
    }
}
