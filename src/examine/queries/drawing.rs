//! Picks the queries of a workload: new ones from each template in turn, or an earlier workload's.

use std::collections::BTreeMap;

use shards::Rng;

use super::curation::{Curator, Source};
use super::naming::Drawn;
use super::search::{self, Fixed};
use super::solve::{MAX_ROWS, Solved, Stop};
use super::sparql::Draft;
use super::templates::TEMPLATES;
use super::term::{iri_id, stand_in};
use super::workload::Query;
use crate::common::control::Meter;
use crate::common::error::Result;
use crate::common::note::{Note, NoteKind};
use crate::common::threads::side_by_side;

/// Each takes up to 400 MiB.
const MAX_SOLVERS: usize = 4;

pub(super) struct Drawing<'a> {
    pub(super) source: Source<'a>,
    pub(super) seed: u64,
    pub(super) meter: &'a Meter<'a>,
    pub(super) notes: &'a mut Vec<Note>,
}

impl Drawing<'_> {
    fn fill<'c>(&self, jobs: impl Iterator<Item = (&'c mut Curator, usize)> + Send) -> Result<()> {
        let threads = self.meter.control.thread_count()?.get().min(MAX_SOLVERS);
        side_by_side(jobs, threads, |(curator, wanted)| {
            let before = curator.instances().len();
            curator.fill(wanted, &self.source).map_err(|error| self.source.solver.scratch.explain(error))?;
            self.meter.add(curator.instances().len().saturating_sub(before) as u64)
        })
    }

    fn has_too_many_rows(&self, solved: &Solved) -> bool {
        solved.rows.min(self.source.solver.limit.unwrap_or(u64::MAX)) > MAX_ROWS
    }

    /// If one instance has too many rows, all count theirs, so that they stay alike.
    fn is_counted(&self, curator: &Curator) -> bool {
        curator.instances().any(|instance| self.has_too_many_rows(&instance.solved))
    }

    pub(super) fn fresh(&mut self, count: usize) -> Result<Vec<Drawn>> {
        let new =
            |(template, number)| (Curator::new(template, Fixed::default(), Rng::new(self.seed, number)), 0);
        let templates = TEMPLATES.iter().filter(|template| template.suits(self.source.sample.has_graphs));
        let mut all: Vec<(Curator, usize)> = templates.zip(0..).map(new).collect();
        let has_more = |(curator, wanted): &(Curator, usize)| curator.instances().len() == *wanted;
        let found = |all: &[(Curator, usize)]| {
            all.iter().map(|(curator, _)| curator.instances().len()).sum::<usize>()
        };
        // What some templates cannot give is asked of the others.
        while found(&all) < count && all.iter().any(has_more) {
            let missing = count - found(&all);
            let mut open: Vec<_> = all.iter_mut().filter(|it| has_more(it)).collect();
            for _ in 0..missing {
                open.iter_mut()
                    .min_by_key(|(_, wanted)| *wanted)
                    .into_iter()
                    .for_each(|(_, wanted)| *wanted += 1);
            }
            self.fill(
                open.into_iter().filter(|it| !has_more(it)).map(|(curator, wanted)| (curator, *wanted)),
            )?;
        }
        self.note_gaps(&all, found(&all), count);

        let mut turns = Vec::new();
        for (curator, _) in &all {
            let is_counted = self.is_counted(curator);
            turns.extend(curator.instances().zip(0..).map(|(instance, turn)| (turn, instance, is_counted)));
        }
        turns.sort_by_key(|(turn, ..)| *turn);
        let width = count.to_string().len().max(3);
        let drawn = turns.into_iter().zip(1..).map(|((_, instance, is_counted), number)| Drawn {
            name: format!("{number:0width$}-{}", instance.draft.template.name),
            draft: instance.draft.clone(),
            solved: Some(instance.solved.clone()),
            is_counted,
        });
        Ok(drawn.collect())
    }

    fn note_gaps(&mut self, all: &[(Curator, usize)], found: usize, count: usize) {
        let empty = all.iter().filter(|(curator, wanted)| *wanted > 0 && curator.instances().len() == 0);
        for (curator, _) in empty {
            let reason = match (&curator.unsolved, curator.has_matched()) {
                (Some(_), _) => {
                    "those that fit would be too slow, or stores may rightly differ on their answers"
                }
                (None, true) => "none of those that were tried has an answer",
                (None, false) => "the sample of the graph has no triples that fit it",
            };
            self.notes.push(Note::new(NoteKind::LeftOut, curator.template.name, reason));
        }
        if (1..count).contains(&found) {
            let reason = format!("the graph gave only {found} different queries");
            self.notes.push(Note::new(NoteKind::SizeNotReached, format!("--count {count}"), reason));
        }
    }

    pub(super) fn like(&mut self, earlier: &[Query]) -> Result<Vec<Drawn>> {
        let sample = self.source.sample;

        let predicates = |query: &Query| query.predicates.iter().map(|iri| iri_id(iri)).collect::<Vec<_>>();
        let fixed = |query: &Query| Fixed::of(sample, &predicates(query), query.class.as_deref().map(iri_id));
        let shape = |query: &Query| (query.template().name, predicates(query), query.class.clone());
        let mut shapes = BTreeMap::new();
        for (query, number) in earlier.iter().zip(0..) {
            let new = || (Curator::new(query.template(), fixed(query), Rng::new(self.seed, number)), 0);
            shapes.entry(shape(query)).or_insert_with(new).1 += 1;
        }
        self.fill(shapes.values_mut().map(|(curator, wanted)| (curator, std::mem::take(wanted))))?;

        let mut all = Vec::new();
        for (query, number) in earlier.iter().zip(0..) {
            let Some((curator, used)) = shapes.get_mut(&shape(query)) else { continue };
            *used += 1;
            let (draft, solved) = match (curator.instances().cycle().nth(*used - 1), &curator.unsolved) {
                (Some(instance), _) => (instance.draft.clone(), Some(instance.solved.clone())),
                (None, Some(draft)) => {
                    let reason =
                        "it is unchecked: it is too slow here, or stores may rightly differ on its answer";
                    self.notes.push(Note::new(NoteKind::Warning, &query.name, reason));
                    (draft.clone(), None)
                }
                (None, None) => {
                    let rng = &mut Rng::new(self.seed, number);
                    let found = search::find_separately(sample, query.template(), &fixed(query), rng);
                    let draft = Draft { template: query.template(), predicates: predicates(query), found };
                    let solved = self.solve_anyway(&draft)?;
                    if solved.as_ref().is_none_or(|solved| solved.rows == 0) {
                        let reason =
                            "it may have no answer, as the sample of this graph has no triples that fit it";
                        self.notes.push(Note::new(NoteKind::Warning, &query.name, reason));
                    }
                    (draft, solved)
                }
            };
            let is_large = solved.as_ref().is_some_and(|solved| self.has_too_many_rows(solved));
            all.push(Drawn {
                name: query.name.clone(),
                draft,
                solved,
                is_counted: is_large || self.is_counted(curator),
            });
        }
        Ok(all)
    }

    /// A query that lacks constants from this graph keeps its earlier text, which may be edited and is not solved.
    fn solve_anyway(&self, draft: &Draft) -> Result<Option<Solved>> {
        let Source { sample, solver, .. } = &self.source;
        let Some(text) = draft.write(sample, solver.limit, false, stand_in) else { return Ok(None) };
        // Where there are too few rows to aggregate or to take the top of, the solver gives none and a store may.
        let has_fixed_rows = draft.template.has_fixed_rows();
        match solver.solve(&text) {
            Ok(solved) => Ok(Some(solved).filter(|solved| solved.rows > 0 || !has_fixed_rows)),
            Err(Stop::Failed(error)) => Err(solver.scratch.explain(error)),
            Err(_) => Ok(None),
        }
    }
}
