//! Reads whole traces from a backend's API, with their feedback, and writes them as OTLP.
//!
//! It first lists the ids of all the traces, and then fetches a few traces at a time by id. So what
//! arrives in the meantime cannot shift a page, and no page ends within a trace.

mod decode;
mod output;
mod state;

use std::path::Path;
use std::time::Duration;

use foldhash::HashSet;
use output::Output;
pub(crate) use output::OutputFailure;
pub(crate) use state::{Examples, PullJob, PullReport};
use state::{PulledTrace, State};

use crate::commands::convert::Format;
use crate::io::api::{Api, ApiError, FetchedTrace, TraceQuery};
use crate::otlp::{Id, Span, json_encode, proto_encode};

/// How many traces are fetched at first, before their size is known.
const FIRST_FETCH: usize = 8;
/// Fewer traces are fetched at once if they would be larger than this together.
const FETCH_BYTES: usize = 4 << 20;
/// How long a trace that has no root is given to become whole, at the least.
const SETTLING_TIME: Duration = Duration::from_secs(3);

pub(crate) struct Options<'o> {
    pub job: PullJob,
    pub selection: TraceQuery,
    pub output: Option<&'o Path>,
    pub resume: bool,
}

pub(crate) enum PullEvent {
    /// An interrupted pull had written so many traces.
    Resumed(u64),
    NothingToResume,
    /// An interrupted pull is thrown away.
    StartedOver,
    /// So many traces are known so far.
    Listing(u64),
    Fetching {
        done: u64,
        total: u64,
    },
}

pub(crate) enum PullError {
    /// `can_resume` is set if some of the work has been saved.
    Api {
        error: ApiError,
        can_resume: bool,
    },
    Output(OutputFailure),
}

impl From<OutputFailure> for PullError {
    fn from(failure: OutputFailure) -> Self {
        PullError::Output(failure)
    }
}

pub(crate) async fn pull(
    api: Api<'_>,
    options: Options<'_>,
    observe: &dyn Fn(PullEvent),
) -> Result<PullReport, PullError> {
    let (output, state) = Output::open(&options, observe)?;
    let format = options.output.map(Format::of_path).unwrap_or_default();
    let mut pull = Pull { api, format, limit: options.job.limit, output, state, observe };
    let result = async {
        pull.list().await?;
        pull.fetch().await
    };
    match result.await {
        Ok(()) => {
            let is_open = format == Format::Json && pull.state.report.traces > 0;
            let end = [json_encode::REQUEST_END, b"\n"].concat();
            pull.output.finish(if is_open { &end } else { b"" })?;
            Ok(pull.state.report)
        }
        Err(error) => {
            if pull.state.ids.is_empty() {
                pull.output.discard();
            }
            Err(error)
        }
    }
}

struct Pull<'p> {
    api: Api<'p>,
    format: Format,
    limit: Option<usize>,
    output: Output,
    state: State,
    observe: &'p dyn Fn(PullEvent),
}

impl Pull<'_> {
    fn failed(&self, error: ApiError) -> PullError {
        PullError::Api { error, can_resume: self.output.is_saved() && !self.state.ids.is_empty() }
    }

    fn advance(&mut self, entry: PulledTrace, written: &[u8]) -> Result<(), PullError> {
        self.output.write(&entry, written)?;
        self.state.apply(entry);
        Ok(())
    }

    async fn list(&mut self) -> Result<(), PullError> {
        let digest = |id: &String| Id::<16>::digest(id.as_bytes());
        let mut known: HashSet<_> = self.state.ids.iter().map(digest).collect();
        while self.state.listed.is_none() {
            (self.observe)(PullEvent::Listing(self.state.ids.len() as u64));
            let page = self.api.list(&self.state.selection, self.state.cursor.as_deref()).await;
            let page = page.map_err(|error| self.failed(error))?;
            let room = self.limit.unwrap_or(usize::MAX).saturating_sub(self.state.ids.len());
            let new = page.ids.into_iter().filter(|id| known.insert(digest(id)));
            let ids: Vec<_> = new.take(room).collect();
            let next = page.next.filter(|_| ids.len() < room);
            self.advance(PulledTrace::Listed { ids, next }, b"")?;
        }
        Ok(())
    }

    /// A trace with no root may still be arriving, so it goes to the end of the list for a second look.
    async fn fetch(&mut self) -> Result<(), PullError> {
        let (listed, mut count) = (self.state.listed.unwrap_or_default(), FIRST_FETCH);
        while self.state.done < self.state.ids.len() {
            let State { done, ids, .. } = &self.state;
            (self.observe)(PullEvent::Fetching { done: *done as u64, total: ids.len() as u64 });
            if *done == listed {
                tokio::time::sleep(SETTLING_TIME).await;
            }
            let is_last_look = *done >= listed;
            let ids =
                &ids[*done..(done + count).min(if is_last_look { ids.len() } else { listed })];
            let fetched = self.fetch_some(ids).await.map_err(|error| self.failed(error))?;
            let sizes = fetched.iter().map(|trace| match trace {
                FetchedTrace::Records(records) => records.len(),
                _ => 0,
            });
            let fitting = FETCH_BYTES * ids.len() / sizes.sum::<usize>().max(1);
            count = fitting.clamp(1, self.api.backend.traces_per_fetch());

            let mut report = self.state.report.clone();
            let (mut again, mut written) = (Vec::new(), Vec::new());
            for (id, trace) in ids.iter().zip(fetched) {
                if !self.take(id, trace, is_last_look, &mut report, &mut written) {
                    again.push(id.clone());
                }
            }
            let (done, bytes) = (done + ids.len(), self.state.bytes + written.len() as u64);
            self.advance(PulledTrace::Fetched { done, bytes, again, report }, &written)?;
        }
        Ok(())
    }

    /// One trace that the server fails at must not keep the others out.
    async fn fetch_some(&self, ids: &[String]) -> Result<Vec<FetchedTrace>, ApiError> {
        let fetch = |ids| self.api.fetch(&self.state.selection, ids);
        let is_about_a_trace =
            |error: &ApiError| error.is_about_one_request() && matches!(error, ApiError::Failed(_));
        let first = match fetch(ids).await {
            Err(error) if is_about_a_trace(&error) => error,
            other => return other,
        };
        let mut all = Vec::new();
        for id in ids.chunks(1) {
            match fetch(id).await {
                Err(error) if is_about_a_trace(&error) => {
                    all.push(FetchedTrace::Unreadable(error.cause().to_owned()));
                }
                other => all.extend(other?),
            }
        }
        // If it fails at each of several, the fault is the server's, and `--resume` can try again.
        let is_down =
            ids.len() > 1 && all.iter().all(|it| matches!(it, FetchedTrace::Unreadable(_)));
        if is_down { Err(first) } else { Ok(all) }
    }

    /// False if the trace needs a second look.
    fn take(
        &self,
        id: &str,
        fetched: FetchedTrace,
        is_last_look: bool,
        report: &mut PullReport,
        out: &mut Vec<u8>,
    ) -> bool {
        let result = match fetched {
            FetchedTrace::Earlier => return true,
            FetchedTrace::Empty if is_last_look => {
                report.empty.note(id);
                return true;
            }
            FetchedTrace::Empty => return false,
            FetchedTrace::Unreadable(cause) => Err(cause),
            FetchedTrace::Records(records) => {
                decode::with_trace(self.api.backend, records, |trace, arena| {
                    let has_root = trace.spans.iter().any(|span| span.parent_id.is_none());
                    if !has_root && !is_last_look {
                        return false;
                    }
                    if !has_root {
                        report.rootless.note(id);
                    }
                    encode(&trace.spans, self.format, report.traces == 0, out);
                    report.count(trace, arena);
                    true
                })
            }
        };
        result.unwrap_or_else(|cause| {
            if is_last_look {
                report.unreadable.note(&format!("{id}: {cause}"));
            }
            is_last_look
        })
    }
}

/// One JSON document is opened by its first trace, so that no trace gives an empty file.
fn encode(spans: &[Span<'_>], format: Format, is_first: bool, out: &mut Vec<u8>) {
    if format == Format::Proto {
        return proto_encode::request(spans, out);
    }
    let is_line = format != Format::Json;
    out.extend_from_slice(if is_line || is_first { json_encode::REQUEST_START } else { b"," });
    json_encode::resource_spans(spans, out);
    if is_line {
        out.extend([json_encode::REQUEST_END, b"\n"].concat());
    }
}
