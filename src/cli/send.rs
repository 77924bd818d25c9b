//! `spanglish send`.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use indicatif::{HumanBytes, HumanCount, ProgressBar};
use miette::miette;

use super::endpoints::{ExportArgs, advice};
use super::reading::ReadArgs;
use super::transform::TransformArgs;
use super::{Console, Outcome};
use crate::commands::convert::Report;
use crate::commands::reader::Reader;
use crate::commands::send::{self, DeliveryReport, Recipient, Resuming, SendEvent, Sender};
use crate::text::terminal::counted;

/// Send traces to OTLP backends, converting them for each on the way
///
/// What no flag sets is taken from the standard OTEL_EXPORTER_OTLP_* variables. The exit status
/// is 2 if any span or feedback did not arrive.
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    /// Trace and log files or folders; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// How often to send a request again before giving up on its endpoint
    #[arg(long, value_name = "N", default_value_t = 5)]
    retries: u32,

    /// Give every trace and span a new id, so that a backend which has them already takes them as new
    #[arg(long)]
    fresh_ids: bool,

    /// Send only what an interrupted run with these files and endpoints did not deliver
    #[arg(long)]
    resume: bool,

    /// Read, convert and count, but send nothing
    #[arg(long)]
    dry_run: bool,

    #[command(flatten)]
    export: ExportArgs,

    #[command(flatten)]
    transform: TransformArgs,

    #[command(flatten)]
    read: ReadArgs,
}

const AFTER_HELP: &str = "\
Examples:
  spanglish send traces.jsonl --endpoint mlflow=http://localhost:5000 --experiment-id 1
  spanglish send traces.jsonl --endpoint http://localhost:4317 --protocol grpc
  spanglish send traces.jsonl --experiment-id 1 \\
      --endpoint mlflow=http://localhost:5000 \\
      --endpoint phoenix=http://localhost:6006 --header \"Authorization=Bearer $PHOENIX_API_KEY\"";

pub(super) fn run(mut args: Args, console: &Console) -> miette::Result<Outcome> {
    let Args { retries, dry_run, fresh_ids, .. } = args;
    let destinations = args.export.destinations(console)?;
    args.transform.add_config_for(&destinations, args.read.config()?, console)?;
    let transform = args.transform.options(&args.files)?;
    let options = send::Options {
        max_batch_bytes: args.export.max_batch_bytes.get(),
        retries,
        dry_run,
        fresh_ids,
        resuming: Resuming {
            folder: journal_folder(),
            files: args.files.clone(),
            is_asked: args.resume,
        },
        transform,
    };

    let progress = SendProgress { console, bar: Mutex::new(ProgressBar::hidden()) };
    let sender = Sender::new(&destinations, &options)?;
    let mut reader = args.read.open(&args.files, console)?;
    args.transform.filter.apply(&mut reader)?;
    let report_file = args.transform.report_file()?;
    // What has been sent cannot be taken back, so this check comes first.
    if args.transform.strict && options.transform.privacy.strip.is_some() {
        let conversion = total(sender.rehearse(&reader)?);
        if conversion.privacy.free_text_left().is_some() {
            report_file.write(&conversion)?;
            let outcome = args.transform.outcome(&conversion, console);
            console.error(&miette!("nothing was sent, because of --strict"));
            return Ok(outcome);
        }
    }
    progress.start(reader.source.span_count() * destinations.len() as u64);
    let (reports, result) = sender.send(&reader, &|event| progress.observe(event));

    console.input_notes(&reader);
    warn_of_unsent_logs(&reader, &destinations, console);
    let mut failures = Vec::new();
    for (destination, (conversion, report)) in destinations.iter().zip(&reports) {
        if !destination.targets.is_empty()
            || options.transform.privacy.is_on()
            || conversion.filtered_out + conversion.dropped_spans > 0
        {
            console.note(format_args!("{}: {}", destination.name(), conversion.summary()));
        }
        if dry_run {
            console.note(plan(destination, report));
            continue;
        }
        console.note(counts(destination, report));
        if let Some(cause) = &report.feedback.no_api {
            console.warn(format_args!(
                "{} has no API for feedback and metadata ({cause}), so they are only on the spans",
                destination.name()
            ));
        }
        failures.extend(feedback_failure(destination, report));
        match failure(destination, report) {
            Some(failure) => failures.push(failure),
            None => report.problems.iter().for_each(|problem| {
                console.warn(format_args!("{}: {}", destination.name(), problem.cause))
            }),
        }
    }
    if args.resume && reports.iter().all(|(_, report)| report.resumed == 0) {
        console.note("--resume found nothing that an earlier run had delivered");
    }
    if !fresh_ids && reports.iter().any(|(_, report)| report.accepted > 0) {
        console.note(
            "a backend ignores, doubles or only partly updates a trace that it has already; \
             --fresh-ids sends traces as new ones",
        );
    }
    failures.extend(result.err().map(miette::Report::new));
    let conversion = total(reports.into_iter().map(|(conversion, _)| conversion));
    failures.extend(report_file.write(&conversion).err());
    let outcome = args.transform.outcome(&conversion, console);
    let last = failures.pop();
    failures.iter().for_each(|failure| console.error(failure));
    last.map_or(Ok(outcome), Err)
}

/// Where the XDG specification keeps a program's state, or else among the temporary files.
fn journal_folder() -> PathBuf {
    let named = std::env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|it| it.is_absolute());
    let state = named.or_else(|| Some(std::env::home_dir()?.join(".local/state")));
    state.unwrap_or_else(std::env::temp_dir).join("spanglish/send")
}

fn total(conversions: impl IntoIterator<Item = Report>) -> Report {
    let mut total = Report::default();
    conversions.into_iter().for_each(|report| total.add(report));
    total
}

struct SendProgress<'c> {
    console: &'c Console,
    bar: Mutex<ProgressBar>,
}

impl SendProgress<'_> {
    fn start(&self, spans: u64) {
        *self.bar.lock().unwrap_or_else(PoisonError::into_inner) = self.draw(spans, 0);
    }

    fn draw(&self, length: u64, position: u64) -> ProgressBar {
        let bar = self.console.progress("sending");
        bar.set_length(length);
        bar.set_position(position);
        bar
    }

    fn observe(&self, event: SendEvent<'_>) {
        let mut bar = self.bar.lock().unwrap_or_else(PoisonError::into_inner);
        let (length, position) = (bar.length().unwrap_or_default(), bar.position());
        match event {
            SendEvent::Finished(spans) => return bar.inc(spans),
            SendEvent::Refused { destination, trace, cause } => {
                self.console
                    .error(&miette!("{} refused trace {trace}: {cause}", destination.name()));
            }
            SendEvent::Retrying { destination, cause, wait } => {
                let (name, wait) = (destination.name(), wait.as_secs_f64());
                self.console.note(format_args!("{name}: {cause}; trying again in {wait:.1} s"));
            }
        }
        // Printing a line finishes the bar.
        *bar = self.draw(length, position).with_elapsed(bar.elapsed());
    }
}

/// A conversion moves the messages in GenAI log records onto their spans. Nothing else sends them.
fn warn_of_unsent_logs(reader: &Reader, destinations: &[Recipient], console: &Console) {
    let records = reader.source.files().iter().map(|file| file.log_records).sum();
    for destination in
        destinations.iter().filter(|destination| records > 0 && destination.targets.is_empty())
    {
        let (records, name) = (counted(records, "log record"), destination.name());
        console.warn(format_args!("{name} gets spans only, not the input's {records}; genai={name} would keep their messages"));
    }
}

fn plan(destination: &Recipient, report: &DeliveryReport) -> String {
    let (spans, requests) =
        (counted(report.undelivered, "span"), counted(report.requests, "request"));
    let names: Vec<_> = destination.endpoint.headers.keys().map(|name| name.as_str()).collect();
    let headers =
        if names.is_empty() { String::new() } else { format!(", with {}", names.join(", ")) };
    format!(
        "{}: would send {spans} in {requests} ({}){headers}{}",
        destination.name(),
        HumanBytes(report.bytes),
        besides(report, "to store")
    )
}

fn counts(destination: &Recipient, report: &DeliveryReport) -> String {
    let undelivered = match report.undelivered {
        0 => String::new(),
        spans => format!(", {} undelivered", HumanCount(spans)),
    };
    let (accepted, rejected) = (counted(report.accepted, "span"), HumanCount(report.rejected));
    let (name, besides) = (destination.name(), besides(report, "stored"));
    format!("{name}: {accepted} accepted, {rejected} rejected{undelivered}{besides}")
}

fn besides(report: &DeliveryReport, stored: &str) -> String {
    let counts =
        [(report.feedback.stored, "evaluation", stored), (report.resumed, "span", "sent before")];
    let counts = counts.into_iter().filter(|entry| entry.0 > 0);
    counts.map(|(count, noun, rest)| format!("; {} {rest}", counted(count, noun))).collect()
}

fn feedback_failure(destination: &Recipient, report: &DeliveryReport) -> Option<miette::Report> {
    let traces = Some(report.feedback.failed_traces).filter(|&traces| traces > 0)?;
    let problems = &report.feedback.problems;
    let causes: Vec<_> = problems.iter().map(|problem| problem.cause.as_str()).collect();
    let help = problems.iter().rev().find_map(|problem| problem.remedy).map(advice);
    Some(miette!(
        help = help.unwrap_or("--resume tries these again, and --no-feedback sends only spans"),
        "the feedback or metadata of {} was not stored at {}\n{}",
        counted(traces, "trace"),
        destination.name(),
        causes.join("\n")
    ))
}

fn failure(destination: &Recipient, report: &DeliveryReport) -> Option<miette::Report> {
    let lost = Some(report.rejected + report.undelivered).filter(|&lost| lost > 0)?;
    let causes: Vec<_> = report.problems.iter().map(|problem| problem.cause.as_str()).collect();
    let help = report.problems.iter().rev().find_map(|problem| problem.remedy).map(advice);
    Some(miette!(
        help = help.unwrap_or("see the server's log, then send again with --resume"),
        "{} of {} did not arrive at {}\n{}",
        HumanCount(lost),
        counted(lost + report.accepted, "span"),
        destination.name(),
        causes.join("\n")
    ))
}
