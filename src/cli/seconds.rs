//! Parsers for flags that take a time in seconds.

use std::time::Duration;

/// Deadlines are found by adding such a time to the clock, which must not overflow.
const LONGEST: Duration = Duration::from_secs(100 * 365 * 86_400);

pub(super) fn from_zero(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim_end_matches('s').parse().ok();
    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.map(|time| time.min(LONGEST)).ok_or("give a number of seconds, such as 30 or 0.5")
}

pub(super) fn above_zero(text: &str) -> Result<Duration, &'static str> {
    let time = from_zero(text).ok().filter(|time| !time.is_zero());
    time.ok_or("give a number of seconds above zero, such as 30 or 0.5")
}
