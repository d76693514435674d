//! Gives each of any number of holders a count from a spread, so that the sum of the counts before any holder
//! is known at once. Groups and degrees then need no table that grows with the graph.
//!
//! Holders come in blocks. Every block has the same counts, which are the spread's quantiles in a shuffled
//! order, and each starts at another place among them. The holders after the last block are listed.

use std::ops::Range;
use std::sync::Arc;

use shards::Rng;

use super::spread::{Spread, fraction};

/// The counts of one block.
#[derive(Debug)]
pub(super) struct Counts {
    spread: Spread,
    /// The share of holders that get any.
    share: f64,
    /// The sum before each holder, and the sum of all.
    sums: Vec<u64>,
}

impl Counts {
    pub(super) fn new(spread: &Spread, share: f64) -> Arc<Self> {
        // A long tail or a small share needs a long block to show in.
        let holders = if spread.high as f64 > 8.0 * spread.mean { 8192.0 } else { 1024.0 };
        let holders = if share > 0.0 { (64.0 / share).clamp(holders, 262_144.0) } else { holders };
        let mut counts = Self { spread: spread.clone(), share, sums: Vec::new() };
        counts.sums = sums(&counts.quantiles((holders as u64).next_power_of_two(), 0));
        Arc::new(counts)
    }

    fn quantiles(&self, holders: u64, key: u64) -> Vec<u64> {
        let having = (holders as f64 * self.share).round() as u64;
        let count = |rank| self.spread.quantile(fraction((rank as f64 + 0.5) / having as f64)) as u64;
        let mut counts = Vec::from_iter((0..holders).map(|rank| if rank < having { count(rank) } else { 0 }));
        Rng::new(key, holders).shuffle(&mut counts);
        counts
    }

    #[inline]
    fn block(&self) -> u64 {
        self.sums.len() as u64 - 1
    }

    #[inline]
    fn sum(&self) -> u64 {
        self.sums[self.sums.len() - 1]
    }

    pub(super) fn mean(&self) -> f64 {
        self.sum() as f64 / self.block() as f64
    }

    /// The least and the most that a holder gets.
    pub(super) fn bounds(&self) -> [u64; 2] {
        [if self.share < 1.0 { 0 } else { self.spread.low as u64 }, self.spread.high as u64]
    }

    /// The number of blocks, the holders after them, and what those get in all.
    ///
    /// `ideal` is the number of holders before it was rounded. The last ones make up the difference.
    fn parts(&self, holders: u64, ideal: f64) -> (u64, u64, u64) {
        let blocks = (holders / self.block()).saturating_sub(1);
        let rest = holders - blocks * self.block();
        let having = (rest as f64 * self.share).round() as u64;
        let wanted = ((having as f64 + (ideal - holders as f64)) * self.spread.mean).round() as u64;
        (blocks, rest, wanted.clamp(having * self.spread.low as u64, having * self.spread.high as u64))
    }

    /// What a [`Split`] would give in all.
    pub(super) fn total(&self, holders: u64, ideal: f64) -> u64 {
        let (blocks, _, rest) = self.parts(holders, ideal);
        blocks.saturating_mul(self.sum()).saturating_add(rest)
    }
}

fn sums(counts: &[u64]) -> Vec<u64> {
    let running = counts.iter().scan(0, |sum, count| {
        *sum += count;
        Some(*sum)
    });
    std::iter::once(0).chain(running).collect()
}

#[derive(Clone, Debug)]
pub(crate) struct Split {
    counts: Arc<Counts>,
    key: u64,
    blocks: u64,
    /// The sums of the holders after the blocks. There are none if all holders get the same.
    rest: Arc<[u64]>,
}

impl Split {
    pub(super) fn new(counts: &Arc<Counts>, holders: u64, ideal: f64, key: u64) -> Self {
        let [least, most] = counts.bounds();
        if least == most {
            return Self { counts: Arc::clone(counts), key, blocks: 0, rest: [].into() };
        }
        let (blocks, rest, wanted) = counts.parts(holders, ideal);
        let mut rest = counts.quantiles(rest, key);
        let low = counts.spread.low as u64;
        let open = Vec::from_iter((0..rest.len()).filter(|&holder| low == 0 || rest[holder] > 0));
        let mut sum: u64 = rest.iter().sum();
        while sum != wanted {
            let each = (sum.abs_diff(wanted) / open.len() as u64).max(1);
            for &holder in &open {
                let (old, step) = (rest[holder], each.min(sum.abs_diff(wanted)));
                rest[holder] =
                    if sum < wanted { old + step } else { old.saturating_sub(step) }.clamp(low, most);
                sum = sum + rest[holder] - old;
            }
        }
        Self { counts: Arc::clone(counts), key, blocks, rest: sums(&rest).into() }
    }

    #[inline]
    fn offset(&self, block: u64) -> usize {
        (shards::mix(self.key ^ block) & (self.counts.block() - 1)) as usize
    }

    /// The sum of the counts before a holder, which may be one past the last.
    #[inline]
    pub(crate) fn before(&self, holder: u64) -> u64 {
        let (counts, length) = (&*self.counts, self.counts.block());
        if self.rest.is_empty() {
            return holder * counts.spread.high as u64;
        }
        let block = holder >> length.trailing_zeros();
        if block >= self.blocks {
            return self.blocks * counts.sum() + self.rest[(holder - self.blocks * length) as usize];
        }
        let start = self.offset(block);
        let end = start as u64 + (holder & (length - 1));
        let laps = block + u64::from(end >= length);
        laps * counts.sum() + counts.sums[(end & (length - 1)) as usize] - counts.sums[start]
    }

    #[inline]
    pub(super) fn count(&self, holder: u64) -> u64 {
        self.before(holder + 1) - self.before(holder)
    }

    /// The items of a run of holders.
    pub(super) fn items(&self, holders: Range<u64>) -> Range<u64> {
        self.before(holders.start)..self.before(holders.end)
    }

    /// The holder of an item.
    pub(super) fn holder(&self, item: u64) -> u64 {
        let (counts, length) = (&*self.counts, self.counts.block());
        let find = |sums: &[u64], item| sums.partition_point(|&sum| sum <= item) as u64 - 1;
        if self.rest.is_empty() {
            return item / counts.spread.high as u64;
        }
        if let Some(item) = item.checked_sub(self.blocks * counts.sum()) {
            return self.blocks * length + find(&self.rest, item);
        }
        let block = item / counts.sum();
        let start = self.offset(block);
        let place = find(&counts.sums, (item % counts.sum() + counts.sums[start]) % counts.sum());
        block * length + (place + length - start as u64) % length
    }

    pub(super) fn bounds(&self) -> [u64; 2] {
        self.counts.bounds()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_keep_their_bounds_and_their_total_and_can_be_inverted() {
        for (text, share) in [("3", 1.0), ("15..25", 1.0), ("0..40 power(2)", 1.0), ("2..4", 0.2), ("1", 0.0)]
        {
            let spread = Spread::counts(text, 100).unwrap();
            let counts = Counts::new(&spread, share);
            for (holders, ideal) in [(0, 0.0), (1, 0.6), (3, 3.4), (2500, 2500.0), (20_000, 19_999.5)] {
                let split = Split::new(&counts, holders, ideal, 7);
                assert_eq!(split.before(holders), counts.total(holders, ideal), "{text} {holders}");
                for holder in 0..holders {
                    let count = split.count(holder) as i64;
                    assert!((spread.low..=spread.high).contains(&count) || count == 0 && share < 1.0);
                    assert!(split.items(holder..holder + 1).all(|item| split.holder(item) == holder));
                }
                let wanted = ideal * share * spread.mean;
                assert!(holders < 1000 || (split.before(holders) as f64 - wanted).abs() <= 0.01 * wanted);
            }
        }
    }
}
