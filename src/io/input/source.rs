//! A source gives whole traces, a batch at a time. Commands read every kind of source alike.

use std::ops::ControlFlow;

use super::pipeline;
use super::{FileInfo, InputError, PassedOver};
use crate::otlp::{LogRecord, Trace};
use crate::text::json::Arena;

/// A fixed set of traces, cut into numbered batches that can be read in any order and from any
/// thread. All the spans of a trace are in one batch.
pub(crate) trait Source: Send + Sync {
    /// What the traces were read from. A span's `Place::file` is an index into this list.
    fn files(&self) -> &[FileInfo];

    /// Counted before decoding, so repeated spans and corrupt ones are included.
    fn span_count(&self) -> u64;

    fn trace_count(&self) -> u64;

    fn batch_count(&self) -> usize;

    /// Decodes one batch. Its spans borrow their text from `memory`.
    fn read_batch<'a>(
        &self,
        number: usize,
        memory: &'a mut BatchMemory,
    ) -> Result<DecodedBatch<'a>, InputError>;

    /// Called when the command is done with the first `count` batches, to report progress.
    fn batches_done(&self, _count: usize) {}

    /// The files of a folder or an archive that hold no traces.
    fn passed_over(&self) -> &[PassedOver] {
        &[]
    }

    /// One line for each broken record or span that was left out. The list is complete once every
    /// batch has been read.
    fn skipped(&self) -> Vec<String> {
        Vec::new()
    }
}

/// A few whole traces, with nothing read into their attributes yet.
pub(crate) struct DecodedBatch<'a> {
    pub arena: &'a Arena,
    pub traces: Vec<Trace<'a>>,
    /// Log records whose trace has no span in the source.
    pub stray_logs: Vec<LogRecord<'a>>,
}

/// Holds a batch's bytes and what is decoded from them. Each thread reuses one for all its batches.
#[derive(Default)]
pub(crate) struct BatchMemory {
    pub bytes: Vec<u8>,
    pub arena: Arena,
}

impl dyn Source + '_ {
    /// Runs `work` on each batch, on the current rayon pool. `consume` gets the results in the
    /// order of the batches, and only a few results wait for it at a time.
    pub(crate) fn process<T: Send, E: From<InputError> + Send>(
        &self,
        work: impl for<'a> Fn(DecodedBatch<'a>) -> T + Sync,
        consume: impl FnMut(T) -> Result<ControlFlow<()>, E> + Send,
    ) -> Result<(), E> {
        self.process_in_pieces(|batch, _| work(batch), consume)
    }

    /// The same, but `work` can pass on the first pieces of a large result before it returns the last.
    pub(crate) fn process_in_pieces<T: Send, E: From<InputError> + Send>(
        &self,
        work: impl for<'a> Fn(DecodedBatch<'a>, &dyn Fn(T)) -> T + Sync,
        mut consume: impl FnMut(T) -> Result<ControlFlow<()>, E> + Send,
    ) -> Result<(), E> {
        pipeline::run_in_order(
            self.batch_count(),
            |memory: &mut BatchMemory, number, give| {
                memory.arena.reset();
                let give = |piece| give((number, Ok(piece)));
                (number + 1, self.read_batch(number, memory).map(|batch| work(batch, &give)))
            },
            |(done, result): (usize, Result<T, InputError>)| {
                self.batches_done(done);
                consume(result?)
            },
        )
    }
}

/// Hears how far the reading of a source has come, in bytes. `()` ignores it.
pub(crate) trait Progress: Send + Sync {
    fn set_total(&self, _bytes: u64) {}

    fn set_done(&self, _bytes: u64) {}

    fn advance(&self, _bytes: u64) {}
}

impl Progress for () {}
