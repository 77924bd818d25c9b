//! Counts each file's spans by convention. Only a span that follows none has its values read.

mod render;
mod suggest;

pub(crate) use suggest::Suggestion;

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use foldhash::{HashMap, HashSet};

use crate::commands::reader::Reader;
use crate::genai::conventions::{BY_SHAPE, NO_CONVENTION, Registry};
use crate::genai::resolve::Logs;
use crate::io::input::InputError;
use crate::io::input::source::{DecodedBatch, Source};
use crate::otlp::{Span, Trace};

/// Enough to tell who emitted a convention and what gave it away. A file may have any number.
const MOST_LIBRARIES: usize = 20;
const MOST_EVIDENCE: usize = 4;

pub(crate) struct ConventionCounts<'d> {
    source: &'d dyn Source,
    /// One for each of the source's files.
    files: Vec<FileCount<'d>>,
}

#[derive(Clone, Default)]
struct FileCount<'r> {
    traces: u64,
    conventions: BTreeMap<&'r str, ConventionCount>,
}

#[derive(Clone, Default)]
struct ConventionCount {
    spans: u64,
    /// The names and versions of the instrumentation scopes.
    libraries: Vec<(String, String)>,
    evidence: Vec<String>,
}

impl<'d> ConventionCounts<'d> {
    pub(crate) fn read(reader: &'d Reader) -> Result<Self, InputError> {
        let mut files = vec![FileCount::default(); reader.source.files().len()];
        reader.source.process(
            |batch| count(&batch, &reader.registry),
            |counts| {
                counts.into_iter().for_each(|(file, count)| files[file as usize].add(count));
                Ok::<_, InputError>(ControlFlow::Continue(()))
            },
        )?;
        Ok(ConventionCounts { source: &*reader.source, files })
    }
}

fn count<'r>(batch: &DecodedBatch<'_>, registry: &'r Registry) -> HashMap<u32, FileCount<'r>> {
    let mut files = HashMap::<u32, FileCount>::default();
    let mut files_of_trace = Vec::new();
    for trace in &batch.traces {
        let logs = Logs::new(trace);
        files_of_trace.clear();
        for span in once_per_file(trace) {
            let file = span.place.file;
            let convention = registry.detect(span, logs.of(span.id), batch.arena);
            let (name, by_shape) = match convention {
                Some(convention) => (convention.name, &[][..]),
                None => match registry.read(span, &[], batch.arena).by_shape {
                    [] => (NO_CONVENTION, &[][..]),
                    places => (BY_SHAPE.name, places),
                },
            };
            let count = files.entry(file).or_default().conventions.entry(name).or_default();
            count.spans += 1;
            let places = by_shape.iter().map(|&place| place.to_owned());
            extend_unique(&mut count.evidence, places, MOST_EVIDENCE);
            if count.add_library(span) {
                let evidence =
                    convention.into_iter().flat_map(|convention| convention.evidence(span));
                extend_unique(&mut count.evidence, evidence.take(MOST_EVIDENCE), MOST_EVIDENCE);
            }
            files_of_trace.push(file);
        }
        files_of_trace.sort_unstable();
        files_of_trace.dedup();
        files_of_trace.iter().for_each(|&file| files.entry(file).or_default().traces += 1);
    }
    files
}

/// A span that two files hold counts in each, and one that a file holds twice counts once.
fn once_per_file<'t, 'a>(trace: &'t Trace<'a>) -> impl Iterator<Item = &'t Span<'a>> {
    let key = |span: &Span<'_>| (span.place.file, span.id);
    let firsts = trace.spans.iter().filter(|_| !trace.repeats.is_empty());
    let mut seen: HashSet<_> = firsts.map(key).collect();
    trace.spans.iter().chain(trace.repeats.iter().filter(move |span| seen.insert(key(span))))
}

impl FileCount<'_> {
    fn spans(&self) -> u64 {
        self.conventions.values().map(|count| count.spans).sum()
    }

    fn add(&mut self, other: Self) {
        self.traces += other.traces;
        for (name, more) in other.conventions {
            let count = self.conventions.entry(name).or_default();
            count.spans += more.spans;
            extend_unique(&mut count.libraries, more.libraries, MOST_LIBRARIES);
            extend_unique(&mut count.evidence, more.evidence, MOST_EVIDENCE);
        }
    }
}

impl ConventionCount {
    /// True if the span's library is a new one.
    fn add_library(&mut self, span: &Span<'_>) -> bool {
        let scope = &span.origin.scope;
        let is_known =
            |(name, version): &(String, String)| name == scope.name && version == scope.version;
        let is_new = self.libraries.len() < MOST_LIBRARIES && !self.libraries.iter().any(is_known);
        if is_new {
            self.libraries.push((scope.name.to_owned(), scope.version.to_owned()));
        }
        is_new
    }
}

fn extend_unique<T: PartialEq>(list: &mut Vec<T>, items: impl IntoIterator<Item = T>, most: usize) {
    for item in items {
        if list.len() < most && !list.contains(&item) {
            list.push(item);
        }
    }
}
