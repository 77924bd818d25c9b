//! Reads one endpoint's queue from the store and converts it, a request ahead of the delivery.
//!
//! Only the spans as they came are stored, once for all endpoints. So a backlog is converted with
//! the flags of the run that delivers it.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::SyncSender;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::RelayEvent;
use super::index::Job;
use super::state::{State, lock};
use super::translator::Translator;
use crate::commands::convert::Report;
use crate::io::client::{MOST_SPANS, Packer, Piece};
use crate::io::store::StoreError;
use crate::otlp::{ExportRequest, Signal};
use crate::text::json::Arena;

/// The most that is read from the store at a time, unless one trace is larger.
const MOST_BYTES: usize = 2 << 20;
/// So many traces are converted by one thread.
const TRACES_PER_TASK: usize = 32;
/// A thread keeps its arena for the next task, unless a large trace has blown it up.
const MOST_KEPT_ARENA_BYTES: usize = 4 << 20;
const REST_AFTER_FAILURE: Duration = Duration::from_secs(1);
/// How often the report is looked at for what was left untranslated.
const CHECK_EVERY: Duration = Duration::from_secs(60);

thread_local!(static ARENA: RefCell<Arena> = RefCell::default());

/// Converted traces. Once they are delivered, the endpoint is done with every release up to `last`.
pub(super) struct Shipment {
    pub pieces: Vec<Piece>,
    pub last: u64,
}

pub(super) struct Feeder {
    pub endpoint: usize,
    pub translator: Translator,
    pub packer: Packer,
}

/// The bytes of each of a job's parts.
type Contents = Vec<Vec<u8>>;

impl Feeder {
    pub(super) fn run(&self, state: &State, report: &Mutex<Report>, out: &SyncSender<Shipment>) {
        let mut position = state.index().position(self.endpoint);
        let mut warned_at: Option<Instant> = None;
        loop {
            let jobs = next_jobs(state, position);
            let (pieces, more) = match self.convert(state, &jobs) {
                Ok(converted) => converted,
                Err(cause) => {
                    state.tell(RelayEvent::StoreFailed(cause));
                    std::thread::sleep(REST_AFTER_FAILURE);
                    continue;
                }
            };
            self.count(state, &jobs);
            if warned_at.is_none_or(|at| at.elapsed() > CHECK_EVERY) {
                let left = [more.untranslated(), Vec::from_iter(more.privacy.free_text_left())];
                if let left @ [_, ..] = &left.concat()[..] {
                    warned_at = Some(Instant::now());
                    state.tell(RelayEvent::Untranslated(self.name(state), left.join("; ")));
                }
            }
            lock(report).add(more);
            position = jobs.last().map_or(position, |job| job.release);
            if out.send(Shipment { pieces, last: position }).is_err() {
                return;
            }
        }
    }

    fn name(&self, state: &State) -> String {
        state.metrics.endpoints[self.endpoint].name.clone()
    }

    fn count(&self, state: &State, jobs: &[Job]) {
        let metrics = &state.metrics.endpoints[self.endpoint];
        for job in jobs {
            let (earlier, own) =
                job.parts.split_at(job.parts.partition_point(|part| part.release < job.release));
            if job.is_cut {
                metrics.cut.add(1);
                state.tell(RelayEvent::TraceCut(job.trace));
            } else if !earlier.is_empty() {
                metrics.late.add(own.iter().map(|part| u64::from(part.spans)).sum());
            }
        }
    }

    fn convert(&self, state: &State, jobs: &[Job]) -> Result<(Vec<Piece>, Report), String> {
        let contents = fetch(state, jobs).map_err(|error| error.to_string())?;
        let tasks = jobs.par_chunks(TRACES_PER_TASK).zip(contents.par_chunks(TRACES_PER_TASK));
        let converted = tasks.map(|(jobs, contents)| {
            let (mut arena, mut pieces, mut report) = (ARENA.take(), Vec::new(), Report::default());
            for (job, contents) in jobs.iter().zip(contents) {
                // A trace that cannot be converted would else stop the relay at every start.
                let attempt = catch_unwind(AssertUnwindSafe(|| {
                    let parts = decode(job, contents, &arena)?;
                    let spans = self.translator.translate(&parts, &arena, &mut report);
                    self.packer.encode(&spans, &mut pieces);
                    Some(())
                }));
                if !matches!(attempt, Ok(Some(()))) {
                    self.set_aside(state, job, contents)?;
                }
                arena.reset();
            }
            if arena.allocated_bytes() <= MOST_KEPT_ARENA_BYTES {
                ARENA.set(arena);
            }
            Ok((pieces, report))
        });
        let (mut all, mut total) = (Vec::new(), Report::default());
        for (pieces, report) in converted.collect::<Result<Vec<_>, String>>()? {
            all.extend(pieces);
            total.add(report);
        }
        Ok((all, total))
    }

    fn set_aside(&self, state: &State, job: &Job, contents: &Contents) -> Result<(), String> {
        let (mut spans, mut protobuf) = (0, Vec::new());
        for (part, content) in job.parts.iter().zip(contents) {
            if part.release == job.release && part.spans > 0 {
                spans += u64::from(part.spans);
                protobuf.extend_from_slice(content);
            }
        }
        let file = state.refused.add_unconverted(job.trace, job.release, &protobuf);
        let file = file.map_err(|cause| format!("cannot keep trace {}: {cause}", job.trace))?;
        state.metrics.endpoints[self.endpoint].refused.add(spans);
        let (endpoint, cause) = (self.name(state), "it cannot be converted".to_owned());
        state.tell(RelayEvent::SetAside { endpoint, trace: Some(job.trace), cause, file });
        Ok(())
    }
}

/// Nothing, if a part is corrupt.
fn decode<'a>(
    job: &Job,
    contents: &'a Contents,
    arena: &'a Arena,
) -> Option<Vec<(u64, ExportRequest<'a>)>> {
    let parts = job.parts.iter().zip(contents).map(|(part, content)| {
        let signal = if part.spans > 0 { Signal::Traces } else { Signal::Logs };
        Some((part.release, ExportRequest::of_own_protobuf(signal, content, arena).ok()?))
    });
    parts.collect()
}

/// Waits until there are some.
fn next_jobs(state: &State, position: u64) -> Vec<Job> {
    let mut index = state.index();
    loop {
        let jobs = index.jobs(position, MOST_SPANS, MOST_BYTES.min(state.limits.trace_bytes()));
        if !jobs.is_empty() {
            return jobs;
        }
        index = state.published.wait(index).unwrap_or_else(PoisonError::into_inner);
    }
}

/// Reads each block once, however many of the parts are in it.
fn fetch(state: &State, jobs: &[Job]) -> Result<Vec<Contents>, StoreError> {
    let mut contents: Vec<Contents> =
        jobs.iter().map(|job| vec![vec![]; job.parts.len()]).collect();
    let parts = jobs.iter().flat_map(|job| &job.parts);
    let mut wanted: Vec<_> = parts.zip(contents.iter_mut().flatten()).collect();
    wanted.sort_unstable_by_key(|(part, _)| part.block);
    let mut numbers: Vec<_> = wanted.iter().map(|(part, _)| part.block).collect();
    numbers.dedup();
    let mut groups = wanted.chunk_by_mut(|a, b| a.0.block == b.0.block);
    state.store.read(numbers.into_iter(), |block| {
        for (part, content) in groups.next()? {
            **content = block.get(part.content.start as usize..part.content.end as usize)?.to_vec();
        }
        Some(())
    })?;
    Ok(contents)
}
