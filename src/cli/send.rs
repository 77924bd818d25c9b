//! `spanglish send`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use clap::{ArgMatches, FromArgMatches};
use indicatif::{HumanBytes, HumanCount, ProgressBar};
use miette::miette;

use super::reading::ReadArgs;
use super::{Console, Outcome};
use crate::commands::reader::Reader;
use crate::commands::send::{
    self, Compression, Dispatch, Endpoint, EndpointFlag, Event, Protocol, Tally,
};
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
    endpoints: Endpoints,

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
    read: ReadArgs,
}

const AFTER_HELP: &str = "\
Examples:
  spanglish send traces.jsonl --endpoint mlflow=http://localhost:5000 --experiment-id 1
  spanglish send traces.jsonl --endpoint http://localhost:4317 --protocol grpc
  spanglish send traces.jsonl --experiment-id 1 \\
      --endpoint mlflow=http://localhost:5000 \\
      --endpoint phoenix=http://localhost:6006 --header \"Authorization=Bearer $PHOENIX_API_KEY\"";

// Both are plain strings, since clap would quote a value that it refuses, credential and all.
#[derive(clap::Args)]
struct EndpointArgs {
    /// Where to send; may be repeated. With a TARGET (mlflow, genai, openinference, databricks)
    /// spans are converted first. A URL with no path gets /v1/traces; grpc:// and grpcs:// mean gRPC
    #[arg(long, value_name = "[TARGET=]URL")]
    endpoint: Vec<String>,

    /// A header for the --endpoint before it; may be repeated
    #[arg(short = 'H', long, value_name = "K=V")]
    header: Vec<String>,
}

/// `--endpoint` and `--header`, paired by their order, which the derived parser does not keep.
struct Endpoints {
    given: Vec<EndpointFlag>,
    loose_headers: Vec<String>,
}

impl FromArgMatches for Endpoints {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let EndpointArgs { endpoint, header } = EndpointArgs::from_arg_matches(matches)?;
        let places = |id| matches.indices_of(id).into_iter().flatten();
        let given = endpoint.into_iter().map(|text| EndpointFlag { text, headers: Vec::new() });
        let mut paired = Endpoints { given: given.collect(), loose_headers: Vec::new() };
        for (header, place) in header.into_iter().zip(places("header")) {
            match places("endpoint").filter(|&before| before < place).count().checked_sub(1) {
                Some(index) => paired.given[index].headers.push(header),
                None => paired.loose_headers.push(header),
            }
        }
        Ok(paired)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|paired| *self = paired)
    }
}

impl clap::Args for Endpoints {
    fn augment_args(command: clap::Command) -> clap::Command {
        EndpointArgs::augment_args(command)
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        EndpointArgs::augment_args_for_update(command)
    }
}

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
    let Endpoints { given: endpoints, loose_headers } = args.endpoints;
    let flags =
        send::Flags { endpoints, loose_headers, experiment_id, protocol, compression, timeout };
    let endpoints = send::endpoints(&flags, |line| console.warn(line))?;
    let options = send::Options { max_batch_bytes: args.max_batch_bytes.get(), retries, dry_run };

    let progress = Progress { console, bar: Mutex::new(ProgressBar::hidden()) };
    let observe = |event: Event<'_>| progress.observe(event);
    let dispatch = Dispatch::new(&endpoints, &options, &observe)?;
    let reader = args.read.open(&args.files, console)?;
    progress.start(reader.source.span_count() * endpoints.len() as u64);
    let (tallies, result) = dispatch.send(&reader);

    console.input_notes(&reader);
    warn_of_unsent_logs(&reader, &endpoints, console);
    let mut failures = Vec::new();
    for (endpoint, tally) in endpoints.iter().zip(&tallies) {
        if dry_run {
            console.note(plan(endpoint, tally));
            continue;
        }
        console.note(counts(endpoint, tally));
        match failure(endpoint, tally) {
            Some(failure) => failures.push(failure),
            None => tally.problems.iter().for_each(|problem| {
                console.warn(format_args!("{}: {}", endpoint.name(), problem.cause))
            }),
        }
    }
    failures.extend(result.err());
    let last = failures.pop();
    failures.iter().for_each(|failure| console.error(failure));
    last.map_or(Ok(Outcome::Fine), Err)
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

    fn observe(&self, event: Event<'_>) {
        let mut bar = self.bar.lock().unwrap_or_else(PoisonError::into_inner);
        match event {
            Event::Settled(spans) => bar.inc(spans),
            Event::Retrying { endpoint, cause, wait } => {
                // Printing a line finishes the bar.
                let (length, position) = (bar.length().unwrap_or_default(), bar.position());
                let (name, wait) = (endpoint.name(), wait.as_secs_f64());
                self.console.note(format_args!("{name}: {cause}; trying again in {wait:.1} s"));
                *bar = self.draw(length, position).with_elapsed(bar.elapsed());
            }
        }
    }
}

/// A conversion moves the messages in GenAI log records onto their spans. Nothing else sends them.
fn warn_of_unsent_logs(reader: &Reader, endpoints: &[Endpoint], console: &Console) {
    let records = reader.source.files().iter().map(|file| file.log_records).sum();
    for endpoint in endpoints.iter().filter(|endpoint| records > 0 && endpoint.targets.is_empty()) {
        let (records, name) = (counted(records, "log record"), endpoint.name());
        console.warn(format_args!("{name} gets spans only, not the input's {records}; genai={name} would keep their messages"));
    }
}

fn plan(endpoint: &Endpoint, tally: &Tally) -> String {
    let (spans, requests) =
        (counted(tally.undelivered, "span"), counted(tally.requests, "request"));
    let names: Vec<_> = endpoint.headers.keys().map(|name| name.as_str()).collect();
    let headers =
        if names.is_empty() { String::new() } else { format!(", with {}", names.join(", ")) };
    format!(
        "{}: would send {spans} in {requests} ({}){headers}",
        endpoint.name(),
        HumanBytes(tally.bytes)
    )
}

fn counts(endpoint: &Endpoint, tally: &Tally) -> String {
    let undelivered = match tally.undelivered {
        0 => String::new(),
        spans => format!(", {} undelivered", HumanCount(spans)),
    };
    let (accepted, rejected) = (counted(tally.accepted, "span"), HumanCount(tally.rejected));
    format!("{}: {accepted} accepted, {rejected} rejected{undelivered}", endpoint.name())
}

fn failure(endpoint: &Endpoint, tally: &Tally) -> Option<miette::Report> {
    let lost = Some(tally.rejected + tally.undelivered).filter(|&lost| lost > 0)?;
    let causes: Vec<_> = tally.problems.iter().map(|problem| problem.cause.as_str()).collect();
    let help = tally.problems.iter().rev().find_map(|problem| problem.advice);
    Some(miette!(
        help = help.unwrap_or("see the server's log, then send the files to this endpoint again"),
        "{} of {} did not arrive at {}\n{}",
        HumanCount(lost),
        counted(lost + tally.accepted, "span"),
        endpoint.name(),
        causes.join("\n")
    ))
}
