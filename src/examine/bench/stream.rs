//! Sends a workload's updates in order, checks each, and knows at every moment what state the store is in.
//!
//! Beside readers, the stream goes in rounds: an update and its share of queries start together, and the probe and
//! the count follow when all have ended. So the share is exact, and no check slows a reader. Clients are idle at
//! the end of a round, which they are not in a mix, so the same rounds are run without updates for comparison.

use std::io;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::client::{Client, Failure, Request};
use super::judge::{Case, Outcome};
use super::ledger::Ledger;
use super::results::{QueryResult, TripleCount, Verdict};
use super::state::{Restore, StoreState};
use super::store::{Run, Store, Use};
use super::update_results::{Readers, UpdateResult, UpdateResults};
use crate::common::error::{Error, Result};
use crate::common::grouped;
use crate::examine::queries::Update;

pub(super) struct Stream {
    store: Arc<Store>,
    run: Arc<Run>,
    /// The client for updates and the store's first count, or why no update may be sent.
    permit: Result<(Client, u64), &'static str>,
    log: Mutex<Log>,
    /// The readers' replies without updates, and beside them.
    alone: Mutex<Ledger>,
    beside: Mutex<Ledger>,
}

struct Log {
    state: StoreState,
    requests: Vec<UpdateResult>,
    /// The time that counts after updates have taken.
    counting: Duration,
    last_count: Option<TripleCount>,
}

/// What came of sending an update.
enum Sent {
    Accepted(Duration),
    /// The store will do no more about it. `is_hopeless` if no other update would fare better.
    Refused {
        outcome: Outcome,
        is_hopeless: bool,
    },
    /// The store may still be working on it, so that a request to restore the graph might overtake it.
    Lost(Outcome),
    /// The run had stopped.
    Withheld,
}

impl Stream {
    pub(super) fn new(store: &Arc<Store>, run: &Arc<Run>, triples: &TripleCount) -> Self {
        let permit = match (&store.options.update_endpoint, triples.counted) {
            (None, _) => Err("there is no update endpoint (--update-endpoint)"),
            (Some(endpoint), Some(count)) if triples.fault.is_none() => Ok((Client::new(endpoint), count)),
            _ => Err("the triple count has not shown that the store holds this graph"),
        };
        let requests = store.workload.updates().iter().map(UpdateResult::not_run).collect();
        let log = Log { state: StoreState::AsItBegan, requests, counting: Duration::ZERO, last_count: None };
        let [alone, beside] = [(); 2].map(|()| Mutex::new(Ledger::new(store.cases.len())));
        Self { store: Arc::clone(store), run: Arc::clone(run), permit, log: Mutex::new(log), alone, beside }
    }

    fn updates(&self) -> &[Update] {
        self.store.workload.updates()
    }

    /// The requests that the updates add to a run, with the last check of the answers.
    pub(super) fn requests(&self) -> u64 {
        let (updates, queries) = (self.updates().len(), self.store.cases.len());
        let all = self.reads_before(updates).saturating_mul(2).saturating_add(updates + queries);
        if self.permit.is_ok() { all as u64 } else { 0 }
    }

    /// The queries in the rounds before that of the update in this place.
    fn reads_before(&self, place: usize) -> usize {
        self.store
            .options
            .update_share
            .map_or(0, |share| (place as f64 * (1.0 - share) / share).round() as usize)
    }

    fn round<T>(
        &self,
        place: usize,
        queries: &mut (impl Iterator<Item = usize> + Send),
        ledger: &Mutex<Ledger>,
        beside: impl FnOnce() -> T,
    ) -> Result<T> {
        match self.reads_before(place + 1) - self.reads_before(place) {
            0 => Ok(beside()),
            count => self.store.read(queries.take(count), (ledger, Use::Timed), &self.run, beside),
        }
    }

    /// Sends the stream, if that is permitted. Returns whether the answers are then to be checked again.
    pub(super) fn send(&self) -> Result<bool> {
        let Ok((client, first_count)) = &self.permit else { return Ok(false) };
        let mut queries = self.store.mixes(0..u64::MAX);
        for place in (0..self.updates().len()).take_while(|_| !self.run.is_stopped()) {
            self.round(place, &mut queries, &self.alone, || ())?;
        }
        let (mut queries, mut start) = (self.store.mixes(0..u64::MAX), 0);
        for episode in self.updates().chunk_by(|a, b| a.restore == b.restore) {
            if self.run.is_stopped() || !self.episode(start, episode, client, &mut queries)? {
                break;
            }
            start += episode.len();
        }
        if self.run.is_stopped()
            || matches!(self.log.lock().state, StoreState::After { .. } | StoreState::InDoubt { .. })
        {
            return Ok(false);
        }
        let counted = self.count();
        let fault = match counted {
            Some(counted) => miscount(counted, *first_count).map(|said| format!("after the updates, {said}")),
            None => Some("after the updates, the store did not count its triples".to_owned()),
        };
        self.log.lock().last_count = Some(TripleCount { counted, expected: Some(*first_count), fault });
        Ok(true)
    }

    /// Sends the updates of one episode, the first of which is at `start`. Returns whether the stream can go on.
    fn episode(
        &self,
        start: usize,
        updates: &[Update],
        client: &Client,
        queries: &mut (impl Iterator<Item = usize> + Send),
    ) -> Result<bool> {
        let Store { workload, options, .. } = &*self.store;
        // No episode begins unless its end is at hand.
        let read = |update| workload.update_text(update).map(Request::update);
        let requests = updates.iter().map(read).collect::<Result<Vec<_>>>()?;
        let last = updates.len() - 1;
        let restore = Restore::by(workload.update_path(&updates[last]), options.update_endpoint.as_ref());
        // The update that went wrong. Only the last is sent after it, and that is not timed.
        let (mut faulty, mut has_accepted) = (None::<usize>, false);
        for (step, (update, request)) in updates.iter().zip(&requests).enumerate() {
            let (place, post) =
                (start + step, || self.post(start + step, request, client, &restore, step == last));
            let sent = match faulty {
                None => self.round(place, queries, &self.beside, post)?,
                Some(_) if step == last => post(),
                Some(_) => continue,
            };
            let (outcome, is_counted, goes_on) = match sent {
                Sent::Withheld => return Ok(false),
                Sent::Accepted(time) => {
                    has_accepted = true;
                    let Some((outcome, is_counted)) = self.check(update, faulty.is_some()) else {
                        return Ok(false);
                    };
                    let goes_on = step < last || outcome.verdict == Verdict::Right;
                    if !goes_on {
                        self.log.lock().state = match outcome.verdict {
                            Verdict::Wrong => StoreState::Changed,
                            _ => {
                                StoreState::InDoubt { request: update.name.clone(), restore: restore.clone() }
                            }
                        };
                    }
                    (Outcome { time, ..outcome }, is_counted, goes_on)
                }
                Sent::Refused { outcome, is_hopeless } if step == last => {
                    let is_intact =
                        |(check, is_counted): (Outcome, bool)| check.verdict == Verdict::Right && is_counted;
                    let is_intact = !has_accepted && self.check(update, true).is_some_and(is_intact);
                    if is_intact {
                        self.log.lock().state = StoreState::AsItBegan;
                    }
                    (outcome, false, is_intact && !is_hopeless)
                }
                Sent::Refused { outcome, .. } => (outcome, false, true),
                Sent::Lost(outcome) => (outcome, false, false),
            };
            let verdict = outcome.verdict;
            let mut log = self.log.lock();
            log.requests[place].enter(update, outcome, is_counted);
            match faulty {
                Some(faulty) => {
                    let result = if log.state.is_as_it_began() {
                        "the graph is as it began"
                    } else {
                        "that went wrong too"
                    };
                    log.requests[faulty]
                        .add(&format!("{} was then sent to restore the graph, and {result}", update.name));
                    log.requests[place].leave_untimed();
                }
                None if verdict.is_fault() => faulty = Some(place),
                None => {}
            }
            drop(log);
            self.run.done.fetch_add(1, Ordering::Relaxed);
            self.store.stop_if_dead(verdict, &self.store.clients[0], &self.run);
            if !goes_on {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Sends the update in this place, once.
    fn post(
        &self,
        place: usize,
        request: &Request,
        client: &Client,
        restore: &Restore,
        is_last: bool,
    ) -> Sent {
        let (name, restore) = (|| self.updates()[place].name.clone(), || restore.clone());
        let mut log = self.log.lock();
        // Under the lock, so that the state which a stopped run reports covers all that is ever sent.
        if self.run.is_stopped() {
            return Sent::Withheld;
        }
        let before =
            std::mem::replace(&mut log.state, StoreState::InDoubt { request: name(), restore: restore() });
        // It stays so if the run stops before its check has ended.
        log.requests[place].verdict = Verdict::Unchecked;
        drop(log);
        let started = Instant::now();
        let reply = client.send(request, started + self.store.options.time_limit);
        let has_begun = reply.is_ok();
        let reply =
            reply.and_then(|reply| Ok(io::copy(&mut reply.into_body().into_reader(), &mut io::sink())?));
        let time = started.elapsed();
        let Err(failure) = reply else {
            self.log.lock().state = if is_last {
                StoreState::AsItBegan
            } else {
                StoreState::After { request: name(), restore: restore() }
            };
            return Sent::Accepted(time);
        };
        let outcome = Outcome::of_failure(&failure, time, &self.store.secrets);
        match failure {
            Failure::Refused => {
                self.log.lock().state = before;
                Sent::Lost(outcome)
            }
            // A gateway gives these statuses when it stops waiting for the store.
            Failure::TimedOut | Failure::NoReply(_) | Failure::Status(502..=504, _) => Sent::Lost(outcome),
            _ if has_begun => Sent::Lost(outcome),
            Failure::BadReply(_) | Failure::Status(401 | 403..=405 | 415, _) => {
                Sent::Refused { outcome, is_hopeless: true }
            }
            Failure::Status(..) => Sent::Refused { outcome, is_hopeless: false },
        }
    }

    /// Whether the store is as it should be after an update, and whether a count is part of that. `None` if the run
    /// has stopped.
    fn check(&self, update: &Update, must_count: bool) -> Option<(Outcome, bool)> {
        let (store, (_, first_count)) = (&self.store, self.permit.as_ref().ok()?);
        let mut outcome = store.ask(&Case::probe(update), &store.clients[0], &self.run);
        outcome.message = outcome.message.map(|message| format!("its probe: {message}"));
        let is_due = must_count || self.log.lock().counting < store.options.count_limit;
        let counted = if is_due && !self.run.is_stopped() { self.count() } else { None };
        // A store that merges equal values has fewer triples throughout.
        let expected =
            first_count.saturating_add(update.triples).saturating_sub(store.workload.size()?.triples);
        if let Some(said) = counted.and_then(|counted| miscount(counted, expected)) {
            outcome.verdict = Verdict::Wrong;
            outcome.message = Some(outcome.message.map_or(said.clone(), |probe| format!("{said}; {probe}")));
        }
        (!self.run.is_stopped()).then_some((outcome, counted.is_some()))
    }

    fn count(&self) -> Option<u64> {
        let started = Instant::now();
        let counted = self.store.count().ok().flatten();
        self.log.lock().counting += started.elapsed();
        if counted.is_none() {
            self.store.stop_if_dead(Verdict::Failed, &self.store.clients[0], &self.run);
        }
        counted
    }

    /// An error that ends a run leaves no results, so it has to tell the state itself.
    pub(super) fn with_state(&self, error: Error) -> Error {
        if self.permit.is_err() {
            return error;
        }
        Error::new(error.kind(), format!("{error}; {}", self.log.lock().state))
    }

    /// The results of a run that has stopped. `first` has the answers before the updates, and `last` those after.
    pub(super) fn results(&self, first: &[QueryResult], last: &mut Ledger) -> UpdateResults {
        let Store { options, cases, .. } = &*self.store;
        let faults =
            |queries: Vec<QueryResult>| queries.into_iter().filter(|it| it.verdict.is_fault()).collect();
        let readers = options.update_share.filter(|_| self.permit.is_ok()).map(|share| {
            let (mut alone, mut beside) = (self.alone.lock(), self.beside.lock());
            let ((without, ..), (with, _, queries, _)) =
                (alone.sum_up(cases, 0.0), beside.sum_up(cases, 0.0));
            Readers {
                update_share: share,
                slowdown: beside.slowdown(&alone),
                replies_alone: without.replies,
                latency_alone_ms: without.latency_ms,
                replies: with.replies,
                latency_ms: with.latency_ms,
                faults: faults(queries),
            }
        });
        let (answers, _, queries, _) = last.sum_up(cases, 0.0);
        let log = self.log.lock();
        let is_spoilt =
            |(a, b): (&QueryResult, &QueryResult)| (a.verdict, b.verdict) == (Verdict::Right, Verdict::Wrong);
        let is_changed = first.iter().zip(&queries).any(is_spoilt)
            || log.last_count.as_ref().is_some_and(|it| it.counted.is_some() && it.fault.is_some());
        let (all, batches) = UpdateResults::sum_up(&log.requests);
        UpdateResults {
            endpoint: options.update_endpoint.as_ref().map(ToString::to_string),
            not_sent: self.permit.as_ref().err().map(|&why| why.to_owned()),
            store: if is_changed { StoreState::Changed } else { log.state.clone() },
            all,
            batches,
            readers,
            triples: log.last_count.clone(),
            answers: answers.queries,
            faults: faults(queries),
            requests: log.requests.clone(),
        }
    }
}

fn miscount(counted: u64, expected: u64) -> Option<String> {
    (counted != expected)
        .then(|| format!("the store has {} triples in place of {}", grouped(counted), grouped(expected)))
}
