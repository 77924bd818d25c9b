use std::path::PathBuf;

use super::reading::ReadArgs;
use super::{Console, Outcome};
use crate::commands::detect::ConventionCounts;
use crate::text::terminal::Terminal;

/// Tell each file's form, and the convention of its spans
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spanglish detect traces.jsonl
  spanglish detect dumps/ --format json")]
pub(super) struct Args {
    /// Trace files or folders; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// How to print the result
    #[arg(long, value_enum, ignore_case = true, default_value_t = Format::Table)]
    format: Format,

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
    let counts = ConventionCounts::read(&reader)?;
    console.print(match args.format {
        Format::Table => counts.tables(Terminal::of_stdout()),
        Format::Json => counts.json(),
    })?;
    console.input_notes(&reader);
    Ok(Outcome::Fine)
}
