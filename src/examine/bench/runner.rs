//! Counts the store's triples, then has the clients work through the mixes.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{fmt, thread};

use crossbeam_channel::{Receiver, RecvTimeoutError};
use parking_lot::Mutex;
use shards::Rng;
use twox_hash::XxHash3_64;

use super::client::{Client, Failure, Request};
use super::endpoint::Endpoint;
use super::judge::Case;
use super::ledger::Ledger;
use super::options::BenchOptions;
use super::reply;
use super::results::{RESULTS_VERSION, Results, Stop, TripleCount, Verdict};
use super::secrets::{Secrets, printable};
use crate::common::control::{Control, Meter, Stage};
use crate::common::error::{Error, ErrorKind, Result};
use crate::common::grouped;
use crate::examine::queries::Workload;
use crate::examine::queries::answer::number;
use crate::examine::queries::workload::{Form, Size};

/// How often the calling thread reports progress and looks for a cancellation.
const TICK: Duration = Duration::from_millis(50);
/// How often a silent store is asked for a sign of life, and the least time that it gets for each.
const PROBES: usize = 3;
const MIN_PROBE_TIME: Duration = Duration::from_secs(5);
/// How long a store that was started just before gets to open its port.
const START_TIME: Duration = Duration::from_secs(5);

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
    setup: Arc<Setup>,
    triples: TripleCount,
}

/// The threads own this and are never joined, since a cancelled call must not wait for a silent store.
struct Setup {
    endpoint: Endpoint,
    options: BenchOptions,
    secrets: Secrets,
    cases: Vec<Case>,
    clients: Vec<Client>,
}

/// What the clients of a run share.
struct Shared {
    ledger: Mutex<Ledger>,
    is_stopped: AtomicBool,
    /// Why the store is taken for dead.
    silence: Mutex<Option<String>>,
}

impl Bench {
    /// Has the store count its triples.
    ///
    /// It is an error if the endpoint is dead, refuses the credentials or does not speak SPARQL. A wrong count is
    /// none: see [`triples`](Self::triples).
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
        let setup = Arc::new(Setup {
            endpoint: endpoint.clone(),
            options: options.clone(),
            secrets: Secrets::new(&endpoint.secrets)?,
            cases: workload.queries().iter().map(|query| Case::new(workload, query)).collect(),
            clients: (0..options.clients).map(|_| Client::new(endpoint)).collect(),
        });
        let (sender, counted) = crossbeam_channel::bounded(1);
        let (own, query, size) = (Arc::clone(&setup), workload.count_query(), workload.size());
        thread::Builder::new().spawn(move || sender.send(own.count(&query, size)).ok())?;
        let triples = wait(&counted, || control.check())?.ok_or_else(lost_client)??;
        Ok(Self { setup, triples })
    }

    /// What the store counted.
    pub fn triples(&self) -> &TripleCount {
        &self.triples
    }

    /// Warms the store up, then runs the timed mixes.
    ///
    /// If it is cancelled or the store dies, it returns the results so far at once, and [`Results::stopped`] says
    /// why. A client that is waiting for a reply then lingers until that comes or its time is up.
    pub fn run(&self, control: &Control) -> Result<Results> {
        let Setup { endpoint, options, cases, .. } = &*self.setup;
        let (warm_up, mixes) = (u64::from(options.warm_up), u64::from(options.mixes));
        let ledger = Mutex::new(Ledger::new(cases.len()));
        let shared =
            Arc::new(Shared { ledger, is_stopped: AtomicBool::new(false), silence: Mutex::new(None) });
        let mut seconds = 0.0;
        let total = (warm_up + mixes) * cases.len() as u64;
        let ended = control.begin(Stage::Querying, Some(total)).and_then(|meter| {
            // The timed mixes have the same orders after any warm-up.
            self.phase(mixes..mixes + warm_up, false, &shared, &meter)?;
            let started = Instant::now();
            let ended = self.phase(0..mixes, true, &shared, &meter);
            seconds = started.elapsed().as_secs_f64();
            ended
        });
        shared.is_stopped.store(true, Ordering::Relaxed);
        let stopped = match (ended, shared.silence.lock().take()) {
            (_, Some(cause)) => Some(Stop::Unreachable { cause }),
            (Err(error), _) if error.kind() == ErrorKind::Cancelled => Some(Stop::Cancelled),
            (ended, _) => ended.map(|()| None)?,
        };
        let (all, templates, queries, percentiles_ms) = shared.ledger.lock().sum_up(cases, seconds);
        let identity: String =
            cases.iter().map(|it| format!("{}{:?}", it.query.sparql, it.query.rows)).collect();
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
        })
    }

    /// Runs the mixes of these numbers, with no pause between them.
    fn phase(
        &self,
        mixes: std::ops::Range<u64>,
        is_timed: bool,
        shared: &Arc<Shared>,
        meter: &Meter<'_>,
    ) -> Result<()> {
        let (seed, count) = (self.setup.options.seed, self.setup.cases.len());
        let queue = Arc::new(Mutex::new(mixes.flat_map(move |mix| {
            let mut order: Vec<usize> = (0..count).collect();
            Rng::new(seed, mix).shuffle(&mut order);
            order
        })));
        let mut reported = shared.ledger.lock().entries;
        let (sender, finished) = crossbeam_channel::unbounded();
        for client in 0..self.setup.clients.len() {
            let (setup, shared, queue, sender) =
                (Arc::clone(&self.setup), Arc::clone(shared), Arc::clone(&queue), sender.clone());
            thread::Builder::new().spawn(move || {
                setup.work(&setup.clients[client], || queue.lock().next(), is_timed, &shared);
                sender.send(()).ok();
            })?;
        }
        drop(sender);
        let mut tick = || {
            let entries = shared.ledger.lock().entries;
            meter.add(entries - std::mem::replace(&mut reported, entries))?;
            shared.silence.lock().as_ref().map_or(Ok(()), |cause| Err(Error::new(ErrorKind::Io, cause)))
        };
        for _ in &self.setup.clients {
            wait(&finished, &mut tick)?.ok_or_else(lost_client)?;
        }
        tick()
    }
}

impl fmt::Debug for Bench {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bench").field("endpoint", &self.setup.endpoint).finish_non_exhaustive()
    }
}

/// The next message, or `None` if no sender is left. It gives up when `tick` fails.
fn wait<T>(messages: &Receiver<T>, mut tick: impl FnMut() -> Result<()>) -> Result<Option<T>> {
    loop {
        match messages.recv_timeout(TICK) {
            Err(RecvTimeoutError::Timeout) => tick()?,
            message => return Ok(message.ok()),
        }
    }
}

fn lost_client() -> Error {
    Error::internal("a client's thread panicked")
}

impl Setup {
    fn work(&self, client: &Client, next: impl Fn() -> Option<usize>, is_timed: bool, shared: &Shared) {
        let is_stopped = || shared.is_stopped.load(Ordering::Relaxed);
        while let Some(index) = next().filter(|_| !is_stopped()) {
            let outcome = self.cases[index].run(client, self.options.time_limit, &self.secrets, &is_stopped);
            if is_stopped() {
                return;
            }
            let may_be_dead = matches!(outcome.verdict, Verdict::TimedOut | Verdict::Failed);
            shared.ledger.lock().enter(index, outcome, is_timed);
            if may_be_dead && let Some(cause) = self.silence(client, &is_stopped) {
                *shared.silence.lock() = Some(cause);
                shared.is_stopped.store(true, Ordering::Relaxed);
            }
        }
    }

    /// Why the store is dead, if it does not answer the simplest query. Without this, each query that is left
    /// would wait out its time limit.
    fn silence(&self, client: &Client, is_stopped: &dyn Fn() -> bool) -> Option<String> {
        let (request, mut cause) = (Request::query("ASK {}"), None);
        for _ in (0..PROBES).take_while(|_| !is_stopped()) {
            let deadline = Instant::now() + self.options.time_limit.max(MIN_PROBE_TIME);
            match client.send(&request, deadline) {
                // A gateway gives these statuses for a store that is gone.
                Err(
                    failure @ (Failure::TimedOut
                    | Failure::Refused
                    | Failure::NoReply(_)
                    | Failure::Status(502 | 503, _)),
                ) => {
                    cause = Some(self.secrets.clean(&failure.describe()));
                    thread::sleep(4 * TICK);
                }
                _ => return None,
            }
        }
        cause
    }

    fn count(&self, query: &str, size: Option<Size>) -> Result<TripleCount> {
        let (client, request, limit) = (&self.clients[0], Request::query(query), self.options.time_limit);
        let (started, mut counted) = (Instant::now(), None);
        let (sent, deadline) = loop {
            let deadline = Instant::now() + limit;
            match client.send(&request, deadline) {
                Err(Failure::Refused) if started.elapsed() < START_TIME.min(limit) => thread::sleep(TICK),
                sent => break (sent, deadline),
            }
        };
        let read = sent.and_then(|reply| {
            let is_over = || Instant::now() > deadline;
            reply::read(reply.into_body(), Form::Select, &["count".to_owned()], &is_over, &mut |row| {
                counted = Some(number(row[0])).filter(|count| *count >= 0.0).map(|count| count as u64);
            })
        });
        let error = |cause: String| Error::new(ErrorKind::Io, cause).in_file(&self.endpoint);
        let describe = |failure: &Failure| self.secrets.clean(&failure.describe());
        let not_counted = match &read {
            Ok(()) => "its reply has no number".to_owned(),
            Err(failure @ (Failure::TimedOut | Failure::Status(500.., _))) => {
                self.silence(client, &|| false).map_or(Ok(describe(failure)), |cause| Err(error(cause)))?
            }
            Err(failure @ Failure::Status(401 | 403, _)) => {
                let has_some = self.endpoint.authorization.is_some();
                let advice = if has_some { "the credentials were refused" } else { "it needs credentials" };
                return Err(error(format!("{advice}: {}", describe(failure))));
            }
            Err(failure) => return Err(error(describe(failure))),
        };
        let counted = counted.filter(|_| read.is_ok());
        let fault = size.and_then(|size| match counted {
            None => Some(format!("the store did not count its triples: {not_counted}")),
            Some(counted) if (size.triples_by_value..=size.triples).contains(&counted) => None,
            Some(counted) => Some(format!(
                "the triple count is wrong: the store has {}, and the workload's graph has {}",
                grouped(counted),
                grouped(size.triples)
            )),
        });
        Ok(TripleCount { counted, expected: size.map(|size| size.triples), fault })
    }
}
