//! Works on jobs in parallel, and delivers their results in order.
//!
//! A thread whose turn has come delivers its own result, which is still in the cache of its core.
//! Else it leaves the result to the thread before it, and goes on. Memory is two results a thread.

use crate::{Error, Result};
use std::num::NonZeroUsize;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// More threads than this only wait for their turn.
const MAX_THREADS: usize = 64;

struct Queue<O> {
    /// The job whose turn it is.
    turn: usize,
    /// Results that are ready before their turn, with their jobs.
    early: Vec<(usize, O)>,
    /// Results that were delivered, to be filled again.
    spare: Vec<O>,
    failure: Option<Error>,
    has_stopped: bool,
}

struct Shared<O, D> {
    queue: Mutex<Queue<O>>,
    turn_changed: Condvar,
    deliver: Mutex<D>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Stops the other threads if this one panics, so that none waits for a turn that never comes.
struct StopOnPanic<'s, O, D>(&'s Shared<O, D>);

impl<O, D> Drop for StopOnPanic<'_, O, D> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.stop(None);
        }
    }
}

impl<O, D> Shared<O, D> {
    fn stop(&self, failure: Option<Error>) {
        let mut queue = lock(&self.queue);
        if !std::mem::replace(&mut queue.has_stopped, true) {
            queue.failure = failure;
        }
        self.turn_changed.notify_all();
    }

    /// Waits for the job's turn, or until fewer than `room` results are early.
    fn wait(&self, job: usize, room: usize) -> Result<MutexGuard<'_, Queue<O>>> {
        let must_wait =
            |now: &mut Queue<O>| now.turn != job && now.early.len() >= room && !now.has_stopped;
        let waited = self.turn_changed.wait_while(lock(&self.queue), must_wait);
        Some(waited.unwrap_or_else(PoisonError::into_inner))
            .filter(|queue| !queue.has_stopped)
            .ok_or_else(|| Error::damaged("another thread has failed"))
    }
}

impl<O: Default, D: FnMut(&mut O) -> Result<()>> Shared<O, D> {
    fn deliver_part(&self, job: usize, output: &mut O) -> Result<()> {
        drop(self.wait(job, 0)?);
        lock(&self.deliver)(output)
    }

    /// Leaves `output` empty.
    fn finish(&self, job: usize, output: &mut O, room: usize) -> Result<()> {
        let mut queue = self.wait(job, room)?;
        if queue.turn != job {
            let spare = queue.spare.pop().unwrap_or_default();
            queue.early.push((job, std::mem::replace(output, spare)));
            return Ok(());
        }
        loop {
            drop(queue);
            lock(&self.deliver)(output)?;
            queue = lock(&self.queue);
            queue.turn += 1;
            self.turn_changed.notify_all();
            let Some(next) = queue.early.iter().position(|(job, _)| *job == queue.turn) else {
                return Ok(());
            };
            let (_, next) = queue.early.swap_remove(next);
            queue.spare.push(std::mem::replace(output, next));
        }
    }
}

/// Runs `work` on each job. `deliver` must empty the output, which is used again; `work` may
/// have that done early through the function that it is given.
pub(crate) fn run<J: Iterator + Send, S, O: Default + Send>(
    jobs: J,
    threads: NonZeroUsize,
    new_state: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, J::Item, &mut O, &dyn Fn(&mut O) -> Result<()>) -> Result<()> + Sync,
    deliver: impl FnMut(&mut O) -> Result<()> + Send,
) -> Result<()> {
    let jobs = Mutex::new(jobs.enumerate());
    let threads = threads.get().min(MAX_THREADS);
    let queue =
        Queue { turn: 0, early: Vec::new(), spare: Vec::new(), failure: None, has_stopped: false };
    let shared =
        Shared { queue: queue.into(), turn_changed: Condvar::new(), deliver: deliver.into() };
    let worker = || {
        let _guard = StopOnPanic(&shared);
        let mut state = new_state();
        let mut output = O::default();
        let result = std::iter::from_fn(|| lock(&jobs).next()).try_for_each(|(index, job)| {
            work(&mut state, job, &mut output, &|output| shared.deliver_part(index, output))?;
            shared.finish(index, &mut output, threads)
        });
        if let Err(error) = result {
            shared.stop(Some(error));
        }
    };
    if threads == 1 {
        worker();
    } else {
        std::thread::scope(|scope| {
            // A thread that cannot be started only makes the work slower.
            for _ in 1..threads {
                _ = std::thread::Builder::new().spawn_scoped(scope, worker);
            }
            worker();
        });
    }
    lock(&shared.queue).failure.take().map_or(Ok(()), Err)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each job gives its number twice, and some hand over the first early.
    fn doubled(threads: usize, failing: Option<usize>) -> (Vec<usize>, Result<()>) {
        let mut all = Vec::new();
        let result = run(
            0..500,
            NonZeroUsize::new(threads).unwrap(),
            || (),
            |(), job, own: &mut Vec<usize>, flush| {
                own.push(job);
                match job % 7 {
                    0 => flush(own)?,
                    3 => std::thread::yield_now(),
                    _ => {}
                }
                own.push(job);
                Ok(())
            },
            |own| {
                if own.first().copied() == failing {
                    return Err(Error::damaged("full"));
                }
                all.append(own);
                Ok(())
            },
        );
        (all, result)
    }

    #[test]
    fn results_come_in_order_with_any_number_of_threads() {
        for threads in [1, 2, 3, 16] {
            let (all, result) = doubled(threads, None);
            assert!(result.is_ok());
            assert_eq!(all, Vec::from_iter((0..1000).map(|at| at / 2)));
        }
    }

    #[test]
    fn nothing_is_delivered_behind_a_failure() {
        let (all, result) = doubled(8, Some(100));
        assert_eq!((all.len(), result.unwrap_err().to_string()), (200, "full".to_owned()));
    }
}
