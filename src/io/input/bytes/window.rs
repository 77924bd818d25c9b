//! A moving view of a store, for reading it from front to back in bounded memory.

use std::borrow::Cow;

use super::{Extent, StoreReader};
use crate::io::input::error::Fault;

/// Small enough to stay in the processor's cache between being read and being scanned. Here and
/// elsewhere, unit tests take a tiny size so that small samples cross its edges.
const SIZE: usize = if cfg!(test) { 300 } else { 128 << 10 };

pub(in crate::io::input) struct Window<'s> {
    reader: StoreReader<'s>,
    length: u64,
    /// Holds the store's bytes from `start` on.
    buffer: Vec<u8>,
    start: u64,
    at: usize,
}

impl<'s> Window<'s> {
    pub(in crate::io::input) fn new(reader: StoreReader<'s>, length: u64) -> Self {
        Window { reader, length, buffer: Vec::new(), start: 0, at: 0 }
    }

    /// The length of the whole store.
    pub(in crate::io::input) fn len(&self) -> u64 {
        self.length
    }

    #[inline(always)]
    pub(in crate::io::input) fn offset(&self) -> u64 {
        self.start + self.at as u64
    }

    /// The next bytes: at least `wanted`, unless the store ends sooner.
    #[inline(always)]
    pub(in crate::io::input) fn ahead(&mut self, wanted: usize) -> Result<&[u8], Fault> {
        if self.buffer.len() - self.at < wanted {
            self.refill(wanted)?;
        }
        Ok(&self.buffer[self.at..])
    }

    #[cold]
    fn refill(&mut self, wanted: usize) -> Result<(), Fault> {
        if self.start + self.buffer.len() as u64 >= self.length {
            return Ok(());
        }
        let offset = self.offset();
        let size = (self.length - offset).min(wanted.max(SIZE) as u64);
        self.buffer.resize(size as usize, 0);
        (self.start, self.at) = (offset, 0);
        self.reader.read(&mut self.buffer, offset).map_err(|cause| Fault { offset, cause })
    }

    /// Passes bytes that [`Window::ahead`] has shown.
    #[inline(always)]
    pub(in crate::io::input) fn advance(&mut self, count: usize) {
        self.at += count;
    }

    pub(in crate::io::input) fn seek(&mut self, offset: u64) {
        match offset.checked_sub(self.start).filter(|&at| at <= self.buffer.len() as u64) {
            Some(at) => self.at = at as usize,
            None => {
                self.buffer.clear();
                (self.start, self.at) = (offset.min(self.length), 0);
            }
        }
    }

    /// Any bytes of the store. The window stays where it is.
    pub(in crate::io::input) fn bytes(&self, extent: Extent) -> Result<Cow<'_, [u8]>, Fault> {
        let Extent { offset, length } = extent;
        let rest = offset.checked_sub(self.start).and_then(|at| self.buffer.get(at as usize..));
        if let Some(bytes) = rest.and_then(|rest| rest.get(..length as usize)) {
            return Ok(Cow::Borrowed(bytes));
        }
        let mut bytes = vec![0; length as usize];
        self.reader.read(&mut bytes, offset).map_err(|cause| Fault { offset, cause })?;
        Ok(Cow::Owned(bytes))
    }

    /// Moves to the next `needle` that starts before `limit`, and tells whether there is one.
    pub(in crate::io::input) fn find(&mut self, needle: &[u8], limit: u64) -> Result<bool, Fault> {
        while self.offset() < limit {
            let bytes = self.ahead(needle.len())?;
            let (found, seen) = (memchr::memmem::find(bytes, needle), bytes.len());
            match found {
                Some(index) => {
                    self.advance(index);
                    return Ok(self.offset() < limit);
                }
                None if seen < needle.len() => {
                    self.advance(seen);
                    break;
                }
                None => self.advance(seen + 1 - needle.len()),
            }
        }
        Ok(false)
    }

    /// Moves on to `offset`. Gives the number of line feeds passed, and the offset after the last.
    pub(in crate::io::input) fn count_lines(
        &mut self,
        offset: u64,
    ) -> Result<(u64, Option<u64>), Fault> {
        let (mut count, mut line_start) = (0, None);
        while self.offset() < offset.min(self.length) {
            let here = self.offset();
            let bytes = self.ahead(1)?;
            let bytes = &bytes[..(offset - here).min(bytes.len() as u64) as usize];
            count += memchr::memchr_iter(b'\n', bytes).count() as u64;
            line_start =
                memchr::memrchr(b'\n', bytes).map(|at| here + at as u64 + 1).or(line_start);
            let passed = bytes.len();
            self.advance(passed);
        }
        Ok((count, line_start))
    }
}
