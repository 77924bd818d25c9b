//! Sorts spans into groups: within each batch first, and then across the batches.

use foldhash::HashMap;

use super::key::Key;
use super::share::Share;
use super::tally::{Tally, trace_duration};
use super::{Group, Query};
use crate::genai::conventions::Registry;
use crate::genai::model::TraceFacts;
use crate::text::json::Arena;

/// A group's value for each key, and its sums.
pub(crate) type Row = (Vec<Option<String>>, Tally);

/// The groups of one batch. Their values borrow from the batch.
pub(super) struct BatchGroups<'q, 'a> {
    query: &'q Query,
    registry: &'q Registry,
    places: HashMap<Vec<Option<&'a str>>, usize>,
    /// Each with the number of the last trace that it has counted.
    rows: Vec<(Row, u64)>,
    traces: u64,
}

impl<'q, 'a> BatchGroups<'q, 'a> {
    pub(super) fn new(query: &'q Query, registry: &'q Registry) -> Self {
        BatchGroups { query, registry, places: HashMap::default(), rows: Vec::new(), traces: 0 }
    }

    pub(super) fn read(&mut self, trace: &TraceFacts<'a>, shares: &[Share<'a>], arena: &'a Arena) {
        let keys = self.query.columns.iter().map(|column| &column.key);
        if keys.len() == 0 {
            return;
        }
        self.traces += 1;
        let only_calls = keys.clone().any(Key::is_of_calls);
        // Two calls may have the same id, and still get a row each.
        let merges = !self.query.has(&Key::Call);
        let columns: Vec<_> =
            keys.map(|key| key.values(trace, shares, self.registry, arena)).collect();
        let (duration, mut values) = (trace_duration(trace), Vec::with_capacity(columns.len()));
        for &index in trace.order.iter().filter(|&&index| !only_calls || shares[index].is_billed())
        {
            values.clear();
            values.extend(columns.iter().map(|column| column[index]));
            let place = self.places.get(&values).copied().unwrap_or_else(|| {
                if merges {
                    self.places.insert(values.clone(), self.rows.len());
                }
                let owned = values.iter().map(|value| value.map(str::to_owned)).collect();
                self.rows.push(((owned, Tally::default()), 0));
                self.rows.len() - 1
            });
            let ((_, tally), last_trace) = &mut self.rows[place];
            if std::mem::replace(last_trace, self.traces) != self.traces {
                tally.add_timed_trace(duration);
            }
            tally.add_span(&shares[index]);
        }
    }

    pub(super) fn into_rows(self) -> Vec<Row> {
        self.rows.into_iter().map(|entry| entry.0).collect()
    }
}

pub(super) struct Groups<'q> {
    query: &'q Query,
    /// The groups to which a later batch may add.
    open: HashMap<Vec<Option<String>>, Tally>,
    complete: Vec<Group>,
    left_out: u64,
    /// For each column, whether any group has a value. It is empty until there is a group.
    has_value: Vec<bool>,
}

impl<'q> Groups<'q> {
    pub(super) fn new(query: &'q Query) -> Self {
        let (open, complete, has_value) = Default::default();
        Groups { query, open, complete, left_out: 0, has_value }
    }

    pub(super) fn add(&mut self, rows: Vec<Row>) {
        // A trace is in one batch, so its rows are final, and those beyond the top can go at once.
        let are_complete = self.query.has(&Key::Trace);
        for (values, tally) in rows {
            self.has_value.resize(values.len(), false);
            self.has_value.iter_mut().zip(&values).for_each(|(has, value)| *has |= value.is_some());
            if are_complete {
                self.complete.push(self.group((values, tally)));
            } else {
                self.open.entry(values).or_default().add(tally);
            }
        }
        if self.query.top.is_some_and(|top| self.complete.len() / 2 > top) {
            self.keep_top();
        }
    }

    fn group(&self, (values, tally): Row) -> Group {
        let names = self.query.columns.iter().map(|column| column.name.clone());
        Group { keys: names.zip(values).collect(), measures: tally.measures() }
    }

    fn keep_top(&mut self) {
        self.complete.sort_by(|a, b| self.query.order.compare(a, b));
        let kept = self.query.top.unwrap_or(usize::MAX).min(self.complete.len());
        self.left_out += (self.complete.len() - kept) as u64;
        self.complete.truncate(kept);
    }

    /// The attributes that were grouped by, and that no span has.
    pub(super) fn absent_attributes(&self) -> impl Iterator<Item = &str> {
        self.query.columns.iter().zip(&self.has_value).filter_map(|entry| match entry {
            (column, false) if matches!(column.key, Key::Attribute(_)) => Some(&*column.name),
            _ => None,
        })
    }

    /// The groups in their order, and how many more there were.
    pub(super) fn finish(mut self) -> (Vec<Group>, u64) {
        for row in std::mem::take(&mut self.open) {
            self.complete.push(self.group(row));
        }
        self.keep_top();
        (self.complete, self.left_out)
    }
}
