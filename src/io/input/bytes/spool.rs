//! Keeps bytes that cannot be read twice: in memory at first, then in one unnamed temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};

use super::store::read_exact_at;
use crate::io::input::error::Cause;

const BLOCK: usize = if cfg!(test) { 1000 } else { 1 << 20 };
const MEMORY: usize = if cfg!(test) { 2500 } else { 24 << 20 };

/// The room that all spools of one dump share.
#[derive(Default)]
pub(in crate::io::input) struct Scratch {
    /// Keep everything in memory, however much it is.
    avoids_disk: bool,
    memory_used: AtomicUsize,
    file: Mutex<Option<Arc<File>>>,
}

impl Scratch {
    pub(in crate::io::input) fn in_memory() -> Self {
        Scratch { avoids_disk: true, ..Scratch::default() }
    }

    fn keep(&self, bytes: &[u8]) -> io::Result<SpoolBlock> {
        let add = |used: usize| Some(used + bytes.len()).filter(|&sum| sum <= MEMORY);
        if self.avoids_disk
            || self.memory_used.fetch_update(Ordering::Relaxed, Ordering::Relaxed, add).is_ok()
        {
            return Ok(SpoolBlock::Memory(bytes.into()));
        }
        let mut slot = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let mut file = match &*slot {
            Some(file) => Arc::clone(file),
            None => Arc::clone(slot.insert(Arc::new(tempfile::tempfile()?))),
        };
        let offset = file.seek(SeekFrom::End(0))?;
        file.write_all(bytes)?;
        Ok(SpoolBlock::Disk(file, offset))
    }
}

enum SpoolBlock {
    Memory(Box<[u8]>),
    Disk(Arc<File>, u64),
}

/// Bytes that are appended, then closed, then read.
#[derive(Default)]
pub(in crate::io::input) struct Spool {
    /// All but the last are `BLOCK` long.
    blocks: Vec<SpoolBlock>,
    pending: Vec<u8>,
    length: u64,
}

impl Spool {
    pub(in crate::io::input) fn len(&self) -> u64 {
        self.length
    }

    pub(in crate::io::input) fn append(
        &mut self,
        mut bytes: &[u8],
        scratch: &Scratch,
    ) -> Result<(), Cause> {
        self.length += bytes.len() as u64;
        while let Some(part) = bytes.split_off(..BLOCK - self.pending.len()) {
            self.pending.extend_from_slice(part);
            self.flush(scratch)?;
        }
        self.pending.extend_from_slice(bytes);
        Ok(())
    }

    /// Appends all that `source` gives, and tells how the reading ended. Past the first block, another
    /// thread stores each block while the next is read or unpacked.
    pub(super) fn append_all(
        &mut self,
        source: &mut dyn Read,
        scratch: &Scratch,
    ) -> Result<io::Result<usize>, Cause> {
        let mut fill = |block: &mut Vec<u8>| {
            let result = source.take((BLOCK - block.len()) as u64).read_to_end(block);
            (result.is_err() || block.len() < BLOCK).then_some(result)
        };
        let mut block = std::mem::take(&mut self.pending);
        let mut end = fill(&mut block);
        if end.is_none() {
            let ((full, to_store), (stored, empty)) =
                (mpsc::sync_channel::<Vec<u8>>(1), mpsc::channel());
            let blocks = &mut self.blocks;
            let store = move || {
                to_store.into_iter().try_for_each(|mut block| {
                    blocks.push(scratch.keep(&block)?);
                    block.clear();
                    let _ = stored.send(block);
                    Ok(())
                })
            };
            let result = std::thread::scope(|scope| {
                let storing = std::thread::Builder::new().spawn_scoped(scope, store)?;
                while end.is_none() {
                    let next = empty.try_recv().unwrap_or_else(|_| Vec::with_capacity(BLOCK));
                    if full.send(std::mem::replace(&mut block, next)).is_err() {
                        break;
                    }
                    end = fill(&mut block);
                }
                drop(full);
                storing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            });
            result.map_err(Cause::Scratch)?;
        }
        self.length = (self.blocks.len() * BLOCK + block.len()) as u64;
        self.pending = block;
        Ok(end.unwrap_or(Ok(0)))
    }

    pub(in crate::io::input) fn close(&mut self, scratch: &Scratch) -> Result<(), Cause> {
        self.flush(scratch)?;
        self.pending = Vec::new();
        Ok(())
    }

    fn flush(&mut self, scratch: &Scratch) -> Result<(), Cause> {
        if !self.pending.is_empty() {
            self.blocks.push(scratch.keep(&self.pending).map_err(Cause::Scratch)?);
            self.pending.clear();
        }
        Ok(())
    }

    pub(super) fn read(&self, mut out: &mut [u8], mut offset: u64) -> io::Result<()> {
        while !out.is_empty() {
            let within = (offset % BLOCK as u64) as usize;
            let (part, rest) = out.split_at_mut(out.len().min(BLOCK - within));
            match self.blocks.get((offset / BLOCK as u64) as usize) {
                Some(SpoolBlock::Memory(bytes)) if within + part.len() <= bytes.len() => {
                    part.copy_from_slice(&bytes[within..within + part.len()]);
                }
                Some(SpoolBlock::Disk(file, start)) => {
                    read_exact_at(file, part, start + within as u64)?
                }
                _ => return Err(io::ErrorKind::UnexpectedEof.into()),
            }
            offset += part.len() as u64;
            out = rest;
        }
        Ok(())
    }
}
