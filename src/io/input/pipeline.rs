//! Runs numbered jobs on all threads of the pool, and takes their results in order.
//!
//! No thread is set aside for the results: the one that finishes the next in line takes it.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// How many results for each thread may wait for their turn.
const WAITING: usize = 4;

struct Queue<T, C, E> {
    started: usize,
    consumed: usize,
    finished: BTreeMap<usize, T>,
    /// Absent while a thread is using it.
    consume: Option<C>,
    outcome: Option<Result<(), E>>,
}

/// Each thread keeps one `State` for all of its jobs.
pub(super) fn run_in_order<State: Default, T: Send, E: Send>(
    jobs: usize,
    work: impl Fn(&mut State, usize) -> T + Sync,
    mut consume: impl FnMut(T) -> Result<ControlFlow<()>, E> + Send,
) -> Result<(), E> {
    if jobs == 1 {
        return consume(work(&mut State::default(), 0)).map(drop);
    }
    let most_ahead = WAITING * rayon::current_num_threads();
    let (finished, consume) = (BTreeMap::new(), Some(consume));
    let queue = Mutex::new(Queue { started: 0, consumed: 0, finished, consume, outcome: None });
    let moved = Condvar::new();
    rayon::broadcast(|_| {
        let _guard = OnPanic(|| {
            lock(&queue).outcome.get_or_insert(Ok(()));
            moved.notify_all();
        });
        let mut state = State::default();
        let mut held = lock(&queue);
        while held.outcome.is_none() && held.started < jobs {
            if held.started >= held.consumed + most_ahead {
                held = moved.wait(held).unwrap_or_else(PoisonError::into_inner);
                continue;
            }
            let job = held.started;
            held.started += 1;
            drop(held);
            let result = work(&mut state, job);
            held = lock(&queue);
            held.finished.insert(job, result);
            while let Some((mut consume, result)) = held.next_in_line() {
                drop(held);
                let flow = consume(result);
                held = lock(&queue);
                held.consume = Some(consume);
                held.consumed += 1;
                if !matches!(flow, Ok(ControlFlow::Continue(()))) {
                    held.outcome = Some(flow.map(drop));
                }
                moved.notify_all();
            }
        }
    });
    lock(&queue).outcome.take().unwrap_or(Ok(()))
}

impl<T, C, E> Queue<T, C, E> {
    fn next_in_line(&mut self) -> Option<(C, T)> {
        if self.outcome.is_some() || self.consume.is_none() {
            return None;
        }
        let result = self.finished.remove(&self.consumed)?;
        Some((self.consume.take()?, result))
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Lets the other threads stop, which would else wait for ever for this one's result.
struct OnPanic<F: Fn()>(F);

impl<F: Fn()> Drop for OnPanic<F> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0();
        }
    }
}
