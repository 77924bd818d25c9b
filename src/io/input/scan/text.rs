//! Shares the scan of one text file among threads.
//!
//! Each thread guesses that a line which starts with `{` starts a record. A guess counts only if
//! the segment before it ends just there, so the result is that of one scan from front to back.

use rayon::prelude::*;

use super::{Context, Segment, top_level};
use crate::io::input::bytes::{StoreReader, Window};

const SHARE: u64 = if cfg!(test) { 1000 } else { 4 << 20 };

pub(in crate::io::input) fn scan_text(
    reader: &StoreReader<'_>,
    length: u64,
    context: &Context<'_>,
) -> Vec<Segment> {
    let window = || Window::new(reader.clone(), length);
    let scan = |start: u64, limit: u64| {
        let segment = top_level::scan(window(), start, limit, context);
        context.progress.advance((segment.end - start) / crate::io::input::dump::SCAN_SPEEDUP);
        segment
    };
    let share_end = |offset: u64| (offset / SHARE + 1) * SHARE;
    // The first record is scanned alone. If it is the whole file, there is no work to share.
    let first = scan(0, if length > SHARE { 1 } else { length });
    let mut end = first.end;
    if end >= length {
        return vec![first];
    }
    let shares = end / SHARE..length.div_ceil(SHARE);
    let guess = |share: u64| {
        let mut window = window();
        window.seek((share * SHARE).max(end).saturating_sub(1));
        let limit = share_end(share * SHARE);
        window
            .find(b"\n{", limit - 1)
            .ok()?
            .then(|| window.offset() + 1)
            .map(|start| (start, scan(start, limit)))
    };
    let guesses: Vec<_> = shares.into_par_iter().filter_map(guess).collect();

    let mut guesses = guesses.into_iter().peekable();
    let mut segments = vec![first];
    while end < length {
        while guesses.next_if(|(start, _)| *start < end).is_some() {}
        let segment = match guesses.next_if(|(start, _)| *start == end) {
            Some((_, segment)) => segment,
            None => scan(end, share_end(end)),
        };
        end = segment.end;
        segments.push(segment);
    }
    segments
}
