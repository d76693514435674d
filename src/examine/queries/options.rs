//! The choices about one workload.

use std::path::PathBuf;

use super::workload::{Clauses, Workload};
use crate::common::error::{Error, Result};
use crate::common::iri;

/// Each query is a file, and each is a search of the sample. Chosen by hand, as far more than a benchmark runs.
const MAX_QUERIES: u64 = 10_000;

/// Each update is a file too.
const MAX_UPDATES: u64 = 10_000;

/// Which queries to draw.
#[derive(Clone, Debug)]
#[must_use]
pub struct QueryOptions {
    pub(super) count: u64,
    pub(super) seed: u64,
    pub(super) like: Option<Workload>,
    pub(super) has_answers: bool,
    pub(super) updates: u64,
    pub(super) temp_dir: Option<PathBuf>,
    limit: Option<u64>,
    graph: Option<String>,
}

impl Default for QueryOptions {
    fn default() -> Self {
        Self {
            count: Self::DEFAULT_COUNT,
            seed: 0,
            like: None,
            has_answers: true,
            updates: 0,
            temp_dir: None,
            limit: None,
            graph: None,
        }
    }
}

impl QueryOptions {
    /// The number of queries, unless [`count`](Self::count) says otherwise.
    pub const DEFAULT_COUNT: u64 = 300;

    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many queries, from 1 to 10,000. A small graph may give fewer, with a note.
    pub fn count(mut self, count: u64) -> Self {
        self.count = count;
        self
    }

    /// The same graph and seed give the same queries. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Repeats an earlier workload, in place of a [`count`](Self::count): its templates, predicates, classes and
    /// limit, with constants from the new graph.
    pub fn like(mut self, earlier: Workload) -> Self {
        self.like = Some(earlier);
        self
    }

    /// Ends every query with `LIMIT rows`.
    pub fn limit(mut self, rows: u64) -> Self {
        self.limit = Some(rows);
        self
    }

    /// Adds a stream of so many [updates](super::Update), from 2 to 10,000.
    pub fn updates(mut self, count: u64) -> Self {
        self.updates = count;
        self
    }

    /// Queries this named graph, with `FROM`. The input's own graph names are then dropped.
    pub fn graph(mut self, iri: impl Into<String>) -> Self {
        self.graph = Some(iri.into());
        self
    }

    /// Whether to work out each query's answer, which is the default. Without that, sizes are only estimated.
    pub fn answers(mut self, has_answers: bool) -> Self {
        self.has_answers = has_answers;
        self
    }

    /// The folder for temporary files, which take about 80 bytes for each triple. The default is the workload's
    /// folder, or the system's if there is none.
    pub fn temp_dir(mut self, folder: impl Into<PathBuf>) -> Self {
        self.temp_dir = Some(folder.into());
        self
    }

    pub(super) fn validate(&self) -> Result<()> {
        if !(1..=MAX_QUERIES).contains(&self.count) {
            return Err(Error::option(format!("--count {} is outside 1 to {MAX_QUERIES}", self.count)));
        }
        if self.updates == 1 || self.updates > MAX_UPDATES {
            let reason = "a stream undoes what it does, and each request is a file";
            return Err(Error::option(format!(
                "--updates {} is outside 2 to {MAX_UPDATES}: {reason}",
                self.updates
            )));
        }
        if self.limit == Some(0) {
            return Err(Error::option("--limit 0 would leave every query without an answer"));
        }
        if let Some(folder) = self.temp_dir.as_ref().filter(|folder| !folder.is_dir()) {
            return Err(Error::option("--temp-dir must be a folder that exists").in_file(folder.display()));
        }
        match &self.graph {
            Some(name) if !iri::is_valid(name) => {
                Err(Error::option(format!("the graph name {name:?} is not an absolute IRI")))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn clauses(&self) -> Clauses {
        Clauses { graph: self.graph.clone(), limit: self.limit.or_else(|| self.like.as_ref()?.limit()) }
    }
}
