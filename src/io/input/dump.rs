//! All the input of one run.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use indicatif::ProgressBar;
use rayon::prelude::*;

use super::batch::{self, Batch, Fetched};
use super::bytes::{Scratch, Store};
use super::error::{Cause, Fault};
use super::file::{self, Scanned, Source};
use super::index::{Index, StoreId};
use super::paths::{self, Input};
use super::scan::Context;
use super::{FileInfo, InputError, PassedOver, ReadOptions, pipeline};
use crate::text::json::Arena;
use crate::text::terminal::{counted, printable};

/// Roughly how many times faster the first pass is than a whole run. It paces the progress bar.
pub(super) const SCAN_SPEEDUP: u64 = 5;
/// The files that stay open between the passes, so that rotating them away does no harm.
const HELD_OPEN: usize = 64;

pub(crate) struct Dump {
    pub(super) options: ReadOptions,
    pub(super) sources: Vec<Source>,
    pub(super) index: Index,
    files: Vec<FileInfo>,
    passed_over: Vec<PassedOver>,
    skipped_records: Vec<InputError>,
    /// What the second pass has left out, by file and offset.
    skipped_items: Mutex<BTreeMap<u32, BTreeMap<u64, &'static str>>>,
    progress: ProgressBar,
}

impl Dump {
    /// Finds the files and makes the first pass over them, on the current rayon pool.
    pub(crate) fn open(
        paths: &[PathBuf],
        options: &ReadOptions,
        progress: &ProgressBar,
    ) -> Result<Dump, InputError> {
        let mut passed_over = Vec::new();
        let inputs = paths::expand(paths, &mut passed_over)?;
        if !progress.is_hidden() {
            let sizes = inputs.iter().filter_map(|input| input.path.metadata().ok());
            progress.set_length(sizes.map(|metadata| metadata.len()).sum());
        }
        let context = Context { options, scratch: &Scratch::default(), progress };
        let scan = |(number, input): (usize, &Input)| {
            let mut scanned = file::scan(input, &context)?;
            if number >= HELD_OPEN && !input.is_stdin() {
                scanned.source.store.release();
            }
            Ok(scanned)
        };
        // One small file is done before a pool's threads would have started.
        let results: Vec<Result<Scanned, InputError>> = match inputs.as_slice() {
            [only] => vec![scan((0, only))],
            _ => inputs.par_iter().enumerate().map(scan).collect(),
        };

        let (mut files, mut sources, mut segments) = (Vec::new(), Vec::new(), Vec::new());
        let (mut skipped_records, mut has_traces) = (Vec::new(), false);
        for (input, result) in inputs.iter().zip(results) {
            match result {
                Ok(scanned) => {
                    has_traces |= scanned.has_traces;
                    files.push(scanned.info);
                    sources.push(scanned.source);
                    segments.push(scanned.segments);
                    skipped_records.extend(scanned.skipped);
                }
                Err(InputError { path, cause: Cause::NotTraces(reason), .. })
                    if input.in_folder =>
                {
                    passed_over.push(PassedOver { path, reason });
                }
                Err(error) => return Err(error),
            }
        }
        if !has_traces {
            return Err(no_traces(paths, &files, &passed_over, &skipped_records));
        }
        progress.set_length(sources.iter().map(|source| source.store.len()).sum());
        Ok(Dump {
            options: *options,
            sources,
            index: Index::new(segments),
            files,
            passed_over,
            skipped_records,
            skipped_items: Mutex::default(),
            progress: progress.clone(),
        })
    }

    /// `Place::file` is an index into these.
    pub(crate) fn files(&self) -> &[FileInfo] {
        &self.files
    }

    /// As the first pass counts them: with repeats, and with those that may prove corrupt.
    pub(crate) fn span_count(&self) -> u64 {
        self.index.span_count
    }

    pub(crate) fn trace_count(&self) -> u64 {
        self.index.trace_count
    }

    pub(crate) fn passed_over(&self) -> &[PassedOver] {
        &self.passed_over
    }

    /// One line for each record or span that `skip_invalid` left out. Complete after `process`.
    pub(crate) fn skipped(&self) -> Vec<String> {
        let items = self.skipped_items.lock().unwrap_or_else(PoisonError::into_inner);
        let items = items.iter().flat_map(|(&file, faults)| {
            let fault = |(&offset, &cause)| {
                Fault::syntax(
                    offset,
                    crate::text::json::SyntaxError { offset: 0, cause },
                    &self.options,
                )
            };
            self.sources[file as usize].errors(faults.iter().map(fault).collect())
        });
        let records = self.skipped_records.iter().map(InputError::to_string);
        records.chain(items.map(|error| error.to_string())).collect()
    }

    /// Runs `work` on each batch, on the current rayon pool. `consume` gets the results in an
    /// order that does not depend on the threads, and only a few results wait for it at a time.
    pub(crate) fn process<T: Send, E: From<InputError> + Send>(
        &self,
        work: impl for<'a> Fn(Batch<'a>) -> T + Sync,
        mut consume: impl FnMut(T) -> Result<ControlFlow<()>, E> + Send,
    ) -> Result<(), E> {
        let batches = &self.index.batches;
        let total: u64 = self.sources.iter().map(|source| source.store.len()).sum();
        let (scanned, mut done) = (total / SCAN_SPEEDUP, 0);
        pipeline::run_in_order(
            batches.len(),
            |(fetched, arena): &mut (Fetched, Arena), number| {
                let entries = &self.index.entries[batches[number].clone()];
                arena.reset();
                fetched.fetch(self, entries)?;
                batch::decode(self, entries, fetched, arena).map(&work)
            },
            |result: Result<T, InputError>| {
                done += 1;
                self.progress
                    .set_position(scanned + (total - scanned) / batches.len() as u64 * done);
                consume(result?)
            },
        )
    }

    pub(super) fn store(&self, id: StoreId) -> &Store {
        match id {
            StoreId::File(file) => &self.sources[file as usize].store,
            StoreId::Converted(spool) => &self.index.converted[spool as usize],
        }
    }

    /// Fails on an item that does not decode, or notes that it is skipped.
    pub(super) fn reject(&self, file: u32, fault: Fault) -> Result<(), InputError> {
        let source = &self.sources[file as usize];
        let cause = match fault.cause {
            // A file that was truncated and has grown again holds other bytes at the same offsets.
            _ if source.store.is_touched() && !self.options.skip_invalid => {
                return Err(InputError::new(&source.path, Cause::Changed));
            }
            Cause::Invalid(cause) if self.options.skip_invalid => cause,
            Cause::TooDeep(_) if self.options.skip_invalid => {
                crate::text::json::SyntaxError::TOO_DEEP
            }
            _ => return Err(source.error(fault)),
        };
        let mut items = self.skipped_items.lock().unwrap_or_else(PoisonError::into_inner);
        items.entry(file).or_default().insert(fault.offset, cause);
        Ok(())
    }
}

fn no_traces(
    paths: &[PathBuf],
    files: &[FileInfo],
    passed_over: &[PassedOver],
    skipped: &[InputError],
) -> InputError {
    let reason = match (skipped, files, passed_over) {
        ([first, ..], ..) => format!("nothing is left after skipping {first}"),
        (_, [first, ..], _) if files.iter().all(|file| file.log_records + file.metrics == 0) => {
            format!("its form is {}, but it holds no span", first.form)
        }
        (_, [_, ..], _) => {
            let logs = counted(files.iter().map(|file| file.log_records).sum(), "log record");
            let metrics = counted(files.iter().map(|file| file.metrics).sum(), "metric");
            format!("there are only {logs} and {metrics}; give the trace files too")
        }
        (.., [first, ..]) => {
            let (count, path) = (counted(passed_over.len() as u64, "file"), printable(&first.path));
            format!("passed over {count}, such as {path}: {}", first.reason)
        }
        _ => "the folder is empty".to_owned(),
    };
    let mut names: Vec<_> = paths.iter().take(3).map(|path| path.display().to_string()).collect();
    names.extend((paths.len() > 3).then(|| "...".to_owned()));
    InputError::new(&names.join(", "), Cause::NoTraces(reason))
}
