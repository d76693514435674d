//! Writes SPARQL queries that are known to have answers in a graph, without holding the graph or running them.
//!
//! [`sampling`] reads the graph and keeps a bounded [`sample`] of its neighbourhoods. For each of the
//! [`templates`], [`search`] finds triples of the sample that fit, and [`sparql`] writes the query around
//! them. Those triples are one of the query's answers, which is how we know that it has any. [`drawing`] takes
//! the templates in turn, and the resulting [`workload`] goes to a [`folder`].

pub(crate) mod answer;
mod drawing;
mod exports;
mod folder;
mod node;
mod options;
mod regex;
mod sample;
mod sampling;
mod search;
mod sparql;
mod templates;
pub(crate) mod term;
pub(crate) mod workload;

use std::path::Path;

use shards::Rng;

use crate::common::control::{Control, Stage};
use crate::common::error::{Error, Result};
use crate::read::Input;
use crate::write::parts::graph_inputs;
use drawing::Drawing;
use folder::Folder;

pub use {
    options::QueryOptions,
    templates::Reach,
    workload::{Query, Workload},
};

/// Draws a workload from the merge of `graph`. A folder or a manifest stands for its parts.
///
/// The graph is read three times and is not held in memory. A pipe is first copied to a temporary file.
///
/// ```
/// use kgsynth::queries::{self, QueryOptions};
/// use kgsynth::{Control, Input};
///
/// let graph = [Input::bytes("g.ttl", "<x:ann> <x:knows> <x:bo> . <x:bo> <x:age> 30 .")];
/// let workload = queries::draw(&graph, &QueryOptions::new().count(1).limit(5), &Control::new())?;
/// let query = &workload.queries()[0];
/// assert_eq!(query.name, "001-chain-forward");
/// assert_eq!(
///     workload.text(query),
///     "SELECT *\nWHERE {\n  <x:ann> <x:knows> ?b .\n  ?b <x:age> ?v .\n}\nLIMIT 5\n"
/// );
/// # Ok::<(), kgsynth::Error>(())
/// ```
pub fn draw(graph: &[Input], options: &QueryOptions, control: &Control) -> Result<Workload> {
    Source::open(graph, options, control)?.draw(&std::env::temp_dir(), options, control)
}

/// As [`draw`], and writes the workload to a folder: an `.rq` file for each query, `queries.txt` and
/// `workload.json`.
///
/// It replaces an earlier workload there, but no file that was edited or that it did not write. The folder is
/// locked before the graph is read, and holds the copy of a pipe.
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
    let source = Source::open(graph, options, control)?;
    let opened = Folder::open(folder.as_ref(), control)?;
    let workload = source.draw(folder.as_ref(), options, control)?;
    opened.write(&workload, control)?;
    Ok(workload)
}

/// A graph that is yet to be read. Opening it finds the faults that should show before a folder is made.
struct Source<'a> {
    name: &'a str,
    files: Vec<Input>,
    threads: usize,
}

impl<'a> Source<'a> {
    fn open(graph: &'a [Input], options: &QueryOptions, control: &Control) -> Result<Self> {
        control.check()?;
        options.validate()?;
        let name =
            graph.first().ok_or_else(|| Error::option("there is no graph to draw queries from"))?.name();
        Ok(Self { name, threads: control.thread_count()?.get(), files: graph_inputs(graph)? })
    }

    /// A pipe is copied to the folder `scratch`.
    fn draw(self, scratch: &Path, options: &QueryOptions, control: &Control) -> Result<Workload> {
        let files = self.files.into_iter().map(|input| input.spooled(scratch, control));
        let files = files.collect::<Result<Vec<_>>>()?;
        let earlier = options.like.as_ref().map(Workload::queries);
        let wanted: Vec<&str> = earlier.into_iter().flatten().flat_map(Query::vocabulary).collect();
        let meter = control.begin(Stage::Reading, None)?;
        let (sample, mut notes) = sampling::sample(&files, options.seed, &wanted, self.threads, &meter)?;
        let mut drawing =
            Drawing { sample: &sample, rng: Rng::new(options.seed, 0), control, notes: &mut notes };
        let queries = match earlier {
            None => drawing.fresh(options.count as usize),
            Some(earlier) => earlier
                .iter()
                .map(|query| control.check().map(|()| drawing.like(query)))
                .collect::<Result<_>>()?,
        };
        control.check()?;
        if queries.is_empty() {
            return Err(Error::input(self.name, "this graph has no triples that a query could ask for"));
        }
        notes.sort();
        Ok(Workload::new(options.seed, options.clauses(), None, queries, notes))
    }
}
