//! `spanglish record`.

use std::collections::HashSet;
use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use miette::miette;

use super::{Console, Outcome, seconds};
use crate::commands::record::{self, IfExists, Program, RecordEvent, Recording};
use crate::io::server::Listener;
use crate::otlp::Signal;
use crate::text::terminal::{counted, printable};

/// Receive traces and logs by OTLP, and write them as JSON Lines
///
/// Each port takes OTLP/HTTP, as protobuf or JSON, and OTLP/gRPC. Metrics are accepted and
/// discarded. With a command, `record` points OTEL_EXPORTER_OTLP_ENDPOINT at a free port,
/// waits for it, and exits with its status. Without one, it listens until Ctrl-C.
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub(super) struct Args {
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// Add to an earlier recording
    #[arg(long, requires = "output")]
    append: bool,

    /// Replace an earlier recording
    #[arg(long, requires = "output", conflicts_with = "append")]
    force: bool,

    /// Listen on HOST:PORT, or on a loopback PORT; may be repeated [default: 127.0.0.1:4318 and
    /// 127.0.0.1:4317, or a free port with a command]
    #[arg(long, value_name = "ADDR")]
    listen: Vec<String>,

    /// After the command has ended, wait until no request has come for this long
    #[arg(long, value_name = "SECONDS", default_value = "2", value_parser = seconds::from_zero)]
    linger: Duration,

    /// The program to run, and its arguments
    #[arg(last = true, value_name = "COMMAND")]
    command: Vec<OsString>,
}

const AFTER_HELP: &str = "\
Examples:
  spanglish record -o traces.jsonl -- pytest && spanglish lint traces.jsonl
  spanglish record -o traces.jsonl --append -- node agent.js
  spanglish record -o traces.jsonl --listen 127.0.0.1:14318
  spanglish record -- python agent.py | spanglish show -";

const STANDARD_ADDRESSES: [&str; 2] = ["127.0.0.1:4318", "127.0.0.1:4317"];
const FREE_ADDRESS: &str = "127.0.0.1:0";

pub(super) fn run(args: Args, console: &Console) -> miette::Result<Outcome> {
    let path = args.output.as_deref().filter(|&path| path != Path::new("-"));
    let program = args.command.split_first().map(|(name, arguments)| Program {
        name: name.clone(),
        arguments: arguments.to_vec(),
        divert_stdout: path.is_none(),
        linger: args.linger,
    });
    let addresses = match (args.listen.is_empty(), &program) {
        (false, _) => args.listen.iter().map(String::as_str).collect(),
        (true, Some(_)) => vec![FREE_ADDRESS],
        (true, None) => STANDARD_ADDRESSES.to_vec(),
    };
    let bind = |text| Listener::resolve(text).and_then(Listener::bind);
    let listeners = addresses.into_iter().map(bind).collect::<Result<Vec<_>, _>>()?;
    let if_exists = match (args.append, args.force) {
        (true, _) => IfExists::Append,
        (_, true) => IfExists::Replace,
        _ => IfExists::Refuse,
    };
    let recording =
        path.map_or(Ok(Recording::stdout()), |path| Recording::open(path, if_exists))?;
    let name = recording.name.clone();
    if recording.repaired > 0 {
        let removed = counted(recording.repaired, "byte");
        console.warn(format_args!("removed an unfinished last line of {removed} from {name}"));
    }

    let mut status = RecordStatus {
        console,
        urls: listeners.iter().map(|listener| format!("http://{}", listener.address)).collect(),
        has_command: program.is_some(),
        // A live count would be drawn over the command's output, or over the recording.
        counts_live: program.is_none() && path.is_some(),
        counter: None,
        spans: 0,
        logs: 0,
        metrics: false,
        refused: 0,
        reasons: HashSet::new(),
        write_error: None,
    };
    let exit_code = record::record(listeners, recording, program, |event| status.observe(event))?;
    status.conclude(&name).map(|()| Outcome::Status(exit_code))
}

/// Counts what arrives, and tells the user.
struct RecordStatus<'c> {
    console: &'c Console,
    urls: Vec<String>,
    has_command: bool,
    counts_live: bool,
    counter: Option<ProgressBar>,
    spans: u64,
    logs: u64,
    metrics: bool,
    refused: u64,
    /// The reasons for refusals that have been shown.
    reasons: HashSet<String>,
    write_error: Option<io::Error>,
}

impl RecordStatus<'_> {
    const MOST_REASONS: usize = 10;

    fn observe(&mut self, event: RecordEvent) {
        match event {
            RecordEvent::Started if self.has_command => {}
            RecordEvent::Started => {
                let urls = self.urls.join(" and ");
                self.console.note(format_args!(
                    "listening on {urls} for OTLP by HTTP or gRPC; Ctrl-C stops"
                ));
            }
            RecordEvent::Received(Signal::Traces, spans) => self.spans += spans,
            RecordEvent::Received(Signal::Logs, logs) => self.logs += logs,
            RecordEvent::Received(Signal::Metrics, _) => self.metrics = true,
            RecordEvent::Refused(_) if self.is_pipe_closed() => {}
            RecordEvent::Refused(reason) => {
                self.refused += 1;
                if self.reasons.len() < Self::MOST_REASONS && self.reasons.insert(reason.clone()) {
                    self.console.warn(format_args!("refused a request: {}", printable(&reason)));
                }
            }
            RecordEvent::WriteFailed(cause) => self.write_error = Some(cause),
        }
        if self.counts_live {
            // Printing a line finishes the bar.
            let counter = self.counter.take().filter(|counter| !counter.is_finished());
            let counter = counter.unwrap_or_else(|| {
                self.console.progress("").with_style(ProgressStyle::default_spinner())
            });
            counter.set_message(self.counts());
            self.counter = Some(counter);
        }
    }

    fn counts(&self) -> String {
        match (counted(self.spans, "span"), self.logs) {
            (spans, 0) => spans,
            (spans, logs) => format!("{spans} and {}", counted(logs, "log record")),
        }
    }

    fn is_pipe_closed(&self) -> bool {
        self.write_error.as_ref().is_some_and(|cause| cause.kind() == ErrorKind::BrokenPipe)
    }

    fn conclude(self, name: &str) -> miette::Result<()> {
        if self.is_pipe_closed() {
            return Ok(());
        }
        let refused = match self.refused {
            0 => String::new(),
            count => format!("; refused {}", counted(count, "request")),
        };
        self.console.note(format_args!("recorded {} to {name}{refused}", self.counts()));
        if let Some(cause) = &self.write_error {
            let help =
                "the file holds every request that was acknowledged; make room and record again";
            return Err(miette!(help = help, "cannot write {name}: {cause}"));
        }
        if self.spans == 0 {
            let causes = self.likely_causes().join("\n  - ");
            self.console.warn(format_args!("no span arrived. Likely causes:\n  - {causes}"));
        }
        Ok(())
    }

    fn likely_causes(&self) -> Vec<String> {
        let mut causes = Vec::new();
        if self.refused > 0 {
            causes.push("the requests were refused, for the reasons above".to_owned());
        }
        if self.logs > 0 || self.metrics {
            causes.push(
                "logs or metrics did arrive, so the SDK runs, but it has no trace exporter"
                    .to_owned(),
            );
        }
        if self.has_command {
            let set = record::silencing_variables().into_iter();
            causes
                .extend(set.map(|set| format!("{} is set to {}", set.name, printable(&set.value))));
            causes.push(
                "it uses MLflow's SDK, which needs `pip install opentelemetry-exporter-otlp`"
                    .to_owned(),
            );
            causes.push(
                "the endpoint is set in the program's code, or it runs in a container".to_owned(),
            );
        } else if let Some(url) = self.urls.first() {
            causes.push(format!("the program was not run with OTEL_EXPORTER_OTLP_ENDPOINT={url}"));
        }
        causes.push("the program sets up no OpenTelemetry SDK with an OTLP exporter".to_owned());
        causes.push(
            "it ended before its spans were flushed: shut the tracer provider down first"
                .to_owned(),
        );
        causes
    }
}
