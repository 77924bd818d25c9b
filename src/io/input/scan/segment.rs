//! What the first pass notes of one stretch of a file.

use std::ops::Range;

use foldhash::HashMap;

use super::{Context, Result};
use crate::io::input::bytes::{Extent, Scratch, Spool, Window};
use crate::io::input::error::{Cause, Fault};
use crate::io::input::forms::{Form, Notes};
use crate::otlp::TraceId;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::io::input) enum Item {
    #[default]
    Span,
    /// A part of a span that its form saves apart, such as its end or a score.
    SpanUpdate,
    LogRecord,
    /// JSON text for `Trace::info`.
    TraceInfo,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::io::input) enum Encoding {
    #[default]
    Json,
    Protobuf,
    /// Protobuf that we made of another form. It stands in the segment's spool, not in the file.
    Converted,
}

/// What the items of one `ScopeSpans` or `ScopeLogs` share. An empty extent is an absent part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(in crate::io::input) struct Group {
    pub item: Item,
    pub encoding: Encoding,
    pub resource: Extent,
    pub resource_schema: Extent,
    pub scope: Extent,
    pub scope_schema: Extent,
}

/// One span or log record. There is one of these for each in memory, so it is kept small.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::io::input) struct Entry {
    offset: u64,
    length: u32,
    /// The line feeds before it.
    pub line: u32,
    /// Indexes into the lists of trace ids and of groups.
    pub trace: u32,
    pub group: u32,
}

impl Entry {
    pub(in crate::io::input) fn extent(self) -> Extent {
        Extent { offset: self.offset, length: self.length }
    }
}

#[derive(Default)]
pub(in crate::io::input) struct Segment {
    pub entries: Vec<Entry>,
    pub traces: Vec<TraceId>,
    pub groups: Vec<Group>,
    pub converted: Spool,
    /// Where each record starts.
    pub records: Vec<u64>,
    pub faults: Vec<Fault>,
    /// The text, and the JSON of no known form, that stands between the records.
    pub other_text: Vec<Range<u64>>,
    /// The blocks of console output that were read, which the scan for JSON takes for other text.
    pub printed: Vec<Range<u64>>,
    pub has_odd_line: bool,
    /// Where an item of no known form stands in a list of records.
    pub strays: Vec<u64>,
    pub form: Option<Form>,
    /// Whether any record is meant for spans, though it may hold none.
    pub has_traces: bool,
    pub has_array: bool,
    pub metrics: u64,
    pub notes: Notes,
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
    /// A file is named after its first record of spans, whatever logs or metrics come before.
    pub(in crate::io::input) fn note_form(&mut self, form: Form, has_traces: bool) {
        if self.form.is_none() || has_traces && !self.has_traces {
            self.form = Some(form);
        }
        self.has_traces |= has_traces;
    }

    /// Adds an item. Its group follows, with [`Segment::assign_scopes`].
    pub(in crate::io::input) fn push(&mut self, trace_id: TraceId, extent: Extent, line: u64) {
        let trace = *self.known.traces.entry(trace_id).or_insert_with(|| {
            self.traces.push(trace_id);
            self.traces.len() as u32 - 1
        });
        let (Extent { offset, length }, line) = (extent, line.try_into().unwrap_or(u32::MAX));
        self.entries.push(Entry { offset, length, line, trace, group: u32::MAX });
    }

    /// Groups the entries of each scope of a resource, which may be written after its spans.
    pub(in crate::io::input) fn assign_scopes(
        &mut self,
        scopes: Vec<(Range<usize>, Group)>,
        shared: Group,
    ) {
        let Group { resource, resource_schema, .. } = shared;
        for (entries, group) in scopes.into_iter().filter(|(entries, _)| !entries.is_empty()) {
            self.assign(entries, Group { resource, resource_schema, ..group });
        }
    }

    fn assign(&mut self, entries: Range<usize>, group: Group) {
        let number = *self.known.groups.entry(group).or_insert_with(|| {
            self.groups.push(group);
            self.groups.len() as u32 - 1
        });
        self.entries[entries].iter_mut().for_each(|entry| entry.group = number);
    }

    /// Where these bytes of the file were first seen. Most records repeat one resource.
    pub(in crate::io::input) fn first_copy(
        &mut self,
        extent: Extent,
        window: &Window<'_>,
    ) -> Result<Extent> {
        let key = (Encoding::Json, window.bytes(extent)?.into_owned());
        Ok(self.known.part(key, extent))
    }

    /// Adds an item that was converted from another form.
    pub(super) fn spool_item(
        &mut self,
        trace_id: TraceId,
        bytes: &[u8],
        line: u64,
        group: Group,
        scratch: &Scratch,
    ) -> std::result::Result<(), Cause> {
        self.push(trace_id, self.next_spooled(bytes)?, line);
        self.assign(self.entries.len() - 1..self.entries.len(), group);
        self.converted.append(bytes, scratch)
    }

    /// Where a converted resource or scope stands in the spool.
    pub(super) fn spool_part(
        &mut self,
        bytes: Vec<u8>,
        scratch: &Scratch,
    ) -> std::result::Result<Extent, Cause> {
        let new = self.next_spooled(&bytes)?;
        let extent = self.known.part((Encoding::Converted, bytes.clone()), new);
        if extent == new {
            self.converted.append(&bytes, scratch)?;
        }
        Ok(extent)
    }

    fn next_spooled(&self, bytes: &[u8]) -> std::result::Result<Extent, Cause> {
        let length = bytes.len().try_into().map_err(|_| Cause::TooLarge(u32::MAX.into()))?;
        Ok(Extent { offset: self.converted.len(), length })
    }

    /// Notes a fault if the scan may go on after it, and otherwise gives it back.
    pub(in crate::io::input) fn skip(&mut self, fault: Fault, context: &Context<'_>) -> Result<()> {
        if !(context.options.skip_invalid && fault.cause.is_skippable()) {
            return Err(fault);
        }
        self.faults.push(fault);
        Ok(())
    }

    /// Ends the scan of a file that is read as one segment.
    pub(in crate::io::input) fn finished(
        mut self,
        outcome: Result<()>,
        context: &Context<'_>,
    ) -> Self {
        let closed = self.converted.close(context.scratch);
        self.faults.extend(outcome.and(closed.map_err(|cause| Fault { offset: 0, cause })).err());
        self.close();
        self
    }

    /// Frees what only the scan needed.
    pub(in crate::io::input) fn close(&mut self) {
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
