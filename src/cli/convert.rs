use std::path::PathBuf;

use miette::miette;

use super::reading::ReadArgs;
use super::transform::TransformArgs;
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

    #[command(flatten)]
    transform: TransformArgs,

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
            mlflow_2: self.mlflow_schema == Some(Schema::V2),
            ..self.transform.options(self.files.iter().chain(&self.output))?
        })
    }
}

pub(super) fn run(mut args: Args, console: &Console) -> miette::Result<Outcome> {
    args.transform.add_config(args.read.config()?)?;
    let converter = Converter::new(args.options()?)?;
    let mut reader = args.read.open_except(&args.files, args.output.as_deref(), console)?;
    args.transform.filter.apply(&mut reader)?;
    let report_file = args.transform.report_file()?;
    let mut output = Destination::create(args.output.as_deref())?;
    let mut report = convert_all(&reader, &converter, &mut output)?;
    output.commit()?;

    report.skipped_records = reader.source.skipped().len() as u64;
    report_file.write(&report)?;
    console.input_notes(&reader);
    console.note(report.summary());
    Ok(args.transform.outcome(&report, console))
}
