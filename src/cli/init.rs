//! `spanglish init`.

use std::path::{Path, PathBuf};

use miette::miette;

use super::reading::ReadArgs;
use super::{Console, Outcome};
use crate::commands::config::{self, Config};
use crate::commands::init::{BASELINE_NAME, Gate};
use crate::commands::lint::{Profile, Settings};
use crate::io::output::Destination;
use crate::text::terminal::{counted, printable};

/// Set up a lint gate that passes on these traces, and fails when they lose something
///
/// It writes spanglish.toml in the current folder, with a profile and the facts that the traces have.
/// If they have findings, it also writes spanglish-baseline.json, which accepts those. Then it prints
/// the steps to add to a CI job.
#[derive(clap::Args)]
#[command(after_help = "\
Exit status: 0 written, 1 no GenAI span, 2 could not do the job.

Examples:
  spanglish record -o traces.jsonl -- pytest && spanglish init traces.jsonl
  spanglish init traces/ --profile mlflow --converted
  spanglish init traces.jsonl --force")]
pub(super) struct Args {
    /// Trace files or folders; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The requirements to check [default: the profile that the spans are written for]
    #[arg(long, value_name = "NAME", value_enum, ignore_case = true, value_delimiter = ',')]
    profile: Vec<Profile>,

    /// Have lint judge the spans as they would be after `convert`
    #[arg(long)]
    converted: bool,

    /// Replace the config and the baseline that are there
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    read: ReadArgs,
}

pub(super) fn run(args: Args, console: &Console) -> miette::Result<Outcome> {
    let here = std::env::current_dir().unwrap_or_default();
    // A new config would also hide one in `pyproject.toml` or in a folder above.
    refuse_to_replace(Config::find(&here).as_deref(), &args)?;
    let mut chosen = Settings::default();
    (chosen.profiles, chosen.converted) = (args.profile.clone(), args.converted);
    chosen.check_conversion()?;
    let mappings = args.read.mappings.paths()?;
    let mappings = mappings.iter().map(|path| path.strip_prefix(&here).unwrap_or(path).to_owned());

    let reader = args.read.open(&args.files, console)?;
    let gate = Gate::fit(&reader, chosen)?;
    console.input_notes(&reader);
    let Some(gate) = gate else {
        let help = "look at the exporter, or at the input with `spanglish detect`";
        console.error(&miette!(help = help, "the input has no GenAI span, so nothing was written"));
        return Ok(Outcome::Findings);
    };
    if gate.baseline.size() > 0 {
        refuse_to_replace(Some(Path::new(BASELINE_NAME)).filter(|path| path.exists()), &args)?;
        write(BASELINE_NAME, &gate.baseline.to_json())?;
    }
    write(config::FILE_NAME, &gate.config(&mappings.collect::<Vec<_>>()))?;
    report(&gate, console);
    console.print(ci_steps(&args.files))?;
    Ok(Outcome::Fine)
}

fn refuse_to_replace(existing: Option<&Path>, args: &Args) -> miette::Result<()> {
    let Some(path) = existing.filter(|_| !args.force) else { return Ok(()) };
    let help = "pass --force to start anew, or accept new findings with `lint --write-baseline`";
    Err(miette!(help = help, "{} is there already", printable(&path.to_string_lossy())))
}

fn write(name: &str, text: &str) -> miette::Result<()> {
    let mut file = Destination::create(Some(Path::new(name)))?;
    file.write(text.as_bytes())?;
    Ok(file.commit()?)
}

fn report(gate: &Gate, console: &Console) {
    let Gate { settings, baseline, traces } = gate;
    let profiles: Vec<_> = settings.profiles.iter().map(|profile| profile.name()).collect();
    console.note(format_args!(
        "wrote {}: it checks {}{}, and requires the {} found in {}",
        config::FILE_NAME,
        profiles.join(", "),
        if settings.converted { " after conversion" } else { "" },
        counted(settings.facts.len() as u64, "fact"),
        counted(*traces, "trace"),
    ));
    if baseline.size() > 0 {
        let kinds = counted(baseline.size(), "kind");
        console.note(format_args!("wrote {BASELINE_NAME}: it accepts today's {kinds} of finding"));
    }
    if let lacking @ [_, ..] = gate.unguarded().as_slice() {
        let lacking = lacking.join(", no ");
        console.note(format_args!("the traces have no {lacking}, so the gate cannot guard that"));
    }
    console.note("commit what was written, and add these steps to your GitHub Actions job:");
}

/// The recording keeps the name that the user gave it, if a shell and YAML take that as it is.
fn ci_steps(files: &[PathBuf]) -> String {
    let is_plain = |name: &&str| {
        let is_safe = |it: char| it.is_ascii_alphanumeric() || "._-".contains(it);
        name.ends_with(".jsonl") && !name.starts_with('-') && name.chars().all(is_safe)
    };
    let own = if let [only] = files { only.to_str().filter(is_plain) } else { None };
    let name = own.unwrap_or("traces.jsonl");
    format!(
        "- run: spanglish record -o {name} --force -- pytest  # or your own test command\n\
         - run: spanglish lint {name} --format github\n"
    )
}
