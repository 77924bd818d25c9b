//! What the rules need to know beyond the trace: the project's own demands, and its input.

use std::sync::atomic::{AtomicBool, Ordering};

use super::expectation::Expectation;
use super::required_fact::RequiredFact;
use super::requirement::Requirement;
use crate::commands::filter::Filter;
use crate::commands::reader::Reader;

pub(super) struct Project<'p> {
    pub requirements: &'p [Requirement],
    /// The spans are judged as a conversion would write them.
    pub converted: bool,
    /// Some traces are left out, so the input as a whole may lack what the project demands.
    pub is_filtered: bool,
    pub reader: &'p Reader,
    /// Each required fact, and whether some step has had it.
    pub facts: Vec<(RequiredFact, Seen)>,
    /// Each expectation with its filter, and whether some trace has matched that.
    pub expectations: Vec<(&'p Expectation, Option<Filter>, Seen)>,
}

impl Project<'_> {
    /// Whether the input as a whole lacks something.
    pub(super) fn has_unmet_demands(&self) -> bool {
        let facts = self.facts.iter().map(|(_, seen)| seen);
        let mut all = facts.chain(self.expectations.iter().map(|(.., seen)| seen));
        !self.is_filtered && !all.all(Seen::get)
    }
}

/// A flag that any thread may raise.
#[derive(Debug, Default)]
pub(super) struct Seen(AtomicBool);

impl Seen {
    pub(super) fn set(&self) {
        // Reading first spares the cores a write to a shared cache line for each span.
        if !self.get() {
            self.0.store(true, Ordering::Relaxed);
        }
    }

    pub(super) fn get(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
