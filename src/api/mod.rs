//! The library's entry points: open trace files or bytes, then convert, lint or add them up.

#[doc(hidden)]
#[allow(missing_docs, reason = "it is no part of the library")]
pub mod bindings;
mod convert;
mod input;

use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::commands::convert::{Format, TransformOptions};
use crate::commands::lint::{self, Finding, Profile};
use crate::commands::reader::Reader;
use crate::commands::stats::{self, Query, Stats};
use crate::genai::backends::Target;
use crate::genai::prices::Prices;
pub use convert::{Converter, Report};
pub use input::InputOptions;

/// The traces in some files, or in bytes. Of files, only an index is kept in memory. Each call reads
/// the spans anew, on the current rayon pool.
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
        Self::open_with(paths, &InputOptions::default())
    }

    /// Reads the content of one file from memory, in any form that the command reads. Nothing is
    /// written to the disk, so compressed content is unpacked in memory. Errors and findings call
    /// the file `<bytes>`.
    ///
    /// ```
    /// use spanglish::{Format, Target, Traces};
    ///
    /// let bytes = std::fs::read("testdata/captures/openinference-openai-weather/trace.otlp.json")?;
    /// let mut converted = Vec::new();
    /// Traces::from_bytes(bytes)?.convert(&[Target::Genai], Format::Proto, &mut converted)?;
    /// assert_eq!(Traces::from_bytes(converted)?.trace_count(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the bytes are corrupt or hold no traces.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>) -> Result<Self, Error> {
        Self::from_bytes_with(bytes, &InputOptions::default())
    }

    /// How many traces the files hold.
    pub fn trace_count(&self) -> u64 {
        self.reader.source.trace_count()
    }

    /// How many spans the files hold. One that was exported twice counts twice.
    pub fn span_count(&self) -> u64 {
        self.reader.source.span_count()
    }

    /// Writes every span with the attributes of all the targets, as `spanglish convert` does.
    /// A [`Converter`] also takes the transform options.
    ///
    /// # Errors
    ///
    /// If the targets cannot share a span or do not suit the format, a span is corrupt, or `output`
    /// fails. Part of the result may have been written by then.
    pub fn convert(
        &self,
        targets: &[Target],
        format: Format,
        output: impl Write + Send,
    ) -> Result<(), Error> {
        Converter::new(targets, format, &TransformOptions::default())?
            .convert(self, output)
            .map(drop)
    }

    /// The findings of the default rules under these profiles, in the order of the input.
    /// No `spanglish.toml` is read.
    ///
    /// # Errors
    ///
    /// If a span is corrupt, or a file has changed since it was opened.
    pub fn lint(&self, profiles: &[Profile]) -> Result<Vec<Finding>, Error> {
        lint::findings(&self.reader, profiles).map_err(Error::of)
    }

    /// Adds up calls, tokens, cost and latency, as `spanglish stats` does. No `spanglish.toml` is read.
    ///
    /// ```
    /// use spanglish::{StatsOptions, Traces};
    ///
    /// let traces = Traces::open(["testdata/bills/cheap-call-inside-a-tool/input.otlp.json"])?;
    /// let mut options = StatsOptions::default();
    /// options.by = vec!["model".to_owned()];
    /// let stats = traces.stats(&options)?;
    /// assert_eq!((stats.total.model_calls, stats.total.input_tokens), (2, 101_000));
    /// assert_eq!(stats.groups[0].keys[0].1.as_deref(), Some("gpt-4o-mini"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If an option or a price file is wrong, a span is corrupt, or a file has changed since it was opened.
    pub fn stats(&self, options: &StatsOptions) -> Result<Stats, Error> {
        Ok(stats::gather(&self.reader, &options.query()?).map_err(Error::of)?.0)
    }
}

/// The options of [`Traces::stats`]. Each is named after its flag, and the default gives only the total.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct StatsOptions {
    /// What to group by, such as `model`, `day` or an attribute's key.
    pub by: Vec<String>,
    /// The figure or the key that orders the groups.
    pub sort: Option<String>,
    /// The most groups to list.
    pub top: Option<usize>,
    /// Files of prices, which win over the built-in list.
    pub prices: Vec<PathBuf>,
}

impl StatsOptions {
    fn query(&self) -> Result<Query, Error> {
        let prices = Prices::load(&self.prices).map_err(Error::of)?;
        Query::new(&self.by, self.sort.as_deref(), self.top, prices).map_err(Error::of)
    }
}

impl fmt::Debug for Traces {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let paths = self.reader.source.files().iter().map(|file| &file.path);
        formatter.debug_tuple("Traces").field(&paths.collect::<Vec<_>>()).finish()
    }
}

/// Why a call failed. For bad input, its text names the file, the place and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    help: Option<String>,
}

impl Error {
    /// What to do about it, as the command would advise.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }

    fn new(cause: impl fmt::Display) -> Self {
        Error { message: cause.to_string(), help: None }
    }

    fn of(cause: impl miette::Diagnostic) -> Self {
        Error { help: cause.help().map(|help| help.to_string()), ..Error::new(&cause) }
    }

    fn with_help(self, help: impl fmt::Display) -> Self {
        Error { help: Some(help.to_string()), ..self }
    }
}
