//! A file of JSON lines in which a command notes what it has done, so that it can go on after a kill.

use std::fs::{File, TryLockError};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// Locked for as long as it is open.
pub(crate) struct Journal(File);

impl Journal {
    /// Creates the file if there is none.
    pub(crate) fn open(path: &Path) -> io::Result<Self> {
        let file = open_private(path)?;
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => Err(io::Error::other("another run is using it")),
            // Some file systems have no locks.
            Ok(()) | Err(TryLockError::Error(_)) => Ok(Journal(file)),
        }
    }

    pub(crate) fn is_empty(&self) -> io::Result<bool> {
        Ok(self.0.metadata()?.len() == 0)
    }

    /// Gives each entry to `take`, and removes a last line that was cut off.
    pub(crate) fn replay<T: DeserializeOwned>(
        &mut self,
        mut take: impl FnMut(T),
    ) -> io::Result<()> {
        let (mut reader, mut line, mut length) = (BufReader::new(&self.0), Vec::new(), 0);
        while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            let unknown = |_| io::Error::other("it is corrupt, or from another version");
            take(serde_json::from_slice(&line).map_err(unknown)?);
            length += line.len() as u64;
            line.clear();
        }
        cut(&mut self.0, length)
    }

    pub(crate) fn clear(&mut self) -> io::Result<()> {
        cut(&mut self.0, 0)
    }

    pub(crate) fn append(&mut self, entry: &impl Serialize) -> io::Result<()> {
        let mut line = serde_json::to_vec(entry)?;
        line.push(b'\n');
        self.0.write_all(&line)
    }
}

/// Opens or creates a file that only its owner can read.
pub(crate) fn open_private(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.read(true).write(true).create(true).truncate(false).open(path)
}

/// Keeps the first `length` bytes, and writes after them from now on.
pub(crate) fn cut(file: &mut File, length: u64) -> io::Result<()> {
    file.set_len(length)?;
    file.seek(SeekFrom::Start(length)).map(drop)
}
