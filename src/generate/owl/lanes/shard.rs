//! Runs one shard: lane by lane, and then sorted by subject.

use std::ops::Range;

use shards::{Batch, Node, Permutation, Predicate, Rng};

use super::consequences::{Meaning, Statement};
use super::degrees::{Degrees, Quota};
use super::lane::share;
use super::{Drawing, Lane, Lanes, Neighbourhoods, Objects, Pick, Target};
use crate::generate::distinct::Distinct;
use crate::generate::recipe::Writer;
use crate::generate::values::Sampler;

/// The values that are tried for one that none of the subject's other properties has.
const TRIES: u64 = 64;

pub(super) struct Shard<'a> {
    lanes: &'a Lanes,
    drawing: &'a Drawing,
    positions: Range<u64>,
    subjects: Vec<Node>,
    /// Where the neighbourhood of each subject starts.
    homes: Vec<u64>,
    writer: Writer<'a>,
    /// The values of each subject, for properties that share a consequence.
    values: rustc_hash::FxHashSet<(u32, Meaning)>,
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
        let (drawing, (subjects, homes)) = (&lanes.drawing, lanes.subjects(&positions));
        Self {
            lanes,
            drawing,
            subjects,
            homes,
            writer: drawing.recipe.writer(),
            values: Default::default(),
            positions,
            rng: Rng::new(drawing.seed, number),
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
        if let Target::Rule { binding, population, start, .. } = lane.target {
            let first = lane.subjects.at(subjects.start) - self.positions.start;
            for place in first as u32..(first + subjects.end - subjects.start) as u32 {
                let Node::Entity(number) = self.subjects[place as usize] else { continue };
                let add = |object| self.statements.push((place, lane.predicate, object));
                self.writer.write(binding, population, number - start, batch, add);
            }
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
            Target::Rule { .. } => {}
            &Target::Term(term) => {
                self.each(lane, start, |shard, turn| {
                    shard.statements.push((turn.place, predicate, Node::Term(term)))
                });
            }
            Target::Entities(objects) => {
                self.each(lane, start, |shard, turn| shard.link(lane, objects, turn))
            }
            Target::Literals(sampler) if self.drawing.consequences.is_shared(predicate) => {
                self.each(lane, start, |shard, turn| shard.describe_apart(predicate, sampler, turn, batch))
            }
            Target::Literals(sampler) => {
                self.each(lane, start, |shard, turn| shard.describe(predicate, sampler, turn, batch))
            }
            Target::Keys(keys, first) => {
                let order = keys.order(self.drawing.seed);
                self.each(lane, start, |shard, turn| {
                    let value =
                        keys.node(order.apply(first + turn.first), shard.entity_key(turn.place), batch);
                    shard.statements.push((turn.place, predicate, value));
                });
            }
        }
    }

    fn share(&mut self, lane: &Lane, subjects: &Range<u64>, triples: u64) {
        if lane.is_even && triples != lane.floor * (subjects.end - subjects.start) {
            let mut before = lane.before(subjects.start);
            let counts = subjects.clone().zip(0..).map(|(index, subject)| {
                let earlier = std::mem::replace(&mut before, lane.before(index + 1));
                (subject, (before - earlier) as u32)
            });
            self.shares.clear();
            self.shares.extend(counts.filter(|&(_, count)| count > 0));
        } else {
            let subjects = (subjects.end - subjects.start) as usize;
            let quota = Quota { subjects, triples, floor: lane.floor, cap: lane.cap };
            self.degrees.share(quota, &self.drawing.skew, &mut self.rng, &mut self.shares);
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
                let window = match self.drawing.neighbourhoods {
                    Some(_) => share(objects.pool.len(), turn.index / width, lane.subjects.len()),
                    None => turn.index / width,
                };
                ((window * width % objects.pool.len()).min(objects.pool.len() - width), width)
            }
            Pick::Twin => {
                return self.statements.push((turn.place, lane.predicate, Node::Entity(name(turn.index))));
            }
        };
        let Self { distinct, statements, rng, drawing, .. } = self;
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
                // Going through the objects in order keeps them near their subjects, which they may be among.
                let step_on = u64::from(objects.stride == 1);
                let near =
                    || share(cover.len(), (step + step_on) % covered(lane.budget), covered(lane.budget));
                left -= offer(cover.at(if drawing.neighbourhoods.is_some() {
                    near()
                } else {
                    order.apply(step)
                }));
            }
        }
        if turn.count * 2 > width {
            let (order, mut step) = (Permutation::new(width, rng.bits()), 0);
            while left > 0 {
                left -= offer(objects.pool.at(start + order.apply(step)));
                step += 1;
            }
        }
        let near = drawing.neighbourhoods.filter(|_| objects.pick == Pick::Anywhere && left > 0);
        let (leaving, mut reach) =
            near.map_or((u64::MAX, 0), |near| (near.leaving, near.reach(turn.count, &objects.pool)));
        for _ in 0..left {
            let mut is_local = near.is_some() && rng.bits() >= leaving;
            while is_local {
                let home = self.homes[turn.place as usize];
                if offer(Neighbourhoods::draw(home, reach, &objects.pool, rng.bits())) == 1 {
                    break;
                }
                (is_local, reach) = (reach < u64::MAX, reach.saturating_add(reach / 2 + 1));
            }
            if is_local {
                continue;
            }
            let bits = rng.bits();
            let mut index = drawing.skew.draw(near.map_or(bits, |near| near.far(bits)), width, objects.key);
            while offer(objects.pool.at(start + index)) == 0 {
                index = rng.below(width);
            }
        }
    }

    #[inline(always)]
    fn entity_key(&self, place: u32) -> u64 {
        shards::hash(self.drawing.seed, self.positions.start + u64::from(place))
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

    /// As [`describe`](Self::describe), with values that differ from those of the subject's other properties, so
    /// that no consequence comes twice.
    fn describe_apart(&mut self, predicate: Predicate, sampler: &Sampler, turn: Turn, batch: &mut Batch) {
        let mut index = sampler.pick(self.entity_key(turn.place), &mut self.rng);
        let mut spare = (sampler.size() - turn.count).min(TRIES);
        let mut left = turn.count;
        while left > 0 {
            let node = sampler.node(index, batch);
            if self.values.insert((turn.place, Meaning::of(node, batch, &self.lanes.vocabulary)))
                || spare == 0
            {
                self.statements.push((turn.place, predicate, node));
                left -= 1;
            } else {
                spare -= 1;
            }
            index = (index + 1) % sampler.size();
        }
    }

    pub(super) fn finish(mut self, batch: &mut Batch) {
        self.drawing.consequences.add(
            &mut self.subjects,
            &mut self.statements,
            batch,
            &self.lanes.vocabulary,
        );
        if self.drawing.recipe.has_names() {
            let objects = self.statements.iter_mut().map(|statement| &mut statement.2);
            self.subjects.iter_mut().chain(objects).for_each(|node| *node = self.writer.named(*node, batch));
        }
        batch.add_grouped(&self.subjects, &self.statements);
    }
}
