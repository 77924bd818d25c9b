//! Packs whole traces into requests of a bounded size.

use crate::otlp::{Encoding, Span, TraceId, json_encode, proto_encode};

/// A backend stores a request before it answers, so very many small spans would outlast the timeout.
pub(crate) const MOST_SPANS: u64 = 512;

/// The encoded `ResourceSpans` of one trace, or of part of a trace that fits no request.
pub(crate) struct Piece {
    pub trace: TraceId,
    pub bytes: Vec<u8>,
    pub spans: u64,
}

/// The pieces of one request. They stay apart, so that a refused request can be split.
#[derive(Default)]
pub(crate) struct SpanBatch {
    pub pieces: Vec<Piece>,
    pub spans: u64,
    /// The size of the request, before compression.
    pub bytes: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Packer {
    pub encoding: Encoding,
    pub max_bytes: usize,
}

impl Packer {
    /// Encodes a trace as one piece or, where that does not fit a request, as several.
    pub(crate) fn encode(self, spans: &[Span<'_>], pieces: &mut Vec<Piece>) {
        let Some(first) = spans.first() else { return };
        let mut bytes = Vec::new();
        match self.encoding {
            Encoding::Protobuf => proto_encode::request(spans, &mut bytes),
            Encoding::Json => json_encode::resource_spans(spans, &mut bytes),
        }
        if spans.len() > 1 && self.alone(bytes.len()) > self.max_bytes {
            let parts = bytes.len().div_ceil(self.max_bytes).max(2);
            drop(bytes);
            spans.chunks(spans.len().div_ceil(parts)).for_each(|part| self.encode(part, pieces));
        } else {
            pieces.push(Piece { trace: first.trace_id, bytes, spans: spans.len() as u64 });
        }
    }

    /// Adds a piece to the open batch. If there is no room, gives that batch and opens the next.
    pub(crate) fn add(self, open: &mut SpanBatch, piece: Piece) -> Option<SpanBatch> {
        let [_, separator, _] = punctuation(self.encoding);
        let bytes = open.bytes + separator.len() + piece.bytes.len();
        if open.spans == 0 || open.spans + piece.spans > MOST_SPANS || bytes > self.max_bytes {
            let (spans, bytes) = (piece.spans, self.alone(piece.bytes.len()));
            let next = SpanBatch { pieces: vec![piece], spans, bytes };
            return Some(std::mem::replace(open, next)).filter(|full| full.spans > 0);
        }
        (open.bytes, open.spans) = (bytes, open.spans + piece.spans);
        open.pieces.push(piece);
        None
    }

    /// The size of a request that holds only a piece of this size.
    fn alone(self, length: usize) -> usize {
        let [start, _, end] = punctuation(self.encoding);
        start.len() + length + end.len()
    }
}

/// What stands before, between and after the pieces of a request.
fn punctuation(encoding: Encoding) -> [&'static [u8]; 3] {
    match encoding {
        Encoding::Protobuf => [b""; 3],
        Encoding::Json => [json_encode::REQUEST_START, b",", json_encode::REQUEST_END],
    }
}

/// The body of the request that carries these pieces.
pub(super) fn request(encoding: Encoding, pieces: &[Piece]) -> Vec<u8> {
    let [start, separator, end] = punctuation(encoding);
    let parts = pieces.iter().flat_map(|piece| [separator, &piece.bytes]).skip(1);
    [start].into_iter().chain(parts).chain([end]).collect::<Vec<_>>().concat()
}
