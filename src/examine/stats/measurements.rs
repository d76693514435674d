//! All that `kgsynth stats` shows of one graph.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Value, json};

use super::{Facts, Figures};
use crate::common::iri::rdf;
use crate::common::note::Note;
use crate::read::{Dataset, TermId};

const JSON_VERSION: u32 = 1;

pub(super) type Counts = BTreeMap<String, u64>;

#[derive(Serialize)]
pub(crate) struct Measurements {
    #[serde(rename = "graph")]
    pub(super) name: String,
    #[serde(flatten)]
    pub(super) figures: Figures,
    pub(super) classes: Counts,
    pub(super) predicates: Counts,
    /// How many resources have each degree.
    #[serde(skip)]
    pub(super) in_degrees: BTreeMap<u32, u64>,
    #[serde(skip)]
    pub(super) out_degrees: BTreeMap<u32, u64>,
    /// What is not counted.
    #[serde(skip)]
    pub(crate) notes: Vec<Note>,
}

impl Measurements {
    pub(crate) fn new(name: String, dataset: &Dataset) -> Self {
        let facts = Facts::new(dataset);
        let (mut members, mut uses) = (vec![0; facts.classes.len()], vec![0; facts.predicates.len()]);
        facts.types.iter().for_each(|&(_, class)| members[class] += 1);
        facts.values.iter().for_each(|&(_, predicate, _)| uses[predicate] += 1);
        facts.topology.edges().for_each(|edge| uses[edge.predicate] += 1);
        let text =
            |&term: &TermId| dataset.iri(term).map_or_else(|| dataset.term(term).to_string(), str::to_owned);
        let mut predicates: Counts = facts.predicates.iter().map(text).zip(uses).collect();
        if !facts.types.is_empty() {
            predicates.insert(rdf!("type").to_owned(), facts.types.len() as u64);
        }
        Self {
            notes: dataset.notes().iter().cloned().chain(facts.imports_note(&name)).collect(),
            name,
            classes: facts.classes.iter().map(text).zip(members).collect(),
            predicates,
            in_degrees: histogram(&facts.in_degrees),
            out_degrees: histogram(&facts.out_degrees),
            figures: facts.figures,
        }
    }
}

fn histogram(degrees: &[u32]) -> BTreeMap<u32, u64> {
    let mut histogram = BTreeMap::new();
    degrees.iter().for_each(|&degree| *histogram.entry(degree).or_default() += 1);
    histogram
}

/// Each class or predicate of any of the graphs with its count in each, the most used first.
pub(super) fn side_by_side<'a>(
    graphs: &[&'a Measurements],
    counts: fn(&Measurements) -> &Counts,
) -> Vec<(&'a str, Vec<u64>)> {
    let mut rows = BTreeMap::new();
    for (column, graph) in graphs.iter().enumerate() {
        for (name, &count) in counts(graph) {
            rows.entry(name.as_str()).or_insert_with(|| vec![0; graphs.len()])[column] = count;
        }
    }
    let mut rows: Vec<_> = rows.into_iter().collect();
    rows.sort_by_key(|(_, counts)| Reverse(counts.iter().sum::<u64>()));
    rows
}

pub(crate) fn json(graph: &Measurements, against: Option<&Measurements>) -> Value {
    #[derive(Serialize)]
    struct Versioned<'a> {
        version: u32,
        #[serde(flatten)]
        graph: &'a Measurements,
    }
    let mut json = json!(Versioned { version: JSON_VERSION, graph });
    if let Some(against) = against {
        json["against"] = json!(against);
        json["errors"] = json!(graph.figures.errors(&against.figures));
    }
    json
}
