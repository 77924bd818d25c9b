//! Converting with the transform options.

use std::fmt;
use std::io::Write;

use super::{Error, Traces};
use crate::commands::convert::{self, Format, Options, TransformOptions, convert_all};
use crate::genai::backends::Target;
use crate::io::output::WriterSink;

/// Targets, a format and options that have been checked. One converter serves any number of inputs.
///
/// ```
/// use spanglish::{Converter, Format, Target, Traces, TransformOptions};
///
/// let mut options = TransformOptions::default();
/// options.strip_content = true;
/// let converter = Converter::new(&[Target::Genai], Format::Jsonl, &options)?;
///
/// let bytes = std::fs::read("testdata/captures/openinference-openai-weather/trace.otlp.json")?;
/// let mut converted = Vec::new();
/// let report = converter.convert(&Traces::from_bytes(bytes)?, &mut converted)?;
/// assert!(!String::from_utf8(converted)?.contains("overcast"));
/// assert!(report.summary().starts_with("converted 4 spans"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Converter(pub(super) convert::Converter);

impl Converter {
    /// # Errors
    ///
    /// If an option or a price file is wrong, or the targets cannot share a span or do not suit the
    /// format.
    pub fn new(
        targets: &[Target],
        format: Format,
        options: &TransformOptions,
    ) -> Result<Self, Error> {
        let options = options.checked().map_err(Error::of)?;
        Self::of(Options { targets: targets.to_vec(), format, ..options })
    }

    pub(super) fn of(options: Options) -> Result<Self, Error> {
        convert::Converter::new(options).map(Converter).map_err(Error::of)
    }

    /// Writes what `spanglish convert` would. No `spanglish.toml` is read.
    ///
    /// # Errors
    ///
    /// If a span is corrupt, or `output` fails. Part of the result may have been written by then.
    pub fn convert(&self, traces: &Traces, output: impl Write + Send) -> Result<Report, Error> {
        let mut sink = WriterSink(output);
        let mut report = convert_all(&traces.reader, &self.0, &mut sink).map_err(Error::of)?;
        sink.flush().map_err(Error::of)?;
        report.skipped_records = traces.reader.source.skipped().len() as u64;
        Ok(Report(report))
    }
}

/// It shows nothing, since the options may hold a key.
impl fmt::Debug for Converter {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Converter").finish_non_exhaustive()
    }
}

/// What a conversion did, and what it could not do. It serialises to what `--report` writes.
#[derive(Debug, serde::Serialize)]
pub struct Report(pub(super) convert::Report);

impl Report {
    /// What the command prints when it ends.
    pub fn summary(&self) -> String {
        self.0.summary()
    }

    /// Each reason why `--strict` would fail: what was not translated, and free text that stripping
    /// left.
    pub fn warnings(&self) -> Vec<String> {
        self.0.untranslated().into_iter().chain(self.0.privacy.free_text_left()).collect()
    }
}
