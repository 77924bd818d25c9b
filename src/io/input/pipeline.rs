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

/// Each thread keeps one `State` for all of its jobs. A job whose result is large can give it in
/// pieces to the function that it is passed, which waits until the jobs before it are consumed.
pub(super) fn run_in_order<State: Default, T: Send, E: Send>(
    jobs: usize,
    work: impl Fn(&mut State, usize, &dyn Fn(T)) -> T + Sync,
    consume: impl FnMut(T) -> Result<ControlFlow<()>, E> + Send,
) -> Result<(), E> {
    // A single job is done in less time than it takes to start the thread pool.
    let most_ahead = if jobs == 1 { 1 } else { WAITING * rayon::current_num_threads() };
    let (finished, consume) = (BTreeMap::new(), Some(consume));
    let queue = Mutex::new(Queue { started: 0, consumed: 0, finished, consume, outcome: None });
    let moved = Condvar::new();
    let give_piece = |job: usize, piece: T| {
        let is_early = |held: &mut Queue<_, _, _>| held.outcome.is_none() && held.consumed < job;
        let held = moved.wait_while(lock(&queue), is_early).unwrap_or_else(PoisonError::into_inner);
        if held.outcome.is_none() && hand_over(&queue, held, piece).outcome.is_some() {
            moved.notify_all();
        }
    };
    let take_jobs = || {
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
            let result = work(&mut state, job, &|piece| give_piece(job, piece));
            held = lock(&queue);
            held.finished.insert(job, result);
            while let Some(result) = held.next_in_line() {
                held = hand_over(&queue, held, result);
                held.consumed += 1;
                moved.notify_all();
            }
        }
    };
    if jobs == 1 {
        take_jobs();
    } else {
        rayon::broadcast(|_| take_jobs());
    }
    lock(&queue).outcome.take().unwrap_or(Ok(()))
}

/// Consumes a result whose turn it is, with the queue unlocked meanwhile.
fn hand_over<'q, T, C: FnMut(T) -> Result<ControlFlow<()>, E>, E>(
    queue: &'q Mutex<Queue<T, C, E>>,
    mut held: MutexGuard<'q, Queue<T, C, E>>,
    result: T,
) -> MutexGuard<'q, Queue<T, C, E>> {
    let Some(mut consume) = held.consume.take() else { return held };
    drop(held);
    let flow = consume(result);
    held = lock(queue);
    held.consume = Some(consume);
    if !matches!(flow, Ok(ControlFlow::Continue(()))) {
        held.outcome = Some(flow.map(drop));
    }
    held
}

impl<T, C, E> Queue<T, C, E> {
    fn next_in_line(&mut self) -> Option<T> {
        if self.outcome.is_some() || self.consume.is_none() {
            return None;
        }
        self.finished.remove(&self.consumed)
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
