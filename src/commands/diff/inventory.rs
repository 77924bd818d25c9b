//! The inventory of a dump: how many spans of each kind have each fact, key and name.
//! It holds no ids or times, and its size is bounded.

use std::collections::BTreeMap;
use std::ops::AddAssign;

use super::bounded::BoundedCounts;
use crate::commands::coverage::{Carrier, SpanCategory, Topic};
use crate::otlp::Value;

#[derive(Debug, Default)]
pub(crate) struct Inventory {
    pub(super) name: String,
    /// Set if it was made from a convention's table and not from a dump. Each count is then 0 or 1.
    pub(super) is_table: bool,
    pub(super) traces: u64,
    pub(super) spans: u64,
    pub(super) conventions: BTreeMap<String, u64>,
    pub(super) kinds: [KindInventory; SpanCategory::ALL.len()],
}

#[derive(Debug, Default)]
pub(super) struct KindInventory {
    pub spans: SpanCount,
    pub facts: BTreeMap<Topic, Coverage>,
    pub keys: BoundedCounts<KeyCount>,
    pub names: BoundedCounts<u64>,
    pub parents: BTreeMap<ParentKind, u64>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SpanCount {
    pub all: u64,
    pub failed: u64,
}

/// The spans that have a fact.
#[derive(Clone, Debug, Default)]
pub(super) struct Coverage {
    pub spans: SpanCount,
    pub carriers: BTreeMap<(Carrier, String), u64>,
    /// Spans that do not state the fact, but from which a conversion could derive it.
    pub derivable: u64,
}

/// What a span's parent is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum ParentKind {
    None,
    Missing,
    Span(SpanCategory),
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct KeyCount {
    pub spans: u64,
    /// Set if, on at least one span, no convention explained the key.
    pub is_unexplained: bool,
    /// It is one of the attributes of a flattened list that was read.
    pub is_indexed: bool,
    /// The application set it, and not a library.
    pub is_own: bool,
    /// The spans on which its value is not empty.
    pub filled: SpanCount,
    pub types: ValueTypes,
}

/// A set of OTLP's value types.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct ValueTypes(u8);

impl ValueTypes {
    const NAMES: [&str; 8] = ["string", "int", "double", "bool", "array", "map", "bytes", "empty"];

    pub(super) fn insert(&mut self, value: Value<'_>) {
        self.0 |= 1
            << match value {
                Value::Str(_) => 0,
                Value::Int(_) => 1,
                Value::Double(_) => 2,
                Value::Bool(_) => 3,
                Value::Array(_) => 4,
                Value::Map(_) => 5,
                Value::Bytes(_) => 6,
                Value::Empty => 7,
            };
    }

    pub(super) fn names(self) -> Vec<&'static str> {
        (0..Self::NAMES.len())
            .filter(|bit| self.0 & 1 << bit != 0)
            .map(|bit| Self::NAMES[bit])
            .collect()
    }
}

impl SpanCount {
    pub(super) fn one(failed: bool) -> Self {
        SpanCount { all: 1, failed: failed.into() }
    }

    pub(super) fn succeeded(self) -> u64 {
        self.all - self.failed
    }
}

impl AddAssign for SpanCount {
    fn add_assign(&mut self, other: Self) {
        self.all += other.all;
        self.failed += other.failed;
    }
}

impl AddAssign for KeyCount {
    fn add_assign(&mut self, other: Self) {
        self.spans += other.spans;
        self.is_unexplained |= other.is_unexplained;
        self.is_indexed |= other.is_indexed;
        self.is_own |= other.is_own;
        self.filled += other.filled;
        self.types.0 |= other.types.0;
    }
}

impl AddAssign for Coverage {
    fn add_assign(&mut self, other: Self) {
        self.spans += other.spans;
        self.derivable += other.derivable;
        add_counts(&mut self.carriers, other.carriers);
    }
}

impl Inventory {
    pub(super) fn of(&self, kind: SpanCategory) -> &KindInventory {
        &self.kinds[kind as usize]
    }

    pub(super) fn merge(&mut self, other: Inventory) {
        self.traces += other.traces;
        self.spans += other.spans;
        add_counts(&mut self.conventions, other.conventions);
        for (own, other) in self.kinds.iter_mut().zip(other.kinds) {
            own.spans += other.spans;
            add_counts(&mut own.facts, other.facts);
            add_counts(&mut own.parents, other.parents);
            own.keys.merge(other.keys);
            own.names.merge(other.names);
        }
    }
}

fn add_counts<K: Ord, V: AddAssign + Default>(own: &mut BTreeMap<K, V>, other: BTreeMap<K, V>) {
    for (key, count) in other {
        *own.entry(key).or_default() += count;
    }
}
