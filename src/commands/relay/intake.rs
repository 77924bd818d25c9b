//! Takes requests from the server, and answers each once the writer has synced it.

use std::io::ErrorKind;
use std::sync::Arc;
use std::sync::mpsc::{Sender, sync_channel};

use super::RelayEvent;
use super::block::Blocks;
use super::state::State;
use super::writer::{Submission, WriterTask};
use crate::io::server::RequestSink;
use crate::otlp::{ExportRequest, Signal};

pub(super) struct Intake {
    pub state: Arc<State>,
    pub writer: Sender<WriterTask>,
}

impl RequestSink for Intake {
    fn accept(&self, request: &ExportRequest<'_>) -> Result<(), ErrorKind> {
        let State { limits, metrics, .. } = &*self.state;
        // Asking the client to retry what would not fit an empty store would never end.
        let blocks = Blocks::of(request, limits.buffered_bytes())
            .filter(|blocks| limits.holds(blocks.footprint(), blocks.part_count()))
            .ok_or(ErrorKind::InvalidInput)?;
        let stored = blocks.items;
        if stored > 0 {
            let (answer, answered) = sync_channel(1);
            // If the writer has ended, the answer is dropped with the order.
            let _ = self.writer.send(WriterTask::Store(Submission { blocks, answer }));
            answered.recv().unwrap_or(Err(ErrorKind::Interrupted))?;
        }
        match request.signal() {
            Signal::Traces => metrics.received_spans.add(stored),
            Signal::Logs => metrics.received_logs.add(stored),
            Signal::Metrics => self.state.tell(RelayEvent::MetricsDiscarded),
        }
        if stored < request.item_count() {
            metrics.discarded_logs.add(request.item_count() - stored);
            self.state.tell(RelayEvent::LogsDiscarded);
        }
        Ok(())
    }

    fn refused(&self, reason: String) {
        self.state.metrics.refused_requests.add(1);
        self.state.tell(RelayEvent::RequestRefused(reason));
    }

    fn health(&self) -> Option<Result<(), &'static str>> {
        Some(self.state.health())
    }

    fn metrics(&self) -> Option<String> {
        Some(self.state.metrics.render(&self.state.index()))
    }
}
