//! The pages of `show --format html` and `stats --format html`. Each is one file that loads nothing.
//!
//! A page is a fixed frame, a script and a style sheet from `assets/`, with its data as JSON beside
//! them. Users' text is only ever in that JSON, and the script only ever makes text nodes of it.
//! `assets/data.d.ts` describes the JSON.

mod facts;
mod frame;
mod pool;
mod span;
mod stats;
mod trace;
mod traces;

pub(crate) use stats::{MOST_GROUPS, write_stats};
pub(crate) use traces::TracePage;
