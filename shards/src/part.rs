//! Cuts a graph into parts of even size, each of which can be made without the others.

use std::ops::Range;

use crate::{Batch, Plan};

/// One of several even slices of a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    number: u64,
    of: u64,
}

impl Part {
    /// The whole graph.
    pub const WHOLE: Self = Self { number: 1, of: 1 };

    /// Part `number`, counted from 1, out of `of`; `None` if there is no such part.
    pub fn new(number: u64, of: u64) -> Option<Self> {
        (1..=of).contains(&number).then_some(Self { number, of })
    }

    /// The triples that the plan expects in this part.
    pub fn triples(self, plan: &dyn Plan) -> u64 {
        self.share(plan, self.number) - self.share(plan, self.number - 1)
    }

    /// Where this part starts and ends: each a shard, and how many of that shard's triples come before.
    pub fn borders(self, plan: &dyn Plan) -> [(u64, usize); 2] {
        let Slice { start, end } = self.locate(plan);
        [start, end].map(|border| {
            let mut batch = Batch::default();
            if border.into > 0 {
                plan.run(border.shard, &mut batch);
            }
            (border.shard, border.index(&batch))
        })
    }

    fn share(self, plan: &dyn Plan, parts: u64) -> u64 {
        (u128::from(plan.triples_before(plan.shards())) * u128::from(parts) / u128::from(self.of)) as u64
    }

    /// The border after the first `parts` parts, found by bisection so that its cost stays small.
    fn border(self, plan: &dyn Plan, parts: u64) -> Border {
        let between_shards = |shard| Border { shard, into: 0, size: 1 };
        if parts == 0 {
            return between_shards(0);
        }
        if parts == self.of || plan.shards() == 0 {
            return between_shards(plan.shards());
        }
        let target = self.share(plan, parts);
        let (mut low, mut high) = (0, plan.shards());
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            if plan.triples_before(middle) <= target { low = middle } else { high = middle }
        }
        let before = plan.triples_before(low);
        Border { shard: low, into: target - before, size: (plan.triples_before(high) - before).max(1) }
    }

    pub(crate) fn locate(self, plan: &dyn Plan) -> Slice {
        Slice { start: self.border(plan, self.number - 1), end: self.border(plan, self.number) }
    }
}

/// A place `into / size` of the way through a shard. The parts on both sides run that shard.
#[derive(Clone, Copy)]
struct Border {
    shard: u64,
    into: u64,
    size: u64,
}

impl Border {
    fn index(self, batch: &Batch) -> usize {
        batch.safe_cut((batch.len() as u128 * u128::from(self.into) / u128::from(self.size)) as usize)
    }
}

/// Where a part lies in a plan.
#[derive(Clone, Copy)]
pub(crate) struct Slice {
    start: Border,
    end: Border,
}

impl Slice {
    pub(crate) fn shards(&self) -> Range<u64> {
        self.start.shard..self.end.shard + u64::from(self.end.into > 0)
    }

    /// Drops the triples of `shard` that belong to other parts.
    pub(crate) fn trim(&self, shard: u64, batch: &mut Batch) {
        let inside = |border: Border| (border.shard == shard && border.into > 0).then(|| border.index(batch));
        let (start, end) = (inside(self.start), inside(self.end));
        if start.is_some() || end.is_some() {
            batch.keep(start.unwrap_or(0)..end.unwrap_or(batch.len()));
        }
    }
}
