//! Measures a graph's structure, so that a synthetic graph can be compared with a real one.
//!
//! [`IndexedGraph`] sorts a dataset's triples into types, values and edges, and measures its [`Figures`]; `mimic`
//! learns from both. [`Measurements`] is what `kgsynth stats` shows, as a [`table`], as JSON or as a [`page`].
//! A [`Comparison`] has those of two graphs, and the sizes of their [`answers`] to the same queries.
//!
//! An *edge* is a triple between two resources whose predicate is not `rdf:type`. A *link* is a pair of distinct
//! resources with all the edges between them, in either direction.

mod answers;
mod chart;
mod coherence;
mod comparison;
mod figures;
mod ids;
mod indexed;
mod measurements;
mod named_graphs;
mod page;
mod table;
mod topology;

use serde::Serialize;
use serde_json::json;

use answers::Answers;
pub(crate) use coherence::Coherence;
pub use comparison::{Comparison, compare};
pub use figures::{Distance, Figures};
pub(crate) use ids::{ClassId, LinkId, PredicateId, Resource};
pub(crate) use indexed::IndexedGraph;
pub use measurements::Measurements;
pub use named_graphs::NamedGraphs;
pub(crate) use topology::{Edge, Pair, Topology};

use crate::common::control::{Control, Stage};
use crate::common::error::Result;
use crate::read::{Dataset, Input, Work};
use crate::write::parts::graph_inputs;

const JSON_VERSION: u32 = 1;

/// What an [`IndexedGraph`] takes while its triangles are counted.
const WORK: Work = Work { link: 32, value: 12, node: 40, literal: 1 };

/// Measures the merge of `graph`, which is held in memory. A folder or a manifest stands for its parts.
///
/// ```
/// use kgsynth::{Control, Input, stats};
///
/// let measure = |text| stats::measure(&[Input::bytes("g.ttl", text)], &Control::new());
/// let ring = measure("<x:a> <x:p> <x:b> . <x:b> <x:p> <x:c> . <x:c> <x:p> <x:a> .")?;
/// let chain = measure("<x:a> <x:p> <x:b> . <x:b> <x:p> <x:c> .")?;
/// assert_eq!((ring.figures().node_triangles, chain.figures().node_triangles), (1, 0));
/// assert!(chain.figures().distance(ring.figures()).mean_relative > 0.0);
/// assert!(chain.to_table(Some(&ring)).contains("-33.3%  edges"));
/// # Ok::<(), kgsynth::Error>(())
/// ```
pub fn measure(graph: &[Input], control: &Control) -> Result<Measurements> {
    load(graph, control, |_, _| Ok(())).map(|(measurements, ())| measurements)
}

/// Measures a graph, and lets `also` work on it before it is dropped.
fn load<T>(
    graph: &[Input],
    control: &Control,
    also: impl FnOnce(&Dataset, &Measurements) -> Result<T>,
) -> Result<(Measurements, T)> {
    let (threads, parts) = (control.thread_count()?.get(), graph_inputs(graph)?);
    let parts: Vec<Input> = parts.into_iter().map(Input::without_digest).collect();
    let meter = control.begin(Stage::Reading, None)?;
    let name = graph.iter().map(Input::name).collect::<Vec<_>>().join(", ");
    let dataset = Dataset::load_counting_graphs(&parts, threads, &meter)?;
    dataset.check_room(&WORK).map_err(|error| error.in_file(&name))?;
    let measurements = Measurements::new(name, &dataset);
    control.check()?;
    also(&dataset, &measurements).map(|result| (measurements, result))
}

impl Measurements {
    /// The text that `kgsynth stats` prints, for this graph alone or beside another. The sizes of answers
    /// need [`compare`].
    pub fn to_table(&self, against: Option<&Self>) -> String {
        table::table(self, against, None)
    }

    /// The same as one HTML page with charts, which loads nothing and runs nothing.
    pub fn to_html(&self, against: Option<&Self>) -> String {
        page::page(self, against, None)
    }

    /// The JSON that `kgsynth stats --json` prints.
    pub fn to_json(&self, against: Option<&Self>) -> String {
        json(self, against, None)
    }
}

fn json(graph: &Measurements, against: Option<&Measurements>, answers: Option<&Answers>) -> String {
    #[derive(Serialize)]
    struct Versioned<'a> {
        version: u32,
        #[serde(flatten)]
        graph: &'a Measurements,
    }
    let mut json = json!(Versioned { version: JSON_VERSION, graph });
    if let Some(against) = against {
        json["against"] = json!(against);
        json["errors"] = json!(graph.figures.distance(&against.figures));
    }
    if let Some(answers) = answers {
        json["answers"] = answers.to_json();
    }
    format!("{json:#}\n")
}
