//! `spanglish relay`.

mod listening;
mod log;

use std::path::PathBuf;
use std::time::Duration;

use indicatif::HumanCount;
use miette::miette;

use super::endpoints::ExportArgs;
use super::reading::MappingArgs;
use super::transform::TransformArgs;
use super::{Console, Outcome, seconds, size};
use crate::commands::convert::Report;
use crate::commands::filter::Filter;
use crate::commands::relay::{EndpointSummary, Limits, Options, ReadRules, Relay, Timing};
use crate::io::server::Listener;
use crate::text::terminal::counted;
use listening::ListenArgs;
use log::Log;

/// Take live OTLP traffic, and deliver whole traces to backends, converted for each
///
/// A request is acknowledged once it is synced to the --state folder, so a crash loses nothing.
/// The relay serves /healthz and /metrics, and delivers what it holds when it gets SIGTERM.
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    /// Keep spans in this folder until they are delivered [default: spanglish/relay in
    /// XDG_STATE_HOME, LOCALAPPDATA or ~/.local/state]
    #[arg(long, value_name = "DIR")]
    state: Option<PathBuf>,

    /// Send a trace once its root has come and no span has followed for so long
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds::from_zero)]
    wait: Duration,

    /// Send a trace so long after its first span, even if it has no root
    #[arg(long, value_name = "SECONDS", default_value = "300", value_parser = seconds::from_zero)]
    max_wait: Duration,

    /// Keep a trace for so long after it was sent, to convert its late spans with it
    #[arg(long, value_name = "SECONDS", default_value = "3600", value_parser = seconds::from_zero)]
    remember: Duration,

    /// The memory for requests, for the index of stored traces and for conversion
    #[arg(long, value_name = "SIZE", default_value = "256MiB")]
    #[arg(value_parser = size::at_least(16_000_000))]
    max_memory: u64,

    /// The most that the --state folder may hold
    #[arg(long, value_name = "SIZE", default_value = "2GiB")]
    #[arg(value_parser = size::at_least(4_000_000))]
    max_disk: u64,

    /// How long to go on delivering after a signal; the rest waits for the next start
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = seconds::from_zero)]
    drain_timeout: Duration,

    /// How often to send a trace again after an error such as 500, before it counts as refused
    #[arg(long, value_name = "N", default_value_t = 10)]
    retries: u32,

    /// Drop the spans that are queued for an endpoint which is no longer given
    #[arg(long)]
    discard_old_queues: bool,

    #[command(flatten)]
    mappings: MappingArgs,

    #[command(flatten)]
    listen: ListenArgs,

    #[command(flatten)]
    export: ExportArgs,

    #[command(flatten)]
    transform: TransformArgs,
}

const AFTER_HELP: &str = "\
Examples:
  spanglish relay --endpoint mlflow=http://localhost:5000 --experiment-id 1
  spanglish relay --state /var/lib/spanglish --only-genai --redact \\
      --endpoint phoenix=http://localhost:6006 --endpoint genai=grpc://collector:4317";

pub(super) fn run(mut args: Args, console: &Console) -> miette::Result<Outcome> {
    let destinations = args.export.destinations(console)?;
    args.transform.add_config_for(&destinations, args.mappings.config()?, console)?;
    let options = args.options()?;
    let registry = args.mappings.registry()?;
    let filter = args.transform.filter.search()?.map(|search| Filter::new(&search, &registry));
    let server = args.listen.server(options.limits)?;
    let addresses = args.listen.addresses(&destinations, console)?;
    args.transform.check_report_folder()?;
    let relay = Relay::open(&destinations, ReadRules { registry, filter }, &options)?;
    let listeners = addresses.into_iter().map(Listener::bind).collect::<Result<Vec<_>, _>>()?;

    let scheme = if server.tls.is_some() { "https" } else { "http" };
    let urls: Vec<_> =
        listeners.iter().map(|it| format!("{scheme}://{}", it.local_address())).collect();
    let (urls, state) = (urls.join(" and "), options.state.display());
    let mut log = Log::new(console, format!("listening on {urls} with its state in {state}"));
    let summaries = relay.run(listeners, server, |event| log.observe(&event))?;

    let mut total = Report::default();
    for summary in summaries {
        summarize(&summary, console);
        total.add(summary.conversion);
    }
    args.transform.report_file()?.write(&total)?;
    Ok(args.transform.outcome(&total, console))
}

impl Args {
    fn options(&self) -> miette::Result<Options> {
        let transform = self.transform.options([])?;
        let may_leave_text = transform.privacy.strip.as_ref().is_some_and(|strip| !strip.unknown);
        if self.transform.strict && may_leave_text {
            return Err(miette!(
                help = "use --strip-unknown, or leave out --strict",
                "--strict cannot check live traffic for free text before it is sent"
            ));
        }
        let Args { wait, max_wait, remember, drain_timeout, retries, discard_old_queues, .. } =
            *self;
        let memory = usize::try_from(self.max_memory).unwrap_or(usize::MAX);
        Ok(Options {
            state: self.state.clone().map_or_else(default_state, Ok)?,
            timing: Timing { wait, max_wait, remember },
            limits: Limits { memory, disk: self.max_disk },
            drain_timeout,
            retries,
            max_batch_bytes: self.export.max_batch_bytes.get(),
            discard_old_queues,
            transform,
        })
    }
}

fn default_state() -> miette::Result<PathBuf> {
    let named = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let base = named("XDG_STATE_HOME").or_else(|| named("LOCALAPPDATA"));
    let base = base.or_else(|| Some(std::env::home_dir()?.join(".local/state")));
    let base = base.ok_or_else(|| miette!(help = "give --state DIR", "there is no home folder"))?;
    Ok(base.join("spanglish").join("relay"))
}

fn summarize(summary: &EndpointSummary, console: &Console) {
    let EndpointSummary { name, conversion, delivered, refused, queued } = summary;
    let (delivered, refused) = (counted(*delivered, "span"), HumanCount(*refused));
    console.note(format_args!("{name}: {}", conversion.summary()));
    console.note(format_args!("{name}: {delivered} delivered, {refused} refused"));
    if *queued > 0 {
        let queued = counted(*queued, "span");
        console.to_stderr(format_args!("warning: {name}: {queued} kept for the next start"));
    }
}
