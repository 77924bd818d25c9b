//! The relay's log: plain lines on standard error, each with its time.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use crate::cli::Console;
use crate::cli::endpoints::advice;
use crate::commands::relay::RelayEvent;
use crate::text::terminal::{counted, printable};

/// What goes wrong tends to go wrong for every request, so a topic gets only so many lines a minute.
const LINES_PER_PERIOD: u64 = 5;
const PERIOD: Duration = Duration::from_secs(60);

#[derive(Clone, Copy)]
enum Level {
    Note,
    /// It is said only once.
    Notice,
    Warning,
    /// It is shown even with `--quiet`.
    Error,
}

struct LogTopic {
    since: Instant,
    lines: u64,
}

pub(super) struct Log<'c> {
    console: &'c Console,
    /// What to say once the relay has started.
    greeting: String,
    topics: HashMap<(std::mem::Discriminant<RelayEvent>, String), LogTopic>,
}

impl<'c> Log<'c> {
    pub(super) fn new(console: &'c Console, greeting: String) -> Self {
        Log { console, greeting, topics: HashMap::new() }
    }

    pub(super) fn observe(&mut self, event: &RelayEvent) {
        let (level, mut line) = self.describe(event);
        let endpoint = match event {
            RelayEvent::Retrying { endpoint, .. }
            | RelayEvent::SetAside { endpoint, .. }
            | RelayEvent::Recovered(endpoint) => endpoint.clone(),
            _ => String::new(),
        };
        let fresh = || LogTopic { since: Instant::now(), lines: 0 };
        let topic = self.topics.entry((std::mem::discriminant(event), endpoint)).or_insert(fresh());
        if topic.since.elapsed() > PERIOD && !matches!(level, Level::Notice) {
            *topic = fresh();
        }
        topic.lines += 1;
        match (level, topic.lines) {
            (Level::Notice, 2..) => return,
            (_, ..LINES_PER_PERIOD) => {}
            (_, LINES_PER_PERIOD) => line += " (more such lines are left out for up to a minute)",
            _ => return,
        }
        let (time, line) = (jiff::Timestamp::now(), printable(&line));
        match level {
            Level::Note => self.console.note(format_args!("{time:.0} {line}")),
            Level::Notice | Level::Warning => {
                self.console.note(format_args!("{time:.0} warning: {line}"));
            }
            Level::Error => self.console.to_stderr(format_args!("{time:.0} error: {line}")),
        }
    }

    fn describe(&self, event: &RelayEvent) -> (Level, String) {
        let fixed = |level, text: &str| (level, text.to_owned());
        match event {
            RelayEvent::Started { open_traces: 0, queued_spans: 0 } => {
                fixed(Level::Note, &self.greeting)
            }
            RelayEvent::Started { open_traces, queued_spans } => {
                let open = counted(*open_traces, "open trace");
                let queued = counted(*queued_spans, "queued span");
                (Level::Note, format!("{}; going on with {open} and {queued}", self.greeting))
            }
            RelayEvent::RequestRefused(reason) => {
                (Level::Warning, format!("refused a request: {reason}"))
            }
            RelayEvent::LogsDiscarded => fixed(
                Level::Notice,
                "log records that are not about GenAI are discarded; export logs elsewhere too",
            ),
            RelayEvent::MetricsDiscarded => {
                fixed(Level::Notice, "metrics are discarded; export them elsewhere")
            }
            RelayEvent::Full => fixed(
                Level::Error,
                "the store is full, so clients are told to retry; \
                 check the endpoints and the refused files, or raise --max-disk and --max-memory",
            ),
            RelayEvent::StoreFailed(cause) => fixed(Level::Error, cause),
            RelayEvent::ForgettingEarly => fixed(
                Level::Notice,
                "to make room, delivered traces are forgotten before --remember has passed",
            ),
            RelayEvent::TraceCut(trace) => (
                Level::Warning,
                format!(
                    "trace {trace} is over an eighth of --max-memory, so it is converted in parts, \
                     and its totals may be wrong"
                ),
            ),
            RelayEvent::Untranslated(endpoint, left) => {
                (Level::Warning, format!("{endpoint}: {left}"))
            }
            RelayEvent::Retrying { endpoint, cause, remedy } => {
                let help = remedy.map(|it| format!("; {}", advice(it))).unwrap_or_default();
                (Level::Error, format!("{endpoint}: {cause}; its spans stay queued{help}"))
            }
            RelayEvent::Recovered(endpoint) => (Level::Note, format!("{endpoint} answers again")),
            RelayEvent::SetAside { endpoint, trace, cause, file } => {
                let what = trace.map_or("some spans".to_owned(), |id| format!("trace {id}"));
                let file = file.display();
                (Level::Error, format!("{endpoint} refused {what}: {cause}; kept in {file}"))
            }
            RelayEvent::Draining => {
                fixed(Level::Note, "delivering what is stored; a second signal stops at once")
            }
        }
    }
}
