//! Compares the sizes of answers: whether a query gives a store as much work on one graph as on another.
//!
//! [`drawing`] finds each [`query`] in the graph that is the reference, and [`counting`] counts its rows there
//! and later in the other graph. A query holds only IRIs, so the two graphs are never in memory together.

mod counting;
mod drawing;
mod query;

use rustc_hash::FxHashSet;
use serde::Serialize;
use serde_json::{Map, Value, json};
use shards::Rng;

use crate::common::control::Control;
use crate::common::error::Result;
use crate::read::Dataset;
use counting::Counter;
pub(super) use counting::Rows;
use drawing::Drawing;
use query::{Family, Query};

const QUERIES_IN_A_FAMILY: usize = 30;
/// With fewer rows than this, chance alone can halve or double an answer.
const FEWEST_ROWS: u64 = 20;
/// The most places at which a family's queries are sought, and the most for each triple of a small graph.
const TRIES: usize = 40_000;
const TRIES_FOR_A_TRIPLE: usize = 50;
/// The most queries of a family that are counted, in the search for those with enough rows.
const CANDIDATES: usize = 300;
/// The greatest q-error of an answer that is near enough.
const NEAR: f64 = 2.0;

/// Queries with their rows in the graph that they were drawn from.
pub(super) struct Reference {
    resources: u64,
    queries: Vec<(Family, Query, Rows)>,
}

/// The queries with their rows in both graphs, the greatest q-error first.
#[derive(Clone, Debug)]
pub(super) struct Answers(pub(super) Vec<Answer>);

#[derive(Clone, Debug)]
pub(super) struct Answer {
    pub(super) family: Family,
    pub(super) description: String,
    pub(super) sparql: String,
    pub(super) rows: Rows,
    pub(super) against: Rows,
    pub(super) q_error: f64,
}

/// How near the answers of one family are.
#[derive(Serialize)]
pub(super) struct Summary {
    #[serde(skip)]
    pub(super) family: Family,
    pub(super) queries: usize,
    pub(super) median_q_error: f64,
    pub(super) within_2x: f64,
}

impl Reference {
    pub(super) fn draw(dataset: &Dataset, resources: u64, control: &Control) -> Result<Self> {
        let drawing = Drawing::new(dataset);
        control.check()?;
        let counter = Counter::new(dataset, control)?;
        let mut queries = Vec::new();
        for family in Family::ALL {
            let (mut rng, mut seen) = (Rng::new(0, family as u64), FxHashSet::default());
            let full = queries.len() + QUERIES_IN_A_FAMILY;
            let drawn = (0..TRIES.min(TRIES_FOR_A_TRIPLE.saturating_mul(dataset.triples().len())))
                .filter_map(|_| drawing.query(family, &mut rng));
            for query in drawn.filter(|query| seen.insert(query.clone())).take(CANDIDATES) {
                let rows = counter.rows(&query)?;
                if rows.count >= FEWEST_ROWS {
                    queries.push((family, query, rows));
                }
                if queries.len() == full {
                    break;
                }
            }
            control.check()?;
        }
        Ok(Self { resources, queries })
    }

    /// Counts the same queries in another graph.
    pub(super) fn compare(self, dataset: &Dataset, resources: u64, control: &Control) -> Result<Answers> {
        let counter = Counter::new(dataset, control)?;
        let scale = self.resources as f64 / resources.max(1) as f64;
        let mut answers = Vec::new();
        for (family, query, against) in self.queries {
            let rows = counter.rows(&query)?;
            // An empty answer counts as one row after scaling, so that it is far off in a graph of any size.
            let (found, expected) = ((rows.count as f64 * scale).max(1.0), against.count as f64);
            let q_error = found.max(expected) / found.min(expected);
            let (description, sparql) = (query.description(), query.sparql());
            answers.push(Answer { family, description, sparql, rows, against, q_error });
        }
        answers.sort_by(|a, b| b.q_error.total_cmp(&a.q_error));
        Ok(Answers(answers))
    }
}

impl Answers {
    /// The families that have any query.
    pub(super) fn families(&self) -> Vec<Summary> {
        let summary = |family| {
            let own = self.0.iter().filter(|answer| answer.family == family);
            let errors: Vec<f64> = own.map(|answer| answer.q_error).collect();
            let queries = errors.len();
            (queries > 0).then(|| Summary {
                family,
                queries,
                median_q_error: errors[(queries - 1) / 2].midpoint(errors[queries / 2]),
                within_2x: errors.iter().filter(|&&error| error <= NEAR).count() as f64 / queries as f64,
            })
        };
        Family::ALL.into_iter().filter_map(summary).collect()
    }

    /// Each family weighs the same, so that one with few queries is not hidden by the others.
    pub(super) fn within_2x(&self) -> Option<f64> {
        let families = self.families();
        let sum: f64 = families.iter().map(|family| family.within_2x).sum();
        (!families.is_empty()).then(|| sum / families.len() as f64)
    }

    /// The worst answer of each family, unless even that is near.
    pub(super) fn worst(&self) -> impl Iterator<Item = &Answer> {
        let mut seen = FxHashSet::default();
        self.0.iter().filter(move |answer| answer.q_error > NEAR && seen.insert(answer.family))
    }

    pub(super) fn to_json(&self) -> Value {
        let family = |summary: &Summary| (summary.family.name().to_owned(), json!(summary));
        let query = |answer: &Answer| {
            json!({
                "family": answer.family.name(),
                "description": answer.description,
                "sparql": answer.sparql,
                "rows": answer.rows.count,
                "against_rows": answer.against.count,
                "estimated": answer.rows.is_estimate || answer.against.is_estimate,
                "q_error": answer.q_error,
            })
        };
        let mut json = Map::from_iter(self.within_2x().map(|share| ("within_2x".to_owned(), json!(share))));
        json.insert("families".to_owned(), Value::Object(self.families().iter().map(family).collect()));
        json.insert("queries".to_owned(), self.0.iter().map(query).collect());
        Value::Object(json)
    }
}
