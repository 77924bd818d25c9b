//! What the relay's threads share, and how it is recovered from the store at the start.

use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tokio::sync::mpsc::UnboundedSender;

use super::index::TraceIndex;
use super::metrics::Metrics;
use super::refused::RefusedFiles;
use super::{Limits, Options, RelayError, RelayEvent, block};
use crate::io::store::QueueStore;

/// How long after it had to turn a request away the relay calls itself unhealthy.
const UNHEALTHY_FOR: Duration = Duration::from_secs(5);

pub(super) struct State {
    pub store: QueueStore,
    pub refused: RefusedFiles,
    pub limits: Limits,
    pub metrics: Metrics,
    /// Tells the endpoints of new releases.
    pub published: Condvar,
    index: Mutex<TraceIndex>,
    trouble: Mutex<Option<(Instant, &'static str)>>,
    events: UnboundedSender<RelayEvent>,
}

impl State {
    /// `endpoints` are the names of the queues. Also gives the number of the next block.
    pub(super) fn recover(
        endpoints: &[String],
        options: &Options,
        events: UnboundedSender<RelayEvent>,
    ) -> Result<(Self, u64), RelayError> {
        let Options { limits, timing, .. } = *options;
        let store = QueueStore::open(&options.state, limits.cache_bytes())?;
        let (mut index, mut next_block) = (TraceIndex::new(timing, limits.trace_bytes()), 0);
        store.scan(|number, bytes, marks| {
            index.add(number, bytes.len(), &block::parts_of(bytes)?, marks);
            next_block = number + 1;
            Some(())
        })?;

        // A new endpoint starts where the slowest was, so one whose URL has changed misses nothing.
        let stored = store.positions()?;
        let slowest = stored.iter().map(|it| it.1).min().unwrap_or(0);
        let position = |name: &String| stored.iter().find(|it| it.0 == *name).map(|it| it.1);
        let positions = endpoints.iter().map(|it| (it.clone(), position(it).unwrap_or(slowest)));
        index.resume(positions.collect());
        let has_new = endpoints.iter().any(|name| position(name).is_none());
        for (name, position) in stored.iter().filter(|it| !endpoints.contains(&it.0)) {
            let spans = index.queued_spans(*position);
            if spans > 0 && !has_new && !options.discard_old_queues {
                return Err(RelayError::OldQueue { endpoint: name.clone(), spans });
            }
        }

        let state = State {
            store,
            refused: RefusedFiles::new(&options.state),
            limits,
            metrics: Metrics::new(endpoints),
            published: Condvar::new(),
            index: Mutex::new(index),
            trouble: Mutex::default(),
            events,
        };
        Ok((state, next_block))
    }

    pub(super) fn index(&self) -> MutexGuard<'_, TraceIndex> {
        lock(&self.index)
    }

    pub(super) fn tell(&self, event: RelayEvent) {
        // Nobody listens once the relay has ended.
        let _ = self.events.send(event);
    }

    pub(super) fn note_trouble(&self, reason: &'static str) {
        *lock(&self.trouble) = Some((Instant::now(), reason));
    }

    pub(super) fn health(&self) -> Result<(), &'static str> {
        let recent = lock(&self.trouble).filter(|(at, _)| at.elapsed() < UNHEALTHY_FOR);
        recent.map_or(Ok(()), |(_, reason)| Err(reason))
    }
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
