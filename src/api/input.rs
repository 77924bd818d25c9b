//! Opening traces with options.

use std::path::{Path, PathBuf};

use super::{Error, Traces};
use crate::commands::filter::{Filter, Search};
use crate::commands::reader::Reader;
use crate::commands::relay::ReadRules;
use crate::genai::conventions::Registry;
use crate::io::input::{Dump, InputError, ReadOptions};

/// How traces are read, and which of them are kept. Each field is named after its flag.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct InputOptions {
    /// Files that each describe a further convention.
    pub mapping: Vec<PathBuf>,
    /// Keep only the traces that match this search.
    pub filter: Option<String>,
    /// Skip cut-off and corrupt records. [`Traces::notes`] names them.
    pub skip_invalid: bool,
    /// Take an input with no spans for zero traces, and not for an error.
    pub allow_empty: bool,
    /// The zone of times that have none, such as `Europe/Oslo`. The default is UTC.
    pub time_zone: Option<String>,
    /// Refuse values that nest deeper than this.
    pub max_depth: Option<usize>,
    /// Refuse a span that is larger than this.
    pub max_span_bytes: Option<u64>,
    /// Refuse compressed content that grows by more than this factor.
    pub max_expansion: Option<u64>,
}

impl InputOptions {
    pub(super) fn reading(&self) -> Result<ReadRules, Error> {
        let registry = Registry::with_mappings(&self.mapping).map_err(Error::of)?;
        let search = self.filter.as_deref().map(Search::parse).transpose().map_err(Error::of)?;
        Ok(ReadRules { filter: search.map(|search| Filter::new(&search, &registry)), registry })
    }

    fn open(
        &self,
        open: impl FnOnce(&ReadOptions) -> Result<Dump, InputError>,
    ) -> Result<Traces, Error> {
        let usual = ReadOptions::default();
        let options = ReadOptions {
            skip_invalid: self.skip_invalid,
            allow_empty: self.allow_empty,
            max_depth: self.max_depth.unwrap_or(usual.max_depth),
            max_span_bytes: self.max_span_bytes.unwrap_or(usual.max_span_bytes),
            max_expansion: self.max_expansion.unwrap_or(usual.max_expansion),
            time_zone: self.time_zone.as_deref().map(str::parse).transpose().map_err(Error::new)?,
        };
        if !(1..=ReadOptions::MOST_LEVELS).contains(&options.max_depth) {
            let most = ReadOptions::MOST_LEVELS;
            return Err(Error::new(format_args!("max_depth must be from 1 to {most}")));
        }
        let ReadRules { registry, filter } = self.reading()?;
        let mut reader = Reader::new(open(&options).map_err(Error::of)?, registry);
        if let Some(filter) = filter {
            reader.keep_only(filter);
        }
        Ok(Traces { reader })
    }
}

impl Traces {
    /// As [`Traces::open`], with options.
    ///
    /// # Errors
    ///
    /// If an option is wrong, or a file cannot be read, is corrupt or holds no traces.
    pub fn open_with(
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        options: &InputOptions,
    ) -> Result<Self, Error> {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().into()).collect();
        if paths.is_empty() {
            return Err(Error::new("no file was given"));
        }
        options.open(|options| Dump::open(&paths, options, Box::new(())))
    }

    /// As [`Traces::from_bytes`], with options.
    ///
    /// # Errors
    ///
    /// If an option is wrong, or the bytes are corrupt or hold no traces.
    pub fn from_bytes_with(
        bytes: impl Into<Vec<u8>>,
        options: &InputOptions,
    ) -> Result<Self, Error> {
        options.open(|options| Dump::from_bytes("<bytes>", bytes.into().into(), options))
    }

    /// A line for each file that was passed over, each thing that was assumed, and each record that
    /// was skipped. The list is complete once a call has read the spans.
    pub fn notes(&self) -> Vec<String> {
        [self.reader.notes(), self.reader.skipped()].concat()
    }
}
