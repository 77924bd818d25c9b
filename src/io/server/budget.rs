//! Bounds the memory that the bodies of all requests take together.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The bytes that no request has reserved.
#[derive(Clone)]
pub(super) struct Budget(Arc<AtomicUsize>);

/// One request's share, which it gives back when it ends.
pub(super) struct Reservation {
    budget: Budget,
    bytes: usize,
}

impl Budget {
    pub(super) fn new(bytes: usize) -> Self {
        Budget(Arc::new(AtomicUsize::new(bytes)))
    }

    pub(super) fn reserve(&self) -> Reservation {
        Reservation { budget: self.clone(), bytes: 0 }
    }
}

impl Reservation {
    /// False if there is no room. It does not wait, as requests would then wait for each other.
    pub(super) fn grow(&mut self, bytes: usize) -> bool {
        let taken = self.budget.0.try_update(Relaxed, Relaxed, |free| free.checked_sub(bytes));
        taken.inspect(|_| self.bytes += bytes).is_ok()
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        self.budget.0.fetch_add(self.bytes, Relaxed);
    }
}
