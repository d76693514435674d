//! A lane: the instruction "write exactly so many triples of this predicate, from these subjects to those
//! objects".

use std::ops::Range;
use std::sync::Arc;

use shards::{Permutation, Predicate, Term};

use super::Pool;
use crate::generate::recipe::Split;
use crate::generate::values::{Keys, Sampler};

/// An exact number of triples with one predicate, spread over a pool of subjects.
///
/// No two lanes can write the same triple, and no choice of triples within the lanes' bounds can
/// contradict the ontology. That is decided in planning, so a shard checks nothing but its own repeats.
#[derive(Clone, Debug)]
pub(crate) struct Lane {
    pub(crate) predicate: Predicate,
    /// By position.
    pub(crate) subjects: Arc<Pool>,
    pub(crate) budget: u64,
    /// The fewest and the most triples of one subject.
    pub(crate) floor: u64,
    pub(crate) cap: u64,
    /// Whether its triples are spread evenly and not by chance, so that two lanes with equal subjects and budgets
    /// go to the same entities.
    pub(crate) is_even: bool,
    pub(crate) target: Target,
}

#[derive(Clone, Debug)]
pub(crate) enum Target {
    /// A class or an individual.
    Term(Term),
    /// What a recipe's rule gives a population that starts at a number. Without a `split`, the lane's budget is
    /// only known as a whole.
    Rule {
        binding: usize,
        population: usize,
        start: u64,
        split: Option<Split>,
    },
    Entities(Objects),
    Literals(Arc<Sampler>),
    /// Values of a key: the lane's triples take those from this index on.
    Keys(Arc<Keys>, u64),
}

/// The entities `first + stride * member`, for the members of a pool.
#[derive(Clone, Debug)]
pub(crate) struct Objects {
    pub(crate) pool: Arc<Pool>,
    pub(crate) first: u64,
    pub(crate) stride: u64,
    pub(crate) pick: Pick,
    /// Members that each get a triple before any is drawn by chance, and the order in which they do.
    ///
    /// This keeps objects from being isolated. It also keeps inverse functional properties so: their lanes
    /// have no more triples than members, so none is left to draw.
    pub(crate) in_turn: Option<(Arc<Pool>, Permutation)>,
    /// Decides which objects are hubs.
    pub(crate) key: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pick {
    Anywhere,
    /// From a window of this width that moves with the subject, which keeps closures small.
    Nearby(u64),
    /// The object at the subject's own index.
    Twin,
}

impl Lane {
    /// A lane with no triples yet.
    pub(crate) fn new(predicate: Predicate, subjects: Arc<Pool>, cap: u64, target: Target) -> Self {
        Self { predicate, subjects, budget: 0, floor: 0, cap, is_even: false, target }
    }
    /// The triples of the lane's first `subjects` subjects.
    #[inline]
    pub(super) fn before(&self, subjects: u64) -> u64 {
        match &self.target {
            Target::Rule { split: Some(split), .. } => split.before(subjects),
            _ => share(self.budget, subjects, self.subjects.len()),
        }
    }

    /// The indexes of the subjects that lie in `positions`.
    #[inline]
    pub(super) fn subjects_in(&self, positions: &Range<u64>) -> Range<u64> {
        self.subjects.rank(positions.start)..self.subjects.rank(positions.end)
    }
}

/// `amount * part / whole`, rounded down.
#[inline]
pub(super) fn share(amount: u64, part: u64, whole: u64) -> u64 {
    match amount.checked_mul(part) {
        Some(product) => product / whole,
        None => (u128::from(amount) * u128::from(part) / u128::from(whole)) as u64,
    }
}
