//! How far a pull has come. Each step is an entry in its journal, so replaying that gives the same state.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::genai::backends::mlflow_trace;
use crate::io::api::TraceQuery;
use crate::otlp::{Feedback, Trace};
use crate::text::json::Arena;
use crate::text::terminal::printable;

/// What the user asked for, as they wrote it. Only the same job can be resumed.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct PullJob {
    pub source: String,
    pub place: String,
    pub since: Option<String>,
    pub until: Option<String>,
    pub limit: Option<usize>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum PulledTrace {
    /// The selection keeps what a time such as `7d` meant at the start.
    Started {
        job: PullJob,
        selection: TraceQuery,
    },
    Listed {
        ids: Vec<String>,
        next: Option<String>,
    },
    Fetched {
        done: usize,
        bytes: u64,
        again: Vec<String>,
        report: PullReport,
    },
}

pub(super) struct State {
    pub job: PullJob,
    pub selection: TraceQuery,
    /// The traces that were listed, and then those that need a second look.
    pub ids: Vec<String>,
    pub cursor: Option<String>,
    /// The length of the list, once it is complete.
    pub listed: Option<usize>,
    /// How many of `ids` have been dealt with, and the bytes that were written for them.
    pub done: usize,
    pub bytes: u64,
    pub report: PullReport,
}

impl State {
    pub(super) fn new(job: PullJob, selection: TraceQuery) -> Self {
        let (ids, report) = Default::default();
        State { job, selection, ids, cursor: None, listed: None, done: 0, bytes: 0, report }
    }

    pub(super) fn apply(&mut self, entry: PulledTrace) {
        match entry {
            PulledTrace::Started { job, selection } => *self = State::new(job, selection),
            PulledTrace::Listed { ids, next } => {
                self.ids.extend(ids);
                self.listed = next.is_none().then_some(self.ids.len());
                self.cursor = next;
            }
            PulledTrace::Fetched { done, bytes, again, report } => {
                self.ids.extend(again);
                (self.done, self.bytes, self.report) = (done, bytes, report);
            }
        }
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct PullReport {
    pub traces: u64,
    pub spans: u64,
    pub feedback: u64,
    /// Written, though they had no root at the second look.
    pub rootless: Examples,
    /// Not written, since they were deleted or have no span.
    pub empty: Examples,
    /// Not written, each with the cause.
    pub unreadable: Examples,
    /// What the backend said of a trace that OTLP has no place for. The names are safe to print.
    pub not_carried: BTreeMap<String, u64>,
}

impl PullReport {
    pub(super) fn count<'a>(&mut self, trace: &Trace<'a>, arena: &'a Arena) {
        self.traces += 1;
        self.spans += trace.spans.len() as u64;
        let feedback = trace.spans.iter().flat_map(|span| Feedback::of_span(span, arena));
        self.feedback += feedback.count() as u64;
        let strays = trace.logs.iter().map(|_| "feedback on a span that the trace lacks");
        let info = trace.info.unwrap_or_default();
        let mut note =
            |name: &str| *self.not_carried.entry(printable(name).into()).or_default() += 1;
        mlflow_trace::lost_in_otlp(info).chain(strays).for_each(&mut note);
        mlflow_trace::of_its_server(info).for_each(note);
    }
}

/// A number of traces, and the first few of them.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Examples {
    pub count: u64,
    /// Safe to print.
    pub first: Vec<String>,
}

impl Examples {
    pub(super) fn note(&mut self, example: &str) {
        const MOST_EXAMPLES: usize = 5;
        self.count += 1;
        if self.first.len() < MOST_EXAMPLES {
            self.first.push(printable(example).into_owned());
        }
    }
}
