//! Counts, sizes, durations and money, written for people to read.

use std::fmt::{self, Display, Formatter, Write};

/// `1,200`.
pub(crate) struct HumanCount(pub u64);

/// A size in powers of 1024: `256.00 MiB`.
pub(crate) struct HumanBytes(pub u64);

/// A size in powers of 1000: `1.50 kB`.
pub(crate) struct DecimalBytes(pub u64);

/// To the cent, and to three significant digits below a dollar: `$1,200.50`, `$0.000313`.
pub(crate) struct Dollars(pub f64);

impl Display for Dollars {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        if self.0 > 0.0 && self.0 < 1.0 {
            let decimals = (2.0 - self.0.log10().floor()).min(12.0) as usize;
            return write!(formatter, "${:.decimals$}", self.0);
        }
        let cents = (self.0 * 100.0).round() as u64;
        write!(formatter, "${}.{:02}", HumanCount(cents / 100), cents % 100)
    }
}

impl Display for HumanCount {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let digits = self.0.to_string();
        for (index, digit) in digits.char_indices() {
            if index > 0 && (digits.len() - index).is_multiple_of(3) {
                formatter.write_char(',')?;
            }
            formatter.write_char(digit)?;
        }
        Ok(())
    }
}

impl Display for HumanBytes {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write_size(formatter, self.0, 1024.0, ["KiB", "MiB", "GiB", "TiB", "PiB", "EiB"])
    }
}

impl Display for DecimalBytes {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write_size(formatter, self.0, 1000.0, ["kB", "MB", "GB", "TB", "PB", "EB"])
    }
}

fn write_size(out: &mut Formatter<'_>, bytes: u64, step: f64, units: [&str; 6]) -> fmt::Result {
    let amounts = std::iter::successors(Some(bytes as f64 / step), |amount| Some(amount / step));
    match amounts.zip(units).take_while(|(amount, _)| *amount >= 1.0).last() {
        Some((amount, unit)) => write!(out, "{amount:.2} {unit}"),
        None => write!(out, "{bytes} B"),
    }
}

/// At most six columns wide, for any duration under a year.
pub(crate) fn duration(nanoseconds: u64) -> String {
    const UNITS: [(f64, f64, &str); 5] = [
        (1e3, 999.5, "µs"),
        (1e6, 999.5, "ms"),
        (1e9, 99.95, "s"),
        (6e10, 99.95, "m"),
        (3.6e12, 99.95, "h"),
    ];
    let fitting = UNITS.iter().find(|(unit, most, _)| (nanoseconds as f64 / unit) < *most);
    let (unit, _, name) = fitting.copied().unwrap_or((8.64e13, 0.0, "d"));
    let amount = nanoseconds as f64 / unit;
    let decimals = usize::from(amount < 99.95 && unit > 1e3);
    format!("{amount:.decimals$}{name}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_duration_takes_the_unit_that_keeps_it_short() {
        let shown = [0, 999_499, 999_600, 123_456_789, 1_250_000_001, 150_000_000_000, u64::MAX];
        assert_eq!(
            shown.map(duration),
            ["0µs", "999µs", "1.0ms", "123ms", "1.3s", "2.5m", "213504d"]
        );
    }

    #[test]
    fn a_small_amount_never_looks_free() {
        let shown = [0.0, 0.000_312_6, 0.25, 1200.499].map(|amount| Dollars(amount).to_string());
        assert_eq!(shown, ["$0.00", "$0.000313", "$0.250", "$1,200.50"]);
    }

    #[test]
    fn counts_are_grouped_in_threes() {
        let shown = [0, 999, 1000, 123_456, 1_234_567].map(|count| HumanCount(count).to_string());
        assert_eq!(shown, ["0", "999", "1,000", "123,456", "1,234,567"]);
    }

    #[test]
    fn a_size_takes_the_largest_unit_that_it_fills() {
        let shown = [1023, 1024, 256 << 20].map(|bytes| HumanBytes(bytes).to_string());
        assert_eq!(shown, ["1023 B", "1.00 KiB", "256.00 MiB"]);
        assert_eq!(DecimalBytes(1500).to_string(), "1.50 kB");
    }
}
