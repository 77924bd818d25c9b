//! The library's entry points: open trace files, then convert or lint them.

use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};

use indicatif::ProgressBar;
use miette::miette;

use crate::commands::convert::{Converter, Format, Options, convert_all};
use crate::commands::lint::{self, Finding, Profile};
use crate::commands::reader::Reader;
use crate::genai::backends::Target;
use crate::genai::conventions::Registry;
use crate::io::input::{Dump, ReadOptions};

/// The traces in some files. Only an index is kept in memory; each call reads the spans anew, on
/// the current rayon pool.
pub struct Traces {
    reader: Reader,
}

impl Traces {
    /// Opens files and folders in any form that the command reads. `-` is standard input.
    ///
    /// # Errors
    ///
    /// If a file cannot be read, is corrupt or holds no traces.
    pub fn open(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, Error> {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().into()).collect();
        if paths.is_empty() {
            return Err(Error::new(miette!("no file was given")));
        }
        let dump = Dump::open(&paths, &ReadOptions::default(), &ProgressBar::hidden());
        Ok(Traces { reader: Reader::new(dump.map_err(Error::new)?, Registry::with_mappings(&[])) })
    }

    /// How many traces the files hold.
    pub fn trace_count(&self) -> u64 {
        self.reader.dump.trace_count()
    }

    /// How many spans the files hold. One that was exported twice counts twice.
    pub fn span_count(&self) -> u64 {
        self.reader.dump.span_count()
    }

    /// Writes every span with the attributes of all the targets, as `spanglish convert` does.
    ///
    /// # Errors
    ///
    /// If the targets cannot share a span or do not suit the format, a span is corrupt, or `output`
    /// fails. Part of the result may have been written by then.
    pub fn convert(
        &self,
        targets: &[Target],
        format: Format,
        mut output: impl Write + Send,
    ) -> Result<(), Error> {
        let options = Options { targets: targets.to_vec(), format, ..Options::default() };
        let converter = Converter::new(options).map_err(Error::new)?;
        let unwritten = |cause| miette!("cannot write the output: {cause}");
        convert_all(&self.reader, &converter, |bytes| output.write_all(bytes).map_err(unwritten))
            .map_err(Error::new)?;
        output.flush().map_err(|cause| Error::new(unwritten(cause)))
    }

    /// The findings of the default rules under these profiles, in the order of the input.
    /// No `spanglish.toml` is read.
    ///
    /// # Errors
    ///
    /// If a span is corrupt, or a file has changed since it was opened.
    pub fn lint(&self, profiles: &[Profile]) -> Result<Vec<Finding>, Error> {
        lint::findings(&self.reader, profiles).map_err(Error::new)
    }
}

impl fmt::Debug for Traces {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let paths = self.reader.dump.files().iter().map(|file| &file.path);
        formatter.debug_tuple("Traces").field(&paths.collect::<Vec<_>>()).finish()
    }
}

/// Why a call failed. For bad input, its text names the file, the place and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
}

impl Error {
    fn new(cause: impl fmt::Display) -> Self {
        Error { message: cause.to_string() }
    }
}
