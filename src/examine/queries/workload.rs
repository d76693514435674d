//! The record of a workload, `workload.json`.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::templates::{QueryTemplate, Reach};
use crate::common::error::{Error, Result};
use crate::common::iri;
use crate::read::{self, Input};

const WORKLOAD_VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub(crate) struct Workload {
    version: u32,
    seed: u64,
    #[serde(flatten)]
    pub(crate) clauses: Clauses,
    pub(super) queries: Vec<Query>,
}

/// What is added to every query.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Clauses {
    pub(crate) graph: Option<String>,
    pub(crate) limit: Option<u64>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Query {
    /// The name of its file, without `.rq`.
    pub(super) name: String,
    pub(super) template: String,
    pub(super) reach: Reach,
    pub(super) predicates: Vec<String>,
    pub(super) class: Option<String>,
    /// Whether an answer was seen in the graph.
    pub(super) has_answer: bool,
    /// Its text without the clauses.
    pub(super) sparql: String,
}

impl Query {
    pub(super) fn template(&self) -> &'static QueryTemplate {
        QueryTemplate::named(&self.template).expect("loading a workload checks its templates")
    }

    pub(super) fn vocabulary(&self) -> impl Iterator<Item = &str> {
        self.predicates.iter().chain(&self.class).map(String::as_str)
    }

    /// Its file's content.
    pub(super) fn text(&self, clauses: &Clauses) -> String {
        let from = clauses.graph.as_ref().map(|graph| format!("FROM <{graph}>\n")).unwrap_or_default();
        let limit = clauses.limit.map(|limit| format!("LIMIT {limit}\n")).unwrap_or_default();
        let (select, rest) = self.sparql.split_once('\n').unwrap_or_default();
        format!("{select}\n{from}{rest}\n{limit}")
    }

    /// Why this query, read from a file, cannot be used.
    fn fault(&self) -> Option<String> {
        let Some(template) = QueryTemplate::named(&self.template) else {
            return Some(format!("there is no template {:?}", self.template));
        };
        if self.name.is_empty() || !self.name.chars().all(|c| c.is_alphanumeric() || matches!(c, '-' | '_')) {
            return Some("a name has only letters, digits, - and _".to_owned());
        }
        if self.predicates.len() != template.slots() {
            return Some(format!("{} takes {} predicates", template.name, template.slots()));
        }
        self.vocabulary().find(|iri| !iri::is_valid(iri)).map(|iri| format!("{iri:?} is not an absolute IRI"))
    }
}

impl Workload {
    pub(super) fn new(seed: u64, clauses: Clauses, queries: Vec<Query>) -> Self {
        Self { version: WORKLOAD_VERSION, seed, clauses, queries }
    }

    pub(crate) fn load(input: &Input) -> Result<Self> {
        let workload: Self = read::versioned_json(input, "workload", WORKLOAD_VERSION)?;
        let mut names = HashSet::new();
        for query in &workload.queries {
            let repeated = (!names.insert(&query.name)).then(|| "two queries have this name".to_owned());
            if let Some(fault) = query.fault().or(repeated) {
                return Err(Error::input(input.name(), format!("query {:?}: {fault}", query.name)));
            }
        }
        Ok(workload)
    }

    pub(crate) fn len(&self) -> usize {
        self.queries.len()
    }

    /// The names and contents of the files of queries: one for each, and one with a line for each.
    pub(super) fn files(&self) -> Vec<(String, String)> {
        let file = |query: &Query| (format!("{}.rq", query.name), query.text(&self.clauses));
        let mut files: Vec<_> = self.queries.iter().map(file).collect();
        let line = |text: &str| text.lines().map(str::trim_start).collect::<Vec<_>>().join(" ") + "\n";
        files.push(("queries.txt".to_owned(), files.iter().map(|(_, text)| line(text)).collect()));
        files
    }
}
