use std::path::PathBuf;

use indicatif::HumanCount;
use miette::miette;

use super::filtering::FilterArgs;
use super::reading::ReadArgs;
use super::{Console, Outcome};
use crate::commands::show::{Selection, TracePrefix, View, show_all};
use crate::text::terminal::{Terminal, counted};

/// Draw each trace as a tree, with its timing, models, tokens and errors
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spanglish show traces.jsonl
  spanglish show traces.jsonl --trace 4bf92f --messages
  spanglish show dumps/ --errors --limit 3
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

    /// Draw at most this many traces, and count the rest
    #[arg(long, value_name = "N", default_value_t = 10)]
    limit: usize,

    /// Draw every trace
    #[arg(long, conflicts_with = "limit")]
    all: bool,

    #[command(flatten)]
    filter: FilterArgs,

    #[command(flatten)]
    read: ReadArgs,
}

pub(super) fn run(args: Args, console: &Console) -> miette::Result<Outcome> {
    args.filter.check()?;
    let mut reader = args.read.open(&args.files, console)?;
    args.filter.apply(&mut reader)?;
    let limit = if args.all { usize::MAX } else { args.limit };
    let view = View { terminal: Terminal::of_stdout(), messages: args.messages, limit };
    let selection = Selection { traces: args.trace, session: args.session, errors: args.errors };
    let counts = show_all(&reader, &selection, view, &mut console.stdout())?;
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
    Ok(Outcome::Fine)
}
