//! Reads times as nanoseconds since the Unix epoch, with no digit lost.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

use super::Refusal;
use crate::text::json::Json;

const UNREADABLE: Refusal = "a time is neither a date and time nor a number since 1970";
const SECOND: u64 = 1_000_000_000;
pub(super) const MICROSECOND: u64 = 1000;

/// Takes RFC 3339, a time with no zone (as UTC), or a number in the unit that its size suggests.
/// A missing time is 0.
pub(super) fn instant(json: Json<'_>) -> Result<u64, Refusal> {
    match (json, json.as_f64()) {
        (Json::Null | Json::String("" | "NaT"), _) => Ok(0),
        (_, Some(number)) => {
            let units = [(1e11, SECOND), (1e14, SECOND / 1000), (1e17, MICROSECOND)];
            let unit = units.iter().find(|(below, _)| number < *below).map_or(1, |(_, unit)| *unit);
            in_unit(json, unit)
        }
        (Json::String(text), _) => {
            let zoned = text.parse::<Timestamp>().ok().and_then(since_epoch);
            zoned.or_else(|| in_utc(text.parse().ok()?)).ok_or(UNREADABLE)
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

/// The times in a list that Python has printed: `[datetime.datetime(2025, 6, 20, 21, 37), ...]`.
pub(super) fn python_list(text: &str) -> Vec<u64> {
    let time = |arguments: &str| {
        let numbers = arguments.split([',', ')']).map_while(|number| number.trim().parse().ok());
        let mut parts = [0i32; 7];
        parts.iter_mut().zip(numbers).for_each(|(part, number)| *part = number);
        let small = |index: usize| i8::try_from(parts[index]).ok();
        let date = jiff::civil::Date::new(parts[0].try_into().ok()?, small(1)?, small(2)?).ok()?;
        let time =
            jiff::civil::Time::new(small(3)?, small(4)?, small(5)?, parts[6].checked_mul(1000)?);
        in_utc(date.to_datetime(time.ok()?))
    };
    text.split("datetime.datetime(").skip(1).map(|arguments| time(arguments).unwrap_or(0)).collect()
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
    fn python_leaves_out_zero_seconds() {
        let text =
            "[datetime.datetime(1970, 1, 1, 0, 1), datetime.datetime(1970, 1, 1, 0, 0, 2, 5)]";
        assert_eq!(python_list(text), [60 * SECOND, 2 * SECOND + 5000]);
    }
}
