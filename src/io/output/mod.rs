//! Where a command's output goes: a file that is replaced atomically, a stream, or memory.

mod destination;
pub(crate) mod journal;
mod sink;
mod temp_file;

pub(crate) use destination::{Destination, OutputError};
pub(crate) use sink::{Sink, WriterSink};
