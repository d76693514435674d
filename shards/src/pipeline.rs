//! One set of workers makes the shards of any number of parts, and each part's chunks are written in order.
//!
//! The [`Queue`] hands out the shards. A part is written by whichever worker finds its next chunk made, so parts
//! are written side by side. A lone writer, which may not be able to leave its thread, is written by the caller.

use std::any::Any;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use parking_lot::Mutex;

use crate::compress::{Sealed, Stream};
use crate::encoder::Encoder;
use crate::queue::Queue;
use crate::syntax::Formatter;
use crate::{Batch, Error, Part, Plan, Settings, Tally};

/// Where [`write_parts`] puts its parts. Workers call it, and name a part by its index in the list.
///
/// An error ends that part and the later ones, whose files are dropped.
pub trait Destination: Sync {
    /// A part that is being written.
    type File: Write + Send;

    /// Starts a part.
    fn open(&self, part: usize) -> io::Result<Self::File>;

    /// Hears of triples that were written.
    fn progress(&self, triples: u64) -> io::Result<()>;

    /// Ends a part that has all its bytes. Several may be closed at once.
    fn close(&self, file: &mut Self::File) -> io::Result<()>;

    /// Takes the closed parts, one at a time and in order.
    fn commit(&self, file: Self::File, triples: u64, bytes: u64) -> io::Result<()>;
}

/// Writes a plan to `out`, and tells `progress` how many triples each chunk added. Its error ends the run.
pub fn write(
    plan: &dyn Plan,
    settings: &Settings,
    out: &mut dyn Write,
    progress: &mut dyn FnMut(u64) -> io::Result<()>,
) -> Result<Tally, Error> {
    let pipeline = Pipeline::new(plan, settings, std::slice::from_ref(&settings.part))?;
    pipeline.run(&|_, _| (), &mut || {
        let (mut stream, mut run) = (pipeline.open(), Vec::new());
        while let Some(is_last) = pipeline.queue.wait_for_run(0, &mut run) {
            stream.write(&mut run, out)?;
            run.iter().try_for_each(|sealed| progress(sealed.chunk.triples))?;
            if is_last {
                return pipeline.close(stream, out).map(drop);
            }
        }
        Ok(())
    })
}

/// Writes `parts`, in place of the one that the settings name, and returns the tally of all together.
pub fn write_parts<D: Destination>(
    plan: &dyn Plan,
    settings: &Settings,
    parts: &[Part],
    destination: &D,
) -> Result<Tally, Error> {
    let pipeline = Pipeline::new(plan, settings, parts)?;
    let slots = (0..pipeline.queue.max_open()).map(|_| Mutex::new(Slot::Free)).collect();
    let files = Files { pipeline: &pipeline, destination, slots };
    pipeline.run(&|part, run| files.advance(part, run), &mut || Ok(()))
}

/// What a worker does when it has delivered a chunk of a part. It lends an empty list for runs of chunks.
type AfterTask<'a> = dyn Fn(usize, &mut Vec<Sealed>) + Sync + 'a;

struct Pipeline<'a> {
    plan: &'a dyn Plan,
    settings: &'a Settings,
    formatter: Formatter,
    header: Sealed,
    footer: Sealed,
    queue: Queue<'a>,
    /// In the parts that are closed.
    bytes: AtomicU64,
}

impl<'a> Pipeline<'a> {
    fn new(plan: &'a dyn Plan, settings: &'a Settings, parts: &'a [Part]) -> Result<Self, Error> {
        let formatter = Formatter::new(settings.syntax, plan.vocabulary(), settings.graph.as_deref());
        let (header, footer) = {
            let mut encoder = Encoder::new(&formatter, settings)?;
            (Sealed::new(encoder.frame(formatter.header())?), Sealed::new(encoder.frame(formatter.footer())?))
        };
        let queue = Queue::new(plan, parts, settings.threads.get());
        Ok(Self { plan, settings, formatter, header, footer, queue, bytes: AtomicU64::new(0) })
    }

    /// Runs the workers to their end, and `meanwhile` on this thread.
    fn run(
        &self,
        after_task: &AfterTask<'_>,
        meanwhile: &mut dyn FnMut() -> io::Result<()>,
    ) -> Result<Tally, Error> {
        let mut tally = Tally::new(self.plan);
        thread::scope(|scope| {
            let mut workers = Vec::new();
            let lead = self.guarded(|| {
                for _ in 0..self.queue.workers() {
                    let work = || self.guarded(|| self.work(after_task)).ok().flatten();
                    workers.push(thread::Builder::new().spawn_scoped(scope, work)?);
                }
                Ok(meanwhile()?)
            });
            workers.into_iter().filter_map(|worker| worker.join().ok()?).for_each(|each| tally.merge(&each));
            // A panic in the caller's own writer is the caller's to see.
            lead.unwrap_or_else(|panic| resume_unwind(panic));
        });
        tally.bytes = self.bytes.load(Ordering::Relaxed);
        self.queue.outcome().map(|()| tally)
    }

    /// Ends the run on a fault or a panic, as the other threads would otherwise wait for this one for ever.
    fn guarded<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> thread::Result<Option<T>> {
        catch_unwind(AssertUnwindSafe(work))
            .map(|result| result.map_err(|error| self.queue.fail(0, error)).ok())
            .inspect_err(|panic| self.queue.fail(0, Error::Worker(message(&**panic))))
    }

    fn work(&self, after_task: &AfterTask<'_>) -> Result<Tally, Error> {
        let mut encoder = Encoder::new(&self.formatter, self.settings)?;
        let mut tally = Tally::new(self.plan);
        let (mut batch, mut run, mut done) = (Batch::default(), Vec::new(), 0);
        while let Some((task, empty)) = self.queue.take(done) {
            batch.clear();
            if let Some(shard) = task.shard {
                self.plan.run(shard, &mut batch);
                task.slice.trim(shard, &mut batch);
            }
            tally.count(&batch);
            let chunk =
                encoder.encode(&batch, empty.chunk).map_err(|error| self.queue.fail(task.part, error));
            self.queue.deliver(&task, chunk.map(Sealed::new).unwrap_or_default());
            after_task(task.part, &mut run);
            done += 1;
        }
        Ok(tally)
    }

    fn open(&self) -> Stream {
        Stream::open(self.settings.compression, &self.header)
    }

    fn close(&self, stream: Stream, out: &mut dyn Write) -> io::Result<(u64, u64)> {
        let (triples, bytes) = stream.close(&self.footer, out)?;
        self.bytes.fetch_add(bytes, Ordering::Relaxed);
        Ok((triples, bytes))
    }
}

/// The files of the open parts. The queue lets one worker at a time use each, so none waits for a slot's lock.
struct Files<'a, D: Destination> {
    pipeline: &'a Pipeline<'a>,
    destination: &'a D,
    slots: Vec<Mutex<Slot<D::File>>>,
}

enum Slot<F> {
    Free,
    Open(F, Stream),
    Closed { file: F, triples: u64, bytes: u64 },
}

impl<D: Destination> Files<'_, D> {
    /// Writes what is ready of a part. If that ends it, commits the parts whose turn has come.
    fn advance(&self, part: usize, run: &mut Vec<Sealed>) {
        let queue = &self.pipeline.queue;
        let mut is_whole = false;
        while let Some(is_last) = queue.next_run(part, run) {
            match self.write(part, run) {
                Ok(()) => is_whole = is_last,
                Err(error) => queue.fail(part, error.into()),
            }
        }
        // The chunks are back in use by now, which matters since closing waits for the disk.
        if is_whole && let Err((part, error)) = self.finish(part) {
            queue.fail(part, error.into());
        }
    }

    fn write(&self, part: usize, run: &mut [Sealed]) -> io::Result<()> {
        let (mut file, mut stream) = match self.replace(part, Slot::Free) {
            Slot::Open(file, stream) => (file, stream),
            _ => (self.destination.open(part)?, self.pipeline.open()),
        };
        stream.write(run, &mut file)?;
        run.iter().try_for_each(|sealed| self.destination.progress(sealed.chunk.triples))?;
        self.replace(part, Slot::Open(file, stream));
        Ok(())
    }

    /// An error comes with the part that it concerns.
    fn finish(&self, part: usize) -> Result<(), (usize, io::Error)> {
        if let Slot::Open(mut file, stream) = self.replace(part, Slot::Free) {
            let (triples, bytes) = self.pipeline.close(stream, &mut file).map_err(|error| (part, error))?;
            self.destination.close(&mut file).map_err(|error| (part, error))?;
            self.replace(part, Slot::Closed { file, triples, bytes });
        }
        let mut next = self.pipeline.queue.closed(part);
        while let Some(part) = next {
            if let Slot::Closed { file, triples, bytes } = self.replace(part, Slot::Free) {
                self.destination.commit(file, triples, bytes).map_err(|error| (part, error))?;
            }
            next = self.pipeline.queue.committed();
        }
        Ok(())
    }

    fn replace(&self, part: usize, slot: Slot<D::File>) -> Slot<D::File> {
        std::mem::replace(&mut self.slots[part % self.slots.len()].lock(), slot)
    }
}

fn message(panic: &(dyn Any + Send)) -> String {
    let text =
        panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref::<&str>().copied());
    text.unwrap_or("it panicked").to_owned()
}
