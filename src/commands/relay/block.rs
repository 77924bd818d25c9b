//! How a request is stored. It is cut into parts, one for each trace, and the parts are packed into
//! blocks. A part is a header and an OTLP protobuf request.

use std::ops::Range;

use bytes::{Buf, BufMut};

use crate::genai::resolve;
use crate::io::store::{BLOCK_BYTES, footprint};
use crate::otlp::{ExportRequest, Id, TraceId, proto_encode};
use crate::text::json::Arena;

/// The trace's id, a flag for the root, the number of spans and the length of the content.
const HEADER_BYTES: usize = 16 + 1 + 4 + 4;

/// What one request held of one trace: spans, or else log records.
#[derive(Clone)]
pub(super) struct Part {
    pub trace: TraceId,
    pub has_root: bool,
    /// Zero for log records.
    pub spans: u32,
    /// Where its content stands in the block.
    pub content: Range<u32>,
}

pub(super) struct Block {
    pub bytes: Vec<u8>,
    pub parts: Vec<Part>,
}

/// The blocks of one request.
#[derive(Default)]
pub(super) struct Blocks {
    pub list: Vec<Block>,
    /// The spans or log records in them.
    pub items: u64,
    content_bytes: usize,
}

impl Blocks {
    /// Each part repeats its resource, so the parts can be much larger than the request. Gives
    /// nothing if they exceed `most_bytes`.
    pub(super) fn of(request: &ExportRequest<'_>, most_bytes: usize) -> Option<Self> {
        let (arena, mut blocks, mut content) = (Arena::new(), Blocks::default(), Vec::new());
        let spans = by_trace(request.spans(&arena), |span| span.trace_id);
        for spans in spans.chunk_by(|a, b| a.trace_id == b.trace_id) {
            proto_encode::request(spans, &mut content);
            let has_root = spans.iter().any(|span| span.parent_id.is_none());
            blocks.add(spans[0].trace_id, has_root, spans.len(), &mut content, most_bytes)?;
        }
        let mut records = request.log_records();
        records.retain(resolve::belongs_on_span);
        let records = by_trace(records, |record| record.trace_id);
        for records in records.chunk_by(|a, b| a.trace_id == b.trace_id) {
            proto_encode::log_request(records, &mut content);
            blocks.add(records[0].trace_id, false, 0, &mut content, most_bytes)?;
        }
        blocks.items = (spans.len() + records.len()) as u64;
        Some(blocks)
    }

    pub(super) fn footprint(&self) -> u64 {
        self.list.iter().map(|block| footprint(block.bytes.len())).sum()
    }

    pub(super) fn part_count(&self) -> usize {
        self.list.iter().map(|block| block.parts.len()).sum()
    }

    /// Empties `content`.
    fn add(
        &mut self,
        trace: TraceId,
        has_root: bool,
        spans: usize,
        content: &mut Vec<u8>,
        most_bytes: usize,
    ) -> Option<()> {
        let size = HEADER_BYTES + content.len();
        self.content_bytes += size;
        if self.content_bytes > most_bytes {
            return None;
        }
        if self.list.last().is_none_or(|block| block.bytes.len() + size > BLOCK_BYTES) {
            let bytes = Vec::with_capacity(size.max(BLOCK_BYTES));
            self.list.push(Block { bytes, parts: Vec::new() });
        }
        let Block { bytes, parts } = self.list.last_mut()?;
        let (spans, length) = (u32::try_from(spans).ok()?, u32::try_from(content.len()).ok()?);
        bytes.put_slice(&trace.0);
        bytes.put_u8(has_root.into());
        bytes.put_u32(spans);
        bytes.put_u32(length);
        let start = bytes.len() as u32;
        bytes.append(content);
        parts.push(Part { trace, has_root, spans, content: start..start.checked_add(length)? });
        Some(())
    }
}

/// Brings each trace's items together, and keeps the order of the traces and of their items.
fn by_trace<T>(mut items: Vec<T>, trace: impl Fn(&T) -> TraceId) -> Vec<T> {
    let mut ranks = foldhash::HashMap::default();
    items.iter().for_each(|item| {
        let next = ranks.len();
        ranks.entry(trace(item)).or_insert(next);
    });
    items.sort_by_cached_key(|item| ranks[&trace(item)]);
    items
}

/// The parts of a stored block, unless it is corrupt.
pub(super) fn parts_of(block: &[u8]) -> Option<Vec<Part>> {
    let (mut rest, mut parts) = (block, Vec::new());
    while !rest.is_empty() {
        let trace = Id(rest.try_get_u128().ok()?.to_be_bytes());
        let has_root = rest.try_get_u8().ok()? != 0;
        let (spans, length) = (rest.try_get_u32().ok()?, rest.try_get_u32().ok()?);
        let start = (block.len() - rest.len()) as u32;
        rest = rest.get(length as usize..)?;
        parts.push(Part { trace, has_root, spans, content: start..start + length });
    }
    Some(parts)
}
