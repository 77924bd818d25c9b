//! Reads at an offset, from a file, a spool or memory. A memory map would count as resident memory, and
//! would kill the process if the file were cut.

use std::fs::{File, Metadata};
use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use bytes::Bytes;

use super::Spool;
use crate::io::input::error::Cause;
use crate::io::input::sniff::HEAD;

/// A run of bytes in a store.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::io::input) struct Extent {
    pub offset: u64,
    pub length: u32,
}

impl Extent {
    pub(in crate::io::input) fn end(self) -> u64 {
        self.offset + u64::from(self.length)
    }
}

pub(in crate::io::input) enum Store {
    /// Only what the file held when it was first opened is read, however much it grows.
    File {
        path: PathBuf,
        first_seen: Box<Metadata>,
        handle: Option<Arc<File>>,
    },
    Spool(Spool),
    Memory(Bytes),
}

impl Store {
    pub(in crate::io::input) fn len(&self) -> u64 {
        match self {
            Store::File { first_seen, .. } => first_seen.len(),
            Store::Spool(spool) => spool.len(),
            Store::Memory(bytes) => bytes.len() as u64,
        }
    }

    /// The first bytes, which tell what the content is.
    pub(in crate::io::input) fn head(&self) -> Result<Vec<u8>, Cause> {
        let mut head = vec![0; self.len().min(HEAD as u64) as usize];
        self.reader()?.read(&mut head, 0).map(|()| head)
    }

    /// Closes the file until it is needed again: a process may hold only so many open.
    pub(in crate::io::input) fn release(&mut self) {
        if let Store::File { handle, .. } = self {
            *handle = None;
        }
    }

    /// Whether the file has been written to at all since it was first opened.
    pub(in crate::io::input) fn is_touched(&self) -> bool {
        let Store::File { path, first_seen, .. } = self else { return false };
        path.metadata().is_ok_and(|now| now.modified().ok() != first_seen.modified().ok())
    }

    pub(in crate::io::input) fn reader(&self) -> Result<StoreReader<'_>, Cause> {
        match self {
            Store::Spool(spool) => Ok(StoreReader::Spool(spool)),
            Store::Memory(bytes) => Ok(StoreReader::Memory(bytes)),
            Store::File { path, first_seen, handle } => {
                let file = match handle {
                    Some(file) => Arc::clone(file),
                    None => Arc::new(File::open(path)?),
                };
                if is_rewritten(first_seen, &file.metadata()?) {
                    return Err(Cause::Changed);
                }
                Ok(StoreReader::File(file))
            }
        }
    }
}

/// Whether anything but an append has happened to the file.
fn is_rewritten(before: &Metadata, now: &Metadata) -> bool {
    #[cfg(unix)]
    if std::os::unix::fs::MetadataExt::ino(before) != std::os::unix::fs::MetadataExt::ino(now) {
        return true;
    }
    now.len() < before.len()
        || now.len() == before.len() && now.modified().ok() != before.modified().ok()
}

#[derive(Clone)]
pub(in crate::io::input) enum StoreReader<'s> {
    File(Arc<File>),
    Spool(&'s Spool),
    Memory(&'s [u8]),
}

impl StoreReader<'_> {
    pub(in crate::io::input) fn read(&self, out: &mut [u8], offset: u64) -> Result<(), Cause> {
        let result = match self {
            StoreReader::File(file) => read_exact_at(file, out, offset),
            StoreReader::Spool(spool) => spool.read(out, offset),
            StoreReader::Memory(bytes) => {
                io::Read::read_exact(&mut bytes.get(offset as usize..).unwrap_or_default(), out)
            }
        };
        result.map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => Cause::Changed,
            _ => Cause::Unreadable(error),
        })
    }
}

#[cfg(unix)]
pub(super) fn read_exact_at(file: &File, out: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, out, offset)
}

#[cfg(windows)]
pub(super) fn read_exact_at(file: &File, mut out: &mut [u8], mut offset: u64) -> io::Result<()> {
    while !out.is_empty() {
        let count = std::os::windows::fs::FileExt::seek_read(file, out, offset)?;
        if count == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        out = &mut out[count..];
        offset += count as u64;
    }
    Ok(())
}
