//! Drawing by weight, and rounding that keeps totals.

use shards::Rng;

/// Items that are drawn in proportion to their weights.
#[derive(Clone, Debug)]
pub(super) struct Weighted<T> {
    items: Vec<T>,
    /// The weight of each item and all before it.
    ends: Vec<f64>,
}

impl<T> Default for Weighted<T> {
    fn default() -> Self {
        Self { items: Vec::new(), ends: Vec::new() }
    }
}

impl<T> Weighted<T> {
    pub(super) fn add(&mut self, item: T, weight: f64) {
        if weight > 0.0 {
            self.ends.push(self.total() + weight);
            self.items.push(item);
        }
    }

    pub(super) fn total(&self) -> f64 {
        self.ends.last().copied().unwrap_or(0.0)
    }

    /// The item at `share` of the total weight.
    #[inline]
    pub(super) fn at(&self, share: f64) -> Option<&T> {
        let point = share * self.total();
        self.items.get(self.ends.partition_point(|&end| end <= point)).or(self.items.last())
    }

    pub(super) fn draw(&self, rng: &mut Rng) -> Option<&T> {
        self.at(rng.unit())
    }
}

impl<T> FromIterator<(T, f64)> for Weighted<T> {
    fn from_iter<I: IntoIterator<Item = (T, f64)>>(weighted: I) -> Self {
        let mut weighted_items = Self::default();
        weighted.into_iter().for_each(|(item, weight)| weighted_items.add(item, weight));
        weighted_items
    }
}

/// Divides `wanted` in proportion to counts that sum to `total`, each share within one of exact.
pub(super) struct Apportion {
    wanted: u128,
    total: u128,
    carry: u128,
}

impl Apportion {
    /// `offset`, which is below `total`, decides which shares are rounded up.
    pub(super) fn new(wanted: u64, total: u64, offset: u64) -> Self {
        Self { wanted: wanted.into(), total: total.max(1).into(), carry: offset.into() }
    }

    pub(super) fn share(&mut self, count: u64) -> u64 {
        let due = self.carry + u128::from(count) * self.wanted;
        self.carry = due % self.total;
        (due / self.total) as u64
    }
}

/// Rounds up or down, so that the mean is `number`.
pub(super) fn round(number: f64, rng: &mut Rng) -> usize {
    (number + rng.unit()) as usize
}

/// One of `items`, all as likely.
#[inline]
pub(super) fn choose<T: Copy>(items: &[T], rng: &mut Rng) -> Option<T> {
    items.get(rng.index(items.len())).copied()
}

/// A number in `[0, 1)` from random bits.
#[inline]
pub(super) fn unit(bits: u64) -> f64 {
    (bits >> 11) as f64 / (1u64 << 53) as f64
}
