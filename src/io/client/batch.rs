//! Packs whole traces into requests of a bounded size.

use crate::otlp::{Encoding, Span, json_encode, proto_encode};

/// A backend stores a request before it answers, so very many small spans would outlast the timeout.
const MOST_SPANS: u64 = 512;

/// The encoded `ResourceSpans` of some spans.
#[derive(Default)]
pub(crate) struct SpanBatch {
    pub bytes: Vec<u8>,
    pub spans: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct Packer {
    pub encoding: Encoding,
    pub max_bytes: usize,
}

impl Packer {
    /// Encodes a trace as one piece or, where that does not fit a request, as several.
    pub(crate) fn encode(self, spans: &[Span<'_>], pieces: &mut Vec<SpanBatch>) {
        let mut bytes = Vec::new();
        match self.encoding {
            Encoding::Protobuf => proto_encode::request(spans, &mut bytes),
            Encoding::Json => json_encode::resource_spans(spans, &mut bytes),
        }
        if spans.len() > 1 && !self.fits(bytes.len()) {
            let parts = bytes.len().div_ceil(self.max_bytes).max(2);
            drop(bytes);
            spans.chunks(spans.len().div_ceil(parts)).for_each(|part| self.encode(part, pieces));
        } else if !spans.is_empty() {
            pieces.push(SpanBatch { bytes, spans: spans.len() as u64 });
        }
    }

    /// Adds a piece to the open batch. If there is no room, gives that batch and opens the next.
    pub(crate) fn add(self, open: &mut SpanBatch, piece: SpanBatch) -> Option<SpanBatch> {
        let separator: &[u8] = if self.encoding == Encoding::Json { b"," } else { b"" };
        let length = open.bytes.len() + separator.len() + piece.bytes.len();
        if open.spans == 0 || open.spans + piece.spans > MOST_SPANS || !self.fits(length) {
            return Some(std::mem::replace(open, piece)).filter(|full| full.spans > 0);
        }
        open.bytes.extend_from_slice(separator);
        open.bytes.extend_from_slice(&piece.bytes);
        open.spans += piece.spans;
        None
    }

    /// The body of the request that carries a batch.
    pub(crate) fn request(self, batch: SpanBatch) -> Vec<u8> {
        match self.encoding {
            Encoding::Protobuf => batch.bytes,
            Encoding::Json => {
                [json_encode::REQUEST_START, &batch.bytes, json_encode::REQUEST_END].concat()
            }
        }
    }

    fn fits(self, length: usize) -> bool {
        let envelope = match self.encoding {
            Encoding::Protobuf => 0,
            Encoding::Json => json_encode::REQUEST_START.len() + json_encode::REQUEST_END.len(),
        };
        length + envelope <= self.max_bytes
    }
}
