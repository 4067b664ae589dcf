//! Works on jobs in parallel, and delivers their results in order.
//!
//! Each thread delivers its own result when its turn has come. So nothing is queued, memory is
//! one result a thread, and a result is still in the cache of the core that writes it.

use crate::{Error, Result};
use std::num::NonZeroUsize;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// More threads than this only wait for their turn.
const MAX_THREADS: usize = 64;

struct Delivery<D> {
    /// The job whose turn it is.
    turn: usize,
    deliver: D,
    failure: Option<Error>,
    has_stopped: bool,
}

struct Shared<J, D> {
    jobs: Mutex<std::iter::Enumerate<J>>,
    delivery: Mutex<Delivery<D>>,
    turn_changed: Condvar,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Stops the other threads if this one panics, so that none waits for a turn that never comes.
struct StopOnPanic<'s, J, D>(&'s Shared<J, D>);

impl<J, D> Drop for StopOnPanic<'_, J, D> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.stop(None);
        }
    }
}

impl<J, D> Shared<J, D> {
    fn stop(&self, failure: Option<Error>) {
        let mut delivery = lock(&self.delivery);
        if !std::mem::replace(&mut delivery.has_stopped, true) {
            delivery.failure = failure;
        }
        self.turn_changed.notify_all();
    }

    /// Waits for the job's turn and delivers; with `is_complete`, passes the turn on.
    fn deliver<O>(&self, job: usize, output: &mut O, is_complete: bool) -> Result<()>
    where
        D: FnMut(&mut O) -> Result<()>,
    {
        let waited = self
            .turn_changed
            .wait_while(lock(&self.delivery), |now| now.turn != job && !now.has_stopped);
        let mut delivery = waited.unwrap_or_else(PoisonError::into_inner);
        if delivery.has_stopped {
            return Err(Error::damaged("another thread has failed"));
        }
        (delivery.deliver)(output)?;
        if is_complete {
            delivery.turn += 1;
            drop(delivery);
            self.turn_changed.notify_all();
        }
        Ok(())
    }
}

/// Runs `work` on each job. `deliver` must empty the output, which is used again; `work` may
/// have that done early through the function that it is given.
pub(crate) fn run<J: Iterator + Send, S, O: Default>(
    jobs: J,
    threads: NonZeroUsize,
    new_state: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, J::Item, &mut O, &dyn Fn(&mut O) -> Result<()>) -> Result<()> + Sync,
    deliver: impl FnMut(&mut O) -> Result<()> + Send,
) -> Result<()> {
    let shared = Shared {
        jobs: Mutex::new(jobs.enumerate()),
        delivery: Mutex::new(Delivery { turn: 0, deliver, failure: None, has_stopped: false }),
        turn_changed: Condvar::new(),
    };
    let worker = || {
        let _guard = StopOnPanic(&shared);
        let (mut state, mut output) = (new_state(), O::default());
        let result =
            std::iter::from_fn(|| lock(&shared.jobs).next()).try_for_each(|(index, job)| {
                work(&mut state, job, &mut output, &|output| shared.deliver(index, output, false))?;
                shared.deliver(index, &mut output, true)
            });
        if let Err(error) = result {
            shared.stop(Some(error));
        }
    };
    std::thread::scope(|scope| {
        // A thread that cannot be started only makes the work slower.
        for _ in 1..threads.get().min(MAX_THREADS) {
            _ = std::thread::Builder::new().spawn_scoped(scope, worker);
        }
        worker();
    });
    lock(&shared.delivery).failure.take().map_or(Ok(()), Err)
}

/// As many threads as there are cores.
pub(crate) fn all_cores() -> NonZeroUsize {
    std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN)
}
