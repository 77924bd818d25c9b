//! Counts and sizes, written for people to read.

use std::fmt::{self, Display, Formatter, Write};

/// `1,200`.
pub(crate) struct HumanCount(pub u64);

/// A size in powers of 1024: `256.00 MiB`.
pub(crate) struct HumanBytes(pub u64);

/// A size in powers of 1000: `1.50 kB`.
pub(crate) struct DecimalBytes(pub u64);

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

#[cfg(test)]
mod tests {
    use super::*;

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
