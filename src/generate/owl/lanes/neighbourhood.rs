//! Keeps guessed links mostly among neighbours, so that triangles do not thin out as the graph grows.
//!
//! Every class is laid along one line from 0 to 1, and a neighbourhood is a stretch of that line. It needs no
//! table, and only narrows the objects that a lane may draw anyway.

use super::{Pool, scale};
use crate::generate::recipe::fraction;
use crate::write::graphs::NEIGHBOURHOOD;

/// The share of links that go anywhere: at least the first, and at the greatest skew the second. Hubs get their
/// links from those. Both were chosen by hand, for about the clustering of real graphs.
const LEAVING: (f64, f64) = (0.1, 0.6);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Neighbourhoods {
    count: u64,
    /// These three are fractions of 2^64.
    length: u64,
    pub(super) leaving: u64,
    /// The most popular part of all draws, to which links that leave are confined, so that hubs stay large.
    popular: u64,
}

impl Neighbourhoods {
    pub(crate) fn new(entities: u64, skew: f64) -> Self {
        let count = (entities / NEIGHBOURHOOD).max(1);
        let leaving = LEAVING.0.max(LEAVING.1 * skew * skew);
        let popular = fraction(1.0 - (1.0 - (2.0 * leaving).min(1.0)) * (2.0 * skew).min(1.0));
        Self { count, length: u64::MAX / count, leaving: fraction(leaving), popular }
    }

    /// Random bits for the skewed draw of a link that leaves.
    #[inline(always)]
    pub(super) fn far(self, bits: u64) -> u64 {
        scale(bits, self.popular)
    }

    /// Where the neighbourhood starts of what lies `place` of the way through its class.
    #[inline]
    pub(super) fn start(self, place: f64) -> u64 {
        ((place * self.count as f64) as u64).min(self.count - 1) * self.length
    }

    /// A stretch in which `count` objects of a pool are easy to find.
    #[inline]
    pub(super) fn reach(self, count: u64, pool: &Pool) -> u64 {
        if count == 1 {
            self.length
        } else {
            self.length.max((u64::MAX / pool.len()).saturating_mul(2 * count - 2))
        }
    }

    /// A member of a pool that lies within `reach` of `start`.
    #[inline(always)]
    pub(super) fn draw(start: u64, reach: u64, pool: &Pool, bits: u64) -> u64 {
        let (first, len) = pool.part_around(scale(bits.rotate_left(32), pool.len()));
        first + scale(start.wrapping_add(scale(bits, reach)), len)
    }
}
