//! Where output goes. A file appears whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use flate2::write::GzEncoder;

use super::Sink;
use super::temp_file::TempFile;
use crate::text::terminal::printable;

#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {cause}", printable(.name))]
pub(crate) struct OutputError {
    name: String,
    cause: io::Error,
}

impl OutputError {
    /// For a writer that the library's caller has given.
    pub(super) fn unnamed(cause: io::Error) -> Self {
        OutputError { name: "the output".to_owned(), cause }
    }

    /// Whether the reader has left, as `head` does. That is no error.
    pub(crate) fn is_closed_pipe(&self) -> bool {
        self.cause.kind() == io::ErrorKind::BrokenPipe
    }
}

impl miette::Diagnostic for OutputError {
    fn help(&self) -> Option<Box<dyn std::fmt::Display + '_>> {
        use io::ErrorKind as Kind;
        Some(Box::new(match self.cause.kind() {
            Kind::NotFound | Kind::NotADirectory => "create its folder first",
            Kind::IsADirectory => "give the name of a file, not of a folder",
            Kind::StorageFull | Kind::QuotaExceeded | Kind::FileTooLarge => {
                "make room, or write to a name that ends in .zst or .gz"
            }
            _ => "check that the file and its folder can be written to",
        }))
    }
}

pub(crate) struct Destination {
    name: String,
    writer: OutputWriter,
    /// Absent for a pipe, a terminal or a device, which is written to directly.
    temp_file: Option<TempFile>,
}

type Stream = BufWriter<Box<dyn Write + Send>>;

enum OutputWriter {
    Plain(Stream),
    Gzip(Box<GzEncoder<Stream>>),
    Zstd(zstd::Encoder<'static, Stream>),
}

impl Destination {
    /// No path, or `-`, is standard output. A name that ends in `.gz` or `.zst` is compressed.
    pub(crate) fn create(path: Option<&Path>) -> Result<Self, OutputError> {
        let path = path.filter(|&path| path != Path::new("-"));
        let name = path.map_or("standard output".into(), |path| path.display().to_string());
        let opened = open(path).and_then(|(stream, temp_file)| {
            let stream = BufWriter::with_capacity(64 << 10, stream);
            let extension = path.and_then(Path::extension).map(|text| text.to_ascii_lowercase());
            let writer = match extension.as_ref().and_then(|text| text.to_str()) {
                Some("gz") => OutputWriter::Gzip(Box::new(GzEncoder::new(
                    stream,
                    flate2::Compression::new(3),
                ))),
                Some("zst" | "zstd") => {
                    let mut encoder = zstd::Encoder::new(stream, zstd::DEFAULT_COMPRESSION_LEVEL)?;
                    encoder.include_checksum(true)?;
                    OutputWriter::Zstd(encoder)
                }
                _ => OutputWriter::Plain(stream),
            };
            Ok((writer, temp_file))
        });
        match opened {
            Ok((writer, temp_file)) => Ok(Destination { name, writer, temp_file }),
            Err(cause) => Err(OutputError { name, cause }),
        }
    }

    /// False for a stream or a device.
    pub(crate) fn is_file(&self) -> bool {
        self.temp_file.is_some()
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<(), OutputError> {
        self.write_with(|out| out.write_all(bytes))
    }

    /// For an encoder that writes as it goes.
    pub(crate) fn write_with(
        &mut self,
        write: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
    ) -> Result<(), OutputError> {
        let written = match &mut self.writer {
            OutputWriter::Plain(stream) => write(stream),
            OutputWriter::Gzip(encoder) => write(encoder),
            OutputWriter::Zstd(encoder) => write(encoder),
        };
        written.map_err(|cause| OutputError { name: self.name.clone(), cause })
    }

    /// Puts the file in its place. Without this, what was there before stays.
    pub(crate) fn commit(self) -> Result<(), OutputError> {
        let Destination { name, writer, temp_file } = self;
        let stream = match writer {
            OutputWriter::Plain(stream) => Ok(stream),
            OutputWriter::Gzip(encoder) => encoder.finish(),
            OutputWriter::Zstd(encoder) => encoder.finish(),
        };
        let flushed = stream.and_then(|mut stream| stream.flush());
        let published = flushed.and_then(|()| temp_file.map_or(Ok(()), TempFile::publish));
        published.map_err(|cause| OutputError { name, cause })
    }
}

impl Sink for Destination {
    fn write(&mut self, bytes: &[u8]) -> Result<(), OutputError> {
        Destination::write(self, bytes)
    }
}

fn open(path: Option<&Path>) -> io::Result<(Box<dyn Write + Send>, Option<TempFile>)> {
    let Some(path) = path else { return Ok((standard_output(), None)) };
    if path == Path::new("/dev/stdout") {
        return Ok((standard_output(), None));
    }
    let existing = fs::metadata(path).ok();
    let target = follow_links(path)?;
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) || is_descriptor(&target) {
        return Ok((Box::new(OpenOptions::new().append(true).open(path)?), None));
    }
    if existing.is_some() {
        // A rename would replace even a file that its owner has made read-only.
        OpenOptions::new().append(true).open(&target)?;
    }
    let (temp_file, file) =
        TempFile::create(target, existing.map(|metadata| metadata.permissions()))?;
    Ok((Box::new(file), Some(temp_file)))
}

/// The standard library's handle would search every write for its last line feed.
fn standard_output() -> Box<dyn Write + Send> {
    #[cfg(unix)]
    if let Ok(descriptor) = std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned() {
        return Box::new(File::from(descriptor));
    }
    Box::new(io::stdout())
}

/// Whether the path names a file that the shell has opened for us.
fn is_descriptor(path: &Path) -> bool {
    path.starts_with("/dev/fd") || path.starts_with("/proc")
}

/// The file that a symbolic link leads to, though it may not exist yet.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    const MOST_LINKS: usize = 40;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        match fs::read_link(&path) {
            Ok(target) if !is_descriptor(&path) => path.set_file_name(target),
            _ => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}
