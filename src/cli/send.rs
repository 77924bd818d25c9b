//! `spanglish send`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use indicatif::{HumanBytes, HumanCount, ProgressBar};
use miette::miette;

use super::endpoints::{self, EndpointFlags, Flags};
use super::reading::ReadArgs;
use super::transform::TransformArgs;
use super::{Console, Outcome};
use crate::commands::convert::Report;
use crate::commands::reader::Reader;
use crate::commands::send::{self, DeliveryReport, Destination, SendEvent, Sender};
use crate::io::client::{Compression, Protocol, Remedy};
use crate::text::terminal::counted;

/// Send traces to OTLP backends, converting them for each on the way
///
/// What no flag sets is taken from the standard OTEL_EXPORTER_OTLP_* variables. The exit status
/// is 2 if any span did not arrive.
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    /// Trace and log files or folders; `-` is standard input
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    #[command(flatten)]
    endpoints: EndpointFlags,

    /// The MLflow experiment that gets the traces [default: MLFLOW_EXPERIMENT_ID]
    #[arg(long, value_name = "ID")]
    experiment_id: Option<String>,

    /// How to send to http:// and https:// URLs [default: http/protobuf]
    #[arg(long, value_enum, ignore_case = true)]
    protocol: Option<Protocol>,

    /// How to compress requests [default: none]
    #[arg(long, value_enum, ignore_case = true)]
    compression: Option<Compression>,

    /// How long each attempt at a request may take [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,

    /// How often to send a request again before giving up on its endpoint
    #[arg(long, value_name = "N", default_value_t = 5)]
    retries: u32,

    /// The most that a request may hold before compression; a larger span goes alone
    #[arg(long, value_name = "BYTES", default_value = "4000000")]
    max_batch_bytes: NonZeroUsize,

    /// Read, convert and count, but send nothing
    #[arg(long)]
    dry_run: bool,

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

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text
        .trim_end_matches('s')
        .parse()
        .ok()
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero())
        .ok_or("give a number of seconds above zero, such as 30 or 0.5")
}

pub(super) fn run(args: Args, console: &Console) -> miette::Result<Outcome> {
    let Args { experiment_id, protocol, compression, timeout, retries, dry_run, .. } = args;
    let flags = Flags { endpoints: args.endpoints, experiment_id, protocol, compression, timeout };
    let destinations = endpoints::destinations(&flags, |line| console.warn(line))?;
    let transform = args.transform.options(&args.files)?;
    let options =
        send::Options { max_batch_bytes: args.max_batch_bytes.get(), retries, dry_run, transform };

    let progress = Progress { console, bar: Mutex::new(ProgressBar::hidden()) };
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
            || conversion.filtered_out > 0
        {
            console.note(format_args!("{}: {}", destination.name(), conversion.summary()));
        }
        if dry_run {
            console.note(plan(destination, report));
            continue;
        }
        console.note(counts(destination, report));
        match failure(destination, report) {
            Some(failure) => failures.push(failure),
            None => report.problems.iter().for_each(|problem| {
                console.warn(format_args!("{}: {}", destination.name(), problem.cause))
            }),
        }
    }
    failures.extend(result.err().map(miette::Report::new));
    let conversion = total(reports.into_iter().map(|(conversion, _)| conversion));
    failures.extend(report_file.write(&conversion).err());
    let outcome = args.transform.outcome(&conversion, console);
    let last = failures.pop();
    failures.iter().for_each(|failure| console.error(failure));
    last.map_or(Ok(outcome), Err)
}

fn total(conversions: impl IntoIterator<Item = Report>) -> Report {
    let mut total = Report::default();
    conversions.into_iter().for_each(|report| total.add(report));
    total
}

struct Progress<'c> {
    console: &'c Console,
    bar: Mutex<ProgressBar>,
}

impl Progress<'_> {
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
        match event {
            SendEvent::Finished(spans) => bar.inc(spans),
            SendEvent::Retrying { destination, cause, wait } => {
                // Printing a line finishes the bar.
                let (length, position) = (bar.length().unwrap_or_default(), bar.position());
                let (name, wait) = (destination.name(), wait.as_secs_f64());
                self.console.note(format_args!("{name}: {cause}; trying again in {wait:.1} s"));
                *bar = self.draw(length, position).with_elapsed(bar.elapsed());
            }
        }
    }
}

/// A conversion moves the messages in GenAI log records onto their spans. Nothing else sends them.
fn warn_of_unsent_logs(reader: &Reader, destinations: &[Destination], console: &Console) {
    let records = reader.source.files().iter().map(|file| file.log_records).sum();
    for destination in
        destinations.iter().filter(|destination| records > 0 && destination.targets.is_empty())
    {
        let (records, name) = (counted(records, "log record"), destination.name());
        console.warn(format_args!("{name} gets spans only, not the input's {records}; genai={name} would keep their messages"));
    }
}

fn plan(destination: &Destination, report: &DeliveryReport) -> String {
    let (spans, requests) =
        (counted(report.undelivered, "span"), counted(report.requests, "request"));
    let names: Vec<_> = destination.endpoint.headers.keys().map(|name| name.as_str()).collect();
    let headers =
        if names.is_empty() { String::new() } else { format!(", with {}", names.join(", ")) };
    format!(
        "{}: would send {spans} in {requests} ({}){headers}",
        destination.name(),
        HumanBytes(report.bytes)
    )
}

fn counts(destination: &Destination, report: &DeliveryReport) -> String {
    let undelivered = match report.undelivered {
        0 => String::new(),
        spans => format!(", {} undelivered", HumanCount(spans)),
    };
    let (accepted, rejected) = (counted(report.accepted, "span"), HumanCount(report.rejected));
    format!("{}: {accepted} accepted, {rejected} rejected{undelivered}", destination.name())
}

fn failure(destination: &Destination, report: &DeliveryReport) -> Option<miette::Report> {
    let lost = Some(report.rejected + report.undelivered).filter(|&lost| lost > 0)?;
    let causes: Vec<_> = report.problems.iter().map(|problem| problem.cause.as_str()).collect();
    let help = report.problems.iter().rev().find_map(|problem| problem.remedy).map(advice);
    Some(miette!(
        help = help.unwrap_or("see the server's log, then send the files to this endpoint again"),
        "{} of {} did not arrive at {}\n{}",
        HumanCount(lost),
        counted(lost + report.accepted, "span"),
        destination.name(),
        causes.join("\n")
    ))
}

fn advice(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::CheckCredentials => {
            "check the credentials: a --header goes to the --endpoint before it"
        }
        Remedy::CheckExperiment => {
            "give --experiment-id the id of an experiment that exists; MLflow's default one is 0"
        }
        Remedy::CheckUrl => "check the URL, and whether it takes HTTP or --protocol grpc",
        Remedy::CheckServerRuns => "check that the server runs at that address",
        Remedy::CheckTls => {
            "check whether the server speaks TLS, and whether it wants a client certificate"
        }
        Remedy::TrustAuthority => {
            "for a private authority, set OTEL_EXPORTER_OTLP_CERTIFICATE to its PEM file"
        }
        Remedy::UseRedirectTarget => "if you trust that URL, give it as the endpoint",
        Remedy::SmallerBatches => "lower --max-batch-bytes",
        Remedy::LongerTimeout => "raise --timeout, or lower --max-batch-bytes",
        Remedy::TryLater => "send again later",
    }
}
