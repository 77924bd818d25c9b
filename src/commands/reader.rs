//! Takes whole traces from a source, reads their facts and resolves them. Every command that
//! looks at traces starts here.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use super::filter::Filter;
use crate::genai::conventions::Registry;
use crate::genai::model::TraceFacts;
use crate::genai::resolve;
use crate::io::input::source::Source;
use crate::io::input::{InputError, Wrapper};
use crate::otlp::Trace;
use crate::text::json::Arena;
use crate::text::terminal::{counted, printable};

pub(crate) struct Reader {
    pub source: Box<dyn Source>,
    pub registry: Registry,
    filter: Option<Filter>,
}

impl Reader {
    pub(crate) fn new(source: impl Source + 'static, registry: Registry) -> Self {
        Reader { source: Box::new(source), registry, filter: None }
    }

    /// Leaves out the traces that do not match.
    pub(crate) fn keep_only(&mut self, filter: Filter) {
        self.filter = Some(filter);
    }

    /// A sentence for each clause of the filter that is likely to be a mistake.
    pub(crate) fn filter_doubts(&self) -> Vec<String> {
        self.filter.iter().flat_map(Filter::doubts).collect()
    }

    /// A line for each file that was passed over, and for each thing that was assumed.
    pub(crate) fn notes(&self) -> Vec<String> {
        let passed_over = self.source.passed_over().iter();
        let passed_over =
            passed_over.map(|file| format!("passed over {}: {}", file.path, file.reason));
        // A folder of exports would otherwise repeat one note for each of its files.
        let mut paths_by_note = BTreeMap::<&str, Vec<&str>>::new();
        for file in self.source.files() {
            let is_recoded = file.wrappers.all().any(|wrapper| wrapper == Wrapper::Windows1252);
            let recoded =
                is_recoded.then_some("its text is not UTF-8, and was read as Windows-1252");
            for note in file.notes.iter().map(String::as_str).chain(recoded) {
                paths_by_note.entry(note).or_default().push(&file.path);
            }
        }
        let assumed = paths_by_note.into_iter().map(|(note, paths)| match paths.len() as u64 - 1 {
            0 => format!("{}: {note}", paths[0]),
            others => format!("{} and {}: {note}", paths[0], counted(others, "other file")),
        });
        passed_over.chain(assumed).map(|line| printable(&line).into_owned()).collect()
    }

    /// A line for each broken record that was left out.
    pub(crate) fn skipped(&self) -> Vec<String> {
        self.source
            .skipped()
            .iter()
            .map(|record| format!("skipped {}", printable(record)))
            .collect()
    }

    /// Runs `work` on each batch in parallel, and `consume` on the results in the input's order.
    pub(crate) fn process<T: Send, E: From<InputError> + Send>(
        &self,
        work: impl Fn(TraceBatch<'_>) -> T + Sync,
        consume: impl FnMut(T) -> Result<ControlFlow<()>, E> + Send,
    ) -> Result<(), E> {
        self.process_in_pieces(|batch, _| work(batch), consume)
    }

    /// The same, but `work` can pass on the first pieces of a large result before it returns the last.
    pub(crate) fn process_in_pieces<T: Send, E: From<InputError> + Send>(
        &self,
        work: impl Fn(TraceBatch<'_>, &dyn Fn(T)) -> T + Sync,
        consume: impl FnMut(T) -> Result<ControlFlow<()>, E> + Send,
    ) -> Result<(), E> {
        self.source.process_in_pieces(
            |batch, give| {
                let stray_logs =
                    batch.stray_logs.iter().filter(|log| resolve::belongs_on_span(log)).count();
                let batch = TraceBatch {
                    arena: batch.arena,
                    stray_logs: stray_logs as u64,
                    left_out: 0,
                    traces: batch.traces.into_iter(),
                    reader: self,
                };
                work(batch, give)
            },
            consume,
        )
    }
}

/// The traces of one batch, each read and resolved when its turn comes.
pub(crate) struct TraceBatch<'a> {
    pub arena: &'a Arena,
    /// GenAI log records whose trace has no span in the input.
    pub stray_logs: u64,
    /// The traces so far that did not match the filter.
    pub left_out: u64,
    traces: std::vec::IntoIter<Trace<'a>>,
    reader: &'a Reader,
}

impl<'a> Iterator for TraceBatch<'a> {
    type Item = TraceFacts<'a>;

    fn next(&mut self) -> Option<TraceFacts<'a>> {
        for raw in self.traces.by_ref() {
            let trace = resolve::read_trace(&raw, &self.reader.registry, self.arena);
            if self.reader.filter.as_ref().is_none_or(|filter| filter.matches(&trace, self.arena)) {
                return Some(trace);
            }
            self.left_out += 1;
        }
        None
    }
}
