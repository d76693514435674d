//! The plan that the engine runs: lanes of triples, cut into shards by subject.
//!
//! Entities have a *position*, by which they are written, and a number, by which they are named. A shard
//! is a run of positions, and takes from every lane the share that falls to those subjects.

mod census;
mod consequences;
mod degrees;
mod lane;
mod neighbourhood;
mod pool;
mod shard;

use std::ops::Range;

use shards::{Batch, Node, Plan, Term, Vocabulary};

use crate::generate::recipe::Layout;
pub(crate) use crate::generate::skew::{Skew, scale};
pub(crate) use consequences::Consequences;
pub(crate) use lane::{Lane, Objects, Pick, Target};
pub(crate) use neighbourhood::Neighbourhoods;
pub(crate) use pool::Pool;

/// What a subject costs a shard even if it has no triples, counted in triples. It only keeps a shard of
/// nearly empty subjects from growing without bound.
const SUBJECT_COST: f64 = 0.25;

/// A run of positions, and the lanes whose subjects lie only there.
#[derive(Debug)]
pub(crate) struct Block {
    pub(crate) positions: Range<u64>,
    pub(crate) lanes: Vec<Lane>,
}

/// The names of a run of positions.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Naming {
    /// Every `stride`th entity from `first`, in a profile that starts at `start` and has `size`.
    Entities {
        first: u64,
        stride: u64,
        start: u64,
        size: u64,
    },
    Individual(Term),
}

/// Blocks in order, with the triples before each.
#[derive(Debug)]
struct Track {
    blocks: Vec<Block>,
    before: Vec<u64>,
}

impl Track {
    fn new(blocks: Vec<Block>, consequences: &Consequences) -> Self {
        let mut before = vec![0];
        for block in &blocks {
            let triples = block.lanes.iter().map(|lane| lane.budget * consequences.cost(lane.predicate));
            before.push(before[before.len() - 1] + triples.sum::<u64>());
        }
        Self { blocks, before }
    }

    fn overlapping(&self, positions: &Range<u64>) -> Range<usize> {
        let first = self.blocks.partition_point(|block| block.positions.end <= positions.start);
        first..self.blocks.partition_point(|block| block.positions.start < positions.end).max(first)
    }

    fn triples_before(&self, position: u64, consequences: &Consequences) -> u64 {
        let blocks = self.overlapping(&(position..position));
        let lanes = self.blocks[blocks.clone()].iter().flat_map(|block| &block.lanes);
        let before =
            |lane: &Lane| lane.before(lane.subjects.rank(position)) * consequences.cost(lane.predicate);
        self.before[blocks.start] + lanes.map(before).sum::<u64>()
    }
}

/// What all lanes draw with.
pub(crate) struct Drawing {
    pub(crate) seed: u64,
    pub(crate) skew: Skew,
    /// None if links go anywhere.
    pub(crate) neighbourhoods: Option<Neighbourhoods>,
    pub(crate) recipe: Layout,
    pub(crate) consequences: Consequences,
}

pub(crate) struct Lanes {
    vocabulary: Vocabulary,
    drawing: Drawing,
    /// A subject's triples are written in the order of the tracks.
    tracks: Vec<Track>,
    namings: Vec<(Range<u64>, Naming)>,
    /// Positions, with the work before each. Between two of them, work grows evenly.
    marks: Vec<(u64, f64)>,
    shards: u64,
}

impl Lanes {
    /// `namings` covers all positions, in order.
    pub(crate) fn new(
        vocabulary: Vocabulary,
        tracks: Vec<Vec<Block>>,
        namings: Vec<(Range<u64>, Naming)>,
        drawing: Drawing,
        shard_triples: u64,
    ) -> Self {
        let tracks: Vec<Track> =
            tracks.into_iter().map(|blocks| Track::new(blocks, &drawing.consequences)).collect();
        let positions = namings.last().map_or(0, |(positions, _)| positions.end);
        let mut changes = vec![(0, SUBJECT_COST), (positions, -SUBJECT_COST)];
        for lane in tracks.iter().flat_map(|track| &track.blocks).flat_map(|block| &block.lanes) {
            let density =
                (lane.budget * drawing.consequences.cost(lane.predicate)) as f64 / lane.subjects.len() as f64;
            changes.extend(
                lane.subjects.ranges().flat_map(|range| [(range.start, density), (range.end, -density)]),
            );
        }
        changes.sort_by_key(|change| change.0);
        let (mut marks, mut density) = (vec![(0, 0.0)], 0.0f64);
        for (position, change) in changes {
            let (last, work) = marks[marks.len() - 1];
            if position > last {
                marks.push((position, work + density.max(SUBJECT_COST) * (position - last) as f64));
            }
            density += change;
        }
        let shards = (marks[marks.len() - 1].1 / shard_triples as f64).ceil() as u64;
        Self { vocabulary, drawing, tracks, namings, marks, shards }
    }

    /// The position at which a shard starts.
    fn start(&self, shard: u64) -> u64 {
        let (end, all) = self.marks[self.marks.len() - 1];
        let work = all * (shard as f64 / self.shards as f64);
        let next = self.marks.partition_point(|mark| mark.1 <= work);
        if shard >= self.shards || next == self.marks.len() {
            return end;
        }
        let ((start, before), (end, after)) = (self.marks[next - 1], self.marks[next]);
        (start + ((work - before) / (after - before) * (end - start) as f64) as u64).min(end)
    }

    /// The subjects at some positions, and where their neighbourhoods start.
    fn subjects(&self, positions: &Range<u64>) -> (Vec<Node>, Vec<u64>) {
        let len = (positions.end - positions.start) as usize;
        let (mut subjects, mut starts) = (Vec::with_capacity(len), Vec::with_capacity(len));
        let first = self.namings.partition_point(|(run, _)| run.end <= positions.start);
        for (run, naming) in self.namings[first..].iter().take_while(|(run, _)| run.start < positions.end) {
            let copies = positions.start.saturating_sub(run.start)..positions.end.min(run.end) - run.start;
            match (self.drawing.neighbourhoods, *naming) {
                (Some(neighbourhoods), Naming::Entities { first, stride, start, size }) => {
                    let place = |copy| ((first - start + stride * copy) as f64 + 0.5) / size as f64;
                    starts.extend(copies.clone().map(|copy| neighbourhoods.start(place(copy))));
                }
                _ => starts.extend(copies.clone().map(|_| 0)),
            }
            subjects.extend(copies.map(|copy| match *naming {
                Naming::Entities { first, stride, .. } => Node::Entity(first + stride * copy),
                Naming::Individual(term) => Node::Term(term),
            }));
        }
        (subjects, starts)
    }
}

impl Plan for Lanes {
    fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    fn shards(&self) -> u64 {
        self.shards
    }

    fn triples_before(&self, shard: u64) -> u64 {
        let position = self.start(shard);
        self.tracks.iter().map(|track| track.triples_before(position, &self.drawing.consequences)).sum()
    }

    fn run(&self, number: u64, batch: &mut Batch) {
        let positions = self.start(number)..self.start(number + 1);
        let mut shard = shard::Shard::new(self, number, positions.clone());
        for track in &self.tracks {
            for block in &track.blocks[track.overlapping(&positions)] {
                block.lanes.iter().for_each(|lane| shard.run(lane, batch));
            }
        }
        shard.finish(batch);
    }
}
