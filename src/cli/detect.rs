use std::path::PathBuf;

use super::reading::ReadArgs;
use super::{Console, Outcome};
use crate::commands::detect::{ConventionCounts, Suggestion};
use crate::text::terminal::Terminal;

/// Tell each file's form, and the convention of its spans
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spanglish detect traces.jsonl
  spanglish detect dumps/ --format json
  spanglish detect traces.jsonl --suggest-mapping > mapping.toml")]
pub(super) struct Args {
    /// Trace files or folders; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// How to print the result
    #[arg(long, value_enum, ignore_case = true, default_value_t = Format::Table)]
    format: Format,

    /// Print a mapping file to start from, for the spans and keys that no convention reads
    #[arg(long, conflicts_with = "format")]
    suggest_mapping: bool,

    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Table,
    Json,
}

pub(super) fn run(args: Args, console: &Console) -> miette::Result<Outcome> {
    let reader = args.read.open(&args.files, console)?;
    console.print(match args.format {
        _ if args.suggest_mapping => Suggestion::read(&reader)?.toml(&reader.registry),
        Format::Table => ConventionCounts::read(&reader)?.tables(Terminal::of_stdout()),
        Format::Json => ConventionCounts::read(&reader)?.json(),
    })?;
    console.input_notes(&reader);
    Ok(Outcome::Fine)
}
