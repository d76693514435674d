//! Reduces releases to a [`Summary`]. Small releases are read side by side, and large ones one at a time.
//!
//! [`release`] numbers each one's terms alike. [`structure`], [`link_types`] and [`stars`] describe the newest for the
//! default method, [`simplices`] describes all for SimplexKG, and [`bins`] describes the literals for both,
//! with their [`forms`]. [`rules`] finds the values that depend on each other.

mod bins;
mod communities;
mod forms;
mod iri_forms;
mod link_types;
mod release;
mod rules;
mod simplices;
mod stars;
mod structure;

use std::collections::BTreeSet;
use std::thread;

use release::{Names, Release};
use simplices::Means;

use super::graphs::NamedGraphs;
use super::summary::{Structure, Summary};
use super::{LearnOptions, Model};
use crate::common::control::Meter;
use crate::common::error::{Error, Result};
use crate::common::iri::{owl, rdf};
use crate::common::lookup;
use crate::common::note::{Note, NoteKind};
use crate::examine::stats::IndexedGraph;
use crate::read::{Dataset, Input};

/// The most bytes of files that are read side by side, since all of their graphs are then in memory.
const BATCH_BYTES: u64 = 64 << 20;

/// Each of `releases` is the files of one release, oldest first.
pub(super) fn learn(
    releases: &[Vec<Input>],
    options: &LearnOptions,
    threads: usize,
    meter: &Meter<'_>,
) -> Result<Model> {
    if releases.is_empty() {
        return Err(Error::option("there is no release to learn from"));
    }
    let mut summary = Summary::default();
    let (mut names, mut means) = (Names::default(), Means::default());
    let (mut digests, mut notes) = (Vec::new(), Vec::new());
    // An attribute is described where it is first met, so the newest release goes first.
    let (mut unread, mut read) = (releases, Vec::new());
    for files in releases.iter().rev() {
        if read.is_empty() {
            let batch;
            (unread, batch) = unread.split_at(unread.len() - batch_size(unread, threads));
            let datasets = side_by_side(batch.iter(), |files| {
                Dataset::load_counting_graphs(files, threads.div_ceil(batch.len()), meter)
            })?;
            if let Some(newest) = datasets.last().filter(|_| summary.releases.is_empty()) {
                names.kept = kept(newest, &options.kept)?;
            }
            read = side_by_side(datasets.into_iter(), |dataset| {
                let kept: Vec<_> = names.kept.iter().filter_map(|iri| dataset.find(iri)).collect();
                let indexed = IndexedGraph::with_constants(&dataset, &kept);
                Ok((dataset, indexed))
            })?;
        }
        let Some((dataset, indexed)) = read.pop() else { break };
        meter.control.check()?;
        let name = files.first().map_or("", |file| file.name());
        let unnamed =
            indexed.types.iter().filter(|&&(_, class)| !dataset.is_iri(indexed.classes[class])).count();
        if indexed.figures.triples == unnamed as u64 {
            return Err(Error::input(name, "this release has no triples to learn from"));
        }
        if unnamed > 0 {
            let subject = format!("every rdf:type in {name} whose class is not an IRI ({unnamed} in all)");
            notes.push(Note::new(NoteKind::LeftOut, subject, "a class needs a name to be kept"));
        }
        let (is_newest, weight) = (summary.releases.is_empty(), 1.0 / releases.len() as f64);
        let (levels, release) = together(
            threads,
            || is_newest.then(|| communities::labels(&indexed.topology, |_| false)),
            || Release::new(&dataset, &indexed, &mut names),
        )?;
        let learn_links = |levels| {
            let (structure, places) = structure::learn(&dataset, &release, levels);
            let (link_types, kinds) = link_types::learn(&release, &places.communities);
            let (stars, communities) = stars::learn(&release, kinds, places);
            (link_types, stars, Structure { communities, ..structure })
        };
        let (links, rules) = together(
            threads,
            || levels.map(learn_links),
            || {
                means.add(&release, weight);
                is_newest.then(|| rules::learn(&dataset, &release, &names.attributes))
            },
        )?;
        if let Some((links, rules)) = links.zip(rules) {
            ((summary.link_types, summary.stars, summary.structure), summary.rules) = (links, rules);
            notes.extend(indexed.imports_note(name));
            summary.graphs = NamedGraphs::learn(dataset.graph_sizes());
            if options.iri_forms {
                summary.iri_forms = iri_forms::learn(&dataset, &release);
                if summary.iri_forms.is_empty() {
                    let subject = format!("the form of the IRIs in {name}");
                    notes.push(Note::new(NoteKind::LeftOut, subject, "too few have any one form"));
                }
            }
        }
        summary.releases.insert(0, indexed.figures.clone());
        digests.splice(..0, dataset.digests().iter().cloned());
        notes.extend_from_slice(dataset.notes());
    }
    meter.control.check()?;
    summary.simplices = means.finish();
    notes.sort();
    Ok(Model { summary: names.into_summary(summary), inputs: digests, notes })
}

/// How many of the last of `releases` to read side by side. Only line formats are parsed by several threads.
fn batch_size(releases: &[Vec<Input>], threads: usize) -> usize {
    let bytes = |input: &Input| {
        let metadata = input.file().and_then(|path| path.metadata().ok());
        metadata.filter(|metadata| metadata.is_file()).map_or(BATCH_BYTES, |metadata| metadata.len())
    };
    let mut total = 0;
    let fitting = releases.iter().rev().take(threads).take_while(|files| {
        total += files.iter().map(bytes).sum::<u64>();
        total <= BATCH_BYTES
    });
    fitting.count().max(1)
}

/// The IRIs of the properties that are named to be kept.
fn kept(newest: &Dataset, names: &[String]) -> Result<Vec<String>> {
    if names.is_empty() {
        return Ok(Vec::new());
    }
    let mut predicates = BTreeSet::new();
    predicates.extend(newest.triples().iter().map(|triple| triple[1]));
    let iris: Vec<&str> = predicates.into_iter().filter_map(|term| newest.iri(term)).collect();
    let find = |name: &String| match lookup::find(
        name,
        "the newest release has no property",
        &iris,
        newest.prefixes(),
    )? {
        rdf!("type") => Err(Error::option("rdf:type need not be kept, since classes always are")),
        owl!("imports") => {
            Err(Error::option("owl:imports cannot be kept, since it tells a loader what to fetch"))
        }
        iri => Ok(iri.to_owned()),
    };
    names.iter().map(find).collect()
}

/// Does two things, at once if there are threads for both.
fn together<A: Send, B>(
    threads: usize,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B,
) -> Result<(A, B)> {
    if threads == 1 {
        return Ok((a(), b()));
    }
    thread::scope(|scope| {
        let (a, b) = (thread::Builder::new().spawn_scoped(scope, a)?, b());
        Ok((a.join().map_err(|_| Error::internal("a learning thread panicked"))?, b))
    })
}

/// Does `work` on each item in a thread of its own.
fn side_by_side<T: Send, R: Send>(
    items: impl Iterator<Item = T>,
    work: impl Fn(T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    thread::scope(|scope| {
        let work = &work;
        let readers: Vec<_> =
            items.map(|item| thread::Builder::new().spawn_scoped(scope, move || work(item))).collect();
        readers
            .into_iter()
            .map(|reader| reader?.join().map_err(|_| Error::internal("a reading thread panicked"))?)
            .collect()
    })
}
