//! A list of queries, with enough about each to draw it again from another graph. Serialised, it is
//! `workload.json`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::answer::Answer;
use super::template::{QueryTemplate, Reach};
use super::update::{self, Update};
use crate::common::error::{Error, Result};
use crate::common::iri;
use crate::common::note::Note;
use crate::read::{self, Input};

/// Version 1 has no size and no answers.
const WORKLOAD_VERSION: u32 = 2;

/// The name of the record in a workload's folder.
pub(super) const RECORD: &str = "workload.json";

/// Queries for one graph. It serialises as `workload.json`.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
pub struct Workload {
    record: Record,
    #[serde(skip)]
    notes: Vec<Note>,
    /// Where the files of a loaded workload's updates are.
    #[serde(skip)]
    folder: PathBuf,
}

/// A type of its own, so that no workload is deserialised without the checks of [`Workload::load`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(expecting = "struct Workload")]
struct Record {
    version: u32,
    seed: u64,
    #[serde(flatten)]
    clauses: Clauses,
    #[serde(flatten)]
    size: Option<Size>,
    queries: Vec<Query>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    updates: Vec<Update>,
}

/// What a store that holds the graph may count.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Size {
    pub(crate) triples: u64,
    /// The triples that are left if equal values, such as `1` and `01`, are merged.
    pub(crate) triples_by_value: u64,
    /// Whether these are the triples of its named graphs, each counted for every graph that has it.
    #[serde(default)]
    pub(crate) has_graphs: bool,
}

/// What kind of result a query has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Select,
    Ask,
    Construct,
}

impl Form {
    pub(crate) fn of(sparql: &str) -> Self {
        match sparql.split_whitespace().next() {
            Some("ASK") => Self::Ask,
            Some("CONSTRUCT") => Self::Construct,
            _ => Self::Select,
        }
    }
}

/// What is added to every query.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Clauses {
    pub(super) graph: Option<String>,
    pub(super) limit: Option<u64>,
}

impl Clauses {
    /// An `ASK` gets no `LIMIT`, and nor does a query that has its own.
    pub(super) fn add_to(&self, sparql: &str) -> String {
        let from = self.graph.as_ref().map(|graph| format!("FROM <{graph}>\n")).unwrap_or_default();
        let (first, rest) = sparql.split_once('\n').unwrap_or_default();
        let is_limited = rest.lines().last().is_some_and(|line| line.starts_with("LIMIT"));
        let limit = self.limit.filter(|_| !is_limited && Form::of(first) != Form::Ask);
        let limit = limit.map(|limit| format!("LIMIT {limit}\n")).unwrap_or_default();
        format!("{first}\n{from}{rest}\n{limit}")
    }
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
    /// The number of rows in the right answer, if that was computed. A `CONSTRUCT` has one for each triple, and
    /// an `ASK` has one if it is true.
    pub rows: Option<u64>,
    pub(crate) answer: Option<Answer>,
}

const NAME_RULE: &str = "a name has only letters, digits, - and _";

fn is_name(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '-' | '_'))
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
        if !is_name(&self.name) {
            return Some(NAME_RULE.to_owned());
        }
        if self.predicates.len() != template.slots() {
            return Some(format!("{} takes {} predicates", template.name, template.slots()));
        }
        if self.rows.is_some() != self.answer.is_some() {
            return Some("it has only one of `rows` and `answer`".to_owned());
        }
        if let Some(answer) = &self.answer
            && let Some(row) = answer.kept.iter().flatten().find(|row| answer.terms(row).is_none())
        {
            return Some(format!("{row:?} is not a row of its answer"));
        }
        self.vocabulary().find(|iri| !iri::is_valid(iri)).map(|iri| format!("{iri:?} is not an absolute IRI"))
    }
}

impl Workload {
    pub(super) fn new(
        seed: u64,
        clauses: Clauses,
        size: Size,
        queries: Vec<Query>,
        updates: Vec<Update>,
        notes: Vec<Note>,
    ) -> Self {
        Self {
            record: Record { version: WORKLOAD_VERSION, seed, clauses, size: Some(size), queries, updates },
            notes,
            folder: PathBuf::new(),
        }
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
        for (place, update) in record.updates.iter().enumerate() {
            let is_restored =
                record.updates[place..].iter().take(3).any(|later| later.name == update.restore);
            let fault = match () {
                () if !is_name(&update.name) => NAME_RULE,
                () if !is_restored => "no request that follows restores it",
                () if record.size.is_none() => "the workload does not have the graph's size",
                () => continue,
            };
            return Err(Error::input(input.name(), format!("update {:?}: {fault}", update.name)));
        }
        let folder = input.file().and_then(Path::parent).unwrap_or(Path::new("")).to_owned();
        Ok(Self { record, notes: Vec::new(), folder })
    }

    /// The stream of updates, in running order. It ends with the graph as it began.
    pub fn updates(&self) -> &[Update] {
        &self.record.updates
    }

    /// The text to send to a store. A loaded workload reads it from the `.ru` file, which must be as it was written.
    pub fn update_text(&self, update: &Update) -> Result<String> {
        if let Some(text) = &update.text {
            return Ok(text.clone());
        }
        let input = Input::path(self.update_path(update));
        let (text, _) = read::text(&input)?;
        if update::hash(text.as_bytes()) != update.hash {
            return Err(Error::input(
                input.name(),
                "this file was changed, so what must follow it is not known",
            ));
        }
        Ok(text)
    }

    pub(crate) fn update_path(&self, update: &Update) -> PathBuf {
        self.folder.join(update.file())
    }

    /// The queries, in the order of their files.
    pub fn queries(&self) -> &[Query] {
        &self.record.queries
    }

    /// The text to send to a store, as in the query's `.rq` file.
    pub fn text(&self, query: &Query) -> String {
        self.record.clauses.add_to(&query.sparql)
    }

    pub(crate) fn size(&self) -> Option<Size> {
        self.record.size
    }

    /// The query that counts the graph's triples, as `?count`.
    pub(crate) fn count_query(&self) -> String {
        let clauses = Clauses { limit: None, ..self.record.clauses.clone() };
        let has_graphs = self.size().is_some_and(|size| size.has_graphs);
        let pattern = if has_graphs { "GRAPH ?g { ?s ?p ?o }" } else { "?s ?p ?o" };
        clauses.add_to(&format!("SELECT (COUNT(*) AS ?count)\nWHERE {{ {pattern} }}"))
    }

    /// The templates that were left out, and other things to know of the drawing. A loaded workload has none.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    pub(super) fn limit(&self) -> Option<u64> {
        self.record.clauses.limit
    }

    /// The names and contents of the files of queries: one for each, one with a line for each, and those for
    /// other runners, some of which are in a subfolder.
    pub(super) fn files(&self) -> Vec<(String, String)> {
        let file = |query: &Query| (format!("{}.rq", query.name), self.text(query));
        let mut files: Vec<_> = self.queries().iter().map(file).collect();
        let line = |text: &str| text.lines().map(str::trim_start).collect::<Vec<_>>().join(" ") + "\n";
        files.push(("queries.txt".to_owned(), files.iter().map(|(_, text)| line(text)).collect()));
        // A folder of version 1 has none of these, so files of their names there are someone else's.
        if self.record.version > 1 {
            files.extend(super::exports::files(self));
        }
        files
    }
}
