//! Lets a caller watch a long call and stop it.
//!
//! The caller holds a [`Control`]. The library opens a [`Meter`] on it for each stage, and adds to that as it
//! works, which both reports progress and notices a cancellation. Temporary files and locks are listed in the
//! control's [`Cleanups`], so that a signal handler can remove them and the library needs no global state.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::{fmt, thread};

use parking_lot::Mutex;
use serde::Serialize;

use super::error::{Cancelled, Error, Result};

/// Far above any machine's cores, and below what the system refuses to start.
const MAX_THREADS: usize = 4096;

/// How long calls run: on how many threads, who hears of their progress, and whether they are to stop.
///
/// Clones share one cancellation, so keep a clone on another thread or in the callback. A cancelled call
/// returns an error of the kind [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled). It leaves no partial
/// file, and an older file stays as it was.
///
/// ```
/// use kgsynth::{Control, ErrorKind, Ontology, Options, Output, OwlOptions};
///
/// let graph = Ontology::example()?.plan(&Options::new().triples(1_000_000_000), &OwlOptions::new())?;
/// let stop = Control::new();
/// let control = stop.clone().on_progress(move |progress| {
///     if progress.done >= 50_000 {
///         stop.cancel();
///     }
/// });
/// let error = graph.write(std::io::sink(), &Output::new().control(&control)).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Cancelled);
/// # Ok::<(), kgsynth::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Control {
    shared: Arc<Shared>,
    callback: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    threads: Option<usize>,
    /// See [`Self::to_the_end`].
    ignores_cancel: bool,
}

#[derive(Default)]
struct Shared {
    is_cancelled: AtomicBool,
    cleanups: Mutex<Cleanups>,
}

// `Options` and `Output` hold a control, and programs may use them across `catch_unwind`. A panic cannot leave
// the flag or the list half changed.
impl UnwindSafe for Control {}
impl RefUnwindSafe for Control {}

/// How far a stage has come. Each stage reports its start, with `done` at 0, and its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, which also gives the unit of the counts.
    pub stage: Stage,
    /// The count so far in this stage. It never falls.
    pub done: u64,
    /// The count expected at the end, if that is known. For some generators it is an estimate.
    pub total: Option<u64>,
    /// Whether this is the stage's last report. It comes after an error too.
    pub is_last: bool,
}

/// What a call is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stage {
    /// Reading RDF and working on it. It counts the statements parsed, in all passes.
    Reading,
    /// Planning a graph. It counts nothing.
    Planning,
    /// Writing a graph. It counts triples.
    Writing,
    /// Comparing parts with their checksums. It counts parts.
    Verifying,
    /// Sorting a graph on disk. It counts triples.
    Sorting,
    /// Finding queries and their answers. It counts queries.
    Answering,
    /// Sending a workload to a store. It counts replies, those of the warm-up too.
    Querying,
}

impl Control {
    /// All cores, no callback, and not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// The threads that read and write. They change the speed and never the result.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Calls `callback` every few thousand triples. Any of a call's threads may do so, but only one at a time.
    pub fn on_progress(mut self, callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.callback = Some(Arc::new(callback));
        self
    }

    /// Makes the calls that use this control or a clone of it stop, and later ones too.
    ///
    /// Reading and writing stop within a few thousand triples. Planning, sorting and reasoning stop between
    /// their steps. A call that is waiting on a pipe stops when that wait ends.
    pub fn cancel(&self) {
        self.shared.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether this control or a clone of it has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        !self.ignores_cancel && self.shared.is_cancelled.load(Ordering::Relaxed)
    }

    /// Cancels, and removes the calls' temporary files and locks without waiting for the calls to stop.
    ///
    /// It is for a process that is about to end, as on a signal. It takes a lock, so call it from a thread and
    /// not from a raw signal handler.
    pub fn abort(&self) {
        let mut cleanups = self.shared.cleanups.lock();
        self.cancel();
        cleanups.is_aborted = true;
        std::mem::take(&mut cleanups.actions).into_values().for_each(|action| action());
    }

    /// Fails if the caller has cancelled.
    pub(crate) fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Cancelled.into()) } else { Ok(()) }
    }

    /// The same, for the rest of a set of files that belong together. Only an abort stops that.
    pub(crate) fn to_the_end(&self) -> Self {
        Self { ignores_cancel: true, ..self.clone() }
    }

    /// The threads asked for, or else the cores available.
    pub(crate) fn thread_count(&self) -> Result<NonZeroUsize> {
        let Some(threads) = self.threads else {
            return Ok(thread::available_parallelism().unwrap_or(NonZeroUsize::MIN));
        };
        (NonZeroUsize::new(threads).filter(|threads| threads.get() <= MAX_THREADS))
            .ok_or_else(|| Error::option(format!("{threads} threads is outside 1 to {MAX_THREADS}")))
    }

    /// Starts a stage, which lasts until the meter is dropped.
    pub(crate) fn begin(&self, stage: Stage, total: Option<u64>) -> Result<Meter<'_>> {
        self.check()?;
        let progress = Mutex::new(Progress { stage, done: 0, total, is_last: false });
        let meter = Meter { control: self, progress };
        meter.add(0)?;
        Ok(meter)
    }

    /// A writer that fails once the caller has cancelled, which stops whatever is writing to it.
    pub(crate) fn stoppable<W: Write>(&self, out: W) -> Stoppable<'_, W> {
        Stoppable { control: self, out }
    }

    /// Runs a short step on the file system, which [`abort`](Self::abort) either waits for or prevents.
    ///
    /// Steps must not nest, and none may drop a [`Cleanup`].
    pub(crate) fn uninterrupted<T>(&self, step: impl FnOnce(&mut Cleanups) -> Result<T>) -> Result<T> {
        let mut cleanups = self.shared.cleanups.lock();
        if cleanups.is_aborted { Err(Cancelled.into()) } else { step(&mut cleanups) }
    }
}

impl fmt::Debug for Control {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Control")
            .field("threads", &self.threads)
            .field("is_cancelled", &self.is_cancelled())
            .finish_non_exhaustive()
    }
}

/// Counts the work of one stage, from any thread.
pub(crate) struct Meter<'a> {
    pub(crate) control: &'a Control,
    /// Held during the callback, so that reports come one at a time and in order.
    progress: Mutex<Progress>,
}

impl Meter<'_> {
    /// Reports more work done. Fails if the caller has cancelled.
    pub(crate) fn add(&self, count: u64) -> Result<()> {
        if let Some(callback) = &self.control.callback {
            let mut progress = self.progress.lock();
            progress.done += count;
            callback(*progress);
        }
        self.control.check()
    }
}

impl Drop for Meter<'_> {
    fn drop(&mut self) {
        // The panic may be the callback's own, and a second one would abort the process.
        if !thread::panicking() {
            self.progress.get_mut().is_last = true;
            self.add(0).ok();
        }
    }
}

/// See [`Control::stoppable`].
pub(crate) struct Stoppable<'a, W> {
    control: &'a Control,
    out: W,
}

impl<W: Write> Write for Stoppable<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.control.is_cancelled() { Err(io::Error::other(Cancelled)) } else { self.out.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// What [`Control::abort`] has to undo.
#[derive(Default)]
pub(crate) struct Cleanups {
    actions: BTreeMap<u64, Box<dyn FnOnce() + Send>>,
    added: u64,
    is_aborted: bool,
}

impl Cleanups {
    /// `action` runs once: when the result is dropped, or when `control`, whose list this is, is aborted.
    pub(crate) fn add(&mut self, control: &Control, action: impl FnOnce() + Send + 'static) -> Cleanup {
        self.added += 1;
        self.actions.insert(self.added, Box::new(action));
        Cleanup { shared: Arc::clone(&control.shared), number: self.added }
    }
}

/// See [`Cleanups::add`].
pub(crate) struct Cleanup {
    shared: Arc<Shared>,
    number: u64,
}

impl Drop for Cleanup {
    fn drop(&mut self) {
        let mut cleanups = self.shared.cleanups.lock();
        cleanups.actions.remove(&self.number).into_iter().for_each(|action| action());
    }
}
