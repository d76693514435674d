use std::collections::BTreeMap;
use std::io::Write;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use shards::{Tally, Vocabulary};

use crate::Note;
use crate::common::error::Result;
use crate::read::Digest;

const REPORT_VERSION: u32 = 1;

/// Everything that the bytes of a graph depend on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Recipe {
    /// The version of kgsynth.
    pub(crate) kgsynth: String,
    pub(crate) generator: String,
    pub(crate) inputs: Vec<Digest>,
    pub(crate) parameters: Map<String, Value>,
}

impl Recipe {
    /// The first way in which an `earlier` recipe makes other bytes than this one.
    pub(crate) fn difference(&self, earlier: &Self) -> Option<String> {
        let facts = |recipe: &Self| {
            let hashes: Vec<&str> = recipe.inputs.iter().map(|input| input.sha256.as_str()).collect();
            let mut facts = recipe.parameters.clone();
            facts.insert("the kgsynth version".into(), json!(recipe.kgsynth));
            facts.insert("the generator".into(), json!(recipe.generator));
            facts.insert("the SHA-256 of the inputs".into(), json!(hashes));
            facts
        };
        let (now, then) = (facts(self), facts(earlier));
        now.keys().rev().chain(then.keys()).find_map(|key| {
            let [now, then] = [&now, &then].map(|facts| facts.get(key).unwrap_or(&Value::Null));
            (now != then).then(|| format!("{key} was {then} and is now {now}"))
        })
    }
}

/// What a write produced. Counts come from the triples that were written, and for a part cover that part.
#[derive(Clone, Debug, Serialize)]
pub struct Report {
    version: u32,
    #[serde(flatten)]
    recipe: Recipe,
    #[serde(skip_serializing_if = "Option::is_none")]
    part: Option<u64>,
    triples: u64,
    literals: u64,
    bytes: u64,
    entities: u64,
    pub(crate) achieved: Map<String, Value>,
    classes: BTreeMap<String, u64>,
    relations: BTreeMap<String, u64>,
    notes: Vec<Note>,
}

impl Report {
    pub(crate) fn new(
        recipe: Recipe,
        part: Option<u64>,
        account: &crate::write::graph::Account,
        tally: &Tally,
        vocabulary: &Vocabulary,
    ) -> Self {
        let owned = |(iri, count): (&str, u64)| (iri.to_owned(), count);
        Self {
            version: REPORT_VERSION,
            recipe,
            part,
            triples: tally.triples(),
            literals: tally.literals(),
            bytes: tally.bytes(),
            entities: account.entities,
            achieved: account.achieved.clone(),
            classes: tally.classes(vocabulary).map(owned).collect(),
            relations: tally.predicates(vocabulary).map(owned).collect(),
            notes: account.notes.clone(),
        }
    }

    /// Records that the counts are those of all `parts` together.
    pub(crate) fn set_parts(&mut self, parts: Option<u64>) {
        self.recipe.parameters.insert("parts".to_owned(), json!(parts));
    }

    /// Triples written.
    pub fn triples(&self) -> u64 {
        self.triples
    }

    /// Entities in the whole graph.
    pub fn entities(&self) -> u64 {
        self.entities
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
