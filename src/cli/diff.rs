use std::path::PathBuf;

use miette::miette;

use super::console::is_closed_pipe;
use super::reading::ReadArgs;
use super::{Console, Outcome};
use crate::commands::diff::{self, Comparison, Inventory, PageLayout, RunValues};
use crate::commands::lint::Profile;
use crate::text::terminal::{Terminal, nearest, printable};

/// Compare what two or more dumps, or conventions, say of each kind of step
#[derive(clap::Args)]
#[command(
    override_usage = "spanglish diff [OPTIONS] <A> <B>...\n       spanglish diff [OPTIONS] --conventions <NAME> <NAME>...",
    after_help = "\
Exit status: 0 alike, 1 not alike, 2 could not do the job. Ids and times never count.

Examples:
  spanglish diff langchain.jsonl pydantic.jsonl
  spanglish diff before/ after/ --fail-on loss --format markdown
  spanglish diff before.jsonl after.jsonl --losses --profile mlflow
  spanglish diff monday.jsonl tuesday.jsonl --values
  spanglish diff --conventions openinference genai mlflow"
)]
pub(super) struct Args {
    /// Two or more dumps, each a file, a folder or `-`; the later ones are judged against the first
    #[arg(value_name = "DUMP", num_args = 1.., required_unless_present = "conventions")]
    dumps: Vec<PathBuf>,

    /// Compare these conventions' mapping tables instead of dumps
    #[arg(long, value_name = "NAME", num_args = 1.., value_delimiter = ',', conflicts_with_all = ["dumps", "values"])]
    conventions: Vec<String>,

    /// Also pair the traces and steps of two runs, and show the values that differ
    #[arg(long)]
    values: bool,

    /// Show only what a later input has lost
    #[arg(long, conflicts_with = "values")]
    losses: bool,

    /// Compare only what this backend would show of the dumps as they are
    #[arg(long, value_name = "NAME", value_enum, ignore_case = true, conflicts_with_all = ["conventions", "values"])]
    profile: Option<Profile>,

    /// What makes the exit status 1 [default: difference; with --losses, loss]
    #[arg(long, value_name = "WHAT", value_enum, ignore_case = true)]
    fail_on: Option<FailOn>,

    /// How to print the result
    #[arg(long, value_enum, ignore_case = true, default_value_t = Format::Table)]
    format: Format,

    /// Print long lists in full
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FailOn {
    /// Any difference
    Difference,
    /// Only a fact, or a key of your own, that the first input has and a later one lacks
    Loss,
    /// Nothing
    Never,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Table,
    Markdown,
    Json,
}

pub(super) fn run(args: Args, console: &Console) -> miette::Result<Outcome> {
    args.check()?;
    let mut runs: Vec<_> =
        args.dumps.iter().filter(|_| args.values).map(|_| RunValues::default()).collect();
    let mut inventories = args.tables()?;
    for (index, dump) in args.dumps.iter().enumerate() {
        let reader = args.read.open(std::slice::from_ref(dump), console)?;
        inventories.push(diff::read(
            dump.to_string_lossy().into_owned(),
            &reader,
            args.profile,
            runs.get_mut(index),
        )?);
        console.input_notes(&reader);
    }
    let mut comparison = Comparison::new(&inventories, &runs);
    let is_alike = comparison.is_alike();
    if args.losses {
        comparison.keep_only_losses();
    }
    let terminal = Terminal::of_stdout();
    let layout = |width| PageLayout { in_full: args.all, only_losses: args.losses, width };
    let printed = console.print(match args.format {
        Format::Table => comparison.page(layout(terminal.width)).for_terminal(terminal),
        Format::Markdown => comparison.page(layout(None)).markdown(),
        Format::Json => comparison.json(is_alike),
    });
    // `diff A B | head` must still fail a CI job.
    printed.or_else(|error| if is_closed_pipe(&error) { Ok(()) } else { Err(error) })?;
    let usual = if args.losses { FailOn::Loss } else { FailOn::Difference };
    let fails = match args.fail_on.unwrap_or(usual) {
        FailOn::Difference => !is_alike,
        FailOn::Loss => comparison.has_loss(),
        FailOn::Never => false,
    };
    Ok(if fails { Outcome::Findings } else { Outcome::Fine })
}

impl Args {
    fn check(&self) -> miette::Result<()> {
        let (cause, help) = if self.dumps.len() + self.conventions.len() < 2 {
            (
                "there is nothing to compare it with",
                "name two or more; `show` and `explain` describe one",
            )
        } else if self.values && self.dumps.len() > 2 {
            ("--values compares just two dumps", "to join files into one dump, give their folder")
        } else if self.dumps.iter().filter(|dump| dump.as_os_str() == "-").count() > 1 {
            ("standard input can be only one of the dumps", "give the others as files")
        } else {
            return Ok(());
        };
        Err(miette!(help = help, "{cause}"))
    }

    fn tables(&self) -> miette::Result<Vec<Inventory>> {
        if self.conventions.is_empty() {
            return Ok(Vec::new());
        }
        let registry = self.read.mappings.registry()?;
        let known: Vec<_> =
            registry.conventions().iter().map(|convention| convention.name).collect();
        let inventory = |name: &String| {
            registry.named(name).map(Inventory::of_convention).ok_or_else(|| {
                let help = match nearest(name, known.iter().copied()) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => format!("use one of: {}", known.join(", ")),
                };
                miette!(help = help, "unknown convention `{}`", printable(name))
            })
        };
        self.conventions.iter().map(inventory).collect()
    }
}
