//! Makes graphs of any size that are like a real one, without holding them or copying its content.
//!
//! 1. [`learn`] reduces the releases to a [`Summary`], and [`trend`] forecasts the next release's figures from it.
//! 2. [`layout`] splits the size into a number of *layers*, and the entities of one layer.
//! 3. [`grow`] makes the *base graph*: a synthetic graph with the entities of one layer, small enough to hold.
//! 4. [`layers`] repeats the base graph's entities in every layer, and sends its links across the layers by
//!    permutations. Any triple of the result follows from its number, so it is a [`shards::Plan`].
//!
//! As in `stats`, an *edge* is a triple between two entities, and a *link* is a pair of entities with all the
//! edges between them. [`summary`] defines the other terms.
//!
//! The thresholds here were chosen by hand, unless a comment names a source. `scripts/judges/mimic.py`
//! measures how like the real graphs the result is, so run it after changing one.

mod base_graph;
mod cycles;
mod forms;
mod graphs;
mod grow;
mod layers;
mod layout;
mod learn;
mod method;
mod plan;
mod rules;
mod sampling;
mod structure;
mod summary;
mod trend;
mod validate;

use std::fmt;
use std::io::{self, BufWriter, Write};

pub use method::{LearnOptions, Method, MimicOptions};
use summary::Summary;

use crate::common::control::{Control, Stage};
use crate::common::error::{Error, Result};
use crate::read::{self, Digest, Input};
use crate::write::parts::graph_inputs;
use crate::{Graph, Note, Options};

/// The statistics of a real graph, from which graphs like it can be made at any size.
///
/// It holds the IRIs of classes, predicates and datatypes, but no other IRI and no text of the graph, unless
/// [`LearnOptions::keep`] asks for them.
///
/// ```
/// use kgsynth::{Input, MimicOptions, Model, Options};
///
/// let release = "@prefix : <https://example.org/> . :ann a :Person ; :knows :bo . :bo a :Person .";
/// let model = Model::learn(&[Input::bytes("people.ttl", release)])?;
/// let graph = model.plan(&Options::new().entities(1000), &MimicOptions::new())?;
/// assert_eq!(graph.triples().count(), 1500);
/// # Ok::<(), kgsynth::Error>(())
/// ```
pub struct Model {
    summary: Summary,
    inputs: Vec<Digest>,
    notes: Vec<Note>,
}

impl Model {
    /// Learns from releases of one graph, oldest first. Each is a file, a folder of parts or a manifest.
    pub fn learn(releases: &[Input]) -> Result<Self> {
        Self::learn_with(releases, &Control::new())
    }

    /// As [`learn`](Self::learn), with a number of threads, progress and cancellation.
    pub fn learn_with(releases: &[Input], control: &Control) -> Result<Self> {
        Self::learn_with_options(releases, &LearnOptions::new(), control)
    }

    /// As [`learn_with`](Self::learn_with), keeping more of the graph than a model does by default.
    pub fn learn_with_options(releases: &[Input], options: &LearnOptions, control: &Control) -> Result<Self> {
        let releases = releases.chunks(1).map(graph_inputs).collect::<Result<Vec<_>>>()?;
        let threads = control.thread_count()?.get();
        learn::learn(&releases, options, threads, &control.begin(Stage::Reading, None)?)
    }

    /// Reads what [`save`](Self::save) wrote.
    pub fn load(input: &Input) -> Result<Self> {
        let (summary, digest) = read::json::<Summary>(input)?;
        summary.validate().map_err(|fault| Error::input(input.name(), fault))?;
        Ok(Self { summary, inputs: vec![digest], notes: Vec::new() })
    }

    /// Writes the model as JSON. Loaded again, it gives the same graphs.
    pub fn save(&self, out: impl Write) -> Result<()> {
        let mut out = BufWriter::new(out);
        serde_json::to_writer(&mut out, &self.summary).map_err(io::Error::from)?;
        writeln!(out)?;
        Ok(out.flush()?)
    }

    /// Plans a graph like the release that would come next.
    pub fn plan(&self, options: &Options, mimic: &MimicOptions) -> Result<Graph> {
        plan::plan(self, options, mimic.method)
    }

    /// What was skipped in learning.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model").field("releases", &self.summary.releases.len()).finish_non_exhaustive()
    }
}
