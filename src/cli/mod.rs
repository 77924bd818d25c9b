//! Arguments, progress and exit codes, with one file for each subcommand.

mod console;
mod convert;
mod detect;
mod diff;
mod endpoints;
mod explain;
mod filtering;
mod generate;
mod init;
mod lint;
mod pull;
mod reading;
mod record;
mod relay;
mod seconds;
mod send;
mod show;
mod size;
mod stats;
mod transform;

use std::ffi::OsString;
use std::io::Write;
use std::num::NonZeroUsize;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use miette::miette;

use console::Console;

#[derive(Parser)]
#[command(name = "spanglish", version, about, max_term_width = 100, after_help = AFTER_HELP)]
#[command(help_template = HELP, mut_subcommands = |command| command.help_template(HELP))]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Print nothing on standard error but errors
    #[arg(short, long, global = true, help_heading = "Global options")]
    quiet: bool,

    /// Threads to use [default: one for each core]
    #[arg(short, long, global = true, value_name = "N", help_heading = "Global options")]
    #[arg(value_parser = |text: &str| text.parse::<NonZeroUsize>().or(Err("give a number from 1 up")))]
    jobs: Option<NonZeroUsize>,
}

/// The examples come before the long list of flags.
const HELP: &str = "{about}{after-help}\n\n{usage-heading} {usage}\n\n{all-args}";

const AFTER_HELP: &str = "\
Examples:
  spanglish detect traces.jsonl
  spanglish convert traces.jsonl --to mlflow -o mlflow.json
  spanglish init traces.jsonl
  spanglish lint traces.jsonl
  spanglish diff before.jsonl after.jsonl

Exit status: 0 fine, 1 findings or differences, 2 could not do the job.";

#[derive(Subcommand)]
enum Command {
    Detect(detect::Args),
    Convert(convert::Args),
    Init(init::Args),
    Lint(lint::Args),
    Diff(diff::Args),
    Show(show::Args),
    Stats(stats::Args),
    Explain(explain::Args),
    Record(record::Args),
    Send(send::Args),
    Relay(relay::Args),
    Pull(pull::Args),
    Generate(generate::Args),
}

/// How a command that could do its job ends.
enum Outcome {
    Fine,
    /// There are findings or differences.
    Findings,
    Status(u8),
}

const FAILURE: u8 = 2;

/// Runs the `spanglish` command on this process's arguments.
pub fn run_cli() -> ExitCode {
    ExitCode::from(run_cli_with(std::env::args_os()))
}

/// The same on these arguments, the first of which is the program. Gives the exit code, after
/// which the process should end.
pub fn run_cli_with(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = Cli::parse_from(arguments);
    let console = Console::new(cli.quiet);
    let code = match on_threads(cli.jobs, || run(cli.command, &console)) {
        Ok(Outcome::Fine) => 0,
        Ok(Outcome::Findings) => 1,
        Ok(Outcome::Status(status)) => status,
        Err(error) if console::is_closed_pipe(&error) => 0,
        Err(error) => {
            console.error(&error);
            FAILURE
        }
    };
    // Rust does this at exit only in a program of its own.
    let _ = std::io::stdout().flush();
    code
}

fn run(command: Command, console: &Console) -> miette::Result<Outcome> {
    match command {
        Command::Convert(args) => convert::run(args, console),
        Command::Detect(args) => detect::run(args, console),
        Command::Init(args) => init::run(args, console),
        Command::Lint(args) => lint::run(args, console),
        Command::Diff(args) => diff::run(args, console),
        Command::Show(args) => show::run(args, console),
        Command::Stats(args) => stats::run(args, console),
        Command::Explain(args) => explain::run(args, console),
        Command::Record(args) => record::run(args, console),
        Command::Send(args) => send::run(args, console),
        Command::Relay(args) => relay::run(args, console),
        Command::Pull(args) => pull::run(args, console),
        Command::Generate(args) => generate::run(args, console),
    }
}

fn on_threads(
    jobs: Option<NonZeroUsize>,
    command: impl FnOnce() -> miette::Result<Outcome>,
) -> miette::Result<Outcome> {
    // More threads than this only cost memory.
    const MOST_THREADS: usize = 256;
    if let Some(jobs) = jobs {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.get().min(MOST_THREADS));
        pool.build_global().map_err(|cause| {
            miette!(help = "lower --jobs", "cannot start {jobs} threads: {cause}")
        })?;
    }
    command()
}
