//! What the Python module in `python/` needs beyond the library. It changes with that module, and
//! is promised to nobody else. Options come as JSON, and most results go as JSON.

mod lint;
mod spark;
mod stream;

use clap::ValueEnum;
use serde::de::DeserializeOwned;

use super::{Converter, Error, InputOptions, StatsOptions, Traces};
use crate::commands::convert::{Options, TransformOptions};
use crate::commands::detect::ConventionCounts;
use crate::text::terminal::printable;
pub use lint::{config_mappings, lint};
pub use spark::{GroupTally, Row, convert_rows, measures, rows_as_lines, split, tallies};
pub use stream::Stream;

type Result<T> = std::result::Result<T, Error>;

pub fn input_options(json: &str) -> Result<InputOptions> {
    parse(json)
}

pub fn converter(
    targets: &[String],
    format: &str,
    mlflow_2: bool,
    json: &str,
) -> Result<Converter> {
    let options = parse::<TransformOptions>(json)?.checked().map_err(Error::of)?;
    if targets.is_empty() {
        return Err(Error::new("no target was given"));
    }
    let (targets, format) = (choices("target", targets)?, choice("format", format)?);
    Converter::of(Options { targets, format, mlflow_2, ..options })
}

pub fn detect(traces: &Traces) -> Result<String> {
    Ok(ConventionCounts::read(&traces.reader).map_err(Error::of)?.json())
}

pub fn stats(traces: &Traces, json: &str) -> Result<String> {
    to_json(&traces.stats(&parse::<StatsOptions>(json)?)?)
}

pub fn to_json(value: &impl serde::Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(Error::new)
}

/// Through a `Value`, so that an error names no line of a text that the user never saw.
fn parse<T: DeserializeOwned>(json: &str) -> Result<T> {
    serde_json::from_str(json).and_then(serde_json::from_value).map_err(Error::new)
}

fn choices<T: ValueEnum>(what: &str, names: &[String]) -> Result<Vec<T>> {
    names.iter().map(|name| choice(what, name)).collect()
}

fn choice<T: ValueEnum>(what: &str, name: &str) -> Result<T> {
    T::from_str(name, true).map_err(|_| {
        let values = T::value_variants().iter().filter_map(T::to_possible_value);
        let names: Vec<_> = values.map(|value| value.get_name().to_owned()).collect();
        let error = Error::new(format_args!("`{}` is not a {what}", printable(name)));
        error.with_help(format!("choose one of {}", names.join(", ")))
    })
}
