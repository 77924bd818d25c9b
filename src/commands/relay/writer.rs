//! The one thread that changes the store. Each transaction holds all the requests that are waiting,
//! so many clients share one sync, and also what has been released, delivered and forgotten since.

use std::io::ErrorKind;
use std::sync::mpsc::{Receiver, SyncSender};
use std::time::{Duration, Instant};

use super::RelayEvent;
use super::block::Blocks;
use super::index::TraceIndex;
use super::state::State;

/// How often due traces are looked for when no request comes.
const TICK: Duration = Duration::from_millis(50);
/// The store is repaired after each failure, which takes time, so it is not tried again at once.
const REST_AFTER_FAILURE: Duration = Duration::from_secs(1);

/// For so long after a failure, the store keeps fewer delivered traces, lest it fill the disk again.
const SPARING_AFTER_FAILURE: Duration = Duration::from_secs(3600);

pub(super) enum WriterTask {
    Store(Submission),
    /// From now on, no trace waits.
    Drain,
    Stop,
}

pub(super) struct Submission {
    pub blocks: Blocks,
    pub answer: SyncSender<Result<(), ErrorKind>>,
}

impl Submission {
    fn answer(self, result: Result<(), ErrorKind>) {
        // The client may have left.
        let _ = self.answer.send(result);
    }
}

pub(super) struct Writer<'s> {
    state: &'s State,
    next_block: u64,
    is_draining: bool,
    /// Set while the last commit is one that failed.
    failed_at: Option<Instant>,
    /// Until when, and beyond what size, delivered traces are forgotten to spare the disk.
    sparing: Option<(Instant, u64)>,
}

impl<'s> Writer<'s> {
    pub(super) fn new(state: &'s State, next_block: u64) -> Self {
        Writer { state, next_block, is_draining: false, failed_at: None, sparing: None }
    }

    pub(super) fn run(mut self, orders: &Receiver<WriterTask>) {
        let mut is_last = false;
        while !is_last {
            let mut submissions = Vec::new();
            for order in orders.recv_timeout(TICK).into_iter().chain(orders.try_iter()) {
                match order {
                    WriterTask::Store(submission) => submissions.push(submission),
                    WriterTask::Drain => self.is_draining = true,
                    WriterTask::Stop => is_last = true,
                }
            }
            self.step(submissions, is_last);
        }
        self.state.store.close();
    }

    fn step(&mut self, mut submissions: Vec<Submission>, is_last: bool) {
        let state = self.state;
        let set_aside = if submissions.is_empty() { 0 } else { state.refused.bytes() };
        let mut index = state.index();
        index.forget_expired();
        if let Some((_, most)) = self.sparing.filter(|(until, _)| Instant::now() < *until) {
            while index.footprint > most && self.forget_early(&mut index) {}
        }
        index.release((!self.is_draining).then(Instant::now));
        if let Some(failed_at) = self.failed_at {
            state.note_trouble("the store cannot be written");
            submissions.drain(..).for_each(|it| it.answer(Err(ErrorKind::StorageFull)));
            // The next commit only removes, and so makes room inside the file of a full disk.
            while self.forget_early(&mut index) {}
            if failed_at.elapsed() < REST_AFTER_FAILURE && !is_last {
                return self.publish(&mut index);
            }
        }
        let admitted = self.admit(submissions, set_aside, &mut index);
        let mut changes = index.take_changes();
        drop(index);

        let numbers = self.next_block..;
        let blocks = || numbers.clone().zip(admitted.iter().flat_map(|it| &it.blocks.list));
        changes.added = blocks().map(|(number, block)| (number, &block.bytes[..])).collect();
        if changes.is_empty() {
            return;
        }
        self.next_block += changes.added.len() as u64;
        let result = state.store.commit(&changes);

        let mut index = state.index();
        let answer = match result {
            Ok(()) => {
                blocks().for_each(|(number, block)| {
                    index.add(number, block.bytes.len(), &block.parts, Vec::new());
                });
                self.failed_at = None;
                Ok(())
            }
            Err(error) => {
                index.put_back(&changes);
                if self.failed_at.replace(Instant::now()).is_none() {
                    self.sparing =
                        Some((Instant::now() + SPARING_AFTER_FAILURE, index.footprint / 2));
                }
                state.metrics.store_failures.add(1);
                state.tell(RelayEvent::StoreFailed(error.to_string()));
                Err(ErrorKind::StorageFull)
            }
        };
        self.publish(&mut index);
        drop(index);
        admitted.into_iter().for_each(|submission| submission.answer(answer));
    }

    /// Releases go out even if they could not be stored: only delivery can empty a full disk.
    fn publish(&self, index: &mut TraceIndex) {
        if index.publish() {
            self.state.published.notify_all();
        }
    }

    /// Gives the submissions for which there is room, and turns the others away.
    fn admit(
        &self,
        all: Vec<Submission>,
        set_aside: u64,
        index: &mut TraceIndex,
    ) -> Vec<Submission> {
        let (mut admitted, mut bytes, mut parts) = (Vec::new(), set_aside, 0);
        for submission in all {
            let blocks = &submission.blocks;
            let needed = (bytes + blocks.footprint(), parts + blocks.part_count());
            let fits = |index: &TraceIndex| {
                self.state.limits.holds(index.footprint + needed.0, index.part_count + needed.1)
            };
            while !fits(index) && self.forget_early(index) {}
            if fits(index) {
                (bytes, parts) = needed;
                admitted.push(submission);
            } else {
                self.state.note_trouble("the store is full");
                self.state.tell(RelayEvent::Full);
                submission.answer(Err(ErrorKind::StorageFull));
            }
        }
        admitted
    }

    fn forget_early(&self, index: &mut TraceIndex) -> bool {
        let forgot = index.forget_oldest(true);
        if forgot && self.state.metrics.forgotten_early.add_first(1) {
            self.state.tell(RelayEvent::ForgettingEarly);
        }
        forgot
    }
}
