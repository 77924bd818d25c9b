//! From files to resolved traces: the part of the pipeline that every command shares.

use std::ops::ControlFlow;

use crate::conventions::{Registry, is_genai_record};
use crate::input::Dump;
use crate::json::Arena;
use crate::model::Story;
use crate::otlp::Trace;
use crate::resolve;

type Predicate = Box<dyn for<'a> Fn(&Story<'a>, &'a Arena) -> bool + Send + Sync>;

pub(crate) struct Reader {
    pub dump: Dump,
    pub registry: Registry,
    keep: Option<Predicate>,
}

impl Reader {
    pub(crate) fn new(dump: Dump, registry: Registry) -> Self {
        Reader { dump, registry, keep: None }
    }

    /// Leaves out the traces that do not match.
    pub(crate) fn keep_only(
        &mut self,
        matches: impl for<'a> Fn(&Story<'a>, &'a Arena) -> bool + Send + Sync + 'static,
    ) {
        self.keep = Some(Box::new(matches));
    }

    /// Runs `work` on each batch in parallel, and `consume` on the results in the input's order.
    pub(crate) fn process<T: Send>(
        &self,
        work: impl Fn(Stories<'_>) -> T + Sync,
        consume: impl FnMut(T) -> miette::Result<ControlFlow<()>> + Send,
    ) -> miette::Result<()> {
        self.dump.process(
            |batch| {
                let stray_logs = batch.stray_logs.iter().filter(|log| is_genai_record(log)).count();
                work(Stories {
                    arena: batch.arena,
                    stray_logs: stray_logs as u64,
                    left_out: 0,
                    traces: batch.traces.into_iter(),
                    reader: self,
                })
            },
            consume,
        )
    }
}

/// The traces of one batch, each read and resolved when its turn comes.
pub(crate) struct Stories<'a> {
    pub arena: &'a Arena,
    /// GenAI log records whose trace has no span in the input.
    pub stray_logs: u64,
    /// The traces so far that did not match the filter.
    pub left_out: u64,
    traces: std::vec::IntoIter<Trace<'a>>,
    reader: &'a Reader,
}

impl<'a> Iterator for Stories<'a> {
    type Item = Story<'a>;

    fn next(&mut self) -> Option<Story<'a>> {
        for trace in self.traces.by_ref() {
            let story = resolve::story(&trace, &self.reader.registry, self.arena);
            if self.reader.keep.as_ref().is_none_or(|matches| matches(&story, self.arena)) {
                return Some(story);
            }
            self.left_out += 1;
        }
        None
    }
}
