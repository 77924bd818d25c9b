//! Where pulled traces go. For a file OUT, they gather in `OUT.partial` and the journal is
//! `OUT.resume`, so OUT appears only when it is whole. A stream gets them at once, and cannot be resumed.

use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

use super::state::{PulledTrace, State};
use super::{Options, PullEvent};
use crate::io::output::journal::{self, Journal};
use crate::io::output::{Destination, OutputError};
use crate::text::terminal::printable;

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub(crate) enum OutputFailure {
    #[error(transparent)]
    #[diagnostic(transparent)]
    Write(#[from] OutputError),
    #[error("cannot use {}: {cause}", printable(&path.to_string_lossy()))]
    #[diagnostic(help(
        "--resume goes on once that is put right; without it, the pull starts over"
    ))]
    Saved { path: PathBuf, cause: io::Error },
    #[error(
        "the interrupted pull had another URL, experiment, project, --since, --until or --limit"
    )]
    #[diagnostic(help("give the same ones, or leave out --resume to start over"))]
    OtherJob,
    #[error("--resume needs a file to write to")]
    #[diagnostic(help("add -o OUT, as in the pull that was interrupted"))]
    NoFile,
}

type Result<T> = std::result::Result<T, OutputFailure>;

pub(super) enum Output {
    Stream(Destination),
    File(Saved),
}

pub(super) struct Saved {
    path: PathBuf,
    partial: File,
    journal: Journal,
}

const PARTIAL: &str = "partial";
const JOURNAL: &str = "resume";

fn failed<'p>(path: &'p Path, extension: &'p str) -> impl Fn(io::Error) -> OutputFailure + Copy {
    move |cause| OutputFailure::Saved { path: path.with_added_extension(extension), cause }
}

impl Output {
    pub(super) fn open(
        options: &Options<'_>,
        observe: &dyn Fn(PullEvent),
    ) -> Result<(Self, State)> {
        let Options { job, selection, output, resume } = options;
        let mut state = State::new(job.clone(), selection.clone());
        // This shows at once whether the output can be written.
        let destination = Destination::create(*output)?;
        let Some(path) = output.filter(|_| destination.is_file()) else {
            return if *resume {
                Err(OutputFailure::NoFile)
            } else {
                Ok((Output::Stream(destination), state))
            };
        };
        let (in_journal, in_partial) = (failed(path, JOURNAL), failed(path, PARTIAL));
        let mut journal = Journal::open(&path.with_added_extension(JOURNAL)).map_err(in_journal)?;
        if *resume {
            journal.replay(|entry| state.apply(entry)).map_err(in_journal)?;
        }
        match (resume, journal.is_empty().map_err(in_journal)?) {
            (true, false) if state.job != *job => return Err(OutputFailure::OtherJob),
            (true, false) => observe(PullEvent::Resumed(state.report.traces)),
            (_, is_empty) => {
                match (resume, is_empty) {
                    (true, _) => observe(PullEvent::NothingToResume),
                    (false, false) => observe(PullEvent::StartedOver),
                    (false, true) => {}
                }
                let started =
                    PulledTrace::Started { job: job.clone(), selection: selection.clone() };
                journal.clear().and_then(|()| journal.append(&started)).map_err(in_journal)?;
            }
        }
        let mut partial =
            journal::open_private(&path.with_added_extension(PARTIAL)).map_err(in_partial)?;
        if partial.metadata().map_err(in_partial)?.len() < state.bytes {
            return Err(in_partial(io::Error::other("it has lost traces that were written to it")));
        }
        // What was written after the last entry is fetched again.
        journal::cut(&mut partial, state.bytes).map_err(in_partial)?;
        Ok((Output::File(Saved { path: path.to_owned(), partial, journal }), state))
    }

    pub(super) fn is_saved(&self) -> bool {
        matches!(self, Output::File(_))
    }

    /// The traces reach the disk before the entry that says so.
    pub(super) fn write(&mut self, entry: &PulledTrace, traces: &[u8]) -> Result<()> {
        match self {
            Output::Stream(destination) => Ok(destination.write(traces)?),
            Output::File(Saved { path, partial, journal }) => {
                let written = partial.write_all(traces).and_then(|()| partial.sync_data());
                written.map_err(failed(path, PARTIAL))?;
                journal.append(entry).map_err(failed(path, JOURNAL))
            }
        }
    }

    /// `end` follows the last trace.
    pub(super) fn finish(self, end: &[u8]) -> Result<()> {
        let close = |mut destination: Destination| {
            destination.write(end)?;
            Ok(destination.commit()?)
        };
        let mut saved = match self {
            Output::Stream(destination) => return close(destination),
            Output::File(saved) => saved,
        };
        let in_partial = failed(&saved.path, PARTIAL);
        let (mut destination, mut piece) =
            (Destination::create(Some(&saved.path))?, vec![0; 1 << 20]);
        saved.partial.rewind().map_err(in_partial)?;
        while let length @ 1.. = saved.partial.read(&mut piece).map_err(in_partial)? {
            destination.write(&piece[..length])?;
        }
        close(destination)?;
        saved.remove();
        Ok(())
    }

    pub(super) fn discard(&self) {
        if let Output::File(saved) = self {
            saved.remove();
        }
    }
}

impl Saved {
    fn remove(&self) {
        for extension in [JOURNAL, PARTIAL] {
            // The next pull replaces one that is left.
            let _ = fs::remove_file(self.path.with_added_extension(extension));
        }
    }
}
