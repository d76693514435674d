//! The choices about one check.

use std::path::PathBuf;
use std::time::Duration;

/// How a graph is checked.
#[derive(Clone, Debug)]
#[must_use]
pub struct CheckOptions {
    pub(super) unique_names: bool,
    pub(super) examples: usize,
    pub(super) reasoner: Option<Reasoner>,
}

/// HermiT's jar, and how long it may take.
#[derive(Clone, Debug)]
pub(super) struct Reasoner {
    pub(super) jar: PathBuf,
    pub(super) time_limit: Duration,
}

impl Default for CheckOptions {
    fn default() -> Self {
        Self { unique_names: true, examples: Self::DEFAULT_EXAMPLES, reasoner: None }
    }
}

impl CheckOptions {
    /// The clashes that are explained for each axiom, unless [`examples`](Self::examples) says otherwise.
    pub const DEFAULT_EXAMPLES: usize = 3;

    /// Unique names, and no reasoner.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether different IRIs name different things, unless `owl:sameAs` joins them. The default is that they
    /// do. OWL does not assume it, so that a functional property merges its values.
    pub fn unique_names(mut self, unique_names: bool) -> Self {
        self.unique_names = unique_names;
        self
    }

    /// The clashes to explain for each axiom. All are counted.
    pub fn examples(mut self, examples: usize) -> Self {
        self.examples = examples;
        self
    }

    /// Also runs `java` on HermiT's jar, for a full verdict on a small graph.
    pub fn reasoner(mut self, jar: impl Into<PathBuf>, time_limit: Duration) -> Self {
        self.reasoner = Some(Reasoner { jar: jar.into(), time_limit });
        self
    }
}
