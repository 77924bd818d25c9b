//! The options of every subcommand that reads trace files.

use std::path::{Path, PathBuf};

use clap::builder::RangedU64ValueParser;
use miette::miette;

use super::Console;
use crate::commands::config::Config;
use crate::commands::reader::Reader;
use crate::genai::conventions::Registry;
use crate::io::input::{Dump, ReadOptions, Zone};
use crate::text::terminal::printable;

#[derive(clap::Args)]
#[command(next_help_heading = "Input options")]
pub(super) struct ReadArgs {
    #[command(flatten)]
    pub mappings: MappingArgs,

    /// Skip cut-off and corrupt records, and name each one, instead of stopping
    #[arg(long)]
    skip_invalid: bool,

    /// The zone of times that have none, such as Europe/Oslo, +02:00 or local [default: UTC]
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    time_zone: Option<Zone>,

    /// Refuse values that nest deeper than this
    #[arg(long, value_name = "LEVELS", default_value_t = ReadOptions::default().max_depth)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=ReadOptions::MOST_LEVELS as u64))]
    max_depth: usize,

    /// Refuse a span that is larger than this
    #[arg(long, value_name = "BYTES", default_value_t = ReadOptions::default().max_span_bytes)]
    max_span_bytes: u64,

    /// Refuse a compressed file that grows by more than this factor
    #[arg(long, value_name = "FACTOR", default_value_t = ReadOptions::default().max_expansion)]
    max_expansion: u64,
}

impl ReadArgs {
    pub(super) fn config(&self) -> miette::Result<Option<Config>> {
        self.mappings.config()
    }

    pub(super) fn open(&self, files: &[PathBuf], console: &Console) -> miette::Result<Reader> {
        self.open_except(files, None, console)
    }

    /// Leaves the run's own output unread, if an earlier run has put it in one of the folders.
    pub(super) fn open_except(
        &self,
        files: &[PathBuf],
        output: Option<&Path>,
        console: &Console,
    ) -> miette::Result<Reader> {
        self.open_with(files, output, &self.options(), console)
    }

    /// Takes an input with no spans for zero traces.
    pub(super) fn open_allowing_empty(
        &self,
        files: &[PathBuf],
        console: &Console,
    ) -> miette::Result<Reader> {
        self.open_with(files, None, &ReadOptions { allow_empty: true, ..self.options() }, console)
    }

    fn open_with(
        &self,
        files: &[PathBuf],
        output: Option<&Path>,
        options: &ReadOptions,
        console: &Console,
    ) -> miette::Result<Reader> {
        let registry = self.mappings.registry()?;
        let progress = Box::new(console.progress("reading"));
        // The shell may have sent standard output to a file, which this name then leads to.
        let outputs =
            [output.filter(|&path| path != Path::new("-")).unwrap_or(Path::new("/dev/stdout"))];
        Ok(Reader::new(Dump::open_except(files, &outputs, options, progress)?, registry))
    }

    fn options(&self) -> ReadOptions {
        ReadOptions {
            skip_invalid: self.skip_invalid,
            allow_empty: false,
            max_depth: self.max_depth,
            max_span_bytes: self.max_span_bytes,
            max_expansion: self.max_expansion,
            time_zone: self.time_zone,
        }
    }
}

#[derive(clap::Args)]
pub(super) struct MappingArgs {
    /// Also read the convention that this TOML file describes; may be repeated
    #[arg(long, value_name = "FILE")]
    mapping: Vec<PathBuf>,

    /// Read settings from this file [default: the nearest spanglish.toml, or pyproject.toml with
    /// [tool.spanglish], from here upward]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,

    /// Read no config file
    #[arg(long, conflicts_with = "config")]
    no_config: bool,
}

impl MappingArgs {
    pub(super) fn config(&self) -> miette::Result<Option<Config>> {
        let nearest = || Config::find(&std::env::current_dir().ok().filter(|_| !self.no_config)?);
        Ok(self.config.clone().or_else(nearest).as_deref().map(Config::load).transpose()?)
    }

    /// The mapping files of the command line, then the config's other ones.
    pub(super) fn paths(&self) -> miette::Result<Vec<PathBuf>> {
        let given: Vec<_> = self.mapping.iter().flat_map(|path| path.canonicalize()).collect();
        let is_new = |path: &PathBuf| !path.canonicalize().is_ok_and(|path| given.contains(&path));
        let of_config = self.config()?.into_iter().flat_map(|config| config.mappings);
        Ok(self.mapping.iter().cloned().chain(of_config.filter(is_new)).collect())
    }

    pub(super) fn registry(&self) -> miette::Result<Registry> {
        Ok(Registry::with_mappings(&self.paths()?)?)
    }
}

/// A report is no trace, so writing one over another file of the run would lose that file.
pub(super) fn refuse_to_overwrite<'p>(
    report: Option<&Path>,
    others: impl IntoIterator<Item = &'p PathBuf>,
) -> miette::Result<()> {
    let Some(report) = report.filter(|&path| path != Path::new("-")) else { return Ok(()) };
    let resolved = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let place = resolved(report).filter(|place| place.is_file() || !place.exists());
    if place.is_some() && others.into_iter().any(|other| resolved(other) == place) {
        let name = report.to_string_lossy();
        let help = "write to another file";
        return Err(miette!(help = help, "{} would be overwritten", printable(&name)));
    }
    Ok(())
}
