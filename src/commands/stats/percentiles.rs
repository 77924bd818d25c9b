//! Percentiles of any number of durations, in bounded memory.
//!
//! The first durations are kept as they are. Beyond that, each is counted under its leading bits. The
//! result depends only on which durations there were, and not on their order or their batches.

use std::collections::BTreeMap;

const MOST_EXACT: usize = 1000;
/// A bucket's middle is then within 0.4% of any duration in it.
const KEPT_BITS: u32 = 8;

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub(super) enum Durations {
    Exact(Vec<u64>),
    /// How many there are in each bucket, by its middle.
    Counted(BTreeMap<u64, u64>),
}

impl Default for Durations {
    fn default() -> Self {
        Durations::Exact(Vec::new())
    }
}

impl Durations {
    pub(super) fn extend(&mut self, durations: impl IntoIterator<Item = u64>) {
        for duration in durations {
            match self {
                Durations::Exact(all) if all.len() < MOST_EXACT => all.push(duration),
                Durations::Exact(all) => {
                    let all = std::mem::take(all);
                    *self = Durations::Counted(BTreeMap::new());
                    all.into_iter().chain([duration]).for_each(|it| self.extend(Some(it)));
                }
                Durations::Counted(buckets) => *buckets.entry(bucket(duration)).or_default() += 1,
            }
        }
    }

    pub(super) fn add(&mut self, other: Durations) {
        match (&mut *self, other) {
            (_, Durations::Exact(more)) => self.extend(more),
            (Durations::Counted(buckets), Durations::Counted(more)) => {
                more.into_iter().for_each(|(at, count)| *buckets.entry(at).or_default() += count);
            }
            (Durations::Exact(_), counted) => {
                let exact = std::mem::replace(self, counted);
                self.add(exact);
            }
        }
    }

    /// By nearest rank: the least duration that this percentage of them do not exceed.
    pub(super) fn percentiles<const N: usize>(self, percents: [u64; N]) -> [Option<u64>; N] {
        let rank = |percent: u64, count: u64| (percent * count).div_ceil(100).max(1);
        match self {
            Durations::Exact(mut all) => {
                all.sort_unstable();
                percents.map(|it| all.get(rank(it, all.len() as u64) as usize - 1).copied())
            }
            Durations::Counted(buckets) => percents.map(|percent| {
                let (wanted, mut seen) = (rank(percent, buckets.values().sum()), 0);
                buckets.iter().find_map(|(&middle, &count)| {
                    seen += count;
                    (seen >= wanted).then_some(middle)
                })
            }),
        }
    }
}

fn bucket(duration: u64) -> u64 {
    let dropped = (u64::BITS - duration.leading_zeros()).saturating_sub(KEPT_BITS);
    (duration >> dropped << dropped) | (1 << dropped >> 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of(durations: impl IntoIterator<Item = u64>) -> Durations {
        let mut all = Durations::default();
        all.extend(durations);
        all
    }

    #[test]
    fn few_durations_give_the_nearest_rank() {
        assert_eq!(of([]).percentiles([50]), [None]);
        assert_eq!(of([7]).percentiles([50, 99]), [Some(7); 2]);
        assert_eq!(of((1..=200).rev()).percentiles([50, 95, 99]), [100, 190, 198].map(Some));
    }

    #[test]
    fn many_are_within_the_stated_error_however_they_are_batched() {
        let mut random = fastrand::Rng::with_seed(7);
        let mut all: Vec<_> = (0..20_000).map(|_| random.u64(..) >> random.u32(..60)).collect();
        let whole = of(all.iter().copied()).percentiles([50, 95, 99]);
        for size in [1, 999, 1500] {
            let mut merged = of(all[..3].iter().copied());
            all[3..].chunks(size).for_each(|batch| merged.add(of(batch.iter().copied())));
            assert_eq!(merged.percentiles([50, 95, 99]), whole);
        }
        all.sort_unstable();
        for (found, exact) in whole.into_iter().zip([all[9_999], all[18_999], all[19_799]]) {
            assert!((found.unwrap() as f64 / exact as f64 - 1.0).abs() < 0.004);
        }
    }
}
