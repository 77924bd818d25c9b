use std::path::PathBuf;

use indicatif::HumanCount;
use miette::miette;

use super::filtering::FilterArgs;
use super::reading::{ReadArgs, refuse_to_overwrite};
use super::stats::{format_of, prices};
use super::{Console, Outcome};
use crate::commands::html::TracePage;
use crate::commands::lint;
use crate::commands::show::{Selection, TracePrefix, View, show_all};
use crate::io::output::{Destination, Sink};
use crate::text::terminal::{Terminal, counted};

/// Draw each trace as a tree, with its timing, models, tokens and errors
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spanglish show traces.jsonl
  spanglish show traces.jsonl --trace 4bf92f --messages
  spanglish show dumps/ --errors --limit 3
  spanglish show traces.jsonl -o traces.html
  spanglish show traces.jsonl --filter \"span.attributes.gen_ai.request.model LIKE '%gpt%'\"")]
pub(super) struct Args {
    /// Trace and log files or folders; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Also print the conversation, with its tool calls
    #[arg(long)]
    messages: bool,

    /// Only the trace with this id, of which the start will do; may be repeated
    #[arg(long, value_name = "ID")]
    trace: Vec<TracePrefix>,

    /// Only the traces of this session
    #[arg(long, value_name = "ID")]
    session: Option<String>,

    /// Only the traces in which a span failed
    #[arg(long)]
    errors: bool,

    /// Draw at most this many traces, and count the rest [default: 10, or 1000 in a page]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,

    /// Draw every trace
    #[arg(long, conflicts_with = "limit")]
    all: bool,

    /// How to write the result [default: html if the name of OUT says so, or else text]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,

    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// For a page, take prices from this file before the built-in list; may be repeated
    #[arg(long, value_name = "FILE")]
    prices: Vec<PathBuf>,

    #[command(flatten)]
    filter: FilterArgs,

    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    Text,
    /// One page with a searchable list, waterfalls and conversations
    #[value(alias = "htm")]
    Html,
}

const TRACES_IN_A_TERMINAL: usize = 10;

pub(super) fn run(args: Args, console: &Console) -> miette::Result<Outcome> {
    let path = args.output.as_deref();
    let format = args.format.or(format_of(path)).unwrap_or(Format::Text);
    if format == Format::Text && !args.prices.is_empty() {
        return Err(miette!(help = "add --format html", "--prices is only for a page"));
    }
    refuse_to_overwrite(path, args.files.iter().chain(&args.prices))?;
    args.filter.check()?;
    let mut reader = args.read.open_except(&args.files, path, console)?;
    args.filter.apply(&mut reader)?;
    let limit = if args.all { Some(usize::MAX) } else { args.limit };
    let selection = Selection { traces: args.trace, session: args.session, errors: args.errors };
    let mut file = path.map(|path| Destination::create(Some(path))).transpose()?;
    let mut stdout = console.stdout();
    let sink: &mut dyn Sink = if let Some(file) = &mut file { file } else { &mut stdout };
    let counts = match format {
        Format::Text => {
            let terminal = if path.is_none() { Terminal::of_stdout() } else { Terminal::default() };
            let limit = limit.unwrap_or(TRACES_IN_A_TERMINAL);
            show_all(&reader, &selection, View { terminal, messages: args.messages, limit }, sink)?
        }
        Format::Html => {
            let prices = &prices(&args.prices, &args.read)?;
            let lint = args.read.config()?.as_ref().map(lint::settings_of).transpose()?;
            let lint = &lint.unwrap_or_default();
            TracePage { reader: &reader, selection: &selection, prices, lint, limit }.write(sink)?
        }
    };
    console.input_notes(&reader);

    if counts.chosen == 0 {
        let cause = format!("no trace matches, of {} read", HumanCount(counts.read));
        // An id names a trace that should be there. The other options only ask whether any is.
        if !selection.traces.is_empty() {
            return Err(miette!(help = "leave out --trace to see the traces' ids", "{cause}"));
        }
        console.note(cause);
    } else if counts.chosen > counts.drawn {
        let left = counted(counts.chosen - counts.drawn, "more trace");
        console.note(format_args!("\n{left} not shown: use --limit N or --all"));
    }
    file.map(Destination::commit).transpose()?;
    Ok(Outcome::Fine)
}
