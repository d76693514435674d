//! What a run found. Serialised, it is the JSON that `kgsynth bench` writes.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::secrets::printable;
use super::update_results::UpdateResults;
use crate::common::error::Result;
use crate::read::{self, Input};

pub(super) const RESULTS_VERSION: u32 = 1;

/// One run of a workload against a store.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Results {
    pub(super) version: u32,
    /// The version of kgsynth that ran it.
    pub kgsynth: String,
    /// What reports call the run.
    pub name: String,
    /// The URL, without user, password and parameters.
    pub endpoint: String,
    /// A hash of the queries, which is equal in runs that can be compared.
    pub workload: String,
    /// The clients that sent queries at once.
    pub clients: usize,
    /// The mixes that were not timed.
    pub warm_up: u32,
    /// The timed mixes that were asked for.
    pub mixes: u32,
    /// The seed of the mixes' orders.
    pub seed: u64,
    /// The longest that a query could take.
    pub time_limit_seconds: f64,
    /// What the store counted before the run.
    pub triples: TripleCount,
    /// Why the run ended early, if it did.
    pub stopped: Option<Stop>,
    /// How long the timed mixes took.
    pub seconds: f64,
    /// The figures of all queries together.
    pub all: Summary,
    /// Percentiles 0 to 100 of their latency, or none if no reply counted.
    pub percentiles_ms: Vec<f64>,
    /// The figures of each template.
    pub templates: Vec<TemplateResult>,
    /// Each query, in the workload's order.
    pub queries: Vec<QueryResult>,
    /// What came of the workload's updates, if it has any.
    pub updates: Option<UpdateResults>,
}

/// A store's number of triples, beside the graph's.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TripleCount {
    /// The store's count, if it gave one.
    pub counted: Option<u64>,
    /// The graph's count, if the workload has it. A store that merges equal values may rightly count fewer.
    pub expected: Option<u64>,
    /// What is wrong, if anything is.
    pub fault: Option<String>,
}

/// Why a run ended early.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "reason", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stop {
    /// The caller cancelled it.
    Cancelled,
    /// The store stopped answering.
    #[non_exhaustive]
    Unreachable {
        /// What came of the last try.
        cause: String,
    },
}

/// How a reply came out. A query has the greatest verdict of its replies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// The run ended before the query had a reply.
    NotRun,
    /// The reply is the workload's answer.
    Right,
    /// The reply is whole, and the workload has no answer to compare it with.
    Unchecked,
    /// The reply was not whole within the time limit.
    TimedOut,
    /// An error, or a reply that was cut or malformed.
    Failed,
    /// A cap in the store's settings kept rows back.
    Truncated,
    /// The reply has other rows than the answer.
    Wrong,
}

impl Verdict {
    /// Whether it is wrong, truncated, failed or timed out.
    pub fn is_fault(self) -> bool {
        self >= Self::TimedOut
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::NotRun => "not run",
            Self::Right => "right",
            Self::Unchecked => "unchecked",
            Self::TimedOut => "timed out",
            Self::Failed => "failed",
            Self::Truncated => "truncated",
            Self::Wrong => "wrong",
        })
    }
}

/// A count for each [`Verdict`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is the count of the verdict of its name")]
pub struct Verdicts {
    pub right: u64,
    pub unchecked: u64,
    pub wrong: u64,
    pub truncated: u64,
    pub timed_out: u64,
    pub failed: u64,
    pub not_run: u64,
}

impl Verdicts {
    pub(super) fn of(&mut self, verdict: Verdict) -> &mut u64 {
        match verdict {
            Verdict::NotRun => &mut self.not_run,
            Verdict::Right => &mut self.right,
            Verdict::Unchecked => &mut self.unchecked,
            Verdict::TimedOut => &mut self.timed_out,
            Verdict::Failed => &mut self.failed,
            Verdict::Truncated => &mut self.truncated,
            Verdict::Wrong => &mut self.wrong,
        }
    }

    /// The counts that are not zero.
    pub(super) fn counts(mut self) -> impl Iterator<Item = (Verdict, u64)> {
        use Verdict::*;
        let all = [Right, Unchecked, Wrong, Truncated, TimedOut, Failed, NotRun];
        all.map(|verdict| (verdict, *self.of(verdict))).into_iter().filter(|(_, count)| *count > 0)
    }

    pub(super) fn total(self) -> u64 {
        self.counts().fold(0, |total, (_, count)| total.saturating_add(count))
    }
}

/// As in `48 right, 2 wrong`.
impl fmt::Display for Verdicts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts: Vec<_> = self.counts().map(|(verdict, count)| format!("{count} {verdict}")).collect();
        f.pad(&counts.join(", "))
    }
}

/// The figures of some queries. Only right replies count towards speed, or unchecked ones if there are no answers.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The verdicts on the queries.
    pub queries: Verdicts,
    /// The verdicts on their replies in the timed mixes.
    pub replies: Verdicts,
    /// The replies that count, over the time that all replies took.
    pub queries_per_second: f64,
    /// The latency of the replies that count, if there are any.
    pub latency_ms: Option<Latency>,
}

/// Milliseconds from sending a query to the last byte of its reply. Percentiles go by nearest rank.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub struct Latency {
    pub mean: f64,
    pub min: f64,
    pub p50: f64,
    pub p90: f64,
    pub p95: f64,
    pub p99: f64,
    pub max: f64,
}

/// The figures of one template's queries.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TemplateResult {
    /// The template's name, such as `star-entity`.
    pub name: String,
    /// Its figures.
    #[serde(flatten)]
    pub summary: Summary,
}

/// How one query came out. The details are those of its first reply with that verdict.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct QueryResult {
    /// Its name in the workload.
    pub name: String,
    /// The name of its template.
    pub template: String,
    /// The greatest verdict of its replies.
    pub verdict: Verdict,
    /// The rows of the reply, if it was whole.
    pub rows: Option<u64>,
    /// The rows of the right answer, if the workload has it.
    pub expected_rows: Option<u64>,
    /// The latency of its replies that count towards speed.
    pub latency_ms: Option<Latency>,
    /// What went wrong. It may quote the server.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    /// A few rows of the answer that the reply lacks, if the workload keeps the answer whole.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub missing: Vec<String>,
    /// Likewise, a few rows of the reply that the answer lacks.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub surplus: Vec<String>,
    /// The query's text, if something went wrong.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sparql: Option<String>,
}

impl Results {
    /// Reads what [`to_json`](Self::to_json) wrote.
    pub fn load(input: &Input) -> Result<Self> {
        read::versioned_json(input, "result of kgsynth bench", RESULTS_VERSION)
    }

    /// The results as JSON.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("results have only strings as keys") + "\n"
    }

    /// Whether the run came to its end with no fault in a triple count, a query or an update.
    pub fn has_passed(&self) -> bool {
        let is_sound = self.queries.iter().all(|query| !query.verdict.is_fault());
        is_sound
            && self.updates.as_ref().is_none_or(UpdateResults::is_sound)
            && self.stopped.is_none()
            && self.triples.fault.is_none()
    }

    /// Whether the workload had answers to check the replies against.
    pub fn is_checked(&self) -> bool {
        self.queries.iter().any(|query| query.expected_rows.is_some())
    }

    /// How the run came out, in one line.
    pub fn conclusion(&self) -> String {
        let total = self.queries.len();
        let stop = self.stopped.as_ref().map(|stop| match stop {
            Stop::Cancelled => "interrupted, so these are the results so far".to_owned(),
            Stop::Unreachable { cause } => {
                format!("the endpoint stopped answering ({cause}), so these are the results so far")
            }
        });
        let verdicts = if self.all.queries.right == total as u64 {
            format!("all {total} queries are right")
        } else {
            format!("of {total} queries, {}", self.all.queries)
        };
        let unchecked = (!self.is_checked())
            .then(|| "the workload has no answers, so replies are timed and not checked".to_owned());
        let parts = [
            stop,
            self.triples.fault.clone(),
            Some(verdicts),
            unchecked,
            self.updates.as_ref().map(UpdateResults::conclusion),
        ];
        printable(&parts.into_iter().flatten().collect::<Vec<_>>().join("; "))
    }

    pub(super) fn template(&self, name: &str) -> Option<&Summary> {
        self.templates.iter().find(|template| template.name == name).map(|template| &template.summary)
    }
}
