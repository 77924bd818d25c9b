//! The options of every subcommand that reads trace files.

use std::path::PathBuf;

use miette::miette;

use super::Console;
use crate::conventions::{Registry, load_mapping};
use crate::input::{Dump, ReadOptions};
use crate::reader::Reader;

#[derive(clap::Args)]
#[command(next_help_heading = "Input options")]
pub(super) struct ReadArgs {
    #[command(flatten)]
    pub mappings: MappingArgs,

    /// Skip cut-off and corrupt records, and name each one, instead of stopping
    #[arg(long)]
    skip_invalid: bool,

    /// Refuse values that nest deeper than this
    #[arg(long, value_name = "LEVELS", default_value_t = ReadOptions::default().max_depth)]
    max_depth: usize,

    /// Refuse a span that is larger than this
    #[arg(long, value_name = "BYTES", default_value_t = ReadOptions::default().max_span_bytes)]
    max_span_bytes: u64,

    /// Refuse a compressed file that grows by more than this factor
    #[arg(long, value_name = "FACTOR", default_value_t = ReadOptions::default().max_expansion)]
    max_expansion: u64,
}

impl ReadArgs {
    pub(super) fn open(&self, files: &[PathBuf], console: &Console) -> miette::Result<Reader> {
        let registry = self.mappings.registry()?;
        let options = ReadOptions {
            skip_invalid: self.skip_invalid,
            max_depth: self.max_depth,
            max_span_bytes: self.max_span_bytes,
            max_expansion: self.max_expansion,
        };
        Ok(Reader::new(Dump::open(files, &options, &console.progress("reading"))?, registry))
    }
}

#[derive(clap::Args)]
pub(super) struct MappingArgs {
    /// Also read the convention that this TOML file describes; may be repeated
    #[arg(long, value_name = "FILE")]
    mapping: Vec<PathBuf>,
}

impl MappingArgs {
    pub(super) fn registry(&self) -> miette::Result<Registry> {
        if self.mapping.len() > Registry::MAX_MAPPINGS {
            let most = Registry::MAX_MAPPINGS;
            return Err(miette!(
                help = "merge some of them",
                "there are more than {most} mapping files"
            ));
        }
        let mappings: Result<Vec<_>, _> =
            self.mapping.iter().map(|path| load_mapping(path)).collect();
        Ok(Registry::with_mappings(&mappings?))
    }
}
