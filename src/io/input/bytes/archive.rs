//! Reads the members of zip and tar archives, as if they were the files of a folder.
//!
//! A member's name is only ever shown. Its content goes to the spool, never to a path.

use std::io::{self, BufReader, Read, Seek, SeekFrom};

use super::unpack::{Opened, Unpacker};
use super::{Store, StoreReader};
use crate::io::input::error::Cause;
use crate::io::input::sniff::{self, Archive, Content};
use crate::io::input::{PassedOver, Wrapper, refusal};

/// An archive can be crafted to contain itself.
const DEEPEST: usize = 4;

/// The files that one input holds: itself, or the members of an archive.
#[derive(Default)]
pub(in crate::io::input) struct Files {
    pub opened: Vec<(String, Opened)>,
    pub is_archive: bool,
    pub passed_over: Vec<PassedOver>,
    /// What could not be unpacked: its name, the byte at which it broke, and why.
    pub broken: Vec<(String, Option<u64>, Cause)>,
}

impl Files {
    pub(super) fn add(
        &mut self,
        name: String,
        mut opened: Opened,
        unpacker: &Unpacker<'_>,
    ) -> Result<(), Cause> {
        if let Some((offset, cause)) = opened.broken.take() {
            self.broken.push((name.clone(), Some(offset), cause));
        }
        let Content::Archive(kind) = sniff::content(&opened.head) else {
            self.opened.push((name, opened));
            return Ok(());
        };
        self.is_archive = true;
        let is_archive = |wrapper: &&Wrapper| matches!(wrapper, Wrapper::Zip | Wrapper::Tar);
        if opened.wrappers.iter().filter(is_archive).count() == DEEPEST {
            self.broken.push((name, None, Cause::Invalid("archives are nested more than 4 deep")));
            return Ok(());
        }
        let Opened { store, mut wrappers, .. } = opened;
        let wrapper = if kind == Archive::Zip { Wrapper::Zip } else { Wrapper::Tar };
        wrappers.push(wrapper);
        let bytes = BufReader::new(StoreCursor::new(&store)?);
        let mut members = Members { files: self, archive: &name, wrappers, unpacker };
        let listed = match kind {
            Archive::Zip => members.of_zip(bytes),
            Archive::Tar => members.of_tar(bytes),
        };
        match listed {
            Err(Cause::Unreadable(error)) if error.raw_os_error().is_none() => {
                // A cut-off tar.gz has been reported as gzip.
                if !self.broken.iter().any(|(broken, ..)| *broken == name) {
                    self.broken.push((name, None, Cause::Compression(wrapper.name(), error)));
                }
                Ok(())
            }
            listed => listed,
        }
    }
}

struct Members<'m> {
    files: &'m mut Files,
    archive: &'m str,
    /// Those around every member, with the archive last.
    wrappers: Vec<Wrapper>,
    unpacker: &'m Unpacker<'m>,
}

impl Members<'_> {
    fn of_zip(&mut self, bytes: impl Read + Seek) -> Result<(), Cause> {
        let mut zip = zip::ZipArchive::new(bytes).map_err(io::Error::from)?;
        if zip.index_for_name("xl/workbook.xml").is_some() {
            return Err(Cause::NotTraces(refusal::WORKBOOK.into()));
        }
        for index in 0..zip.len() {
            let raw = zip.by_index_raw(index).map_err(io::Error::from)?;
            let (name, is_folder, is_link) =
                (self.name(raw.name_raw()), raw.is_dir(), raw.is_symlink());
            drop(raw);
            if is_link {
                self.pass_over(name);
            } else if !is_folder {
                match zip.by_index(index) {
                    // Members may share their bytes, so even those that are not compressed count.
                    Ok(member) => self.add(name, self.unpacker.limited(member))?,
                    Err(error) => {
                        self.files.broken.push((name, None, Cause::Member(error.to_string())))
                    }
                }
            }
        }
        Ok(())
    }

    fn of_tar(&mut self, bytes: impl Read) -> Result<(), Cause> {
        let mut tar = tar::Archive::new(bytes);
        // Archives that were joined with `cat` have an end mark between them.
        tar.set_ignore_zeros(true);
        for member in tar.entries()? {
            let member = member?;
            let (name, kind) = (self.name(&member.path_bytes()), member.header().entry_type());
            if kind.is_gnu_sparse() {
                self.add(name, self.unpacker.limited(member))?;
            } else if kind.is_file() || kind.is_contiguous() {
                self.add(name, WholeMember { left: member.size(), source: member })?;
            } else if !(kind.is_dir() || kind.is_pax_global_extensions()) {
                self.pass_over(name);
            }
        }
        Ok(())
    }

    fn name(&self, member: &[u8]) -> String {
        let member = String::from_utf8_lossy(member);
        format!("{}/{}", self.archive, member.trim_start_matches("./"))
    }

    fn add(&mut self, name: String, content: impl Read) -> Result<(), Cause> {
        let opened = self.unpacker.spool(content, self.wrappers.clone())?;
        match self.files.add(name.clone(), opened, self.unpacker) {
            Err(Cause::NotTraces(reason)) => {
                self.files.passed_over.push(PassedOver { path: name, reason })
            }
            added => added?,
        }
        Ok(())
    }

    fn pass_over(&mut self, path: String) {
        self.files.passed_over.push(PassedOver { path, reason: "it is not a regular file".into() });
    }
}

/// Fails if a member ends before its stated size, which the `tar` crate takes for its end.
struct WholeMember<R> {
    source: R,
    left: u64,
}

impl<R: Read> Read for WholeMember<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let read = self.source.read(out)?;
        if read == 0 && self.left > 0 && !out.is_empty() {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        self.left = self.left.saturating_sub(read as u64);
        Ok(read)
    }
}

/// A store as a file, for the crates that read archives.
struct StoreCursor<'s> {
    reader: StoreReader<'s>,
    length: u64,
    offset: u64,
}

impl<'s> StoreCursor<'s> {
    fn new(store: &'s Store) -> Result<Self, Cause> {
        Ok(StoreCursor { reader: store.reader()?, length: store.len(), offset: 0 })
    }
}

impl Read for StoreCursor<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.length.saturating_sub(self.offset).min(out.len() as u64) as usize;
        self.reader.read(&mut out[..count], self.offset).map_err(io::Error::other)?;
        self.offset += count as u64;
        Ok(count)
    }
}

impl Seek for StoreCursor<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let offset = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(step) => self.length.checked_add_signed(step),
            SeekFrom::Current(step) => self.offset.checked_add_signed(step),
        };
        self.offset = offset.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.offset)
    }
}
