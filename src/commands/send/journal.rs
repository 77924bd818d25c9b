//! Notes what has arrived at one destination, so that an interrupted `send` can go on.
//!
//! It holds digests of ids, and nothing of a trace's content. What was delivered is known by its
//! spans' ids, so it does not matter how the next run cuts its requests.

use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{fs, io};

use foldhash::HashSet;
use serde::{Deserialize, Serialize};

use super::Recipient;
use crate::io::api::TraceFeedback;
use crate::io::client::headers::PLACES;
use crate::io::output::journal::Journal;
use crate::otlp::{Id, Span};
use crate::text::terminal::printable;

/// A journal that has not been written to for this long is removed.
const KEPT_FOR: Duration = Duration::from_secs(14 * 86_400);
const EXTENSION: &str = "jsonl";

/// Stands for a piece of a trace, or for a trace's feedback.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Receipt(u128);

impl Receipt {
    pub(super) fn of_spans(spans: &[Span<'_>]) -> Self {
        let ids = spans.iter().flat_map(|span| [&span.trace_id.0[..], &span.id.0]);
        Receipt::of(&ids.collect::<Vec<_>>().concat())
    }

    pub(super) fn of_feedback(feedback: &TraceFeedback) -> Self {
        let ids: Vec<_> = feedback.entries.iter().map(|entry| &entry.ids[0]).collect();
        Receipt::of(serde_json::json!((feedback.trace, ids)).to_string().as_bytes())
    }

    fn of(bytes: &[u8]) -> Self {
        Receipt(u128::from_be_bytes(Id::digest(bytes).0))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum JournalEntry {
    FreshIds(u128),
    Delivered(Vec<Receipt>),
}

/// Where a run keeps its journals, and what tells them from those of other runs.
pub(crate) struct Resuming {
    pub folder: PathBuf,
    pub files: Vec<PathBuf>,
    /// Go on from the journals, and do not start them anew.
    pub is_asked: bool,
}

#[derive(Debug, thiserror::Error, miette::Diagnostic)]
#[error("cannot use {}: {cause}", printable(&path.to_string_lossy()))]
#[diagnostic(help("it notes what was sent, for --resume; XDG_STATE_HOME chooses another folder"))]
pub(crate) struct JournalError {
    path: PathBuf,
    cause: io::Error,
}

#[derive(Default)]
pub(super) struct SendJournal {
    /// Absent in a dry run, and where it cannot be written.
    file: Option<Journal>,
    /// What the interrupted run had delivered, and the mask of its `--fresh-ids`.
    pub delivered: HashSet<Receipt>,
    pub mask: Option<u128>,
}

impl SendJournal {
    pub(super) fn open(
        resuming: &Resuming,
        destination: &Recipient,
        fresh_ids: bool,
    ) -> Result<Self, JournalError> {
        let path = resuming.folder.join(name(resuming, destination, fresh_ids));
        let mut journal = SendJournal::default();
        let opened = fs::create_dir_all(&resuming.folder).and_then(|()| {
            remove_old(&resuming.folder);
            let mut file = Journal::open(&path)?;
            if resuming.is_asked {
                file.replay(|entry| match entry {
                    JournalEntry::FreshIds(mask) => journal.mask = Some(mask),
                    JournalEntry::Delivered(receipts) => journal.delivered.extend(receipts),
                })?;
            }
            Ok(file)
        });
        match opened {
            Ok(file) => Ok(SendJournal { file: Some(file), ..journal }),
            Err(cause) if resuming.is_asked => Err(JournalError { path, cause }),
            // A run that is never interrupted needs no journal.
            Err(_) => Ok(journal),
        }
    }

    /// Call it before anything is sent.
    pub(super) fn start(&mut self, is_resumed: bool, mask: Option<u128>) {
        if !is_resumed {
            self.write(Journal::clear);
        }
        if let Some(mask) = mask {
            self.write(|file| file.append(&JournalEntry::FreshIds(mask)));
        }
    }

    pub(super) fn note(&mut self, receipts: Vec<Receipt>) {
        if !receipts.is_empty() {
            self.write(|file| file.append(&JournalEntry::Delivered(receipts)));
        }
    }

    /// A full disk must not stop the sending. What was not noted is sent again.
    fn write(&mut self, change: impl FnOnce(&mut Journal) -> io::Result<()>) {
        self.file = self.file.take().and_then(|mut file| change(&mut file).ok().map(|()| file));
    }
}

fn name(resuming: &Resuming, destination: &Recipient, fresh_ids: bool) -> String {
    let whole = |path: &PathBuf| path.canonicalize().unwrap_or_else(|_| path.clone());
    let mut files: Vec<_> = resuming.files.iter().map(whole).collect();
    files.sort();
    let files: Vec<_> = files.iter().map(|path| path.to_string_lossy()).collect();
    let headers = &destination.endpoint.headers;
    let places = PLACES.map(|name| headers.get(name).map(|value| value.as_bytes()));
    let run = serde_json::json!((files, destination.name(), places, fresh_ids));
    format!("{}.{EXTENSION}", Id::<16>::digest(run.to_string().as_bytes()))
}

fn remove_old(folder: &Path) {
    let is_old = |path: &PathBuf| {
        let age = path.metadata().ok().and_then(|file| file.modified().ok()?.elapsed().ok());
        path.extension().is_some_and(|it| it == EXTENSION) && age > Some(KEPT_FOR)
    };
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    // One that stays is tried again by the next run.
    paths.filter(is_old).for_each(|path| drop(fs::remove_file(path)));
}
