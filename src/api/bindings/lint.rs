//! `lint` with the command's settings, as JSON or as the report that people read.

use std::path::{Path, PathBuf};

use super::{Error, Result, Traces, choices, parse};
use crate::commands::config::Config;
use crate::commands::lint::{self, Baseline, FailOn, Format, Overrides, Selector};
use crate::io::output::WriterSink;
use crate::text::terminal::Terminal;

#[derive(serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct LintOptions {
    config: Option<PathBuf>,
    profile: Vec<String>,
    converted: bool,
    select: Vec<String>,
    ignore: Vec<String>,
    fail_on: Option<FailOn>,
    max_warnings: Option<u64>,
    allow_empty: bool,
    baseline: Option<PathBuf>,
    partial: bool,
}

/// `place` is a config, or a folder from which to look upward for one.
fn config(place: &Path) -> Result<Option<Config>> {
    let folder = || std::path::absolute(place).ok().and_then(|folder| Config::find(&folder));
    let file = if place.is_dir() { folder() } else { Some(place.to_owned()) };
    file.as_deref().map(Config::load).transpose().map_err(Error::of)
}

pub fn config_mappings(place: &Path) -> Result<Vec<PathBuf>> {
    Ok(config(place)?.map(|config| config.mappings).unwrap_or_default())
}

fn selectors(names: &[String]) -> Result<Vec<Selector>> {
    let parse = |name: &String| name.parse::<Selector>();
    names
        .iter()
        .map(|name| parse(name).map_err(|it| Error::new(&it).with_help(it.help())))
        .collect()
}

/// Gives the report, and a warning for each selected rule that did not run.
pub fn lint(traces: &Traces, json: &str, is_for_people: bool) -> Result<(String, Vec<String>)> {
    let options: LintOptions = parse(json)?;
    let config = options.config.as_deref().map(config).transpose()?.flatten();
    let settings = config.as_ref().map(lint::settings_of).transpose().map_err(Error::of)?;
    let mut settings = settings.unwrap_or_default();
    settings.apply(Overrides {
        profiles: choices("profile", &options.profile)?,
        select: selectors(&options.select)?,
        ignore: selectors(&options.ignore)?,
        fail_on: options.fail_on,
        max_warnings: options.max_warnings,
        allow_empty: options.allow_empty,
        converted: options.converted,
        is_filtered: options.partial,
        baseline: options.baseline,
    });
    settings.check_conversion().map_err(Error::of)?;
    let baseline =
        settings.baseline.as_deref().map(Baseline::read).transpose().map_err(Error::of)?;
    let layout = (if is_for_people { Format::Human } else { Format::Json }, Terminal::default());
    let (baseline, mut sink) = (baseline.unwrap_or_default(), WriterSink(Vec::new()));
    lint::report_all(&traces.reader, &settings, &baseline, layout, &mut sink).map_err(Error::of)?;
    let idle = settings.idle_rules().map(|(rule, profile)| {
        format!("{rule} is not in the chosen profiles; add the profile {}", profile.name())
    });
    Ok((String::from_utf8(sink.0).map_err(Error::new)?, idle.collect()))
}
