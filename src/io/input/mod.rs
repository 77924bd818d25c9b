//! Reads trace files of every form, and hands them over as batches of whole traces.
//!
//! Exporters scatter a trace's spans over batches and files, so the input is read twice. The first
//! pass (`scan`, `forms`) only notes where each span stands and which trace it belongs to. The
//! second (`batch`) fetches and decodes a few whole traces at a time. Memory then follows the
//! number of spans, not their size or their order.

mod batch;
mod bytes;
#[cfg(any(test, fuzzing))]
pub(crate) mod checks;
mod dump;
mod error;
mod file;
mod forms;
mod index;
mod paths;
mod pipeline;
mod refusal;
mod scan;
mod sniff;
pub(crate) mod source;
mod wrapper;
mod wrappers;

use std::sync::{Arc, OnceLock};

pub(crate) use dump::Dump;
pub(crate) use error::InputError;
pub(crate) use forms::Zone;
pub(crate) use wrapper::Wrapper;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ReadOptions {
    /// Leave out what is cut off or corrupt, instead of failing.
    pub skip_invalid: bool,
    /// Take an input with no spans, such as an empty recording, for zero traces and not for an error.
    pub allow_empty: bool,
    pub max_depth: usize,
    pub max_span_bytes: u64,
    /// How many times its own size a compressed file may grow to.
    pub max_expansion: u64,
    /// The zone of the times that have none.
    pub time_zone: Option<Zone>,
}

impl ReadOptions {
    /// Values are read by recursion, and a thread's stack has room for this much of it.
    pub(crate) const MOST_LEVELS: usize = 1000;

    const DEFAULT: Self = ReadOptions {
        skip_invalid: false,
        allow_empty: false,
        max_depth: crate::text::json::DEFAULT_MAX_DEPTH,
        max_span_bytes: 256 << 20,
        max_expansion: 500,
        time_zone: None,
    };
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self::DEFAULT
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct FileInfo {
    /// As it was given; `-` for standard input.
    pub path: String,
    pub form: &'static str,
    pub wrappers: Wrappers,
    pub log_records: u64,
    pub metrics: u64,
    /// What was assumed about the file, and what of it was not used.
    pub notes: Vec<String>,
}

/// What stood around a file's records.
#[derive(Clone, Debug, Default)]
pub(crate) struct Wrappers {
    removed: Vec<Wrapper>,
    /// Plain OTLP is not checked for UTF-8 until its spans are decoded, so this is known only then.
    is_windows_1252: Arc<OnceLock<bool>>,
}

impl Wrappers {
    /// From the outside in. The list is complete once every batch has been read.
    pub(crate) fn all(&self) -> impl Iterator<Item = Wrapper> {
        let late = (self.is_windows_1252.get() == Some(&true)).then_some(Wrapper::Windows1252);
        self.removed.iter().copied().chain(late)
    }

    pub(crate) fn compression(&self) -> Option<Wrapper> {
        self.all().find(|wrapper| wrapper.is_compression())
    }
}

/// A file in a folder or an archive that holds no traces.
#[derive(Clone, Debug)]
pub(crate) struct PassedOver {
    pub path: String,
    pub reason: String,
}

#[cfg(test)]
mod tests;
