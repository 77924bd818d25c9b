//! Data goes to standard output, and all else to standard error.

use std::fmt::Display;
use std::io::Write;
use std::sync::Mutex;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::commands::CommandError;
use crate::commands::reader::Reader;
use crate::io::input::source::Progress;
use crate::io::output::{Destination, OutputError, Sink};
use crate::text::terminal::Terminal;

pub(super) struct Console {
    quiet: bool,
    /// The bar on the screen, which is cleared before anything else is printed.
    bar: Mutex<ProgressBar>,
}

impl Console {
    pub(super) fn new(quiet: bool) -> Self {
        Console { quiet, bar: Mutex::new(ProgressBar::hidden()) }
    }

    /// A line on standard error, unless the user asked for quiet.
    pub(super) fn note(&self, line: impl Display) {
        if !self.quiet {
            self.to_stderr(line);
        }
    }

    pub(super) fn warn(&self, line: impl Display) {
        self.note(format_args!("warning: {line}"));
    }

    pub(super) fn error(&self, error: &miette::Report) {
        let mut text = String::new();
        // Writing to a string cannot fail.
        let _ = Terminal::of_stderr().diagnostics().render_report(&mut text, error.as_ref());
        self.to_stderr(text.trim_end());
    }

    /// Writes data to standard output.
    pub(super) fn print(&self, text: impl AsRef<[u8]>) -> miette::Result<()> {
        Ok(self.stdout().write(text.as_ref())?)
    }

    /// A sink that prints each piece at once.
    pub(super) fn stdout(&self) -> impl Sink {
        Stdout(self)
    }

    /// A bar of bytes, which only a terminal shows.
    pub(super) fn progress(&self, message: &'static str) -> ProgressBar {
        self.clear_progress();
        let target = if self.quiet {
            ProgressDrawTarget::hidden()
        } else {
            ProgressDrawTarget::stderr_with_hz(8)
        };
        let bar = ProgressBar::with_draw_target(None, target).with_message(message);
        if !bar.is_hidden() {
            let style = ProgressStyle::with_template("{msg} {wide_bar} {percent:>3}% {elapsed}");
            bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        }
        if let Ok(mut shown) = self.bar.lock() {
            *shown = bar.clone();
        }
        bar
    }

    /// Names the files that were passed over, what was assumed, and the records that were skipped.
    pub(super) fn input_notes(&self, reader: &Reader) {
        reader.notes().iter().for_each(|note| self.note(note));
        reader
            .filter_doubts()
            .iter()
            .for_each(|doubt| self.warn(format_args!("--filter: {doubt}")));
        // Data was left out, so these are shown even with `--quiet`.
        reader.skipped().iter().for_each(|record| self.to_stderr(record));
    }

    pub(super) fn clear_progress(&self) {
        if let Ok(bar) = self.bar.lock() {
            bar.finish_and_clear();
        }
    }

    /// A line that is shown even with `--quiet`.
    pub(super) fn to_stderr(&self, line: impl Display) {
        self.clear_progress();
        // With standard error gone, there is nobody left to tell.
        let _ = std::io::stderr().write_all(format!("{line}\n").as_bytes());
    }
}

struct Stdout<'c>(&'c Console);

impl Sink for Stdout<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), OutputError> {
        self.0.clear_progress();
        let mut stdout = Destination::create(None)?;
        stdout.write(bytes)?;
        stdout.commit()
    }
}

impl Progress for ProgressBar {
    fn set_total(&self, bytes: u64) {
        self.set_length(bytes);
    }

    fn set_done(&self, bytes: u64) {
        self.set_position(bytes);
    }

    fn advance(&self, bytes: u64) {
        self.inc(bytes);
    }
}

pub(super) fn is_closed_pipe(error: &miette::Report) -> bool {
    let output = match error.downcast_ref() {
        Some(CommandError::Output(output)) => Some(output),
        _ => error.downcast_ref::<OutputError>(),
    };
    output.is_some_and(OutputError::is_closed_pipe)
}
