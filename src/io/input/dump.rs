//! Trace files, or their bytes in memory, as a source of whole traces.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use bytes::Bytes;
use rayon::prelude::*;

use super::batch::{self, BatchBytes};
use super::bytes::{Scratch, Store};
use super::error::{Cause, Fault};
use super::file::{self, FileContent, ScannedInput};
use super::index::{Index, StoreId};
use super::paths::{self, Input};
use super::scan::Context;
use super::{FileInfo, InputError, PassedOver, ReadOptions};
use crate::io::input::source::{BatchMemory, DecodedBatch, Progress, Source};
use crate::text::terminal::{counted, printable};

/// Roughly how many times faster the first pass is than a whole run. It paces the progress bar.
pub(super) const SCAN_SPEEDUP: u64 = 5;
/// The files that stay open between the passes, so that rotating them away does no harm.
const HELD_OPEN: usize = 64;

pub(crate) struct Dump {
    pub(super) options: ReadOptions,
    pub(super) contents: Vec<FileContent>,
    pub(super) index: Index,
    files: Vec<FileInfo>,
    passed_over: Vec<PassedOver>,
    skipped_records: Vec<InputError>,
    /// What the second pass has left out, by file and offset.
    skipped_items: Mutex<BTreeMap<u32, BTreeMap<u64, &'static str>>>,
    progress: Box<dyn Progress>,
    total_bytes: u64,
}

impl Dump {
    /// Finds the files and makes the first pass over them, on the current rayon pool.
    pub(crate) fn open(
        paths: &[PathBuf],
        options: &ReadOptions,
        progress: Box<dyn Progress>,
    ) -> Result<Dump, InputError> {
        Dump::open_except(paths, &[], options, progress)
    }

    /// The same, but `outputs` are not read if they lie in a folder of `paths`.
    pub(crate) fn open_except(
        paths: &[PathBuf],
        outputs: &[&Path],
        options: &ReadOptions,
        progress: Box<dyn Progress>,
    ) -> Result<Dump, InputError> {
        let mut passed_over = Vec::new();
        let inputs = paths::expand(paths, outputs, &mut passed_over)?;
        let sizes = inputs.iter().filter_map(|input| input.path.metadata().ok());
        progress.set_total(sizes.map(|metadata| metadata.len()).sum());
        Dump::scan(paths, &inputs, passed_over, options, &Scratch::default(), progress)
    }

    /// Reads the content of one file from memory, and never touches the disk. Errors call it `name`.
    pub(crate) fn from_bytes(
        name: &str,
        bytes: Bytes,
        options: &ReadOptions,
    ) -> Result<Dump, InputError> {
        let inputs = [Input { path: name.into(), in_folder: false, bytes: Some(bytes) }];
        let scratch = Scratch::in_memory();
        Dump::scan(&[name.into()], &inputs, Vec::new(), options, &scratch, Box::new(()))
    }

    fn scan(
        paths: &[PathBuf],
        inputs: &[Input],
        mut passed_over: Vec<PassedOver>,
        options: &ReadOptions,
        scratch: &Scratch,
        progress: Box<dyn Progress>,
    ) -> Result<Dump, InputError> {
        let context = Context { options, scratch, progress: &*progress };
        let scan = |(number, input): (usize, &Input)| {
            let mut scanned = file::scan(input, &context)?;
            if number >= HELD_OPEN && !input.is_stdin() {
                scanned.files.iter_mut().for_each(|file| file.content.store.release());
            }
            Ok(scanned)
        };
        // A single small file is read in less time than it takes to start the thread pool.
        let results: Vec<Result<ScannedInput, InputError>> = match inputs {
            [only] => vec![scan((0, only))],
            _ => inputs.par_iter().enumerate().map(scan).collect(),
        };

        let (mut files, mut contents, mut segments) = (Vec::new(), Vec::new(), Vec::new());
        let (mut skipped_records, mut has_traces) = (Vec::new(), false);
        for result in results {
            let input = result?;
            passed_over.extend(input.passed_over);
            skipped_records.extend(input.skipped);
            for scanned in input.files {
                has_traces |= scanned.has_traces;
                files.push(scanned.info);
                contents.push(scanned.content);
                segments.push(scanned.segments);
                skipped_records.extend(scanned.skipped);
            }
        }
        let is_empty = skipped_records.is_empty() && (passed_over.is_empty() || !files.is_empty());
        if !(has_traces || options.allow_empty && is_empty) {
            return Err(no_traces(paths, &files, &passed_over, &skipped_records));
        }
        let total_bytes = contents.iter().map(|content| content.store.len()).sum();
        progress.set_total(total_bytes);
        Ok(Dump {
            options: *options,
            contents,
            index: Index::new(segments),
            files,
            passed_over,
            skipped_records,
            skipped_items: Mutex::default(),
            progress,
            total_bytes,
        })
    }

    pub(super) fn store(&self, id: StoreId) -> &Store {
        match id {
            StoreId::File(file) => &self.contents[file as usize].store,
            StoreId::Converted(spool) => &self.index.converted[spool as usize],
        }
    }

    /// Fails on an item that does not decode, or notes that it is skipped.
    pub(super) fn reject(&self, file: u32, fault: Fault) -> Result<(), InputError> {
        let content = &self.contents[file as usize];
        let cause = match fault.cause {
            // A file that was truncated and has grown again holds other bytes at the same offsets.
            _ if content.store.is_touched() && !self.options.skip_invalid => {
                return Err(InputError::new(&content.path, Cause::Changed));
            }
            Cause::Invalid(cause) if self.options.skip_invalid => cause,
            Cause::TooDeep(_) if self.options.skip_invalid => {
                crate::text::json::SyntaxError::TOO_DEEP
            }
            _ => return Err(content.error(fault)),
        };
        let mut items = self.skipped_items.lock().unwrap_or_else(PoisonError::into_inner);
        items.entry(file).or_default().insert(fault.offset, cause);
        Ok(())
    }
}

impl Source for Dump {
    fn files(&self) -> &[FileInfo] {
        &self.files
    }

    fn span_count(&self) -> u64 {
        self.index.span_count
    }

    fn trace_count(&self) -> u64 {
        self.index.trace_count
    }

    fn batch_count(&self) -> usize {
        self.index.batches.len()
    }

    fn read_batch<'a>(
        &self,
        number: usize,
        memory: &'a mut BatchMemory,
    ) -> Result<DecodedBatch<'a>, InputError> {
        let entries = &self.index.entries[self.index.batches[number].clone()];
        let fetched = BatchBytes::fetch(self, entries, &mut memory.bytes)?;
        batch::decode(self, entries, fetched, &memory.arena)
    }

    fn batches_done(&self, count: usize) {
        let first_pass = self.total_bytes / SCAN_SPEEDUP;
        let per_batch = (self.total_bytes - first_pass) / self.batch_count() as u64;
        self.progress.set_done(first_pass + per_batch * count as u64);
    }

    fn passed_over(&self) -> &[PassedOver] {
        &self.passed_over
    }

    fn skipped(&self) -> Vec<String> {
        let items = self.skipped_items.lock().unwrap_or_else(PoisonError::into_inner);
        let items = items.iter().flat_map(|(&file, faults)| {
            let fault = |(&offset, &cause)| {
                Fault::syntax(
                    offset,
                    crate::text::json::SyntaxError { offset: 0, cause },
                    &self.options,
                )
            };
            self.contents[file as usize].errors(faults.iter().map(fault).collect())
        });
        let records = self.skipped_records.iter().map(InputError::to_string);
        records.chain(items.map(|error| error.to_string())).collect()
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
        _ => "it holds no file".to_owned(),
    };
    let mut names: Vec<_> = paths.iter().take(3).map(|path| path.display().to_string()).collect();
    names.extend((paths.len() > 3).then(|| "...".to_owned()));
    InputError::new(&names.join(", "), Cause::NoTraces(reason))
}
