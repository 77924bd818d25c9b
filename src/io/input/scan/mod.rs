//! The first pass: walks a file's structure without decoding it, and notes where the spans are.

mod brackets;
mod json;
mod keep;
mod record;
mod recovery;
mod segment;
mod text;
mod top_level;

pub(super) use json::JsonScanner;
pub(super) use keep::{Start, keep};
pub(super) use segment::{Encoding, Entry, Group, Item, Segment};
pub(super) use text::scan_text;

use super::ReadOptions;
use super::bytes::{Extent, Scratch};
use super::error::{Cause, Fault};
use crate::io::input::source::Progress;

pub(super) type Result<T> = std::result::Result<T, Fault>;

/// What the scans of all files share.
pub(super) struct Context<'c> {
    pub options: &'c ReadOptions,
    pub scratch: &'c Scratch,
    pub progress: &'c dyn Progress,
}

/// The bytes from `start` to `end`, if one span may be that large.
pub(super) fn extent(start: u64, end: u64, options: &ReadOptions) -> Result<Extent> {
    let limit = options.max_span_bytes.min(u32::MAX.into());
    match end - start {
        length if length <= limit => Ok(Extent { offset: start, length: length as u32 }),
        _ => Err(Fault { offset: start, cause: Cause::TooLarge(limit) }),
    }
}
