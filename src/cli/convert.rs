use std::path::PathBuf;

use miette::miette;
use wildmatch::WildMatch;

use super::filtering::FilterArgs;
use super::reading::{ReadArgs, refuse_to_overwrite};
use super::{Console, Outcome};
use crate::commands::convert::{Converter, Format, Options, convert_all};
use crate::genai::backends::Target;
use crate::genai::backends::mlflow_trace::Schema;
use crate::io::output::Destination;

/// Translate traces to MLflow's schema, the GenAI conventions or OpenInference
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spanglish convert traces.jsonl --to mlflow -o mlflow.json
  spanglish convert traces.pb logs.jsonl --to genai,mlflow,openinference -o all.jsonl.zst
  spanglish convert dumps/ --to genai --drop-source --strict --report report.json
  spanglish convert traces.jsonl --to genai --strip-content --drop 'app.*' -o shared.jsonl")]
pub(super) struct Args {
    /// Trace and log files or folders; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// What to translate to; several may be given, with commas between them
    #[arg(
        long,
        required = true,
        value_name = "TARGET",
        value_enum,
        value_delimiter = ',',
        ignore_case = true
    )]
    to: Vec<Target>,

    /// Write to this file: .jsonl, .json or .pb, then .gz or .zst [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// The output's format, whatever its name [default: jsonl]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,

    /// The version of MLflow Trace JSON to write [default: 3]
    #[arg(long, value_name = "VERSION", value_enum, ignore_case = true)]
    mlflow_schema: Option<Schema>,

    /// Leave span names as they are
    #[arg(long)]
    keep_names: bool,

    /// Do not give the root the trace's input, output, session and user
    #[arg(long)]
    no_lift: bool,

    /// Remove the source attributes that were translated in full
    #[arg(long)]
    drop_source: bool,

    /// Remove prompts, answers, tool payloads and documents
    #[arg(long)]
    strip_content: bool,

    /// Remove the attributes whose keys match, with `*` and `?`; may be repeated
    #[arg(long, value_name = "GLOB")]
    drop: Vec<String>,

    /// Write what was derived and what was not translated to this file, as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    /// Exit 1 if anything was left untranslated
    #[arg(long)]
    strict: bool,

    #[command(flatten)]
    filter: FilterArgs,

    #[command(flatten)]
    read: ReadArgs,
}

impl Args {
    fn options(&self) -> miette::Result<Options> {
        let format =
            self.format.or(self.output.as_deref().map(Format::of_path)).unwrap_or_default();
        if format != Format::MlflowTrace && self.mlflow_schema.is_some() {
            return Err(miette!(
                help = "add --format mlflow-trace",
                "--mlflow-schema is only for MLflow Trace JSON"
            ));
        }
        Ok(Options {
            targets: self.to.clone(),
            format,
            keep_names: self.keep_names,
            no_lift: self.no_lift,
            drop_source: self.drop_source,
            strip_content: self.strip_content,
            drop: self.drop.iter().map(|glob| WildMatch::new(glob)).collect(),
            mlflow_2: self.mlflow_schema == Some(Schema::V2),
        })
    }
}

pub(super) fn run(args: Args, console: &Console) -> miette::Result<Outcome> {
    let converter = Converter::new(args.options()?)?;
    refuse_to_overwrite(args.report.as_deref(), args.files.iter().chain(&args.output))?;
    args.filter.check()?;
    let mut reader = args.read.open(&args.files, console)?;
    args.filter.apply(&mut reader)?;
    let report_file =
        args.report.as_deref().map(|path| Destination::create(Some(path))).transpose()?;
    let mut output = Destination::create(args.output.as_deref())?;
    let mut report = convert_all(&reader, &converter, &mut output)?;
    output.commit()?;

    report.skipped_records = reader.source.skipped().len() as u64;
    if let Some(mut file) = report_file {
        file.write(format!("{:#}\n", serde_json::json!(report)).as_bytes())?;
        file.commit()?;
    }
    console.input_notes(&reader);
    console.note(report.summary());
    let untranslated = report.untranslated();
    if args.strict && !untranslated.is_empty() {
        let help = "--report FILE names every key, with example spans";
        console.error(&miette!(
            help = help,
            "not everything was translated: {}",
            untranslated.join("; ")
        ));
        return Ok(Outcome::Findings);
    }
    Ok(Outcome::Fine)
}
