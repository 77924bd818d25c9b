//! Which facts a trace and each of its steps really have, whatever the convention.
//!
//! `diff` compares that between two dumps, `init` writes it down, and `lint` checks that none of it
//! gets lost.

mod category;
mod observe;
pub(crate) mod placeholder;

pub(crate) use category::{SpanCategory, Topic};
pub(crate) use observe::{Carrier, Presence, WrapperSources, in_span, in_trace};
