//! Counts the rows of a query without making them.
//!
//! Each count is a sum over the triples of one predicate. They are taken in a shuffled order, so that when the
//! work passes a limit, those taken so far are a sample from which to estimate the rest.

use std::cell::Cell;
use std::cmp::Ordering;

use rustc_hash::FxHashMap;
use shards::Permutation;

use super::query::{Query, Step, Test};
use crate::common::control::Control;
use crate::common::error::Result;
use crate::common::iri::rdf;
use crate::read::{Dataset, TermId};

/// The work that one count may take, in pairs passed over. It is a few tenths of a second.
const MOST_WORK: u64 = 1 << 25;
/// The work of a binary search, or of reading a literal.
const SEARCH: u64 = 16;
/// No estimate rests on fewer triples, whatever they cost.
const SMALLEST_SAMPLE: u64 = 32;

/// Where a triple is entered, and where it is left.
type Pair = [TermId; 2];

/// The size of an answer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rows {
    pub(crate) count: u64,
    pub(crate) is_estimate: bool,
}

/// The triples of a predicate, sorted in each direction.
#[derive(Clone, Copy, Default)]
struct Relation<'a> {
    onward: &'a [Pair],
    back: &'a [Pair],
}

pub(super) struct Counter<'a> {
    dataset: &'a Dataset,
    control: &'a Control,
    /// For each predicate, its pairs sorted from the subject and from the object.
    pairs: FxHashMap<TermId, [Vec<Pair>; 2]>,
    /// Of the count in progress.
    work: Cell<u64>,
}

impl<'a> Counter<'a> {
    pub(super) fn new(dataset: &'a Dataset, control: &'a Control) -> Result<Self> {
        let mut pairs: FxHashMap<TermId, [Vec<Pair>; 2]> = FxHashMap::default();
        for &[subject, predicate, object] in dataset.triples() {
            pairs.entry(predicate).or_default()[0].push([subject, object]);
        }
        for [onward, back] in pairs.values_mut() {
            control.check()?;
            onward.shrink_to_fit();
            back.extend(onward.iter().map(|&[subject, object]| [object, subject]));
            back.sort_unstable();
        }
        Ok(Self { dataset, control, pairs, work: Cell::new(0) })
    }

    pub(super) fn rows(&self, query: &Query) -> Result<Rows> {
        match query {
            Query::Star { class, predicates } => {
                let types = self.relation(rdf!("type")).back;
                let members = self.dataset.find(class).map_or(&[][..], |class| self.leaving(types, class));
                let arms = predicates.each_ref().map(|predicate| self.relation(predicate).onward);
                self.sum(members, |[_, member]| {
                    arms.iter().map(|arm| self.leaving(arm, member).len() as u64).fold(1, u64::saturating_mul)
                })
            }
            Query::Chain(steps) => {
                let [first, middle, last] = steps.each_ref().map(|step| self.along(step));
                self.sum(middle.onward, |[b, c]| {
                    self.leaving(first.back, b).len() as u64 * self.leaving(last.onward, c).len() as u64
                })
            }
            Query::Triangle(steps) => {
                let [ab, bc, ca] = steps.each_ref().map(|step| self.along(step));
                self.sum(ab.onward, |[a, b]| {
                    self.shared(self.leaving(bc.onward, b), self.leaving(ca.back, a)).count() as u64
                })
            }
            Query::Square(steps) => self.squares(steps.each_ref().map(|step| self.along(step))),
            Query::Values { left, test, across, right } => {
                let (left, right) = (self.relation(left).onward, self.relation(right).onward);
                let passing = |a, b| self.passing(self.leaving(left, a), *test, self.leaving(right, b));
                match across {
                    Some(step) => self.sum(self.along(step).onward, |[a, b]| passing(a, b)),
                    None => self.sum_over_starts(left, |a| passing(a, a)),
                }
            }
            Query::Path(predicate) => self.paths(self.relation(predicate).onward),
        }
    }

    /// From each corner `a`, pairs the two ways to each opposite corner `c`.
    fn squares(&self, mut sides: [Relation<'_>; 4]) -> Result<Rows> {
        // A hub is costly in the middle of a way and cheap at its end, so the diagonal is chosen to suit.
        let ways_through = |corner: usize| -> u64 {
            let entering = sides[(corner + 3) % 4].back.chunk_by(|a, b| a[0] == b[0]);
            let ways =
                |own: &[Pair]| own.len() as u64 * self.leaving(sides[corner].onward, own[0][0]).len() as u64;
            entering.map(ways).sum()
        };
        if ways_through(0).saturating_add(ways_through(2)) < ways_through(1).saturating_add(ways_through(3)) {
            sides.rotate_left(1);
        }
        let [ab, bc, cd, da] = sides;
        let (mut ways, mut reached) = (vec![0u32; self.dataset.len()], Vec::new());
        self.sum_over_starts(ab.onward, |a| {
            let (to_b, to_d) = (self.leaving(ab.onward, a), self.leaving(da.back, a));
            if to_d.is_empty() {
                return 0;
            }
            let beyond = |pairs, middle| {
                let found = self.leaving(pairs, middle);
                self.spend(found.len() as u64);
                found.iter().map(|pair| pair[1]).filter(move |&c| c != a)
            };
            for c in to_b.iter().flat_map(|&[_, b]| beyond(bc.onward, b)) {
                if ways[c.index()] == 0 {
                    reached.push(c);
                }
                ways[c.index()] += 1;
            }
            let closed = to_d.iter().flat_map(|&[_, d]| beyond(cd.back, d));
            let all: u64 = closed.map(|c| u64::from(ways[c.index()])).sum();
            reached.drain(..).for_each(|c| ways[c.index()] = 0);
            let through_one_middle = (self.shared(to_b, to_d))
                .flat_map(|middle| {
                    self.shared(self.leaving(bc.onward, middle), self.leaving(cd.back, middle))
                })
                .filter(|&c| c != a);
            all - through_one_middle.count() as u64
        })
    }

    fn paths(&self, pairs: &[Pair]) -> Result<Rows> {
        let (mut is_reached, mut reached) = (vec![false; self.dataset.len()], Vec::new());
        self.sum_over_starts(pairs, |start| {
            let (mut next, mut done) = (Some(start), 0);
            while let Some(node) = next {
                let onward = self.leaving(pairs, node);
                self.spend(onward.len() as u64);
                for &[_, end] in onward {
                    if !std::mem::replace(&mut is_reached[end.index()], true) {
                        reached.push(end);
                    }
                }
                next = reached.get(done).copied();
                done += 1;
            }
            let count = reached.len() as u64;
            reached.drain(..).for_each(|node| is_reached[node.index()] = false);
            count
        })
    }

    /// How many choices of a value from each side pass the test.
    fn passing(&self, left: &[Pair], test: Test, right: &[Pair]) -> u64 {
        if left.is_empty() || right.is_empty() {
            return 0;
        }
        self.spend(SEARCH * (left.len() + right.len()) as u64);
        let key = |pair: &Pair| test.key(self.dataset.literal(pair[1])?);
        let mut right: Vec<_> = right.iter().filter_map(key).collect();
        right.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        let matches = left.iter().filter_map(key).map(|x| {
            let end = if test == Test::SameText { right.partition_point(|y| *y <= x) } else { right.len() };
            (end - right.partition_point(|y| *y < x)) as u64
        });
        matches.sum()
    }

    fn sum(&self, pairs: &[Pair], mut rows: impl FnMut(Pair) -> u64) -> Result<Rows> {
        self.work.set(0);
        let (all, mut count) = (pairs.len() as u64, 0u64);
        let order = Permutation::new(all.max(1), 0);
        for done in 0..all {
            self.control.check()?;
            if self.work.get() > MOST_WORK && done >= SMALLEST_SAMPLE {
                return Ok(Rows {
                    count: (count as f64 * all as f64 / done as f64) as u64,
                    is_estimate: true,
                });
            }
            count = count.saturating_add(rows(pairs[order.apply(done) as usize]));
        }
        Ok(Rows { count, is_estimate: false })
    }

    /// The same, once for each term that a pair starts from.
    fn sum_over_starts(&self, pairs: &[Pair], mut rows: impl FnMut(TermId) -> u64) -> Result<Rows> {
        let firsts: Vec<Pair> = pairs.chunk_by(|a, b| a[0] == b[0]).map(|own| own[0]).collect();
        self.sum(&firsts, |[start, _]| rows(start))
    }

    /// The ends that two results of [`Self::leaving`] have in common, at the cost of the shorter.
    fn shared<'p>(&self, a: &'p [Pair], b: &'p [Pair]) -> impl Iterator<Item = TermId> + use<'p> {
        let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
        self.spend(SEARCH * short.len() as u64);
        short
            .iter()
            .map(|pair| pair[1])
            .filter(move |end| long.binary_search_by_key(end, |pair| pair[1]).is_ok())
    }

    fn leaving<'p>(&self, pairs: &'p [Pair], start: TermId) -> &'p [Pair] {
        self.spend(SEARCH);
        run(pairs, start, |pair| pair[0])
    }

    fn spend(&self, work: u64) {
        self.work.set(self.work.get() + work);
    }

    fn relation(&self, predicate: &str) -> Relation<'_> {
        let found = self.dataset.find(predicate).and_then(|predicate| self.pairs.get(&predicate));
        found.map(|[onward, back]| Relation { onward, back }).unwrap_or_default()
    }

    fn along(&self, step: &Step) -> Relation<'_> {
        let Relation { onward, back } = self.relation(&step.predicate);
        if step.is_backward { Relation { onward: back, back: onward } } else { Relation { onward, back } }
    }
}

/// The items that have a key, among items sorted by it.
pub(super) fn run<T, K: Ord>(items: &[T], wanted: K, key: impl Fn(&T) -> K) -> &[T] {
    let rest = &items[items.partition_point(|item| key(item) < wanted)..];
    &rest[..rest.partition_point(|item| key(item) == wanted)]
}
