//! `spanglish pull`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use jiff::tz::TimeZone;
use jiff::{Timestamp, civil};
use miette::miette;

use super::endpoints::{SourceArgs, advice};
use super::{Console, Outcome};
use crate::commands::pull::{
    self, Examples, Options, OutputFailure, PullError, PullEvent, PullJob, PullReport,
};
use crate::io::api::{Api, ApiError, Backend, TraceQuery};
use crate::io::client::{Client, Remedy};
use crate::io::transport;
use crate::text::terminal::{counted, printable};

/// Read traces from MLflow, Phoenix or Langfuse, with their feedback and tags
///
/// It takes the credentials, TLS and proxy variables that `send` takes. The exit status is 2 if any
/// trace could not be read.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  spanglish pull phoenix=http://localhost:6006 --project shop -o traces.jsonl
  spanglish pull mlflow=http://localhost:5000 --experiment-id 1 --since 7d -o week.jsonl.zst
  spanglish pull langfuse=https://cloud.langfuse.com -o all.jsonl --resume")]
pub(super) struct Args {
    #[command(flatten)]
    source: SourceArgs,

    /// Write to this file: .jsonl, .json or .pb, then .gz or .zst [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// Only traces that started at this time or later: 2026-03-01, 2026-03-01T12:00+01:00, or an
    /// age such as 12h or 7d. A time with no zone is UTC
    #[arg(long, value_name = "TIME")]
    since: Option<Time>,

    /// Only traces that started before this time
    #[arg(long, value_name = "TIME")]
    until: Option<Time>,

    /// Only the newest N traces
    #[arg(long, value_name = "N")]
    limit: Option<NonZeroUsize>,

    /// Go on with the pull to this file that was interrupted
    #[arg(long)]
    resume: bool,

    /// How often to make a request again before giving up
    #[arg(long, value_name = "N", default_value_t = 5)]
    retries: u32,
}

#[derive(Clone)]
struct Time {
    written: String,
    milliseconds: i64,
}

impl std::str::FromStr for Time {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let in_utc = || TimeZone::UTC.to_timestamp(text.parse::<civil::DateTime>().ok()?).ok();
        let ago = || {
            let age = text.parse::<jiff::Span>().ok()?.abs();
            Some(
                Timestamp::now()
                    .to_zoned_datetime(TimeZone::UTC)
                    .checked_sub(age)
                    .ok()?
                    .timestamp(),
            )
        };
        let time = text.parse::<Timestamp>().ok().or_else(in_utc).or_else(ago);
        let time = time.ok_or("give a time such as 2026-03-01T12:00Z, or an age such as 7d")?;
        Ok(Time { written: text.to_owned(), milliseconds: time.as_millisecond().max(0) })
    }
}

pub(super) fn run(args: Args, console: &Console) -> miette::Result<Outcome> {
    let (source, backend, place) = args.source.checked(console)?;
    let [since, until] = [&args.since, &args.until].map(|time| Some(time.as_ref()?.milliseconds));
    if since.zip(until).is_some_and(|(since, until)| since >= until) {
        return Err(miette!(help = "swap them", "--since is not before --until"));
    }
    let name = source.name().replace("openinference=", "phoenix=");
    let job = PullJob {
        source: name.clone(),
        place: place.clone(),
        since: args.since.map(|time| time.written),
        until: args.until.map(|time| time.written),
        limit: args.limit.map(NonZeroUsize::get),
    };
    let from = match backend {
        Backend::Mlflow => format!("experiment `{}`", printable(&place)),
        Backend::Phoenix => format!("project `{}`", printable(&place)),
        Backend::Langfuse => "project of these keys".to_owned(),
    };
    let selection = TraceQuery { place, since, until };
    let options = Options { job, selection, output: args.output.as_deref(), resume: args.resume };

    let client = Client::new(source.endpoint, args.retries)?;
    let retrying = |cause: &str, wait: Duration| {
        console.note(format_args!("{name}: {cause}; trying again in {:.1} s", wait.as_secs_f64()));
    };
    let api = Api { backend, client: &client, retrying: &retrying };
    let progress = PullProgress { console, bar: Mutex::new(None) };
    let runtime = transport::runtime().map_err(miette::Report::msg)?;
    let result = runtime.block_on(pull::pull(api, options, &|event| progress.observe(event)));
    // A name look-up that has timed out may still be running.
    runtime.shutdown_background();
    match result {
        Ok(report) => summarise(&report, &from, since.or(until).is_some(), console),
        Err(PullError::Output(OutputFailure::Write(error))) => Err(error.into()),
        Err(PullError::Output(failure)) => Err(failure.into()),
        Err(PullError::Api { error, can_resume }) => {
            let (message, help) = explained(&error, backend, &name, &from);
            let resume = if can_resume { "; --resume then goes on from here" } else { "" };
            Err(miette!(help = format!("{help}{resume}"), "{message}: {}", error.cause()))
        }
    }
}

/// What went wrong, and what to do.
fn explained(error: &ApiError, backend: Backend, name: &str, from: &str) -> (String, &'static str) {
    let (url, place, credentials) = match backend {
        Backend::Mlflow => (
            "give the URL of MLflow's home page; it must be MLflow 3",
            advice(Remedy::CheckExperiment),
            "set MLFLOW_TRACKING_TOKEN, or MLFLOW_TRACKING_USERNAME and _PASSWORD, or give --header",
        ),
        Backend::Phoenix => (
            "give the URL of Phoenix's home page",
            "give --project the name or id of a project that exists",
            "set PHOENIX_API_KEY, or give --header",
        ),
        Backend::Langfuse => (
            "give the URL of Langfuse's home page; it must have the API v2/observations",
            "check the URL and the keys",
            "set LANGFUSE_PUBLIC_KEY and LANGFUSE_SECRET_KEY, and check the region in the URL",
        ),
    };
    match error {
        ApiError::NoApi(_) => (format!("there is no {backend} API at the URL of {name}"), url),
        ApiError::NotFound(_) => (format!("{name} has no {from}"), place),
        ApiError::Failed(failure) => match failure.remedy {
            Some(Remedy::CheckCredentials) => {
                (format!("{name} refused the key or the credentials"), credentials)
            }
            remedy => {
                let help = match remedy {
                    Some(Remedy::CheckUrl) => url,
                    Some(Remedy::LongerTimeout) => "raise --timeout",
                    Some(Remedy::TryLater | Remedy::SmallerBatches) | None => "try again later",
                    Some(other) => advice(other),
                };
                (format!("cannot read from {name}"), help)
            }
        },
    }
}

fn summarise(
    report: &PullReport,
    from: &str,
    has_times: bool,
    console: &Console,
) -> miette::Result<Outcome> {
    let some = |examples: &Examples| (counted(examples.count, "trace"), examples.first.join(", "));
    if report.rootless.count > 0 {
        let (traces, ids) = some(&report.rootless);
        console.warn(format_args!(
            "wrote {traces} with no root, such as {ids}; one that is still running is not whole"
        ));
    }
    if report.empty.count > 0 {
        let (traces, ids) = some(&report.empty);
        console.warn(format_args!("left out {traces} with no span or deleted, such as {ids}"));
    }
    for (name, &count) in &report.not_carried {
        console.warn(format_args!("{} with no place in OTLP: {name}", counted(count, "item")));
    }
    if report.traces == 0 && report.unreadable.count == 0 {
        let when = if has_times { " for that time" } else { "" };
        console.note(format_args!("no traces in the {from}{when}; the output is empty"));
    } else {
        console.note(format_args!(
            "pulled {} in {} from the {from}, with {}",
            counted(report.spans, "span"),
            counted(report.traces, "trace"),
            counted(report.feedback, "evaluation")
        ));
    }
    match report.unreadable.count {
        0 => Ok(Outcome::Fine),
        count => Err(miette!(
            help = "the other traces were written; see the server's log",
            "{} could not be read\n{}",
            counted(count, "trace"),
            report.unreadable.first.join("\n")
        )),
    }
}

struct PullProgress<'c> {
    console: &'c Console,
    bar: Mutex<Option<ProgressBar>>,
}

impl PullProgress<'_> {
    fn observe(&self, event: PullEvent) {
        let (done, total) = match event {
            PullEvent::Listing(count) => (count, None),
            PullEvent::Fetching { done, total } => (done, Some(total)),
            PullEvent::Resumed(traces) => {
                return self
                    .console
                    .note(format_args!("going on after {}", counted(traces, "trace")));
            }
            PullEvent::NothingToResume => {
                return self.console.note("there is no interrupted pull, so this one starts anew");
            }
            PullEvent::StartedOver => {
                return self.console.note("starting over, since --resume was not given");
            }
        };
        let mut shown = self.bar.lock().unwrap_or_else(PoisonError::into_inner);
        // Printing a line finishes the bar.
        let is_stale =
            |bar: &ProgressBar| bar.is_finished() || bar.length().is_some() != total.is_some();
        if shown.as_ref().is_none_or(is_stale) {
            let elapsed = shown.as_ref().map(ProgressBar::elapsed).unwrap_or_default();
            let bar = self.console.progress("pulling").with_elapsed(elapsed);
            bar.set_style(total.map_or_else(counter_style, |_| bar.style()));
            *shown = Some(bar);
        }
        if let Some(bar) = shown.as_ref() {
            match total {
                Some(total) => bar.set_length(total),
                None => bar.set_message(format!("listing {} traces", HumanCount(done))),
            }
            bar.set_position(done);
        }
    }
}

fn counter_style() -> ProgressStyle {
    ProgressStyle::with_template("{msg} {elapsed}").unwrap_or_else(|_| ProgressStyle::default_bar())
}
