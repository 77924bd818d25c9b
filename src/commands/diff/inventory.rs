//! What a dump says, in counts. It has no ids or times, and its size is bounded.

use std::collections::BTreeMap;
use std::ops::AddAssign;

use super::bounded::Bounded;
use super::kind::{Kind, Topic};
use crate::otlp::Value;

#[derive(Debug, Default)]
pub(crate) struct Inventory {
    pub(super) name: String,
    /// It comes from a convention's table, so its counts only say what is there.
    pub(super) is_table: bool,
    pub(super) traces: u64,
    pub(super) spans: u64,
    pub(super) conventions: BTreeMap<String, u64>,
    pub(super) kinds: [KindInventory; Kind::ALL.len()],
}

#[derive(Debug, Default)]
pub(super) struct KindInventory {
    pub spans: Spans,
    pub facts: BTreeMap<Topic, Coverage>,
    pub keys: Bounded<KeyCount>,
    pub names: Bounded<u64>,
    pub parents: BTreeMap<Above, u64>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spans {
    pub all: u64,
    pub failed: u64,
}

/// The spans that have a fact.
#[derive(Clone, Debug, Default)]
pub(super) struct Coverage {
    pub spans: Spans,
    pub carriers: BTreeMap<(Via, String), u64>,
    /// Spans that do not state it, but show what it must be.
    pub derivable: u64,
}

/// How a fact is carried. All but the last two go with a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Via {
    Attribute,
    Inside,
    Event,
    Resource,
    SpanName,
    /// Worked out from other facts or spans, with no guess.
    Implied,
}

/// What a span stands under.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Above {
    Nothing,
    Missing,
    Span(Kind),
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct KeyCount {
    pub spans: u64,
    /// No convention explained it, on at least one span.
    pub is_unexplained: bool,
    /// It is one of the attributes of a flattened list that was read.
    pub is_indexed: bool,
    pub types: Types,
}

/// A set of OTLP's value types.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Types(u8);

impl Types {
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

impl Spans {
    pub(super) fn one(failed: bool) -> Self {
        Spans { all: 1, failed: failed.into() }
    }

    pub(super) fn succeeded(self) -> u64 {
        self.all - self.failed
    }
}

impl AddAssign for Spans {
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
    pub(super) fn of(&self, kind: Kind) -> &KindInventory {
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
