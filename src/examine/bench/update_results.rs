//! What came of a workload's updates. Serialised, it is `updates` in the results.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::judge::Outcome;
use super::ledger::{latency, to_microsecond};
use super::results::{Latency, QueryResult, TripleCount, Verdict, Verdicts};
use super::state::StoreState;
use crate::examine::queries::Update;

/// The updates of one run, and the checks that follow them.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UpdateResults {
    /// The update endpoint's URL, without user, password and parameters.
    pub endpoint: Option<String>,
    /// Why no update could be sent, if none could.
    pub not_sent: Option<String>,
    /// What the store holds now.
    pub store: StoreState,
    /// The figures of all updates together.
    pub all: UpdateSummary,
    /// The figures of each kind and size.
    pub batches: Vec<BatchResult>,
    /// The queries that ran beside the updates, if any were to.
    pub readers: Option<Readers>,
    /// The count after the updates, beside the store's first count, if the run came that far.
    pub triples: Option<TripleCount>,
    /// The verdicts on the queries when they were sent once more, after the updates.
    pub answers: Verdicts,
    /// Those of them that went wrong.
    pub faults: Vec<QueryResult>,
    /// Each update, in running order.
    pub requests: Vec<UpdateResult>,
}

/// The figures of some updates. Only right ones count towards speed.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UpdateSummary {
    /// Their verdicts.
    pub verdicts: Verdicts,
    /// The triples that the right ones inserted and deleted, over the time that those took.
    pub triples_per_second: f64,
    /// The latency of the right ones, if there are any.
    pub latency_ms: Option<Latency>,
}

/// The figures of the updates of one kind and about one size.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BatchResult {
    /// The kind, such as `insert-entities`.
    pub kind: String,
    /// A power of ten. Each of them inserts or deletes at most so many triples, and over a tenth of that.
    pub up_to: u64,
    /// Their figures.
    #[serde(flatten)]
    pub summary: UpdateSummary,
}

/// The queries that ran beside the updates. Their replies may rightly differ from the answers, and are not checked.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Readers {
    /// The share of all requests that were to be updates.
    pub update_share: f64,
    /// The time that whole replies took beside the updates, over the time that they took without.
    pub slowdown: Option<f64>,
    /// The verdicts on the replies beside the updates.
    pub replies: Verdicts,
    /// The latency of the whole ones.
    pub latency_ms: Option<Latency>,
    /// The verdicts on the replies to the same queries without updates.
    pub replies_alone: Verdicts,
    /// The latency of the whole ones.
    pub latency_alone_ms: Option<Latency>,
    /// The queries that had no whole reply beside some update.
    pub faults: Vec<QueryResult>,
}

/// How one update came out.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UpdateResult {
    /// Its name in the workload.
    pub name: String,
    /// Its kind.
    pub kind: String,
    /// The triples that it is to add.
    pub inserted: u64,
    /// The triples that it is to remove.
    pub deleted: u64,
    /// Right if the store accepted it, and its probe and the count were then right.
    pub verdict: Verdict,
    /// Whether the triples were counted after it.
    pub is_counted: bool,
    /// From sending it to the last byte of the reply, if it is right.
    pub latency_ms: Option<f64>,
    /// What went wrong, and what was done about it. It may quote the server.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    /// A few rows of its probe's answer that the reply lacks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub missing: Vec<String>,
    /// A few rows of the reply that the answer lacks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub surplus: Vec<String>,
    /// Its probe's text, if something went wrong.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub probe: Option<String>,
}

impl UpdateResult {
    pub(super) fn not_run(update: &Update) -> Self {
        Self {
            name: update.name.clone(),
            kind: update.kind.clone(),
            inserted: update.inserted,
            deleted: update.deleted,
            verdict: Verdict::NotRun,
            is_counted: false,
            latency_ms: None,
            message: None,
            missing: Vec::new(),
            surplus: Vec::new(),
            probe: None,
        }
    }

    pub(super) fn enter(&mut self, update: &Update, outcome: Outcome, is_counted: bool) {
        let Outcome { verdict, time, message, missing, surplus, .. } = outcome;
        let latency_ms = (verdict == Verdict::Right).then(|| to_microsecond(time.as_secs_f64() * 1000.0));
        let probe = verdict.is_fault().then(|| update.probe.sparql.clone());
        *self = Self {
            verdict,
            is_counted,
            latency_ms,
            message,
            missing,
            surplus,
            probe,
            ..Self::not_run(update)
        };
    }

    pub(super) fn add(&mut self, remark: &str) {
        self.message =
            Some(self.message.take().map_or(remark.to_owned(), |said| format!("{said}; {remark}")));
    }

    /// After a fault in its episode, it had other work than was planned, and perhaps none. So it earns nothing.
    pub(super) fn leave_untimed(&mut self) {
        if self.latency_ms.take().is_some() {
            self.verdict = Verdict::Unchecked;
        }
        self.add("it was sent only to restore the graph");
    }
}

impl UpdateSummary {
    fn of(requests: &[&UpdateResult]) -> Self {
        let (mut verdicts, mut times, mut triples) = (Verdicts::default(), Vec::new(), 0.0);
        for request in requests {
            *verdicts.of(request.verdict) += 1;
            if let Some(ms) = request.latency_ms {
                times.push(ms as f32);
                triples += request.inserted as f64 + request.deleted as f64;
            }
        }
        times.sort_by(f32::total_cmp);
        let seconds = times.iter().copied().map(f64::from).sum::<f64>() / 1000.0;
        let triples_per_second = if seconds > 0.0 { triples / seconds } else { 0.0 };
        Self { verdicts, triples_per_second, latency_ms: latency(&times) }
    }
}

impl UpdateResults {
    /// The figures in all, and by kind and size.
    pub(super) fn sum_up(requests: &[UpdateResult]) -> (UpdateSummary, Vec<BatchResult>) {
        let mut batches: BTreeMap<(&str, u64), Vec<&UpdateResult>> = BTreeMap::new();
        for request in requests {
            let below = request.inserted.max(request.deleted).saturating_sub(1);
            let up_to = below.checked_ilog10().map_or(1, |power| 10u64.saturating_pow(power + 1));
            batches.entry((&request.kind, up_to)).or_default().push(request);
        }
        let batches = batches.into_iter().map(|((kind, up_to), requests)| BatchResult {
            kind: kind.to_owned(),
            up_to,
            summary: UpdateSummary::of(&requests),
        });
        (UpdateSummary::of(&Vec::from_iter(requests)), batches.collect())
    }

    pub(super) fn is_sound(&self) -> bool {
        self.store.is_as_it_began()
            && self.requests.iter().all(|request| !request.verdict.is_fault())
            && self.readers.as_ref().is_none_or(|readers| readers.faults.is_empty())
            && self.triples.as_ref().is_none_or(|triples| triples.fault.is_none())
            && self.faults.is_empty()
    }

    pub(super) fn conclusion(&self) -> String {
        let total = self.requests.len();
        if let Some(why) = &self.not_sent {
            return format!("none of the workload's {total} updates was sent, since {why}");
        }
        let verdicts = match self.all.verdicts {
            verdicts if verdicts.right == total as u64 => format!("all {total} updates are right"),
            verdicts => format!("of {total} updates, {verdicts}"),
        };
        let readers = self.readers.as_ref().filter(|readers| !readers.faults.is_empty());
        let readers = readers.map(|readers| format!("of the replies beside them, {}", readers.replies));
        let count = self.triples.as_ref().and_then(|triples| triples.fault.clone());
        let answers = self.triples.as_ref().map(|_| format!("of the queries after them, {}", self.answers));
        let parts = [Some(verdicts), readers, answers, count, Some(self.store.to_string())];
        parts.into_iter().flatten().collect::<Vec<_>>().join("; ")
    }
}
