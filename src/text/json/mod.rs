//! JSON values that borrow from their source text and live in an arena.
//!
//! Prompts are most of a dump's bytes, and they are JSON inside JSON. `serde_json::Value` would
//! copy each one several times, and it refuses what exporters write: `NaN` and lone surrogates.

mod cursor;
mod history;
mod python;
mod scan;
mod value;
mod write;

pub(crate) use cursor::{Cursor, DEFAULT_MAX_DEPTH, SyntaxError, parse};
pub(crate) use history::History;
pub(crate) use python::{parse_fields, parse_repr};
pub(crate) use value::{Json, Member, Object};
pub(crate) use write::{write_real, write_string};

/// Holds everything that is decoded or derived from one batch of traces, and is freed at once.
pub(crate) type Arena = bumpalo::Bump;
/// A growable list in an [`Arena`].
pub(crate) type List<'a, T> = bumpalo::collections::Vec<'a, T>;

/// Collects items into a slice that lives as long as the arena.
pub(crate) fn collect<T>(arena: &Arena, items: impl IntoIterator<Item = T>) -> &[T] {
    List::from_iter_in(items, arena).into_bump_slice()
}
