//! Reads times as nanoseconds since the Unix epoch, with no digit lost.

use std::cell::Cell;
use std::str::FromStr;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::{Offset, TimeZone};

use super::Refusal;
use crate::text::json::Json;

const UNREADABLE: Refusal = "a time is neither a date and time nor a number since 1970";
pub(super) const SECOND: u64 = 1_000_000_000;
pub(super) const MILLISECOND: u64 = 1_000_000;
pub(super) const MICROSECOND: u64 = 1000;

/// A time zone as the user names it: `Europe/Oslo`, `+02:00`, `UTC` or `local`. It holds the name
/// and not the rules, so that the options that it is part of can be copied.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Zone {
    name: [u8; Zone::LONGEST_NAME],
    length: usize,
}

#[derive(Debug, thiserror::Error)]
#[error("expected a zone such as Europe/Oslo, an offset such as +02:00, UTC or local")]
pub(crate) struct UnknownZone;

impl Zone {
    const LONGEST_NAME: usize = 48;

    fn rules(&self) -> Option<TimeZone> {
        match &self.name[..self.length] {
            b"local" => TimeZone::try_system().ok(),
            b"UTC" | b"utc" | b"Z" => Some(TimeZone::UTC),
            // POSIX reads `UTC+2` as two hours west of Greenwich, which few people mean.
            [b'U', b'T', b'C', ..] | [b'G', b'M', b'T', b'+' | b'-', ..] => None,
            name => DateTimeParser::new().parse_time_zone(name).ok(),
        }
    }
}

impl FromStr for Zone {
    type Err = UnknownZone;

    fn from_str(name: &str) -> Result<Self, UnknownZone> {
        let mut zone = Zone { name: [0; Zone::LONGEST_NAME], length: name.len() };
        zone.name.get_mut(..name.len()).ok_or(UnknownZone)?.copy_from_slice(name.as_bytes());
        zone.rules().map(|_| zone).ok_or(UnknownZone)
    }
}

/// Reads the times of a form that may leave out the zone and does not define one.
pub(super) struct Clock {
    zone: Option<Zone>,
    assumed_utc: Cell<bool>,
}

impl Clock {
    pub(super) fn new(zone: Option<Zone>) -> Self {
        Clock { zone, assumed_utc: Cell::new(false) }
    }

    /// Like [`instant`], but a time with no zone is in the zone that the user gave.
    pub(super) fn instant(&self, json: Json<'_>) -> Result<u64, Refusal> {
        read(json, |time| match self.zone {
            Some(zone) => since_epoch(zone.rules()?.to_timestamp(time).ok()?),
            None => {
                self.assumed_utc.set(true);
                in_utc(time)
            }
        })
    }

    pub(super) fn has_assumed_utc(&self) -> bool {
        self.assumed_utc.get()
    }
}

/// Takes RFC 3339, a time with no zone (as UTC), a pair, or a number in the unit that its size
/// suggests. A missing time is 0.
pub(super) fn instant(json: Json<'_>) -> Result<u64, Refusal> {
    read(json, in_utc)
}

fn read(json: Json<'_>, place: impl Fn(DateTime) -> Option<u64>) -> Result<u64, Refusal> {
    match (json, json.as_f64()) {
        (Json::Null | Json::String("" | "NaT" | "NaN"), _) => Ok(0),
        (Json::Array([_, _]), _) => pair(json),
        (_, Some(number)) => {
            let units = [(1e11, SECOND), (1e14, MILLISECOND), (1e17, MICROSECOND)];
            let unit = units.iter().find(|(below, _)| number < *below).map_or(1, |(_, unit)| *unit);
            in_unit(json, unit)
        }
        (Json::String(text), _) => {
            // Langfuse's CSV has a date in quotes of its own.
            let text = text.trim().trim_matches('"');
            // Go prints `... +0000 UTC`, and BigQuery `... UTC`.
            let in_named_utc =
                || text.strip_suffix(" UTC").map(|rest| rest.trim_end_matches(" +0000"));
            let time = match (text.parse::<Timestamp>(), in_named_utc()) {
                (Ok(time), _) => since_epoch(time),
                (_, Some(text)) => text.parse().ok().and_then(in_utc),
                _ => text.parse().ok().and_then(place),
            };
            time.ok_or(UNREADABLE)
        }
        _ => Err(UNREADABLE),
    }
}

/// A number of units of so many nanoseconds each. A missing one is 0.
pub(super) fn in_unit(json: Json<'_>, unit: u64) -> Result<u64, Refusal> {
    let (Json::Number(digits) | Json::String(digits)) = json else {
        return json.is_null().then_some(0).ok_or(UNREADABLE);
    };
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, "0"));
    let exact = || {
        let fraction = format!("0.{fraction}")
            .parse::<f64>()
            .ok()
            .filter(|_| !fraction.contains(['e', 'E']))?;
        let part = (fraction * unit as f64).round() as u64;
        whole.parse::<u64>().ok()?.checked_mul(unit)?.checked_add(part)
    };
    let rounded = || {
        let nanoseconds = json.as_f64()? * unit as f64;
        (0.0..u64::MAX as f64).contains(&nanoseconds).then_some(nanoseconds as u64)
    };
    exact().or_else(rounded).ok_or(UNREADABLE)
}

/// JavaScript's `[seconds, nanoseconds]`. Anything else is 0: Gemini CLI writes `[Circular]` for
/// a pair that it has written before.
pub(super) fn pair(json: Json<'_>) -> Result<u64, Refusal> {
    match json.items() {
        [seconds, rest] => Ok(in_unit(*seconds, SECOND)?.saturating_add(in_unit(*rest, 1)?)),
        _ => Ok(0),
    }
}

fn in_utc(time: DateTime) -> Option<u64> {
    since_epoch(Offset::UTC.to_timestamp(time).ok()?)
}

fn since_epoch(time: Timestamp) -> Option<u64> {
    time.as_nanosecond().try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_gives_the_same_instant() {
        for text in [
            "2025-06-20T21:37:08.604Z",
            "2025-06-20T23:37:08.604000+02:00",
            "2025-06-20 21:37:08.604000000",
            "2025-06-20 21:37:08.604 +0000 UTC",
            "1750455428.604",
            "1750455428604",
            "1750455428604000.0",
            "1750455428604000000",
        ] {
            assert_eq!(instant(Json::String(text)), Ok(1_750_455_428_604_000_000), "{text}");
        }
    }

    #[test]
    fn other_text_and_negative_numbers_are_refused() {
        for text in ["yesterday", "-5", "1e30", "1960-01-01T00:00:00Z"] {
            assert_eq!(instant(Json::String(text)), Err(UNREADABLE), "{text}");
        }
    }

    #[test]
    fn only_a_time_with_no_zone_is_moved_by_the_users_zone() {
        let clock = Clock::new("+02:00".parse().ok());
        assert_eq!(clock.instant(Json::String("1970-01-01 02:00:01")), Ok(SECOND));
        assert_eq!(clock.instant(Json::String("1970-01-01 00:00:01Z")), Ok(SECOND));
        assert!(!clock.has_assumed_utc());
    }
}
