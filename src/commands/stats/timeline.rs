//! The sums for each period of time, for charts. The periods grow until few enough cover the input.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Measures;
use super::share::Share;
use super::tally::Tally;
use crate::genai::model::TraceFacts;

const MOST_PERIODS: u64 = 120;
const HOUR: u64 = 3600;
const DAY: u64 = 24 * HOUR;
/// In seconds. Each is a multiple of the one before, so that periods merge exactly.
const LENGTHS: [u64; 14] = [
    1,
    5,
    15,
    60,
    300,
    900,
    HOUR,
    3 * HOUR,
    6 * HOUR,
    DAY,
    7 * DAY,
    28 * DAY,
    364 * DAY,
    1820 * DAY,
];

#[derive(Debug, Default)]
pub(crate) struct Timeline {
    /// An index into `LENGTHS`.
    scale: usize,
    /// By the second at which each starts.
    periods: BTreeMap<u64, Tally>,
}

#[derive(Serialize)]
pub(crate) struct Period {
    /// In seconds since 1970.
    start: u64,
    #[serde(flatten)]
    measures: Measures,
}

impl Timeline {
    /// A span counts in the period in which it starts, and so does a trace.
    pub(super) fn read(&mut self, trace: &TraceFacts<'_>, shares: &[Share<'_>]) {
        for (span, share) in trace.spans.iter().zip(shares) {
            self.period_of(span.raw.start).into_iter().for_each(|tally| tally.add_span(share));
        }
        self.period_of(trace.time().start).into_iter().for_each(|tally| tally.add_trace(trace));
        self.coarsen(self.scale);
    }

    fn period_of(&mut self, time: u64) -> Option<&mut Tally> {
        (time != 0).then(|| self.period(time / 1_000_000_000))
    }

    fn period(&mut self, second: u64) -> &mut Tally {
        self.periods.entry(second - second % self.seconds()).or_default()
    }

    pub(super) fn add(&mut self, other: Timeline) {
        self.coarsen(other.scale);
        other.periods.into_iter().for_each(|(start, tally)| self.period(start).add(tally));
        self.coarsen(self.scale);
    }

    fn coarsen(&mut self, least_scale: usize) {
        let ends = self.periods.keys().next().zip(self.periods.keys().next_back());
        let (&first, &last) = ends.unwrap_or((&0, &0));
        let fits = |&at: &usize| last / LENGTHS[at] - first / LENGTHS[at] < MOST_PERIODS;
        let scale = (least_scale.max(self.scale)..LENGTHS.len()).find(fits);
        let scale = scale.unwrap_or(LENGTHS.len() - 1);
        if std::mem::replace(&mut self.scale, scale) != scale {
            for (start, tally) in std::mem::take(&mut self.periods) {
                self.period(start).add(tally);
            }
        }
    }

    /// The length of each period.
    pub(crate) fn seconds(&self) -> u64 {
        LENGTHS[self.scale]
    }

    /// Those in which a span started, the earliest first.
    pub(crate) fn into_periods(self) -> Vec<Period> {
        let period = |(start, tally): (u64, Tally)| Period { start, measures: tally.measures() };
        self.periods.into_iter().map(period).collect()
    }
}
