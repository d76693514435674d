//! One request of a workload's stream of updates, as `workload.json` records it.

use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_64;

use super::answer::Answer;

/// One SPARQL 1.1 Update request of a [`Workload`](super::Workload).
///
/// The stream is made of episodes of two or three requests, each of which leaves the graph as it found it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Update {
    /// The name of its file, without `.ru`. Names sort in running order.
    pub name: String,
    /// What it does, such as `insert-entities`.
    pub kind: String,
    /// The triples that it adds.
    pub inserted: u64,
    /// The triples that it removes.
    pub deleted: u64,
    /// The triples of the graph after it.
    pub triples: u64,
    /// Whether the graph after it is consistent with any OWL ontology that the first graph is consistent with.
    pub keeps_consistency: bool,
    /// The name of the last request of its episode. That restores the first graph whether or not this one was carried
    /// out, and does no harm if it is sent twice.
    pub restore: String,
    pub(crate) probe: Probe,
    /// Tells whether the file is as it was written.
    pub(super) hash: String,
    /// A loaded workload leaves it in its file.
    #[serde(skip)]
    pub(super) text: Option<String>,
}

/// A query that shows whether an update was carried out. It is sent as it is, without the workload's clauses.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Probe {
    pub(crate) sparql: String,
    pub(crate) rows: u64,
    pub(crate) answer: Answer,
}

impl Update {
    pub(super) fn file(&self) -> String {
        format!("{}.ru", self.name)
    }
}

pub(super) fn hash(text: &[u8]) -> String {
    format!("{:016x}", XxHash3_64::oneshot(text))
}
