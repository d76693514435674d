//! Workers take shards in order, and the calling thread writes their chunks in that order.
//!
//! A fixed number of chunks go round. A worker needs an empty one before it takes a shard, and gets it only
//! when the writer is done with it, so a slow destination stops the workers.

use std::any::Any;
use std::collections::BTreeMap;
use std::io::Write;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread;

use crossbeam_channel::{Receiver, Sender, bounded};
use parking_lot::Mutex;

use crate::compress::{Chunk, Stream};
use crate::encoder::Encoder;
use crate::part::Slice;
use crate::syntax::Formatter;
use crate::{Batch, Error, Plan, Settings, Tally};

/// More than one, so that one slow shard does not leave the other workers idle.
const CHUNKS_PER_WORKER: usize = 3;

/// A shard's number and its bytes.
type Done = Result<(u64, Chunk), Error>;

/// Writes a plan to `out`, and tells `progress` how many triples each write added.
pub fn write(
    plan: &dyn Plan,
    settings: &Settings,
    out: &mut dyn Write,
    progress: &mut dyn FnMut(u64),
) -> Result<Tally, Error> {
    let formatter = Formatter::new(settings.syntax, plan.vocabulary(), settings.graph.as_deref());
    let slice = settings.part.locate(plan);
    let workers = settings.threads.get().min(slice.shards().size_hint().0);
    let first = slice.shards().start;
    let work = Work { plan, settings, formatter: &formatter, pending: Mutex::new(slice.shards()), slice };

    let mut encoder = Encoder::new(&formatter, settings)?;
    let mut stream = Stream::open(settings.compression, out)?;
    stream.write(&encoder.frame(formatter.header())?)?;
    let mut tally = thread::scope(|scope| {
        // Leaving this scope drops both channels, which is what stops the workers after a fault.
        let chunks = workers * CHUNKS_PER_WORKER;
        let ((give, empty), (finish, done)) = (bounded(chunks), bounded(chunks));
        (0..chunks).for_each(|_| _ = give.send(Chunk::default()));
        let mut handles = Vec::with_capacity(workers);
        for _ in 0..workers {
            let (work, empty, finish) = (&work, empty.clone(), finish.clone());
            handles.push(thread::Builder::new().spawn_scoped(scope, move || work.guarded(&empty, &finish))?);
        }
        drop(finish);
        let (mut next, mut early) = (first, BTreeMap::new());
        for result in done {
            early.extend([result?]);
            while let Some(chunk) = early.remove(&next) {
                stream.write(&chunk)?;
                progress(chunk.triples);
                give.send(chunk).ok();
                next += 1;
            }
        }
        let mut tally = Tally::new(plan);
        handles.into_iter().filter_map(|handle| handle.join().ok()?).for_each(|each| tally.merge(&each));
        Ok::<_, Error>(tally)
    })?;
    stream.write(&encoder.frame(formatter.footer())?)?;
    tally.bytes = stream.close()?;
    Ok(tally)
}

struct Work<'a> {
    plan: &'a dyn Plan,
    settings: &'a Settings,
    formatter: &'a Formatter,
    slice: Slice,
    pending: Mutex<Range<u64>>,
}

impl Work<'_> {
    /// Tells the writer of a fault or a panic, as it would otherwise wait for the shard for ever.
    fn guarded(&self, empty: &Receiver<Chunk>, finish: &Sender<Done>) -> Option<Tally> {
        let result = catch_unwind(AssertUnwindSafe(|| self.run(empty, finish)));
        let result = result.unwrap_or_else(|panic| Err(Error::Worker(message(&*panic))));
        result.map_err(|error| finish.send(Err(error)).ok()).ok()
    }

    fn run(&self, empty: &Receiver<Chunk>, finish: &Sender<Done>) -> Result<Tally, Error> {
        let mut encoder = Encoder::new(self.formatter, self.settings)?;
        let mut tally = Tally::new(self.plan);
        let mut batch = Batch::default();
        for chunk in empty {
            let Some(shard) = self.pending.lock().next() else { break };
            batch.clear();
            self.plan.run(shard, &mut batch);
            self.slice.trim(shard, &mut batch);
            tally.count(&batch);
            if finish.send(Ok((shard, encoder.encode(&batch, chunk)?))).is_err() {
                break;
            }
        }
        Ok(tally)
    }
}

fn message(panic: &(dyn Any + Send)) -> String {
    let text =
        panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref::<&str>().copied());
    text.unwrap_or("it panicked").to_owned()
}
