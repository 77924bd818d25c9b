//! Text that Python or PowerShell saved in Windows' default encoding.
//!
//! Any bytes are valid Windows-1252, so it is assumed only where they read like a Western language:
//! mostly not UTF-8, and with ASCII between the other letters. A UTF-8 file with one broken
//! character, or a file in Shift JIS, stays an error.

use std::borrow::Cow;

use super::lines::each_line;
use crate::io::input::bytes::Store;
use crate::io::input::error::Cause;

const UNASSIGNED: [u8; 5] = [0x81, 0x8d, 0x8f, 0x90, 0x9d];

/// Counts the runs of bytes that are not ASCII.
#[derive(Default)]
pub(super) struct Evidence {
    western: u64,
    other: u64,
}

impl Evidence {
    pub(super) fn observe(&mut self, line: &[u8]) {
        if line.is_ascii() {
            return;
        }
        for run in line.split(u8::is_ascii).filter(|run| !run.is_empty()) {
            let is_western = run.len() <= 3
                && str::from_utf8(run).is_err()
                && !run.iter().any(|byte| UNASSIGNED.contains(byte));
            *(if is_western { &mut self.western } else { &mut self.other }) += 1;
        }
    }

    pub(super) fn is_convincing(&self) -> bool {
        self.western > 2 * self.other
    }
}

pub(in crate::io::input) fn is_encoding_of(store: &Store) -> Result<bool, Cause> {
    let mut evidence = Evidence::default();
    each_line(store, |line| {
        evidence.observe(line.bytes);
        Ok(())
    })?;
    Ok(evidence.is_convincing())
}

/// Leaves what is valid UTF-8 as it is, since two programs may have written to one log.
pub(in crate::io::input) fn decoded(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(
        |_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0,
        Cow::Borrowed,
    )
}
