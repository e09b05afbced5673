//! Work in rounds, between which the caller's thread reports progress.

use core::sync::atomic::{AtomicUsize, Ordering};

use super::Progress;
use crate::error::Error;
use crate::host::clock::deadline;
use crate::host::threads::for_each;

/// Rounds start this short, so that a quick job is reported on too, and double up to the second.
const MILLISECONDS: [u64; 2] = [1, 100];

pub struct Rounds<'a> {
    threads: usize,
    done: AtomicUsize,
    total: usize,
    progress: Progress<'a>,
    milliseconds: u64,
}

impl<'a> Rounds<'a> {
    pub fn new(threads: usize, total: usize, progress: Progress<'a>) -> Self {
        Self { threads, done: AtomicUsize::new(0), total, progress, milliseconds: MILLISECONDS[0] }
    }

    pub fn report(&mut self) -> Result<(), Error> {
        if (self.progress)(*self.done.get_mut(), self.total) {
            Ok(())
        } else {
            Err(Error::Cancelled)
        }
    }

    /// Runs the tasks in the default floating-point state. `work` returns the pairs that it has done.
    /// After an error, those that are left in `tasks` have not been started.
    pub fn run<T>(
        &mut self,
        tasks: &mut (impl Iterator<Item = T> + Send),
        work: impl Fn(T) -> usize + Sync,
    ) -> Result<(), Error> {
        let mut finished = false;
        while !finished {
            let (is_over, mut started, threads) = (deadline(self.milliseconds), 0, self.threads);
            let round = core::iter::from_fn(|| {
                started += 1;
                if finished || (started > threads && is_over()) {
                    return None;
                }
                let task = tasks.next();
                finished = task.is_none();
                task
            });
            for_each(threads, round, |task| _ = self.done.fetch_add(work(task), Ordering::Relaxed));
            self.milliseconds = MILLISECONDS[1].min(2 * self.milliseconds);
            self.report()?;
        }
        Ok(())
    }
}
