//! The page of `stats`: totals, charts over time and by group, and a table of the groups.

use std::io::{self, Write};

use serde::Serialize;

use super::frame::{self, Assets};
use crate::commands::reader::Reader;
use crate::commands::stats::{Period, Stats, Timeline};

/// How many groups a page lists unless the user says.
pub(crate) const MOST_GROUPS: usize = 1000;

const ASSETS: Assets = Assets {
    kind: "Stats",
    body: include_str!("assets/stats.html"),
    style: include_str!("assets/stats.css"),
    scripts: &[include_str!("assets/charts.js"), include_str!("assets/stats.js")],
};

#[derive(Serialize)]
struct Data<'s> {
    #[serde(flatten)]
    stats: &'s Stats,
    period_seconds: u64,
    periods: Vec<Period>,
}

pub(crate) fn write_stats(
    stats: &Stats,
    timeline: Timeline,
    reader: &Reader,
    out: &mut dyn Write,
) -> io::Result<()> {
    let data = Data { stats, period_seconds: timeline.seconds(), periods: timeline.into_periods() };
    let (before, after) = frame::around_data(&ASSETS, reader);
    let mut page = before.into_bytes();
    frame::embed("stats", &serde_json::to_vec(&data)?, &mut page);
    page.extend(after.bytes());
    out.write_all(&page)
}
