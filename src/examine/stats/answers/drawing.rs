//! Draws a query from the triples around a random resource. One try costs little, even at a hub.

use shards::Rng;

use super::counting::run;
use super::query::{Family, Query, Step, Test};
use crate::common::iri::{owl, rdf};
use crate::read::{Dataset, TermId};

/// How many of a subject's triples are drawn, in the search for a value or for three predicates.
const LOOKS: usize = 16;

/// An edge as one of its ends sees it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Exit {
    from: TermId,
    to: TermId,
    predicate: TermId,
    is_backward: bool,
}

pub(super) struct Drawing<'a> {
    dataset: &'a Dataset,
    /// Sorted. Self-loops are not here.
    exits: Vec<Exit>,
    is_a: Option<TermId>,
    imports: Option<TermId>,
}

impl<'a> Drawing<'a> {
    pub(super) fn new(dataset: &'a Dataset) -> Self {
        let (is_a, imports) = (dataset.find(rdf!("type")), dataset.find(owl!("imports")));
        let mut drawing = Self { dataset, exits: Vec::new(), is_a, imports };
        for &[subject, predicate, object] in dataset.triples() {
            if drawing.is_asked_for(predicate) && !dataset.is_literal(object) && subject != object {
                drawing.exits.push(Exit { from: subject, to: object, predicate, is_backward: false });
                drawing.exits.push(Exit { from: object, to: subject, predicate, is_backward: true });
            }
        }
        drawing.exits.sort_unstable();
        drawing
    }

    /// `None` if the place that was drawn has no such query. The graph must not be empty.
    pub(super) fn query(&self, family: Family, rng: &mut Rng) -> Option<Query> {
        let start = TermId::from(rng.index(self.dataset.nodes()));
        match family {
            Family::Star => self.star(start, rng),
            Family::Chain => {
                let steps = self.steps(&self.walk(start, 3, rng)?)?;
                Some(Query::Chain(reversed(&steps).min(steps)))
            }
            Family::Triangle => self.cycle(start, rng).map(Query::Triangle),
            Family::Square => self.cycle(start, rng).map(Query::Square),
            Family::Value => self.values(start, &[Test::SameText], rng),
            Family::Order => self.values(start, &[Test::NumberNotAbove, Test::DateNotAfter], rng),
            Family::Path => {
                let [first, second] = self.steps(&self.walk(start, 2, rng)?)?;
                (first == second).then_some(Query::Path(first.predicate))
            }
        }
    }

    fn star(&self, subject: TermId, rng: &mut Rng) -> Option<Query> {
        let triples = self.triples_of(subject);
        let class = self.iri(pick(run(triples, self.is_a?, |triple| triple[1]), rng)?[2])?;
        let mut found = Vec::new();
        for _ in 0..LOOKS {
            let predicate = pick(triples, rng)?[1];
            if self.is_asked_for(predicate) && !found.contains(&predicate) {
                found.push(predicate);
            }
        }
        let mut three: [TermId; 3] = *found.first_chunk()?;
        three.sort_unstable();
        let [p, q, r] = three.map(|predicate| self.iri(predicate));
        Some(Query::Star { class, predicates: [p?, q?, r?] })
    }

    /// Of the ways to write a cycle this gives the least, so that none is asked twice.
    fn cycle<const N: usize>(&self, start: TermId, rng: &mut Rng) -> Option<[Step; N]> {
        let mut walk = self.walk(start, N - 1, rng)?;
        walk.push(pick(run(&self.exits, (walk.last()?.to, start), |exit| (exit.from, exit.to)), rng)?);
        let steps = self.steps(&walk)?;
        let turns = |steps: [Step; N]| {
            (0..N).map(move |turn| std::array::from_fn(|index| steps[(index + turn) % N].clone()))
        };
        [reversed(&steps), steps].into_iter().flat_map(turns).min()
    }

    fn values(&self, start: TermId, tests: &[Test], rng: &mut Rng) -> Option<Query> {
        let exit = self.walk(start, rng.index(2), rng)?.pop();
        let mut value = |subject| {
            let triples = self.triples_of(subject);
            let mut drawn = (0..LOOKS).map_while(|_| pick(triples, rng));
            drawn.find_map(|[_, predicate, object]| {
                self.dataset
                    .literal(object)
                    .filter(|_| self.is_asked_for(predicate))
                    .map(|found| (predicate, found))
            })
        };
        let ((left, x), (right, y)) = (value(start)?, value(exit.map_or(start, |exit| exit.to))?);
        let passes = |test: &Test| match (test.key(x), test.key(y)) {
            (Some(x), Some(y)) => x == y || (x < y && *test != Test::SameText),
            _ => false,
        };
        let test = tests.iter().copied().find(passes).filter(|_| exit.is_some() || left != right)?;
        let across = match exit {
            Some(exit) => Some(self.step(exit)?),
            None => None,
        };
        // Equality reads the same from either side, so only one of them is asked.
        if test == Test::SameText && exit.map_or(left > right, |exit| exit.is_backward) {
            let across = across.as_ref().map(Step::reversed);
            return Some(Query::Values { left: self.iri(right)?, test, across, right: self.iri(left)? });
        }
        Some(Query::Values { left: self.iri(left)?, test, across, right: self.iri(right)? })
    }

    /// A random walk, unless it comes to a resource twice.
    fn walk(&self, start: TermId, length: usize, rng: &mut Rng) -> Option<Vec<Exit>> {
        let mut walk: Vec<Exit> = Vec::new();
        for _ in 0..length {
            let here = walk.last().map_or(start, |exit| exit.to);
            let next = pick(run(&self.exits, here, |exit| exit.from), rng)?;
            if walk.iter().any(|exit| exit.from == next.to) {
                return None;
            }
            walk.push(next);
        }
        Some(walk)
    }

    fn steps<const N: usize>(&self, walk: &[Exit]) -> Option<[Step; N]> {
        walk.iter().map(|&exit| self.step(exit)).collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    fn step(&self, exit: Exit) -> Option<Step> {
        Some(Step { is_backward: exit.is_backward, predicate: self.iri(exit.predicate)? })
    }

    fn triples_of(&self, subject: TermId) -> &'a [[TermId; 3]] {
        run(self.dataset.triples(), subject, |triple| triple[0])
    }

    fn iri(&self, term: TermId) -> Option<String> {
        self.dataset.iri(term).map(str::to_owned)
    }

    fn is_asked_for(&self, predicate: TermId) -> bool {
        Some(predicate) != self.is_a && Some(predicate) != self.imports
    }
}

fn pick<T: Copy>(items: &[T], rng: &mut Rng) -> Option<T> {
    (!items.is_empty()).then(|| items[rng.index(items.len())])
}

fn reversed<const N: usize>(steps: &[Step; N]) -> [Step; N] {
    std::array::from_fn(|index| steps[N - 1 - index].reversed())
}
