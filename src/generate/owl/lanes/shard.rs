//! Runs one shard: lane by lane, and then sorted by subject.

use std::ops::Range;

use shards::{Batch, Node, Permutation, Predicate, Rng};

use super::degrees::{Degrees, Quota};
use super::lane::share;
use super::{Lane, Lanes, Objects, Pick, Target};
use crate::generate::distinct::Distinct;
use crate::generate::values::Sampler;

/// A statement, with its subject's place in the shard.
type Statement = (u32, Predicate, Node);

pub(super) struct Shard<'a> {
    lanes: &'a Lanes,
    positions: Range<u64>,
    subjects: Vec<Node>,
    rng: Rng,
    degrees: Degrees,
    /// The current lane's subjects, counted from its first in this shard, with their numbers of triples.
    shares: Vec<(u32, u32)>,
    distinct: Distinct,
    statements: Vec<Statement>,
}

/// One subject's turn in a lane.
#[derive(Clone, Copy)]
struct Turn {
    /// Its place in the shard.
    place: u32,
    /// Its index among the lane's subjects.
    index: u64,
    /// The number of its first triple among the lane's.
    first: u64,
    count: u64,
}

impl<'a> Shard<'a> {
    pub(super) fn new(lanes: &'a Lanes, number: u64, positions: Range<u64>) -> Self {
        Self {
            lanes,
            subjects: lanes.subjects(&positions),
            positions,
            rng: Rng::new(lanes.seed, number),
            degrees: Degrees::default(),
            shares: Vec::new(),
            distinct: Distinct::default(),
            statements: Vec::with_capacity(shards::SHARD_TRIPLES as usize),
        }
    }

    pub(super) fn run(&mut self, lane: &Lane, batch: &mut Batch) {
        let subjects = lane.subjects_in(&self.positions);
        if subjects.is_empty() {
            return;
        }
        let triples = lane.before(subjects.start)..lane.before(subjects.end);
        if triples.is_empty() {
            return;
        }
        self.share(lane, &subjects, triples.end - triples.start);
        let start = (subjects.start, triples.start);
        let predicate = lane.predicate;
        match &lane.target {
            &(Target::Class(term) | Target::Individual(term)) => {
                self.each(lane, start, |shard, turn| {
                    shard.statements.push((turn.place, predicate, Node::Term(term)))
                });
            }
            Target::Entities(objects) => {
                self.each(lane, start, |shard, turn| shard.link(lane, objects, turn))
            }
            Target::Literals(sampler) => {
                self.each(lane, start, |shard, turn| shard.describe(predicate, sampler, turn, batch))
            }
            Target::Keys(keys, first) => {
                let order = keys.order(self.lanes.seed);
                self.each(lane, start, |shard, turn| {
                    let value =
                        keys.node(order.apply(first + turn.first), shard.entity_key(turn.place), batch);
                    shard.statements.push((turn.place, predicate, value));
                });
            }
        }
    }

    fn share(&mut self, lane: &Lane, subjects: &Range<u64>, triples: u64) {
        if matches!(lane.target, Target::Class(_)) && lane.floor == 0 {
            let typed =
                subjects.clone().zip(0..).filter(|&(index, _)| lane.before(index + 1) > lane.before(index));
            self.shares.clear();
            self.shares.extend(typed.map(|(_, subject)| (subject, 1)));
        } else {
            let subjects = (subjects.end - subjects.start) as usize;
            let quota = Quota { subjects, triples, floor: lane.floor, cap: lane.cap };
            self.degrees.share(quota, &self.lanes.skew, &mut self.rng, &mut self.shares);
        }
    }

    #[inline(always)]
    fn each(
        &mut self,
        lane: &Lane,
        (first_subject, mut first): (u64, u64),
        mut take: impl FnMut(&mut Self, Turn),
    ) {
        let shares = std::mem::take(&mut self.shares);
        for &(subject, count) in &shares {
            let index = first_subject + u64::from(subject);
            let place = (lane.subjects.at(index) - self.positions.start) as u32;
            take(self, Turn { place, index, first, count: count.into() });
            first += u64::from(count);
        }
        self.shares = shares;
    }

    #[inline(always)]
    fn link(&mut self, lane: &Lane, objects: &Objects, turn: Turn) {
        let name = |member: u64| objects.first + objects.stride * member;
        let (start, width) = match objects.pick {
            Pick::Anywhere => (0, objects.pool.len()),
            Pick::Nearby(width) => {
                ((turn.index / width * width % objects.pool.len()).min(objects.pool.len() - width), width)
            }
            Pick::Twin => {
                return self.statements.push((turn.place, lane.predicate, Node::Entity(name(turn.index))));
            }
        };
        let Self { distinct, statements, rng, .. } = self;
        let subject = self.subjects[turn.place as usize];
        distinct.clear();
        let mut offer = |member: u64| {
            let object = Node::Entity(name(member));
            let is_new = object != subject && distinct.insert(member);
            if is_new {
                statements.push((turn.place, lane.predicate, object));
            }
            u64::from(is_new)
        };
        let mut left = turn.count;
        if let Some((cover, order)) = &objects.in_turn {
            let covered = |triples| share(cover.len().min(lane.budget), triples, lane.budget);
            for step in covered(turn.first)..covered(turn.first + turn.count) {
                left -= offer(cover.at(order.apply(step)));
            }
        }
        if turn.count * 2 > width {
            let (order, mut step) = (Permutation::new(width, rng.bits()), 0);
            while left > 0 {
                left -= offer(objects.pool.at(start + order.apply(step)));
                step += 1;
            }
        }
        for _ in 0..left {
            let mut index = self.lanes.skew.draw(rng.bits(), width, objects.key);
            while offer(objects.pool.at(start + index)) == 0 {
                index = rng.below(width);
            }
        }
    }

    #[inline(always)]
    fn entity_key(&self, place: u32) -> u64 {
        shards::hash(self.lanes.seed, self.positions.start + u64::from(place))
    }

    #[inline(always)]
    fn describe(&mut self, predicate: Predicate, sampler: &Sampler, turn: Turn, batch: &mut Batch) {
        let entity_key = self.entity_key(turn.place);
        let mut index = sampler.pick(entity_key, &mut self.rng);
        self.statements.push((turn.place, predicate, sampler.node(index, batch)));
        // Steps that sum to less than the size never come back to a value.
        let longest_step = if turn.count > 1 { sampler.size() / turn.count } else { 0 };
        for _ in 1..turn.count {
            let step = 1 + self.rng.below(longest_step);
            index =
                if sampler.size() - index > step { index + step } else { step - (sampler.size() - index) };
            self.statements.push((turn.place, predicate, sampler.node(index, batch)));
        }
    }

    pub(super) fn finish(self, batch: &mut Batch) {
        batch.add_grouped(&self.subjects, &self.statements);
    }
}
