//! Takes a run through its parts: the count, the mixes, the updates, and the answers once more.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;
use std::{fmt, thread};

use crossbeam_channel::RecvTimeoutError;
use parking_lot::Mutex;
use twox_hash::XxHash3_64;

use super::endpoint::Endpoint;
use super::ledger::Ledger;
use super::options::BenchOptions;
use super::results::{RESULTS_VERSION, Results, Stop, TripleCount};
use super::secrets::printable;
use super::store::{Run, Store, TICK, Use};
use super::stream::Stream;
use crate::common::control::{Control, Meter, Stage};
use crate::common::error::{Error, ErrorKind, Result};
use crate::examine::queries::Workload;

/// A store that has answered and has counted its triples, and the workload to run against it.
///
/// ```no_run
/// use kgsynth::bench::{self, Bench, BenchOptions, Endpoint};
/// use kgsynth::queries::Workload;
/// use kgsynth::{Control, Input};
///
/// let (workload, control) = (Workload::load(&Input::path("workload"))?, Control::new());
/// let endpoint = Endpoint::new("http://127.0.0.1:7878/query")?;
/// let bench = Bench::connect(&workload, &endpoint, &BenchOptions::new().clients(4), &control)?;
/// let results = bench.run(&control)?;
/// assert!(results.has_passed(), "{}", results.conclusion());
/// print!("{}", bench::table(&[results]));
/// # Ok::<(), kgsynth::Error>(())
/// ```
pub struct Bench {
    store: Arc<Store>,
    triples: TripleCount,
}

impl Bench {
    /// Has the store count its triples.
    ///
    /// It is an error if the endpoint is dead, refuses the credentials or does not speak SPARQL. A wrong count is
    /// none: see [`triples`](Self::triples). With an update endpoint, it is also an error if the workload has no
    /// updates, or if the file of any is not as it was written.
    pub fn connect(
        workload: &Workload,
        endpoint: &Endpoint,
        options: &BenchOptions,
        control: &Control,
    ) -> Result<Self> {
        control.check()?;
        options.validate()?;
        if workload.queries().is_empty() {
            return Err(Error::option("the workload has no queries"));
        }
        if options.update_endpoint.is_some() {
            if workload.updates().is_empty() {
                return Err(Error::option(
                    "there is an update endpoint, but the workload has no updates: `kgsynth queries --updates N` adds them",
                ));
            }
            for update in workload.updates() {
                control.check()?;
                workload.update_text(update)?;
            }
        }
        let store = Arc::new(Store::new(workload, endpoint, options)?);
        let own = Arc::clone(&store);
        let triples = apart(move || own.first_count(), || control.check())?;
        Ok(Self { store, triples })
    }

    /// What the store counted.
    pub fn triples(&self) -> &TripleCount {
        &self.triples
    }

    /// Warms the store up, then runs the timed mixes, and then the updates if there is an endpoint for them.
    ///
    /// If it is cancelled or the store dies, it returns the results so far at once, and [`Results::stopped`] says
    /// why. A client that is waiting for a reply then lingers until that comes or its time is up. No further
    /// update is sent, and [`Results::updates`] has the state in which the store is left.
    pub fn run(&self, control: &Control) -> Result<Results> {
        let Store { endpoint, options, cases, workload, .. } = &*self.store;
        let (warm_up, mixes) = (u64::from(options.warm_up), u64::from(options.mixes));
        let [ledger, last] = [(); 2].map(|()| Arc::new(Mutex::new(Ledger::new(cases.len()))));
        let (run, mut seconds) = (Arc::new(Run::default()), 0.0);
        let stream = Arc::new(Stream::new(&self.store, &run, &self.triples));
        let total = ((warm_up + mixes) * cases.len() as u64).saturating_add(stream.requests());
        let ended = control.begin(Stage::Querying, Some(total)).and_then(|meter| {
            let read = |mixes, ledger: &Arc<Mutex<Ledger>>, purpose| {
                let (store, own, ledger) = (Arc::clone(&self.store), Arc::clone(&run), Arc::clone(ledger));
                watch(&run, &meter, move || store.read(store.mixes(mixes), (&ledger, purpose), &own, || ()))
            };
            // The timed mixes have the same orders after any warm-up.
            read(mixes..mixes + warm_up, &ledger, Use::Checked)?;
            let started = Instant::now();
            let ended = read(0..mixes, &ledger, Use::CheckedAndTimed);
            seconds = started.elapsed().as_secs_f64();
            ended?;
            let own = Arc::clone(&stream);
            if watch(&run, &meter, move || own.send())? {
                read(0..1, &last, Use::CheckedAndTimed)
            } else {
                Ok(())
            }
        });
        run.stop();
        let stopped = match (ended, run.silence.lock().take()) {
            (_, Some(cause)) => Some(Stop::Unreachable { cause }),
            (Err(error), _) if error.kind() == ErrorKind::Cancelled => Some(Stop::Cancelled),
            (ended, _) => ended.map(|()| None).map_err(|error| stream.with_state(error))?,
        };
        let (all, templates, queries, percentiles_ms) = ledger.lock().sum_up(cases, seconds);
        let updates = (!workload.updates().is_empty()).then(|| stream.results(&queries, &mut last.lock()));
        let identity: String =
            workload.queries().iter().map(|it| format!("{}{:?}", it.sparql, it.rows)).collect();
        Ok(Results {
            version: RESULTS_VERSION,
            kgsynth: env!("CARGO_PKG_VERSION").to_owned(),
            name: printable(options.name.as_deref().unwrap_or(endpoint.authority())),
            endpoint: endpoint.to_string(),
            workload: format!("{:016x}", XxHash3_64::oneshot(identity.as_bytes())),
            clients: options.clients,
            warm_up: options.warm_up,
            mixes: options.mixes,
            seed: options.seed,
            time_limit_seconds: options.time_limit.as_secs_f64(),
            triples: self.triples.clone(),
            stopped,
            seconds,
            all,
            percentiles_ms,
            templates,
            queries,
            updates,
        })
    }
}

impl fmt::Debug for Bench {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bench").field("endpoint", &self.store.endpoint).finish_non_exhaustive()
    }
}

/// Waits for one part of a run, and reports its progress. It gives up if the run is cancelled or the store dies.
fn watch<T: Send + 'static>(
    run: &Run,
    meter: &Meter<'_>,
    part: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let tick = || {
        meter.add(run.done.swap(0, Ordering::Relaxed))?;
        run.silence.lock().as_ref().map_or(Ok(()), |cause| Err(Error::new(ErrorKind::Io, cause)))
    };
    let result = apart(part, tick)?;
    tick().map(|()| result)
}

/// Has another thread do `work`, and leaves it behind when `tick` fails.
fn apart<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
    tick: impl Fn() -> Result<()>,
) -> Result<T> {
    let (sender, result) = crossbeam_channel::bounded(1);
    thread::Builder::new().spawn(move || sender.send(work()).ok())?;
    loop {
        match result.recv_timeout(TICK) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Timeout) => tick()?,
            Err(RecvTimeoutError::Disconnected) => return Err(Error::internal("a client's thread panicked")),
        }
    }
}
