//! Text in general: JSON that borrows from its input, settings files, and safe printing.
//!
//! This is the lowest layer, and it knows nothing of OTLP.

pub(crate) mod json;
pub(crate) mod numbers;
pub(crate) mod page;
pub(crate) mod settings_file;
pub(crate) mod terminal;
