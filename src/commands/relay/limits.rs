//! How `--max-memory` and `--max-disk` are shared out.

use super::index::BYTES_PER_PART;

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub memory: usize,
    pub disk: u64,
}

impl Limits {
    /// For the bodies of all requests together.
    pub(crate) fn buffered_bytes(self) -> usize {
        self.memory / 4
    }

    /// A request may be held twice, compressed and not, and must still fit the buffer.
    pub(crate) fn request_bytes(self) -> usize {
        self.buffered_bytes() / 2
    }

    /// The most of one trace that is converted together. Conversion needs several times as much.
    pub(crate) fn trace_bytes(self) -> usize {
        self.memory / 8
    }

    pub(super) fn cache_bytes(self) -> usize {
        self.memory / 32
    }

    /// Whether the store has room for so many bytes, and the index for so many parts. The store's
    /// file grows by doubling, and reuses a page only some transactions after it was freed.
    pub(super) fn holds(self, bytes: u64, parts: usize) -> bool {
        bytes <= self.disk / 5 * 2 && parts <= self.memory / 4 / BYTES_PER_PART
    }
}
