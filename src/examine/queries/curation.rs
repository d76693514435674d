//! Finds the instances of one template, with constants that give answers of about one size.
//!
//! Candidates come from the sample, many for each choice of predicates, and their sizes are estimated. Those in the
//! most crowded band of sizes are then solved, until enough are known to lie in one.

use std::collections::HashSet;

use shards::Rng;

use super::sample::Sample;
use super::search::{self, Fixed};
use super::solve::{Solved, Solver, Stop};
use super::sparql::Draft;
use super::template::QueryTemplate;
use super::term::stand_in;
use crate::common::error::Result;

/// The greatest size in a band, over the least.
const BAND: f64 = 3.0;

// These bound the time lost on a template that the graph has few instances of. They were chosen by hand. Each pair
// is a number, and so many more for each instance that is wanted.
const DRAWS: [usize; 2] = [48, 12];
const SEARCH_STEPS: [usize; 2] = [4_000_000, 100_000];
const SOLVINGS: [usize; 2] = [4, 2];
/// Other predicates are tried after so many draws, or so many that were of no use and outnumber the others.
const DRAWS_PER_SHAPE: usize = 16;
const MISSES_PER_SHAPE: usize = 3;

/// What all templates draw on.
pub(super) struct Source<'a> {
    pub(super) sample: &'a Sample,
    pub(super) solver: Solver<'a>,
    /// Without it an estimate will do, if it has seen a row.
    pub(super) has_answers: bool,
}

pub(super) struct Candidate {
    pub(super) draft: Draft,
    /// The query, with stand-ins for its IRIs.
    text: String,
    pub(super) solved: Solved,
}

pub(super) struct Curator {
    pub(super) template: &'static QueryTemplate,
    rng: Rng,
    /// What all its instances must have, and what the next ones will.
    fixed: Fixed,
    shape: Option<Shape>,
    seen: HashSet<String>,
    candidates: Vec<Candidate>,
    /// The first query that was found and could not be solved.
    pub(super) unsolved: Option<Draft>,
    draws: usize,
    steps: usize,
    solvings: usize,
    /// The places in `candidates` of the instances.
    chosen: Vec<usize>,
}

/// One choice of predicates, and how it has fared.
struct Shape {
    fixed: Fixed,
    hits: usize,
    misses: usize,
}

impl Curator {
    pub(super) fn new(template: &'static QueryTemplate, fixed: Fixed, rng: Rng) -> Self {
        let (shape, seen, candidates, unsolved, draws, steps, solvings, chosen) = Default::default();
        Self { template, rng, fixed, shape, seen, candidates, unsolved, draws, steps, solvings, chosen }
    }

    pub(super) fn instances(&self) -> impl ExactSizeIterator<Item = &Candidate> + Clone {
        self.chosen.iter().map(|&place| &self.candidates[place])
    }

    /// Whether the sample had any triples that fit the template.
    pub(super) fn has_matched(&self) -> bool {
        !self.seen.is_empty()
    }

    /// Looks for so many instances in all, and may find fewer.
    pub(super) fn fill(&mut self, wanted: usize, source: &Source<'_>) -> Result<()> {
        let allowed = |[base, each]: [usize; 2]| base + each * wanted;
        let is_ready = |it: &Candidate| it.solved.is_exact || !source.has_answers && it.solved.rows > 0;
        loop {
            let ready = self.band(is_ready);
            if ready.len() >= wanted || self.solvings >= allowed(SOLVINGS) {
                break;
            }
            let hopeful = self.band(|_| true);
            if hopeful.len() < wanted && self.draws < allowed(DRAWS) && self.steps < allowed(SEARCH_STEPS) {
                self.draw(source)?;
                continue;
            }
            let Some(&next) = hopeful.iter().find(|&&place| !is_ready(&self.candidates[place])) else {
                break;
            };
            self.solvings += 1;
            match self.judge(
                source.solver.solve(&self.candidates[next].text),
                &self.candidates[next].draft.clone(),
            )? {
                Some(solved) => self.candidates[next].solved = solved,
                None => {
                    // What failed for some constants is likely to fail for others, at the same cost.
                    let failed = self.candidates.remove(next).draft.predicates;
                    if self.fixed.is_open() {
                        self.candidates.retain(|it| is_ready(it) || it.draft.predicates != failed);
                        self.shape = None;
                    }
                }
            }
        }
        self.chosen = self.band(is_ready);
        self.chosen.truncate(wanted);
        Ok(())
    }

    /// The most candidates that pass a test and lie in one band. Those with the commonest predicates come first.
    fn band(&self, test: impl Fn(&Candidate) -> bool) -> Vec<usize> {
        let size = |place: usize| self.candidates[place].solved.size;
        let mut all: Vec<usize> =
            (0..self.candidates.len()).filter(|&place| test(&self.candidates[place])).collect();
        all.sort_by(|&a, &b| size(a).total_cmp(&size(b)));
        let bands = (0..all.len()).map(|start| {
            let rest = &all[start..];
            &rest[..rest.partition_point(|&place| size(place) <= BAND * size(rest[0]))]
        });
        let mut band = bands.max_by_key(|band| band.len()).unwrap_or_default().to_vec();
        let mut counts = rustc_hash::FxHashMap::<&[u64], usize>::default();
        band.iter()
            .for_each(|&place| *counts.entry(&self.candidates[place].draft.predicates).or_default() += 1);
        band.sort_by_key(|&place| {
            (std::cmp::Reverse(counts[&*self.candidates[place].draft.predicates]), place)
        });
        band
    }

    /// Keeps a result that has rows, or may have.
    fn judge(&mut self, result: Result<Solved, Stop>, draft: &Draft) -> Result<Option<Solved>> {
        match result {
            Ok(solved) => Ok(Some(solved).filter(|it| it.rows > 0 || !it.is_exact)),
            Err(Stop::Failed(error)) => Err(error),
            Err(Stop::Disputed | Stop::TooLarge) => {
                self.unsolved.get_or_insert_with(|| draft.clone());
                Ok(None)
            }
        }
    }

    fn draw(&mut self, Source { sample, solver, .. }: &Source<'_>) -> Result<()> {
        solver.control.check()?;
        self.draws += 1;
        let fixed = self.shape.as_ref().map_or(&self.fixed, |shape| &shape.fixed);
        let Some(found) = search::find(sample, self.template, fixed, &mut self.rng, &mut self.steps) else {
            if self.shape.take().is_none() {
                self.steps = usize::MAX;
            }
            return Ok(());
        };
        let predicates: Vec<u64> = found.predicates().map(|predicate| sample.id(predicate)).collect();
        let draft = Draft { template: self.template, predicates, found };
        let text =
            draft.write(sample, solver.limit, false, stand_in).filter(|text| self.seen.insert(text.clone()));
        let solved =
            text.as_ref().map(|text| self.judge(solver.estimate(text), &draft)).transpose()?.flatten();
        if self.fixed.is_open() {
            let fixed = Fixed::of(sample, &draft.predicates, None);
            let shape = self.shape.get_or_insert(Shape { fixed, hits: 0, misses: 0 });
            *if solved.is_some() { &mut shape.hits } else { &mut shape.misses } += 1;
            let has_failed = shape.misses >= MISSES_PER_SHAPE.max(shape.hits);
            if has_failed || shape.hits + shape.misses >= DRAWS_PER_SHAPE || !self.template.has_constants() {
                self.shape = None;
            }
        }
        self.candidates.extend(text.zip(solved).map(|(text, solved)| Candidate { draft, text, solved }));
        Ok(())
    }
}
