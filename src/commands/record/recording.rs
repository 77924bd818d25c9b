//! The file that a recording is written to. No line is buffered here, so a request that has been
//! acknowledged survives if the recorder is killed.

use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;

use crate::text::json::{Arena, Cursor, DEFAULT_MAX_DEPTH};
use crate::text::terminal::printable;

/// What to do with a file that already holds something.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum IfExists {
    Refuse,
    Append,
    Replace,
}

/// Each names the file.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub(crate) enum OpenError {
    #[error("{0}: a recording is plain JSON Lines")]
    #[diagnostic(help("record to a .jsonl file, and compress or convert it afterwards"))]
    Extension(String),
    #[error("cannot write {0}: {1}")]
    #[diagnostic(help("name a file in a folder that you can write to"))]
    Unwritable(String, io::Error),
    #[error("{0} already exists")]
    #[diagnostic(help("add to it with --append, replace it with --force, or choose another name"))]
    Exists(String),
    #[error("cannot append to {0}: it is not JSON Lines")]
    #[diagnostic(help("choose another name"))]
    NotJsonLines(String),
}

pub(crate) struct Recording {
    pub name: String,
    /// The bytes of an unfinished last line that were removed before appending.
    pub repaired: u64,
    output: RecordingFile,
}

enum RecordingFile {
    File {
        file: File,
        replace: bool,
    },
    /// Standard output, a pipe or a device, where nothing can be taken back.
    Stream(Box<dyn Write + Send>),
}

impl Recording {
    pub(crate) fn stdout() -> Self {
        let output = RecordingFile::Stream(Box::new(io::stdout()));
        Recording { name: "standard output".to_owned(), repaired: 0, output }
    }

    /// Opens the file. One that is to be replaced keeps its content until [`Recording::begin`].
    pub(crate) fn open(path: &Path, if_exists: IfExists) -> Result<Self, OpenError> {
        let name = printable(&path.to_string_lossy()).into_owned();
        let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
        if ["gz", "zst", "pb"].iter().any(|other| extension == *other) {
            return Err(OpenError::Extension(name));
        }
        let failed = |cause| OpenError::Unwritable(name.clone(), cause);
        if path.metadata().is_ok_and(|found| !found.is_file()) {
            let stream = OpenOptions::new().write(true).open(path).map_err(failed)?;
            return Ok(Recording {
                name,
                repaired: 0,
                output: RecordingFile::Stream(Box::new(stream)),
            });
        }
        let mut options = OpenOptions::new();
        // Windows cannot shorten a file that is open only for appending, so `add` seeks instead.
        let file = options.read(true).write(true).create(true).truncate(false).open(path);
        let file = file.map_err(failed)?;
        let mut repaired = 0;
        if file.metadata().map_err(failed)?.len() > 0 {
            match if_exists {
                IfExists::Replace => {}
                IfExists::Refuse => return Err(OpenError::Exists(name)),
                IfExists::Append => {
                    let removed = locked(&file, end_last_line).map_err(failed)?;
                    repaired = removed.ok_or_else(|| OpenError::NotJsonLines(name.clone()))?;
                }
            }
        }
        let output = RecordingFile::File { file, replace: if_exists == IfExists::Replace };
        Ok(Recording { name, repaired, output })
    }

    /// Empties a file that is to be replaced. This waits until the command has started, so that a
    /// mistyped command does not destroy the earlier recording.
    pub(super) fn begin(&mut self) -> io::Result<()> {
        match &self.output {
            RecordingFile::File { file, replace: true } => file.set_len(0),
            _ => Ok(()),
        }
    }

    pub(crate) fn add(&mut self, line: &[u8]) -> io::Result<()> {
        match &mut self.output {
            RecordingFile::Stream(stream) => stream.write_all(line).and_then(|()| stream.flush()),
            RecordingFile::File { file, .. } => locked(file, |mut file| {
                let length = file.seek(SeekFrom::End(0))?;
                // Half a line on a full disk would spoil the next one too.
                file.write_all(line).inspect_err(|_| drop(file.set_len(length)))
            }),
        }
    }

    pub(crate) fn finish(&mut self) -> io::Result<()> {
        match &self.output {
            RecordingFile::File { file, .. } => file.sync_data(),
            RecordingFile::Stream(_) => Ok(()),
        }
    }
}

/// Several recorders may append to one file. A failure to lock is ignored, so that a single
/// recorder works on a file system without locks.
fn locked<T>(file: &File, change: impl FnOnce(&File) -> io::Result<T>) -> io::Result<T> {
    let _ = file.lock();
    let result = change(file);
    let _ = file.unlock();
    result
}

/// Makes the file end with a whole line, and gives the number of bytes removed for that.
/// Gives nothing, and changes nothing, if the file is not JSON Lines.
fn end_last_line(mut file: &File) -> io::Result<Option<u64>> {
    // How every line of a recording starts.
    const START: &[u8] = br#"{"resource"#;

    let length = file.metadata()?.len();
    let start = last_line_start(file, length)?;
    let last = line_at(file, start)?;
    if start > 0 && !is_whole(&line_at(file, 0)?) {
        return Ok(None);
    }
    if !is_whole(&last) {
        if last.iter().zip(START).any(|(byte, usual)| byte != usual) {
            return Ok(None);
        }
        // Its request was never acknowledged.
        file.set_len(start)?;
        return Ok(Some(length - start));
    }
    if !last.is_empty() {
        file.seek(SeekFrom::End(0))?;
        file.write_all(b"\n")?;
    }
    Ok(Some(0))
}

/// Whether a line is blank, or one JSON object.
fn is_whole(line: &[u8]) -> bool {
    let (text, arena) = (String::from_utf8_lossy(line), Arena::new());
    let text = text.trim_start_matches('\u{feff}').trim();
    // A request at the depth limit can nest over four times as deep once it is strict JSON.
    let mut cursor = Cursor::new(text, &arena, 5 * DEFAULT_MAX_DEPTH);
    text.is_empty() || text.starts_with('{') && cursor.value().and_then(|_| cursor.finish()).is_ok()
}

fn line_at(mut file: &File, start: u64) -> io::Result<Vec<u8>> {
    let mut line = Vec::new();
    file.seek(SeekFrom::Start(start))?;
    BufReader::new(file).read_until(b'\n', &mut line)?;
    Ok(line)
}

/// The offset after the last line feed.
fn last_line_start(mut file: &File, length: u64) -> io::Result<u64> {
    let (mut block, mut end) = (vec![0; 1 << 16], length);
    while end > 0 {
        let start = end.saturating_sub(block.len() as u64);
        let block = &mut block[..(end - start) as usize];
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(block)?;
        if let Some(at) = memchr::memrchr(b'\n', block) {
            return Ok(start + at as u64 + 1);
        }
        end = start;
    }
    Ok(0)
}
