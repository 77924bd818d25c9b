//! Orders the notes of the first pass by trace, and cuts them into batches.

use std::ops::Range;

use foldhash::HashMap;

use super::bytes::Store;
use super::scan::{Encoding, Entry, Group, Item, Segment};
use crate::otlp::TraceId;

/// A batch's bytes, and what is made of them, should fit in a core's own cache.
const BATCH_BYTES: u64 = if cfg!(test) { 2000 } else { 512 << 10 };

/// Which bytes a group's extents point into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum StoreId {
    File(u32),
    Converted(u32),
}

pub(super) struct PlacedGroup {
    pub group: Group,
    pub file: u32,
    pub store: StoreId,
}

#[derive(Default)]
pub(super) struct Index {
    /// Traces come in the order of their first item, and their items in the order of the input.
    pub entries: Vec<Entry>,
    pub trace_ids: Vec<TraceId>,
    pub groups: Vec<PlacedGroup>,
    pub converted: Vec<Store>,
    pub batches: Vec<Range<usize>>,
    pub span_count: u64,
    pub trace_count: u64,
}

impl Index {
    /// Takes the segments of each file.
    pub(super) fn new(files: Vec<Vec<Segment>>) -> Self {
        let mut index = Index::default();
        let mut numbers = HashMap::default();
        let mut runs = Vec::new();
        for (file, segments) in files.into_iter().enumerate() {
            let mut lines = 0;
            for segment in segments {
                let lines_before = lines;
                lines += segment.lines;
                runs.push(index.adopt(segment, file as u32, lines_before, &mut numbers));
            }
        }
        drop(numbers);
        index.sort(runs);
        index.cut();
        index
    }

    /// Renumbers a segment's entries for the whole dump.
    fn adopt(
        &mut self,
        segment: Segment,
        file: u32,
        lines_before: u64,
        numbers: &mut HashMap<TraceId, u32>,
    ) -> Vec<Entry> {
        let Segment { mut entries, traces, groups, converted, .. } = segment;
        let number = |id| {
            *numbers.entry(id).or_insert_with(|| {
                self.trace_ids.push(id);
                self.trace_ids.len() as u32 - 1
            })
        };
        let traces: Vec<u32> = traces.into_iter().map(number).collect();
        for entry in &mut entries {
            entry.trace = traces[entry.trace as usize];
            entry.group += self.groups.len() as u32;
            entry.line = (lines_before + u64::from(entry.line)).try_into().unwrap_or(u32::MAX);
        }
        let spool = StoreId::Converted(self.converted.len() as u32);
        if converted.len() > 0 {
            self.converted.push(Store::Spool(converted));
        }
        self.groups.extend(groups.into_iter().map(|group| {
            let is_converted = group.encoding == Encoding::Converted;
            PlacedGroup {
                group,
                file,
                store: if is_converted { spool } else { StoreId::File(file) },
            }
        }));
        entries
    }

    /// A counting sort: it is stable, and linear.
    fn sort(&mut self, runs: Vec<Vec<Entry>>) {
        let mut next = vec![0; self.trace_ids.len()];
        runs.iter().flatten().for_each(|entry| next[entry.trace as usize] += 1);
        let mut total = 0;
        for slot in &mut next {
            total += std::mem::replace(slot, total);
        }
        self.entries = vec![Entry::default(); total];
        for entry in runs.into_iter().flatten() {
            self.entries[next[entry.trace as usize]] = entry;
            next[entry.trace as usize] += 1;
        }
    }

    fn cut(&mut self) {
        let (mut start, mut end, mut bytes) = (0, 0, 0);
        for trace in self.entries.chunk_by(|a, b| a.trace == b.trace) {
            let is_span =
                |entry: &&Entry| self.groups[entry.group as usize].group.item == Item::Span;
            let spans = trace.iter().filter(is_span).count() as u64;
            self.span_count += spans;
            self.trace_count += u64::from(spans > 0);
            // Log records with no span need not stay together, and there may be very many.
            for part in trace.chunks(if spans > 0 { trace.len() } else { 1 }) {
                end += part.len();
                bytes += part.iter().map(|entry| u64::from(entry.extent().length)).sum::<u64>();
                if bytes >= BATCH_BYTES || end == self.entries.len() {
                    self.batches.push(start..end);
                    (start, bytes) = (end, 0);
                }
            }
        }
    }
}
