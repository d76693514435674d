//! Says what a write produced: what the generator planned, beside what was counted on the way out.

use std::collections::BTreeMap;
use std::io::Write;

use serde::Serialize;
use serde_json::{Map, Value, json};
use shards::{Tally, Vocabulary};

use super::provenance::Provenance;
use crate::Note;
use crate::common::error::Result;
use crate::read::Digest;

const REPORT_VERSION: u32 = 1;

/// What a generator says about its plan.
pub(crate) struct PlanInfo {
    pub(crate) generator: &'static str,
    pub(crate) inputs: Vec<Digest>,
    /// The generator's own options. Every one that changes the graph must be here, for `--resume`.
    pub(crate) parameters: Map<String, Value>,
    pub(crate) entities: u64,
    pub(crate) achieved: Map<String, Value>,
    pub(crate) notes: Vec<Note>,
}

/// What a write produced. Counts come from the triples that were written, and for a part cover that part.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    version: u32,
    #[serde(flatten)]
    provenance: Provenance,
    #[serde(skip_serializing_if = "Option::is_none")]
    part: Option<u64>,
    triples: u64,
    literals: u64,
    bytes: u64,
    entities: u64,
    graphs: u64,
    pub(crate) achieved: Map<String, Value>,
    classes: BTreeMap<String, u64>,
    relations: BTreeMap<String, u64>,
    notes: Vec<Note>,
}

impl Report {
    pub(crate) fn new(
        provenance: Provenance,
        part: Option<u64>,
        info: &PlanInfo,
        tally: &Tally,
        graphs: u64,
        vocabulary: &Vocabulary,
    ) -> Self {
        let owned = |(iri, count): (&str, u64)| (iri.to_owned(), count);
        Self {
            version: REPORT_VERSION,
            provenance,
            part,
            triples: tally.triples(),
            literals: tally.literals(),
            bytes: tally.bytes(),
            entities: info.entities,
            graphs,
            achieved: info.achieved.clone(),
            classes: tally.classes(vocabulary).map(owned).collect(),
            relations: tally.predicates(vocabulary).map(owned).collect(),
            notes: info.notes.clone(),
        }
    }

    /// Records that the counts are those of all `parts` together.
    pub(crate) fn set_parts(&mut self, parts: u64) {
        self.provenance.parameters.insert("parts".to_owned(), json!(parts));
    }

    /// Triples written.
    pub fn triples(&self) -> u64 {
        self.triples
    }

    /// Entities in the whole graph.
    pub fn entities(&self) -> u64 {
        self.entities
    }

    /// Named graphs that triples were written to. Past 16 million, it is estimated.
    pub fn graphs(&self) -> u64 {
        self.graphs
    }

    /// Bytes written, after compression.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Each class's IRI, with the number of `rdf:type` triples that name it.
    pub fn classes(&self) -> impl Iterator<Item = (&str, u64)> {
        self.classes.iter().map(|(iri, count)| (iri.as_str(), *count))
    }

    /// Each predicate's IRI, with its number of triples.
    pub fn relations(&self) -> impl Iterator<Item = (&str, u64)> {
        self.relations.iter().map(|(iri, count)| (iri.as_str(), *count))
    }

    /// Writes the JSON that `--report` writes.
    pub fn write_json(&self, out: impl Write) -> Result<()> {
        write_json(self, out)
    }
}

/// Writes indented JSON and a final newline.
pub(crate) fn write_json(value: &impl Serialize, mut out: impl Write) -> Result<()> {
    serde_json::to_writer_pretty(&mut out, value).map_err(std::io::Error::from)?;
    Ok(out.write_all(b"\n")?)
}
