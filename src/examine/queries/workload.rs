//! A list of queries, with enough about each to draw it again from another graph. Serialised, it is
//! `workload.json`.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::templates::{QueryTemplate, Reach};
use crate::common::error::{Error, Result};
use crate::common::iri;
use crate::common::note::Note;
use crate::read::{self, Input};

const WORKLOAD_VERSION: u32 = 1;

/// The name of the record in a workload's folder.
pub(super) const RECORD: &str = "workload.json";

/// Queries for one graph. It serialises as `workload.json`.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct Workload {
    record: Record,
    #[serde(skip)]
    notes: Vec<Note>,
}

/// A type of its own, so that no workload is deserialised without the checks of [`Workload::load`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(expecting = "struct Workload")]
struct Record {
    version: u32,
    seed: u64,
    #[serde(flatten)]
    clauses: Clauses,
    queries: Vec<Query>,
}

/// What is added to every query.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Clauses {
    pub(super) graph: Option<String>,
    pub(super) limit: Option<u64>,
}

/// One query of a [`Workload`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Query {
    /// The name of its file, without `.rq`.
    pub name: String,
    /// The name of its template, such as `star-entity`.
    pub template: String,
    /// How much of the graph it touches.
    pub reach: Reach,
    /// The IRIs of its predicates, in the template's order.
    pub predicates: Vec<String>,
    /// The IRI of its class, if the template has one.
    pub class: Option<String>,
    /// Whether an answer was seen in the graph.
    pub has_answer: bool,
    /// Its text without `FROM` and `LIMIT`, which [`Workload::text`] adds.
    pub sparql: String,
}

impl Query {
    pub(super) fn template(&self) -> &'static QueryTemplate {
        QueryTemplate::named(&self.template).expect("loading a workload checks its templates")
    }

    pub(super) fn vocabulary(&self) -> impl Iterator<Item = &str> {
        self.predicates.iter().chain(&self.class).map(String::as_str)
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
    pub(super) fn new(seed: u64, clauses: Clauses, queries: Vec<Query>, notes: Vec<Note>) -> Self {
        Self { record: Record { version: WORKLOAD_VERSION, seed, clauses, queries }, notes }
    }

    /// Reads a `workload.json`, or the one in a folder. See [`write`](crate::queries::write) for an example.
    pub fn load(input: &Input) -> Result<Self> {
        let inside = input.file().filter(|path| path.is_dir()).map(|folder| Input::path(folder.join(RECORD)));
        let input = inside.as_ref().unwrap_or(input);
        let record: Record = read::versioned_json(input, "workload", WORKLOAD_VERSION)?;
        let mut names = HashSet::new();
        for query in &record.queries {
            let repeated = (!names.insert(&query.name)).then(|| "two queries have this name".to_owned());
            if let Some(fault) = query.fault().or(repeated) {
                return Err(Error::input(input.name(), format!("query {:?}: {fault}", query.name)));
            }
        }
        Ok(Self { record, notes: Vec::new() })
    }

    /// The queries, in the order of their files.
    pub fn queries(&self) -> &[Query] {
        &self.record.queries
    }

    /// The text to send to a store, as in the query's `.rq` file.
    pub fn text(&self, query: &Query) -> String {
        let Clauses { graph, limit } = &self.record.clauses;
        let from = graph.as_ref().map(|graph| format!("FROM <{graph}>\n")).unwrap_or_default();
        let limit = limit.map(|limit| format!("LIMIT {limit}\n")).unwrap_or_default();
        let (select, rest) = query.sparql.split_once('\n').unwrap_or_default();
        format!("{select}\n{from}{rest}\n{limit}")
    }

    /// The templates that were left out, and other things to know of the drawing. A loaded workload has none.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    pub(super) fn limit(&self) -> Option<u64> {
        self.record.clauses.limit
    }

    /// The names and contents of the files of queries: one for each, and one with a line for each.
    pub(super) fn files(&self) -> Vec<(String, String)> {
        let file = |query: &Query| (format!("{}.rq", query.name), self.text(query));
        let mut files: Vec<_> = self.queries().iter().map(file).collect();
        let line = |text: &str| text.lines().map(str::trim_start).collect::<Vec<_>>().join(" ") + "\n";
        files.push(("queries.txt".to_owned(), files.iter().map(|(_, text)| line(text)).collect()));
        files
    }
}
