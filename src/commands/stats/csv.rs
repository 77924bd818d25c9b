//! The groups as CSV that a spreadsheet opens rightly.

use std::borrow::Cow;
use std::io::{self, Write};

use super::measures::{FIELDS, Figure};
use super::{Measures, Stats};

impl Stats {
    /// One row for each group or, if there are no keys, one for the total. There is no row of totals
    /// beside the groups, as a sum over a column would count it too.
    pub(crate) fn write_csv(&self, mut out: impl Write) -> io::Result<()> {
        let values = self.groups.iter().flat_map(|group| &group.keys).flat_map(|key| &key.1);
        // Without this mark Excel reads the file in the system's legacy encoding.
        if !self.by.iter().chain(values).all(|text| text.is_ascii()) {
            out.write_all("\u{feff}".as_bytes())?;
        }
        // The crate's own conversion would hide that a pipe was closed.
        self.write_rows(out).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(cause) => cause,
            other => io::Error::other(format!("{other:?}")),
        })
    }

    fn write_rows(&self, out: impl Write) -> csv::Result<()> {
        let mut csv = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out);
        self.by.iter().try_for_each(|name| csv.write_field(as_text(name).as_bytes()))?;
        csv.write_record(FIELDS.iter().map(|field| field.0).chain(["price_list_date"]))?;
        let mut row = |keys: &[(String, Option<String>)], measures: &Measures| {
            for (_, value) in keys {
                csv.write_field(as_text(value.as_deref().unwrap_or_default()).as_bytes())?;
            }
            for (_, get) in FIELDS {
                csv.write_field(match get(measures) {
                    Figure::Unknown => String::new(),
                    Figure::Count(count) => count.to_string(),
                    Figure::Amount(amount) => amount.to_string(),
                })?;
            }
            csv.write_record([self.price_list_date])
        };
        if self.by.is_empty() {
            row(&[], &self.total)?;
        }
        self.groups.iter().try_for_each(|group| row(&group.keys, &group.measures))?;
        Ok(csv.flush()?)
    }
}

/// Puts an apostrophe wherever a spreadsheet could start a formula. That is also after a semicolon, a tab
/// or a line break, at which a spreadsheet that does not expect commas starts a new cell.
fn as_text(text: &str) -> Cow<'_, str> {
    const STARTS_FORMULA: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    let is_formula = |cell: &str| {
        let skipped = |it: char| it.is_whitespace() || it.is_control() || it == '"';
        cell.trim_start_matches(skipped).starts_with(STARTS_FORMULA)
    };
    let cells = text.split_inclusive([';', '\t', '\r', '\n']);
    if !cells.clone().any(is_formula) {
        return text.into();
    }
    cells.flat_map(|cell| [if is_formula(cell) { "'" } else { "" }, cell]).collect()
}
