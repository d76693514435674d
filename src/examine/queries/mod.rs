//! A SPARQL workload for any graph.
//!
//! [`survey`] reads the graph and keeps a bounded [`Sample`] of its neighbourhoods. For each of the
//! [`templates`], [`search`] finds triples of the sample that fit, and [`sparql`] writes the query around
//! them. Those triples are one of the query's answers, which is how we know that it has any.

mod folder;
mod node;
mod sample;
mod search;
mod sparql;
mod survey;
mod templates;
mod workload;

use std::collections::HashSet;

use shards::Rng;

use crate::common::error::Result;
use crate::common::note::{Note, NoteKind};
use crate::read::{Input, Progress};
use sample::Sample;
use search::Pins;
use templates::{QueryTemplate, TEMPLATES};
use workload::Query;

pub(crate) use {folder::Folder, workload::Clauses, workload::Workload};

/// A template has given all that it can when this many draws in a row repeat an earlier query.
const PATIENCE: usize = 20;

/// Which queries to write.
pub(crate) enum Request {
    /// This many, from each template in turn.
    Fresh(usize),
    /// Those of an earlier workload, with the same predicates and classes and new constants.
    Like(Workload),
}

pub(crate) fn draw(
    inputs: &[Input],
    request: &Request,
    seed: u64,
    clauses: Clauses,
    threads: usize,
    progress: Progress<'_>,
) -> Result<(Workload, Vec<Note>)> {
    let wanted = match request {
        Request::Fresh(_) => Vec::new(),
        Request::Like(earlier) => earlier.queries.iter().flat_map(Query::vocabulary).collect(),
    };
    let (sample, mut notes) = survey::survey(inputs, seed, &wanted, threads, progress)?;
    let mut drawing = Drawing { sample: &sample, rng: Rng::new(seed, 0), clauses, notes: &mut notes };
    let queries = match request {
        Request::Fresh(count) => drawing.fresh(*count),
        Request::Like(earlier) => earlier.queries.iter().map(|query| drawing.like(query)).collect(),
    };
    let workload = Workload::new(seed, drawing.clauses, queries);
    notes.sort();
    Ok((workload, notes))
}

struct Drawing<'a> {
    sample: &'a Sample,
    rng: Rng,
    clauses: Clauses,
    notes: &'a mut Vec<Note>,
}

impl Drawing<'_> {
    fn fresh(&mut self, count: usize) -> Vec<Query> {
        let (mut queries, mut seen) = (Vec::new(), HashSet::new());
        let mut open: Vec<&QueryTemplate> = TEMPLATES.iter().collect();
        let width = count.to_string().len().max(3);
        let mut is_first_round = true;
        while queries.len() < count && !open.is_empty() {
            open.retain(|template| {
                if queries.len() == count {
                    return false;
                }
                let name = format!("{:0width$}-{}", queries.len() + 1, template.name);
                let found = (0..PATIENCE)
                    .map_while(|_| self.query(&name, template))
                    .find(|query| seen.insert(query.sparql.clone()));
                if found.is_none() && is_first_round {
                    let reason = "the sample of the graph has no triples that fit it";
                    self.notes.push(Note::new(NoteKind::LeftOut, template.name, reason));
                }
                found.map(|query| queries.push(query)).is_some()
            });
            is_first_round = false;
        }
        if (1..count).contains(&queries.len()) {
            let reason = format!("the graph gave only {} different queries", queries.len());
            self.notes.push(Note::new(NoteKind::SizeNotReached, format!("--count {count}"), reason));
        }
        queries
    }

    fn query(&mut self, name: &str, template: &QueryTemplate) -> Option<Query> {
        let found = search::find(self.sample, template, &Pins::default(), &mut self.rng)?;
        let predicates: Vec<String> =
            found.predicates().map(|predicate| self.sample.iri(predicate).to_owned()).collect();
        Some(Query {
            name: name.to_owned(),
            template: template.name.to_owned(),
            reach: template.reach,
            sparql: sparql::write(template, &predicates, &found, self.sample)?,
            predicates,
            class: found.node(b'k').and_then(|class| self.sample.node(class).iri()).map(str::to_owned),
            has_answer: true,
        })
    }

    fn like(&mut self, earlier: &Query) -> Query {
        let (sample, template) = (self.sample, earlier.template());
        let pins = Pins::of(sample, &earlier.predicates, earlier.class.as_deref());
        let write = |found| sparql::write(template, &earlier.predicates, &found, sample);
        if let Some(sparql) = search::find(sample, template, &pins, &mut self.rng).and_then(write) {
            return Query { sparql, has_answer: true, ..earlier.clone() };
        }
        let reason = "it may have no answer, as the sample of this graph has no triples that fit it";
        self.notes.push(Note::new(NoteKind::Warning, &earlier.name, reason));
        let sparql = write(search::find_piecemeal(sample, template, &pins, &mut self.rng));
        let sparql = sparql.unwrap_or_else(|| earlier.sparql.clone());
        Query { sparql, has_answer: false, ..earlier.clone() }
    }
}
