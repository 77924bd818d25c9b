//! A parser for flags that take a size.

const UNITS: [&str; 4] = ["k", "m", "g", "t"];

/// Takes bytes, or a number with a unit: `500MB` counts in thousands, `512MiB` and `512M` in 1024s.
pub(super) fn at_least(least: u64) -> impl Fn(&str) -> Result<u64, String> + Clone {
    move |text| match bytes(text) {
        Some(bytes) if bytes >= least => Ok(bytes),
        Some(_) => Err(format!("give at least {}", indicatif::HumanBytes(least))),
        None => Err("give a size, such as 500MB or 2GiB".to_owned()),
    }
}

fn bytes(text: &str) -> Option<u64> {
    let text = text.to_ascii_lowercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let factor = match UNITS.iter().zip(1..).find(|(prefix, _)| unit.starts_with(**prefix)) {
        None => matches!(unit, "" | "b").then_some(1.0)?,
        Some((_, power)) => match &unit[1..] {
            "b" => 1000f64.powi(power),
            "" | "i" | "ib" => 1024f64.powi(power),
            _ => return None,
        },
    };
    let number = number.trim().parse::<f64>().ok().filter(|number| *number >= 0.0)?;
    Some((number * factor) as u64)
}

#[cfg(test)]
mod tests {
    #[test]
    fn sizes_are_read_in_either_kind_of_unit() {
        let sizes = ["12", "2kB", "2 KiB", "1.5M", "1Gi", "-1", "MB", "3 apples"].map(super::bytes);
        let known = [12, 2000, 2048, 3 << 19, 1 << 30].map(Some);
        assert_eq!(sizes[..], [&known[..], &[None; 3]].concat());
    }
}
