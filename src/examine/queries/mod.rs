//! Writes SPARQL queries for a graph, with their right answers, without a store and in bounded memory.
//!
//! The graph is sorted into an [`index`] on disk, of which [`sampling`] keeps a bounded [`sample`]. For each of the
//! [`templates`], [`search`] finds triples of the sample that fit, [`sparql`] writes a query around them, and
//! [`curation`] has [`solve`] tell which of those are alike in size. [`drawing`] takes the templates in turn,
//! [`naming`] looks up the terms, and the resulting [`workload`] goes to a [`folder`]. It may have a
//! [`stream`] of updates too.

#[cfg_attr(not(feature = "bench"), allow(dead_code, reason = "only `bench` checks replies"))]
pub(crate) mod answer;
mod curation;
mod drawing;
mod exports;
mod folder;
mod index;
mod naming;
mod node;
mod options;
mod regex;
mod sample;
mod sampling;
mod search;
mod solve;
mod sparql;
mod stream;
mod template;
mod templates;
pub(crate) mod term;
pub(crate) mod update;
#[cfg_attr(not(feature = "bench"), allow(dead_code, reason = "only `bench` checks replies"))]
pub(crate) mod workload;

use std::path::Path;

use crate::common::control::{Control, Stage};
use crate::common::error::{Error, Result};
use crate::read::Input;
use crate::write::parts::graph_inputs;
use drawing::Drawing;
use folder::Folder;
use index::{Index, Scratch};
use solve::Solver;

pub use {
    options::QueryOptions,
    template::Reach,
    update::Update,
    workload::{Query, Workload},
};

/// Draws a workload from the merge of `graph`. A folder or a manifest stands for its parts.
///
/// The graph is read once, into [temporary files](QueryOptions::temp_dir), and is not held in memory.
///
/// ```
/// use kgsynth::queries::{self, QueryOptions};
/// use kgsynth::{Control, Input};
///
/// let graph = [Input::bytes("g.ttl", "<x:ann> <x:knows> <x:bo> . <x:bo> <x:age> 30 .")];
/// let workload = queries::draw(&graph, &QueryOptions::new().count(1).limit(5), &Control::new())?;
/// let query = &workload.queries()[0];
/// assert_eq!((&*query.name, query.rows), ("001-chain-forward", Some(1)));
/// assert_eq!(
///     workload.text(query),
///     "SELECT *\nWHERE {\n  <x:ann> <x:knows> ?b .\n  ?b <x:age> ?v .\n}\nLIMIT 5\n"
/// );
/// # Ok::<(), kgsynth::Error>(())
/// ```
pub fn draw(graph: &[Input], options: &QueryOptions, control: &Control) -> Result<Workload> {
    Unread::open(graph, options, control)?.draw(&std::env::temp_dir(), options, control)
}

/// As [`draw`], and writes the workload to a folder: an `.rq` file for each query, `queries.txt` and
/// `workload.json`.
///
/// It replaces an earlier workload there, but no file that was edited or that it did not write. The folder is
/// locked before the graph is read, and by default holds the temporary files.
///
/// ```
/// use kgsynth::queries::{self, QueryOptions, Workload};
/// use kgsynth::{Control, Input};
///
/// # let folder = tempfile::tempdir()?;
/// # let out = folder.path();
/// let real = [Input::bytes("real.ttl", "<x:ann> <x:knows> <x:bo> . <x:bo> <x:age> 30 .")];
/// queries::write(&real, out, &QueryOptions::new().count(1), &Control::new())?;
/// assert!(out.join("001-chain-forward.rq").is_file());
///
/// let other = [Input::bytes("other.ttl", "<x:cy> <x:knows> <x:di> . <x:di> <x:age> 40 .")];
/// let like = QueryOptions::new().like(Workload::load(&Input::path(out))?);
/// assert!(queries::draw(&other, &like, &Control::new())?.queries()[0].sparql.contains("<x:cy>"));
/// # Ok::<(), kgsynth::Error>(())
/// ```
pub fn write(
    graph: &[Input],
    folder: impl AsRef<Path>,
    options: &QueryOptions,
    control: &Control,
) -> Result<Workload> {
    let unread = Unread::open(graph, options, control)?;
    let opened = Folder::open(folder.as_ref(), control)?;
    let workload = unread.draw(folder.as_ref(), options, control)?;
    opened.write(&workload, control)?;
    Ok(workload)
}

/// A graph that is yet to be read. Opening it finds the faults that should show before a folder is made.
struct Unread<'a> {
    name: &'a str,
    files: Vec<Input>,
}

impl<'a> Unread<'a> {
    fn open(graph: &'a [Input], options: &QueryOptions, control: &Control) -> Result<Self> {
        control.check()?;
        options.validate()?;
        let name =
            graph.first().ok_or_else(|| Error::option("there is no graph to draw queries from"))?.name();
        control.thread_count()?;
        Ok(Self { name, files: graph_inputs(graph)? })
    }

    /// Temporary files go to `folder`, unless the options name another.
    fn draw(self, folder: &Path, options: &QueryOptions, control: &Control) -> Result<Workload> {
        let scratch = &Scratch(options.temp_dir.as_deref().unwrap_or(folder).to_owned());
        let (earlier, clauses) = (options.like.as_ref().map(Workload::queries), options.clauses());
        let (index, mut notes) = Index::build(&self.files, clauses.graph.is_none(), scratch, control)?;
        let meter =
            control.begin(Stage::Answering, Some(earlier.map_or(options.count, |all| all.len() as u64)))?;
        let wanted = earlier.into_iter().flatten().flat_map(Query::vocabulary).map(term::iri_id);
        let sample = sampling::sample(&index, options.seed, &crate::common::sorted(wanted), control);
        let sample = &sample.map_err(|error| scratch.explain(error))?;
        let solver = Solver { index: &index, scratch, control, limit: clauses.limit };
        let source = curation::Source { sample, solver, has_answers: options.has_answers };
        let mut drawing = Drawing { source, seed: options.seed, meter: &meter, notes: &mut notes };
        let drawn = match earlier {
            None => drawing.fresh(options.count as usize)?,
            Some(earlier) => drawing.like(earlier)?,
        };
        if drawn.is_empty() {
            return Err(Error::input(self.name, "this graph has no triples that a query could ask for"));
        }
        let queries = naming::queries(drawn, earlier.unwrap_or_default(), &drawing.source);
        let queries = queries.map_err(|error| scratch.explain(error))?;
        let updates =
            stream::draw(&index, options.updates as usize, clauses.graph.as_deref(), options.seed, control);
        let updates = updates.map_err(|error| scratch.explain(error))?;
        notes.sort();
        Ok(Workload::new(options.seed, clauses, index.size, queries, updates, notes))
    }
}
