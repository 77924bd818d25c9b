//! What can be wrong with the input, and where.

use std::{fmt, io};

use super::ReadOptions;
use crate::text::json::SyntaxError;
use crate::text::numbers::HumanBytes;
use crate::text::terminal::printable;

#[derive(Debug, thiserror::Error)]
pub(super) enum Cause {
    #[error("{0}")]
    Invalid(&'static str),
    #[error("this is not a trace record")]
    Stray,
    #[error("the {0} data is cut off or corrupt: {1}")]
    Compression(&'static str, io::Error),
    #[error("this seems to be a span, or a part of one, in a layout that cannot be read")]
    Unread,
    #[error("cannot be unpacked: {0}")]
    Member(String),
    #[error("values are nested more than {0} deep")]
    TooDeep(usize),
    #[error("one span or record is larger than {}", HumanBytes(*.0))]
    TooLarge(u64),
    #[error("it unpacks to more than {0} times its size")]
    Bomb(u64),
    #[error("not a trace file: {0}")]
    NotTraces(String),
    #[error("no traces found: {0}")]
    NoTraces(String),
    #[error("the file changed while it was being read")]
    Changed,
    #[error("cannot be read: {0}")]
    Unreadable(#[from] io::Error),
    #[error("cannot be kept in the temporary folder: {0}")]
    Scratch(io::Error),
}

impl Cause {
    /// Whether the rest of the input is still worth reading.
    pub(super) fn is_skippable(&self) -> bool {
        use Cause::{Compression, Invalid, Member, Stray, TooDeep, TooLarge, Unread};
        matches!(
            self,
            Invalid(_) | Stray | Unread | Member(_) | Compression(..) | TooDeep(_) | TooLarge(_)
        )
    }

    fn help(&self) -> &'static str {
        match self {
            Cause::Invalid(_) | Cause::Stray | Cause::Compression(..) => {
                "pass --skip-invalid to leave out what is broken and read all the rest"
            }
            Cause::Unread => {
                "save the exporter's output apart from other text, or pass --skip-invalid to leave this out"
            }
            Cause::Member(_) => "unpack the archive first, or pass --skip-invalid to leave it out",
            Cause::TooDeep(_) => "raise --max-depth, or pass --skip-invalid to leave it out",
            Cause::TooLarge(_) => "raise --max-span-bytes, or pass --skip-invalid to leave it out",
            Cause::Bomb(_) => "if you trust the file, raise --max-expansion",
            Cause::NotTraces(_) | Cause::NoTraces(_) => {
                "give OTLP traces (JSON or protobuf), MLflow Trace JSON, console exporter output, \
                 or a backend's export with one record for each span (docs/forms.md lists them)"
            }
            Cause::Changed => "run again when its writer is done, or on a copy",
            Cause::Unreadable(_) => "check the path and its permissions",
            Cause::Scratch(_) => "set TMPDIR to a folder with room for the unpacked input",
        }
    }
}

/// A cause, at a byte of a file's unpacked content.
#[derive(Debug)]
pub(super) struct Fault {
    pub offset: u64,
    pub cause: Cause,
}

/// For reading bytes, where a failure is the whole file's.
impl From<Fault> for Cause {
    fn from(fault: Fault) -> Cause {
        fault.cause
    }
}

impl Fault {
    pub(super) fn invalid(offset: u64, cause: &'static str) -> Self {
        Fault { offset, cause: Cause::Invalid(cause) }
    }

    /// For an error in the bytes that begin at `start`.
    pub(super) fn syntax(start: u64, error: SyntaxError, options: &ReadOptions) -> Self {
        let cause = match error.cause {
            SyntaxError::TOO_DEEP => Cause::TooDeep(options.max_depth),
            cause => Cause::Invalid(cause),
        };
        Fault { offset: start + error.offset as u64, cause }
    }
}

/// Where a fault is, as an editor would show it. Records, lines and columns count from 1.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Location {
    pub record: Option<usize>,
    pub line: Option<u64>,
    pub column: Option<u64>,
    pub offset: Option<u64>,
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(formatter, ", line {line}")?;
        }
        if let Some(column) = self.column {
            write!(formatter, ", column {column}")?;
        }
        match (self.record, self.offset) {
            (Some(record), Some(at)) => write!(formatter, " (record {record}, byte offset {at})"),
            (None, Some(at)) => write!(formatter, " (byte offset {at})"),
            (Some(record), None) => write!(formatter, " (record {record})"),
            (None, None) => Ok(()),
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{}{location}: {cause}", shown(.path))]
pub(crate) struct InputError {
    pub(super) path: String,
    pub(super) location: Location,
    pub(super) cause: Cause,
}

impl InputError {
    /// An error of the file as a whole.
    pub(super) fn new(path: &str, cause: impl Into<Cause>) -> Self {
        InputError { path: path.to_owned(), location: Location::default(), cause: cause.into() }
    }
}

impl miette::Diagnostic for InputError {
    fn help(&self) -> Option<Box<dyn fmt::Display + '_>> {
        Some(Box::new(self.cause.help()))
    }
}

fn shown(path: &str) -> std::borrow::Cow<'_, str> {
    printable(if path == "-" { "standard input" } else { path })
}
