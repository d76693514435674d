//! Measures a graph's structure, so that a synthetic graph can be compared with a real one.
//!
//! [`IndexedGraph`] sorts a dataset's triples into types, values and edges, and measures its [`Figures`]; `mimic`
//! learns from both. [`Measurements`] is what `kgsynth stats` shows, as a [`table`], as JSON or as a [`page`].
//!
//! An *edge* is a triple between two resources whose predicate is not `rdf:type`. A *link* is a pair of distinct
//! resources with all the edges between them, in either direction.

mod chart;
mod coherence;
mod figures;
mod ids;
mod indexed;
mod measurements;
mod page;
mod table;
mod topology;

use serde::Serialize;
use serde_json::json;

pub(crate) use coherence::Coherence;
pub use figures::{Distance, Figures};
pub(crate) use ids::{ClassId, LinkId, PredicateId, Resource};
pub(crate) use indexed::IndexedGraph;
pub use measurements::Measurements;
pub(crate) use topology::{Edge, Pair, Topology};

use crate::common::control::{Control, Stage};
use crate::common::error::Result;
use crate::read::{Dataset, Input};
use crate::write::parts::graph_inputs;

const JSON_VERSION: u32 = 1;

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
    let (threads, parts) = (control.thread_count()?.get(), graph_inputs(graph)?);
    let meter = control.begin(Stage::Reading, None)?;
    let name = graph.iter().map(Input::name).collect::<Vec<_>>().join(", ");
    let measurements = Measurements::new(name, &Dataset::load(&parts, threads, &meter)?);
    control.check().map(|()| measurements)
}

impl Measurements {
    /// The text that `kgsynth stats` prints, for this graph alone or beside another.
    pub fn to_table(&self, against: Option<&Self>) -> String {
        table::table(self, against)
    }

    /// The same as one HTML page with charts, which loads nothing and runs nothing.
    pub fn to_html(&self, against: Option<&Self>) -> String {
        page::page(self, against)
    }

    /// The JSON that `kgsynth stats --json` prints.
    pub fn to_json(&self, against: Option<&Self>) -> String {
        #[derive(Serialize)]
        struct Versioned<'a> {
            version: u32,
            #[serde(flatten)]
            graph: &'a Measurements,
        }
        let mut json = json!(Versioned { version: JSON_VERSION, graph: self });
        if let Some(against) = against {
            json["against"] = json!(against);
            json["errors"] = json!(self.figures.distance(&against.figures));
        }
        format!("{json:#}\n")
    }
}
