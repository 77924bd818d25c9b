//! A sink takes a command's output, piece by piece and in order.

use std::io::Write;

use super::OutputError;

pub(crate) trait Sink: Send {
    fn write(&mut self, bytes: &[u8]) -> Result<(), OutputError>;
}

/// Gives the output to any writer, such as a `Vec<u8>` in memory.
pub(crate) struct WriterSink<W>(pub W);

impl<W: Write> WriterSink<W> {
    pub(crate) fn flush(&mut self) -> Result<(), OutputError> {
        self.0.flush().map_err(OutputError::unnamed)
    }
}

impl<W: Write + Send> Sink for WriterSink<W> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), OutputError> {
        self.0.write_all(bytes).map_err(OutputError::unnamed)
    }
}
