//! What the rules need to know beyond the trace: the project's own demands, and its input.

use std::sync::atomic::{AtomicBool, Ordering};

use super::expectation::Expectation;
use super::required_fact::RequiredFact;
use super::settings::Settings;
use crate::commands::filter::Filter;
use crate::commands::reader::Reader;

pub(super) struct Project<'p> {
    pub settings: &'p Settings,
    pub reader: &'p Reader,
    /// Each required fact, and whether some step has had it.
    pub facts: Vec<(RequiredFact, Seen)>,
    /// Each expectation with its filter, and whether some trace has matched that.
    pub expectations: Vec<(&'p Expectation, Option<Filter>, Seen)>,
}

impl<'p> Project<'p> {
    pub(super) fn new(settings: &'p Settings, reader: &'p Reader) -> Self {
        let expectations = settings.expectations.iter().map(|expectation| {
            let filter = expectation.filter.as_ref().map(|it| Filter::new(it, &reader.registry));
            (expectation, filter, Seen::default())
        });
        Project {
            settings,
            reader,
            facts: settings.facts.iter().map(|&fact| (fact, Seen::default())).collect(),
            expectations: expectations.collect(),
        }
    }

    /// Whether the input as a whole lacks something. With `--filter` it is not whole, and may.
    pub(super) fn has_unmet_demands(&self) -> bool {
        let facts = self.facts.iter().map(|(_, seen)| seen);
        let mut all = facts.chain(self.expectations.iter().map(|(.., seen)| seen));
        !self.settings.is_filtered && !all.all(Seen::get)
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
