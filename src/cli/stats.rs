use std::path::{Path, PathBuf};

use miette::miette;

use super::filtering::FilterArgs;
use super::reading::{ReadArgs, refuse_to_overwrite};
use super::{Console, Outcome};
use crate::commands::config::TransformTable;
use crate::commands::html;
use crate::commands::stats::{Query, gather};
use crate::genai::prices::Prices;
use crate::io::output::Destination;
use crate::text::terminal::Terminal;

/// Add up calls, tokens, cost and latency, in total or by group
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spanglish stats traces.jsonl
  spanglish stats dumps/ --by day,model
  spanglish stats dumps/ --by trace --sort cost --top 10
  spanglish stats dumps/ --by user -o users.csv
  spanglish stats dumps/ -o stats.html")]
pub(super) struct Args {
    /// Trace and log files or folders; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Give a row for each model, provider, operation, tool, agent, service, session, user,
    /// convention, hour, day, trace or call, or for each value of an attribute; several may be
    /// given, with commas between them
    #[arg(long, value_name = "KEY", value_delimiter = ',')]
    by: Vec<String>,

    /// Put the rows with the most of this first: cost, calls, tokens, errors, latency, time or any
    /// field of the JSON; or order them by one of the keys [default: cost, or the order of time]
    #[arg(long, value_name = "FIELD")]
    sort: Option<String>,

    /// List only the first rows; the total still has them all
    #[arg(long, value_name = "N")]
    top: Option<usize>,

    /// How to write the result [default: as the name of OUT says, or else table]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,

    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// Take prices from this file before the built-in list; may be repeated
    #[arg(long, value_name = "FILE")]
    prices: Vec<PathBuf>,

    /// Exit 1 if there is a warning, such as for a call with no price or a span that was not read
    #[arg(long)]
    strict: bool,

    #[command(flatten)]
    filter: FilterArgs,

    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Table,
    Json,
    Csv,
    /// One page with charts, by model unless --by says otherwise
    #[value(alias = "htm")]
    Html,
}

/// The format that a file's extension names.
pub(super) fn format_of<F: clap::ValueEnum>(path: Option<&Path>) -> Option<F> {
    F::from_str(path?.extension()?.to_str()?, true).ok()
}

/// The prices in these files, then those that the config names, then the built-in list.
pub(super) fn prices(files: &[PathBuf], read: &ReadArgs) -> miette::Result<Prices> {
    let table = read.config()?.as_ref().map(TransformTable::of).transpose()?;
    Ok(Prices::load(&[files, &table.unwrap_or_default().prices].concat())?)
}

pub(super) fn run(mut args: Args, console: &Console) -> miette::Result<Outcome> {
    let path = args.output.as_deref();
    let format = args.format.or(format_of(path)).unwrap_or(Format::Table);
    if format == Format::Html {
        args.top = args.top.or(Some(html::MOST_GROUPS));
        args.by.extend(args.by.is_empty().then(|| "model".to_owned()));
    }
    if args.by.is_empty() && (args.sort.is_some() || args.top.is_some()) {
        let help = "add --by, such as --by model or --by trace";
        return Err(miette!(help = help, "--sort and --top need rows"));
    }
    refuse_to_overwrite(path, args.files.iter().chain(&args.prices))?;
    args.filter.check()?;
    let prices = prices(&args.prices, &args.read)?;
    let mut query = Query::new(&args.by, args.sort.as_deref(), args.top, prices)?;
    query.with_timeline = format == Format::Html;
    let mut reader = args.read.open_except(&args.files, path, console)?;
    args.filter.apply(&mut reader)?;
    let mut output = Destination::create(path)?;
    let (stats, timeline) = gather(&reader, &query)?;

    console.clear_progress();
    let terminal = if path.is_none() { Terminal::of_stdout() } else { Terminal::default() };
    output.write_with(|out| match format {
        Format::Table => out.write_all(stats.table(terminal).as_bytes()),
        Format::Csv => stats.write_csv(out),
        Format::Html => html::write_stats(&stats, timeline, &reader, out),
        Format::Json => {
            serde_json::to_writer_pretty(&mut *out, &stats)?;
            out.write_all(b"\n")
        }
    })?;
    output.commit()?;

    console.input_notes(&reader);
    if args.strict && !stats.warnings.is_empty() {
        stats.warnings.iter().for_each(|warning| console.error(&miette!("{warning}")));
        return Ok(Outcome::Findings);
    }
    stats.warnings.iter().for_each(|warning| console.warn(warning));
    Ok(Outcome::Fine)
}
