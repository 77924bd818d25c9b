//! Encodes spans, and writes them atomically.

mod destination;
mod draft;

pub(crate) use destination::{Destination, OutputError};
