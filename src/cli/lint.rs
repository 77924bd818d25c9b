use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};

use super::filtering::FilterArgs;
use super::reading::{ReadArgs, refuse_to_overwrite};
use super::{Console, Outcome};
use crate::commands::config::Config;
use crate::commands::lint::{
    self, Baseline, FailOn, Format, Overrides, Profile, Selector, Settings,
};
use crate::commands::reader::Reader;
use crate::io::output::{Destination, OutputError, Sink};
use crate::text::terminal::{Terminal, counted, printable};

/// Check spans against what a backend or a convention requires
#[derive(clap::Args)]
#[command(after_help = "\
Exit status: 0 passed, 1 failed or no GenAI span, 2 could not do the job.

Examples:
  spanglish lint traces.jsonl
  spanglish lint traces.jsonl --converted --profile mlflow
  spanglish lint traces/ --profile agent --fail-on warning --format github
  spanglish lint traces.jsonl --ignore span-name,span-kind --format sarif -o lint.sarif
  spanglish lint traces.jsonl --write-baseline baseline.json
  spanglish lint traces.jsonl --baseline baseline.json")]
pub(super) struct Args {
    /// Trace files or folders; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The requirements to check [default: genai,mlflow]
    #[arg(long, value_name = "NAME", value_enum, ignore_case = true, value_delimiter = ',')]
    profile: Vec<Profile>,

    /// Judge what the backend would get after `convert`, so that only gaps in the source are left
    #[arg(long)]
    converted: bool,

    /// How to write the report
    #[arg(long, value_enum, ignore_case = true, default_value_t = Format::Human)]
    format: Format,

    /// Write the report to this file [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// Run only these rules; `all` includes those that are off by default
    #[arg(long, value_name = "RULE", value_delimiter = ',', value_parser = RuleParser, hide_possible_values = true)]
    select: Vec<Selector>,

    /// Do not run these rules
    #[arg(long, value_name = "RULE", value_delimiter = ',', value_parser = RuleParser, hide_possible_values = true)]
    ignore: Vec<Selector>,

    /// The least severity that fails the run [default: error]
    #[arg(long, value_name = "SEVERITY", value_enum, ignore_case = true)]
    fail_on: Option<FailOn>,

    /// Fail if there are more warnings than this
    #[arg(long, value_name = "N")]
    max_warnings: Option<u64>,

    /// Pass even if the input has no GenAI span
    #[arg(long)]
    allow_empty: bool,

    /// Leave out the kinds of finding that this file lists
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,

    /// Accept today's findings: write their kinds to this file, and pass
    #[arg(long, value_name = "FILE", conflicts_with = "baseline")]
    write_baseline: Option<PathBuf>,

    #[command(flatten)]
    filter: FilterArgs,

    #[command(flatten)]
    read: ReadArgs,
}

/// Suggests a rule for a misspelt one, and gives the shells their names to complete.
#[derive(Clone)]
struct RuleParser;

impl TypedValueParser for RuleParser {
    type Value = Selector;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<Selector, clap::Error> {
        let parse = |name: String| {
            name.trim().parse::<Selector>().map_err(|it| format!("{it}; {}", it.help()))
        };
        StringValueParser::new().try_map(parse).parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(Selector::names().map(PossibleValue::new)))
    }
}

impl Args {
    /// The file's settings, overridden by the flags.
    fn settings(&self, config: Option<&Config>) -> miette::Result<Settings> {
        let mut settings = config.map(lint::settings_of).transpose()?.unwrap_or_default();
        settings.apply(Overrides {
            profiles: self.profile.clone(),
            select: self.select.clone(),
            ignore: self.ignore.clone(),
            fail_on: self.fail_on,
            max_warnings: self.max_warnings,
            allow_empty: self.allow_empty,
            converted: self.converted,
            is_filtered: self.filter.is_set(),
            baseline: self.baseline.clone(),
        });
        settings.check_conversion()?;
        Ok(settings)
    }

    fn refuse_to_overwrite(&self, settings: &Settings) -> miette::Result<()> {
        let baseline = self.write_baseline.as_ref().or(settings.baseline.as_ref());
        refuse_to_overwrite(self.output.as_deref(), self.files.iter().chain(baseline))?;
        refuse_to_overwrite(self.write_baseline.as_deref(), &self.files)
    }
}

pub(super) fn run(args: Args, console: &Console) -> miette::Result<Outcome> {
    let config = args.read.config()?;
    let settings = args.settings(config.as_ref())?;
    args.refuse_to_overwrite(&settings)?;
    for (rule, profile) in settings.idle_rules() {
        console.warn(format_args!(
            "{rule} is not in the chosen profiles; add --profile {}",
            profile.name()
        ));
    }
    let given = settings.baseline.as_deref().filter(|_| args.write_baseline.is_none());
    let given = given.map(Baseline::read).transpose()?;
    args.filter.check()?;
    let mut reader = args.read.open_allowing_empty(&args.files, console)?;
    args.filter.apply(&mut reader)?;
    let baseline = match &args.write_baseline {
        Some(path) => write_baseline(path, &reader, &settings, console)?,
        None => given.unwrap_or_default(),
    };

    let terminal = if args.output.is_some() { Terminal::default() } else { Terminal::of_stdout() };
    let mut output = ReportSink(Destination::create(args.output.as_deref())?, console);
    let layout = (args.format, terminal);
    let summary = lint::report_all(&reader, &settings, &baseline, layout, &mut output)?;
    unless_closed(output.0.commit())?;

    console.input_notes(&reader);
    if let unused @ 1.. = baseline.unused() {
        let kinds = counted(unused, "kind");
        console
            .note(format_args!("the baseline lists {kinds} of finding that this run did not meet"));
    }
    let failure = summary.failure(&settings);
    if args.format != Format::Human || args.output.is_some() {
        let verdict = failure.as_ref().map_or("passed".to_owned(), |why| format!("failed: {why}"));
        console.note(format_args!("{}; {verdict}", summary.line(&settings)));
    }
    if failure.is_some()
        && summary.genai_spans > 0
        && config.is_none()
        && settings.baseline.is_none()
    {
        console.note(
            "to accept what your SDK does today and fail only when something breaks, run \
             `spanglish init` on these traces",
        );
    }
    Ok(if failure.is_some() { Outcome::Findings } else { Outcome::Fine })
}

struct ReportSink<'c>(Destination, &'c Console);

impl Sink for ReportSink<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), OutputError> {
        self.1.clear_progress();
        unless_closed(self.0.write(bytes))
    }
}

/// `lint | head` still ends with the verdict: a gate must not pass because nobody was reading.
fn unless_closed(written: Result<(), OutputError>) -> Result<(), OutputError> {
    written.or_else(|error| if error.is_closed_pipe() { Ok(()) } else { Err(error) })
}

fn write_baseline(
    path: &Path,
    reader: &Reader,
    settings: &Settings,
    console: &Console,
) -> miette::Result<Baseline> {
    let mut file = Destination::create(Some(path))?;
    let (baseline, summary) = lint::baseline_of(reader, settings)?;
    // A broken exporter must not wipe the baseline that is there.
    if summary.emptiness(settings).is_none() {
        file.write(baseline.to_json().as_bytes())?;
        file.commit()?;
        let name = path.to_string_lossy();
        console.note(format_args!(
            "wrote {} of finding to {}",
            counted(baseline.size(), "kind"),
            printable(&name)
        ));
    }
    Ok(baseline)
}
