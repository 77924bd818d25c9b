//! Judges each input against the first.

use std::collections::BTreeSet;

use super::bounded::BoundedCounts;
use super::inventory::{Coverage, Inventory, KeyCount, KindInventory, ParentKind};
use super::own_keys::{self, LostKey};
use super::values::ValueComparison;
use crate::commands::coverage::{SpanCategory, Topic};
use crate::genai::model::Fact;

pub(crate) struct Comparison<'p> {
    pub(super) inputs: &'p [Inventory],
    /// The kinds of span that at least one input has.
    pub(super) kinds: Vec<KindComparison<'p>>,
    pub(super) lost_keys: Vec<LostKey<'p>>,
    pub(super) values: Option<ValueComparison<'p>>,
}

/// In each row, one cell for each input.
pub(super) struct KindComparison<'p> {
    pub kind: SpanCategory,
    pub sides: Vec<&'p KindInventory>,
    pub facts: Vec<FactRow<'p>>,
    /// Keys that no convention explains.
    pub unexplained_keys: Vec<Row<&'p str, KeyCount>>,
    /// Explained keys that some input lacks, and that carry no fact in `facts`.
    pub other_keys: Vec<Row<&'p str, KeyCount>>,
    pub type_changes: Vec<Row<&'p str, KeyCount>>,
    pub names: Vec<Row<&'p str, u64>>,
    pub parents: Vec<Row<ParentKind, u64>>,
}

pub(super) struct Row<N, C> {
    pub name: N,
    pub cells: Vec<C>,
    pub differs: bool,
}

pub(super) struct FactRow<'p> {
    pub topic: Topic,
    pub cells: Vec<&'p Coverage>,
    /// How each input differs from the first.
    pub changes: Vec<Change>,
}

/// How a fact differs between two inputs, ordered from harmless to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Change {
    Same,
    /// Another carrier, or another share of the spans.
    Changed,
    PartlyGained,
    Gained,
    PartlyLost,
    Lost,
}

impl Change {
    pub(super) fn is_loss(self) -> bool {
        self >= Change::PartlyLost
    }

    pub(super) fn is_gain(self) -> bool {
        matches!(self, Change::Gained | Change::PartlyGained)
    }
}

impl FactRow<'_> {
    pub(super) fn change(&self) -> Change {
        self.changes.iter().copied().max().unwrap_or(Change::Same)
    }
}

impl<'p> Comparison<'p> {
    /// `runs` holds the values of the first two inputs, or nothing.
    pub(crate) fn new(inputs: &'p [Inventory], runs: &'p [super::RunValues]) -> Self {
        let is_there =
            |kind: &SpanCategory| inputs.iter().any(|input| input.of(*kind).spans.all > 0);
        let kinds = SpanCategory::ALL
            .into_iter()
            .filter(is_there)
            .map(|kind| compare(kind, inputs))
            .collect();
        let values = if let [a, b] = runs { Some(ValueComparison::new(a, b)) } else { None };
        Comparison { inputs, kinds, lost_keys: own_keys::lost(inputs), values }
    }

    /// Leaves out every difference that is no loss.
    pub(crate) fn keep_only_losses(&mut self) {
        self.values = None;
        for kind in &mut self.kinds {
            kind.facts.retain(|row| row.change().is_loss());
            for keys in [&mut kind.unexplained_keys, &mut kind.other_keys, &mut kind.type_changes] {
                keys.clear();
            }
            kind.names.clear();
            kind.parents.clear();
        }
    }

    pub(super) fn facts(&self) -> impl Iterator<Item = &FactRow<'p>> {
        self.kinds.iter().flat_map(|kind| &kind.facts)
    }

    /// Whether a later input lacks a fact, or a key of the application's own, that the first has.
    pub(crate) fn has_loss(&self) -> bool {
        self.facts().any(|row| row.change().is_loss()) || !self.lost_keys.is_empty()
    }

    pub(crate) fn is_alike(&self) -> bool {
        self.facts().all(|row| row.change() == Change::Same) && self.other_differences().is_empty()
    }

    /// What differs apart from the facts.
    pub(super) fn other_differences(&self) -> Vec<&'static str> {
        fn differ<N, C>(rows: &[Row<N, C>]) -> bool {
            rows.iter().any(|row| row.differs)
        }
        let any = |test: fn(&KindComparison<'_>) -> bool| self.kinds.iter().any(test);
        let found = [
            (self.values.as_ref().is_some_and(|values| !values.differences.is_empty()), "values"),
            (
                !self.lost_keys.is_empty()
                    || any(|kind| differ(&kind.unexplained_keys) || differ(&kind.other_keys)),
                "keys",
            ),
            (any(|kind| differ(&kind.type_changes)), "types"),
            (any(|kind| differ(&kind.names)), "span names"),
            (any(|kind| differ(&kind.parents)), "the tree"),
        ];
        found.into_iter().filter_map(|(differs, what)| differs.then_some(what)).collect()
    }

    /// Whether some dump has more keys or span names than are compared.
    pub(super) fn is_cut_short(&self) -> bool {
        let mut sides = self.kinds.iter().flat_map(|kind| &kind.sides);
        sides.any(|side| side.keys.overflowed() || side.names.overflowed())
    }
}

fn compare(kind: SpanCategory, inputs: &[Inventory]) -> KindComparison<'_> {
    let sides: Vec<_> = inputs.iter().map(|input| input.of(kind)).collect();
    let facts = fact_rows(kind, &sides);
    let carriers: BTreeSet<_> =
        (inputs.iter().flat_map(|input| [input.of(kind), input.of(SpanCategory::Trace)]))
            .flat_map(|side| side.facts.values().flat_map(|coverage| coverage.carriers.keys()))
            .map(|carrier| carrier.1.as_str())
            .collect();

    let (mut unexplained_keys, mut other_keys, mut type_changes) =
        (Vec::new(), Vec::new(), Vec::new());
    for (name, cells) in
        BoundedCounts::side_by_side(&sides.iter().map(|side| &side.keys).collect::<Vec<_>>())
    {
        let present = || cells.iter().filter(|cell| cell.spans > 0);
        let is_partial = present().count() < cells.len();
        let row = |differs| Row { name, cells: cells.clone(), differs };
        if present().zip(present().skip(1)).any(|(one, next)| one.types != next.types) {
            type_changes.push(row(true));
        }
        if present().any(|cell| cell.is_unexplained) {
            unexplained_keys.push(row(is_partial));
        } else if is_partial && !carriers.contains(name) && present().all(|cell| !cell.is_indexed) {
            other_keys.push(row(true));
        }
    }

    let names =
        BoundedCounts::side_by_side(&sides.iter().map(|side| &side.names).collect::<Vec<_>>());
    let names =
        names.into_iter().map(|(name, cells)| Row { name, differs: cells.contains(&0), cells });
    let parent_kinds: BTreeSet<_> =
        sides.iter().flat_map(|side| side.parents.keys().copied()).collect();
    let parents = parent_kinds.into_iter().map(|parent_kind| {
        let cells: Vec<_> =
            sides.iter().map(|side| side.parents.get(&parent_kind).copied().unwrap_or(0)).collect();
        let mut per_trace = cells.iter().zip(inputs).map(|(&count, input)| (count, input.traces));
        let differs = per_trace.any(|share| !same_share(share, (cells[0], inputs[0].traces)));
        Row { name: parent_kind, cells, differs }
    });
    let (names, parents) = (names.collect(), parents.collect());
    KindComparison {
        kind,
        facts,
        unexplained_keys,
        other_keys,
        type_changes,
        names,
        parents,
        sides,
    }
}

fn fact_rows<'p>(kind: SpanCategory, sides: &[&'p KindInventory]) -> Vec<FactRow<'p>> {
    static NOTHING: std::sync::LazyLock<Coverage> = std::sync::LazyLock::new(Coverage::default);
    let row = |topic| {
        let cells: Vec<_> =
            sides.iter().map(|side| side.facts.get(&topic).unwrap_or(&NOTHING)).collect();
        let against_first = |(side, cell): (&&KindInventory, &&Coverage)| {
            change(kind, topic, (sides[0], cells[0]), (side, cell))
        };
        let changes = sides.iter().zip(&cells).map(against_first).collect();
        FactRow { topic, cells, changes }
    };
    let is_stated = |row: &FactRow<'_>| row.cells.iter().any(|cell| cell.spans.all > 0);
    let mut rows: Vec<_> = kind.topics().into_iter().map(row).filter(is_stated).collect();
    rows.sort_by_key(|row| row.topic);
    rows
}

/// All the spans of a kind, and those that have a fact.
type Side<'p> = (&'p KindInventory, &'p Coverage);

fn change(kind: SpanCategory, topic: Topic, a: Side<'_>, b: Side<'_>) -> Change {
    let share = |(all, having): Side<'_>| (having.spans.all, all.spans.all);
    // A run in which nothing failed cannot show whether error types are recorded.
    let can_tell =
        topic != Topic::Fact(Fact::ErrorType) || a.0.spans.failed > 0 && b.0.spans.failed > 0;
    let gaps_count = kind != SpanCategory::Other && !topic.is_occasional();
    match (a.1.spans.all > 0, b.1.spans.all > 0) {
        (false, false) => Change::Same,
        (true, false) if can_tell => Change::Lost,
        (false, true) if can_tell => Change::Gained,
        _ if gaps_count && has_new_gaps(a, b) => Change::PartlyLost,
        _ if gaps_count && has_new_gaps(b, a) => Change::PartlyGained,
        _ if same_share(share(a), share(b)) && a.1.carriers.keys().eq(b.1.carriers.keys()) => {
            Change::Same
        }
        _ => Change::Changed,
    }
}

/// Whether some spans now lack a fact that all had before, or, with the same number of spans,
/// more of them lack it.
/// Failed spans do not count, since a call that got no answer has no tokens.
fn has_new_gaps(before: Side<'_>, after: Side<'_>) -> bool {
    let spans = |(all, _): Side<'_>| all.spans.succeeded();
    let gaps = |side: Side<'_>| spans(side) - side.1.spans.succeeded();
    spans(before) > 0
        && gaps(after) > gaps(before)
        && (gaps(before) == 0 || spans(before) == spans(after))
}

/// Compares shares and not counts, so that ten runs of a scenario are alike to one run.
fn same_share((a, of_a): (u64, u64), (b, of_b): (u64, u64)) -> bool {
    (a == 0) == (b == 0) && u128::from(a) * u128::from(of_b) == u128::from(b) * u128::from(of_a)
}
