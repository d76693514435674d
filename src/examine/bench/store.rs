//! The store under test, as the threads of a run share it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use shards::Rng;

use super::client::{Client, Failure, Request};
use super::endpoint::Endpoint;
use super::judge::{Case, Outcome};
use super::ledger::Ledger;
use super::options::BenchOptions;
use super::reply;
use super::results::{TripleCount, Verdict};
use super::secrets::Secrets;
use super::state::Restore;
use crate::common::error::{Error, ErrorKind, Result};
use crate::common::grouped;
use crate::examine::queries::answer::number;
use crate::examine::queries::workload::{Form, Size};
use crate::examine::queries::{Update, Workload};

/// How often the calling thread reports progress and looks for a cancellation.
pub(super) const TICK: Duration = Duration::from_millis(50);
/// How often a silent store is asked for a sign of life, and the least time that it gets for each.
const PROBES: usize = 3;
const MIN_PROBE_TIME: Duration = Duration::from_secs(5);
/// How long a store that was started just before gets to open its port.
const START_TIME: Duration = Duration::from_secs(5);

/// The threads own this and are never joined, since a cancelled call must not wait for a silent store.
pub(super) struct Store {
    pub(super) endpoint: Endpoint,
    pub(super) options: BenchOptions,
    pub(super) secrets: Secrets,
    pub(super) workload: Workload,
    pub(super) cases: Vec<Case>,
    pub(super) clients: Vec<Client>,
}

/// How far a run has come, and whether it goes on.
#[derive(Default)]
pub(super) struct Run {
    /// The requests that have had their outcome, without probes and counts.
    pub(super) done: AtomicU64,
    is_stopped: AtomicBool,
    /// Why the store is taken for dead.
    pub(super) silence: Mutex<Option<String>>,
}

impl Run {
    pub(super) fn stop(&self) {
        self.is_stopped.store(true, Ordering::SeqCst);
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.is_stopped.load(Ordering::SeqCst)
    }
}

/// What is done with a reply.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Checked,
    Timed,
    CheckedAndTimed,
}

impl Store {
    pub(super) fn new(workload: &Workload, endpoint: &Endpoint, options: &BenchOptions) -> Result<Self> {
        let endpoints = options.update_endpoint.iter().chain([endpoint]);
        let secrets: Vec<String> = endpoints.flat_map(|it| it.secrets.clone()).collect();
        Ok(Self {
            endpoint: endpoint.clone(),
            options: options.clone(),
            secrets: Secrets::new(&secrets)?,
            workload: workload.clone(),
            cases: workload.queries().iter().map(|query| Case::new(workload, query)).collect(),
            clients: (0..options.clients).map(|_| Client::new(endpoint)).collect(),
        })
    }

    /// The queries of the mixes of these numbers, in running order.
    pub(super) fn mixes(&self, mixes: std::ops::Range<u64>) -> impl Iterator<Item = usize> + Send + use<> {
        let (seed, count) = (self.options.seed, self.cases.len());
        mixes.flat_map(move |mix| {
            let mut order: Vec<usize> = (0..count).collect();
            Rng::new(seed, mix).shuffle(&mut order);
            order
        })
    }

    /// Has the clients share these queries, while this thread runs `beside`.
    pub(super) fn read<T>(
        &self,
        queries: impl Iterator<Item = usize> + Send,
        (ledger, purpose): (&Mutex<Ledger>, Use),
        run: &Run,
        beside: impl FnOnce() -> T,
    ) -> Result<T> {
        let queries = Mutex::new(queries);
        let next = || queries.lock().next().filter(|_| !run.is_stopped());
        let work = |client: &Client| {
            while let Some(index) = next() {
                let outcome = self.ask(&self.cases[index], client, run);
                let outcome = if purpose == Use::Timed { outcome.unchecked() } else { outcome };
                if run.is_stopped() {
                    return;
                }
                let verdict = outcome.verdict;
                ledger.lock().enter(index, outcome, purpose != Use::Checked);
                run.done.fetch_add(1, Ordering::Relaxed);
                self.stop_if_dead(verdict, client, run);
            }
        };
        thread::scope(|scope| {
            for client in &self.clients {
                thread::Builder::new().spawn_scoped(scope, || work(client)).inspect_err(|_| run.stop())?;
            }
            Ok(beside())
        })
    }

    pub(super) fn ask(&self, case: &Case, client: &Client, run: &Run) -> Outcome {
        case.run(client, self.options.time_limit, &self.secrets, &|| run.is_stopped())
    }

    /// After a request with this verdict.
    pub(super) fn stop_if_dead(&self, verdict: Verdict, client: &Client, run: &Run) {
        let may_be_dead = matches!(verdict, Verdict::TimedOut | Verdict::Failed);
        if may_be_dead && let Some(cause) = self.silence(client, &|| run.is_stopped()) {
            *run.silence.lock() = Some(cause);
            run.stop();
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

    /// The store's triples, or `None` if its reply has no number.
    pub(super) fn count(&self) -> Result<Option<u64>, Failure> {
        let (deadline, mut counted) = (Instant::now() + self.options.time_limit, None);
        let reply = self.clients[0].send(&Request::query(&self.workload.count_query()), deadline)?;
        let is_over = || Instant::now() > deadline;
        reply::read(reply.into_body(), Form::Select, &["count".to_owned()], &is_over, &mut |row| {
            counted = Some(number(row[0])).filter(|count| *count >= 0.0).map(|count| count as u64);
        })?;
        Ok(counted)
    }

    /// The count with which a run begins. It is an error if there is no store to run against.
    pub(super) fn first_count(&self) -> Result<TripleCount> {
        let (client, size, started) = (&self.clients[0], self.workload.size(), Instant::now());
        let read = loop {
            match self.count() {
                Err(Failure::Refused) if started.elapsed() < START_TIME.min(self.options.time_limit) => {
                    thread::sleep(TICK)
                }
                read => break read,
            }
        };
        let error = |cause: String| Error::new(ErrorKind::Io, cause).in_file(&self.endpoint);
        let describe = |failure: &Failure| self.secrets.clean(&failure.describe());
        let not_counted = match &read {
            Ok(_) => "its reply has no number".to_owned(),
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
        let counted = read.ok().flatten();
        let fault = size.and_then(|size| match counted {
            None => Some(format!("the store did not count its triples: {not_counted}")),
            Some(counted) if (size.triples_by_value..=size.triples).contains(&counted) => None,
            Some(counted) => Some(format!(
                "the triple count is wrong: the store has {}, and the workload's graph has {}{}",
                grouped(counted),
                grouped(size.triples),
                self.left_in_episode(counted, size).unwrap_or_default()
            )),
        });
        Ok(TripleCount { counted, expected: size.map(|size| size.triples), fault })
    }

    /// What to do, if an earlier run explains a wrong count. Many updates leave the same count, so their probes
    /// tell which it was.
    fn left_in_episode(&self, counted: u64, size: Size) -> Option<String> {
        let merged = size.triples.saturating_sub(size.triples_by_value);
        let fits =
            |update: &&Update| update.triples.checked_sub(counted).is_some_and(|fewer| fewer <= merged);
        let probed = self.workload.updates().iter().filter(fits).map(|update| {
            (update, self.ask(&Case::probe(update), &self.clients[0], &Run::default()).verdict)
        });
        let (update, verdict) = { probed }.find(|(_, verdict)| *verdict != Verdict::Wrong)?;
        let restore = Restore::after(update, &self.workload, self.options.update_endpoint.as_ref())?;
        let (name, advice) = (&update.name, restore.advice());
        (verdict == Verdict::Right)
            .then(|| format!("; an earlier run seems to have stopped after {name}: {advice}"))
    }
}
