//! What the first pass notes of one stretch of a file.

use foldhash::HashMap;

use super::Result;
use crate::input::bytes::{Extent, Spool, Window};
use crate::input::error::Fault;
use crate::input::forms::Form;
use crate::otlp::TraceId;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::input) enum Item {
    #[default]
    Span,
    LogRecord,
    /// JSON text for `Trace::info`.
    TraceInfo,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::input) enum Encoding {
    #[default]
    Json,
    Protobuf,
    /// Protobuf that we made of another form. It stands in the segment's spool, not in the file.
    Converted,
}

/// What the items of one `ScopeSpans` or `ScopeLogs` share. An empty extent is an absent part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::input) struct Group {
    pub item: Item,
    pub encoding: Encoding,
    pub resource: Extent,
    pub resource_schema: Extent,
    pub scope: Extent,
    pub scope_schema: Extent,
}

/// One span or log record. There is one of these for each in memory, so it is kept small.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::input) struct Entry {
    offset: u64,
    length: u32,
    /// The line feeds before it.
    pub line: u32,
    /// Indexes into the lists of trace ids and of groups.
    pub trace: u32,
    pub group: u32,
}

impl Entry {
    pub(in crate::input) fn extent(self) -> Extent {
        Extent { offset: self.offset, length: self.length }
    }
}

#[derive(Default)]
pub(in crate::input) struct Segment {
    pub entries: Vec<Entry>,
    pub traces: Vec<TraceId>,
    pub groups: Vec<Group>,
    pub converted: Spool,
    /// Where each record starts.
    pub records: Vec<u64>,
    pub faults: Vec<Fault>,
    /// The form of the first record that had one.
    pub form: Option<Form>,
    /// Whether any record is meant for spans, though it may hold none.
    pub has_traces: bool,
    pub has_array: bool,
    pub metrics: u64,
    pub lines: u64,
    /// Where the next segment starts.
    pub end: u64,
    known: Known,
}

/// Finds what the segment already holds.
#[derive(Default)]
struct Known {
    traces: HashMap<TraceId, u32>,
    groups: HashMap<Group, u32>,
    parts: HashMap<(Encoding, Vec<u8>), Extent>,
    part_bytes: usize,
}

impl Segment {
    /// Adds an item. Its group follows, with [`Segment::close_groups`].
    pub(in crate::input) fn push(&mut self, trace_id: TraceId, extent: Extent, line: u64) {
        let trace = *self.known.traces.entry(trace_id).or_insert_with(|| {
            self.traces.push(trace_id);
            self.traces.len() as u32 - 1
        });
        let (Extent { offset, length }, line) = (extent, line.try_into().unwrap_or(u32::MAX));
        self.entries.push(Entry { offset, length, line, trace, group: u32::MAX });
    }

    /// Puts a run of entries into a group. A resource may be written after its spans.
    pub(in crate::input) fn assign(&mut self, entries: std::ops::Range<usize>, group: Group) {
        let number = *self.known.groups.entry(group).or_insert_with(|| {
            self.groups.push(group);
            self.groups.len() as u32 - 1
        });
        self.entries[entries].iter_mut().for_each(|entry| entry.group = number);
    }

    /// Where these bytes of the file were first seen. Most records repeat one resource.
    pub(in crate::input) fn first_copy(
        &mut self,
        extent: Extent,
        window: &Window<'_>,
    ) -> Result<Extent> {
        let key = (Encoding::Json, window.bytes(extent)?.into_owned());
        Ok(self.known.part(key, extent))
    }

    /// Frees what only the scan needed.
    pub(in crate::input) fn close(&mut self) {
        self.known = Known::default();
        self.entries.shrink_to_fit();
    }
}

impl Known {
    fn part(&mut self, key: (Encoding, Vec<u8>), extent: Extent) -> Extent {
        const MOST_BYTES: usize = 1 << 20;
        if self.part_bytes > MOST_BYTES {
            self.parts.clear();
            self.groups.clear();
            self.part_bytes = 0;
        }
        let length = key.1.len();
        *self.parts.entry(key).or_insert_with(|| {
            self.part_bytes += length;
            extent
        })
    }
}
