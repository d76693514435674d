//! Shares a few large jobs among threads.

use std::thread;

use parking_lot::Mutex;

use crate::common::error::Result;

/// Does `work` for each job, on the calling thread and up to `threads - 1` more. None is begun after an error.
pub(crate) fn side_by_side<T>(
    jobs: impl IntoIterator<Item = T, IntoIter: Send>,
    threads: usize,
    work: impl Fn(T) -> Result<()> + Sync,
) -> Result<()> {
    let jobs = Mutex::new(Some(jobs.into_iter()));
    let next = || jobs.lock().as_mut()?.next();
    let worker = || std::iter::from_fn(next).try_for_each(&work).inspect_err(|_| *jobs.lock() = None);
    thread::scope(|scope| {
        // If the system gives no more threads, the others take the jobs.
        let others: Vec<_> =
            (1..threads).flat_map(|_| thread::Builder::new().spawn_scoped(scope, worker)).collect();
        let own = worker();
        let joined =
            others.into_iter().map(|other| other.join().unwrap_or_else(|it| std::panic::resume_unwind(it)));
        joined.collect::<Vec<_>>().into_iter().fold(own, Result::and)
    })
}
