//! Picks the entities that a copy links to.
//!
//! The copies of every template are spread over one line, from 0 to 1, which is cut into neighbourhoods. Most
//! links stay in their subject's, so the graph has as many triangles for each entity at any size. Any member of
//! a pool is a valid choice, so none of this bears on conformance.

use std::sync::Arc;

use shards::{Batch, Node, hash, mix};

use super::row::Row;
use super::value_set::Naming;
use crate::generate::skew::{Skew, scale};

/// The fewest entities in a neighbourhood. For a rare pool it doubles until it has about `FEWEST_NEAR` members.
/// That is no round number, so that no round share of the entities is on the edge between two sizes.
const NEIGHBOURHOOD: f64 = 24.0;
const FEWEST_NEAR: f64 = 1.37;
/// The share of links that leave their neighbourhood, in 256ths.
const LEAVING: u64 = 26;
/// Up to this many links of a slot are drawn independently. More are a run of the pool.
const INDEPENDENT: u64 = 1024;

/// The nodes that meet one formula, in a row.
pub(super) struct Pool {
    pub row: Row,
    /// The naming and the copies of each member.
    pub members: Vec<(Naming, u64)>,
    /// It decides which are the popular ones.
    pub key: u64,
}

impl Pool {
    /// How many neighbourhoods a graph of so many entities has, for links to this pool.
    pub fn neighbourhoods(&self, entities: u64) -> f64 {
        let mut count = entities.max(1) as f64 / NEIGHBOURHOOD;
        while count * FEWEST_NEAR > self.row.len as f64 {
            count /= 2.0;
        }
        count
    }
}

/// One slot's use of a pool.
pub(super) struct Links {
    pub pool: Arc<Pool>,
    pub key: u64,
    /// The copies of the slot's template, and its place among the members. A root does not link to itself.
    pub copies: u64,
    pub own: Option<usize>,
    pub way: Way,
}

pub(super) enum Way {
    Near(Near),
    /// To a copy that is earlier on the line, so that the links of a hierarchy make no cycle.
    ///
    /// If the first copy must have a link too, it goes to the first copy of the member `top`.
    Up {
        top: usize,
    },
}

pub(super) struct Near {
    pub neighbourhoods: f64,
    /// So that few entities go unlinked, this share of the copies, in 256ths, link to the member beside them.
    pub covering: u64,
    /// For the links that leave.
    pub skew: Arc<Skew>,
}

impl Links {
    /// Puts the indexes of a copy's `count` links in `out`. They are distinct, and follow from the copy alone.
    #[inline]
    pub fn draw(&self, copy: u64, count: u64, out: &mut Vec<u64>) {
        out.clear();
        let mut bits = hash(self.key, copy);
        for number in 0..count {
            let mut index = match &self.way {
                _ if number > 0 && count > INDEPENDENT => self.after(out[out.len() - 1]),
                Way::Near(near) => self.near(near, copy, number, count, bits),
                &Way::Up { top } if copy == 0 => self.pool.row.index(top, 0),
                Way::Up { .. } => self.up(copy, bits),
            };
            bits = mix(bits.wrapping_add(self.key));
            let place = loop {
                let place = if count > INDEPENDENT { Err(out.len()) } else { out.binary_search(&index) };
                match place {
                    Err(place) if !self.is_own(index, copy) => break place,
                    _ => index = self.after(index),
                }
            };
            out.insert(place, index);
        }
    }

    #[inline(always)]
    fn near(&self, near: &Near, copy: u64, number: u64, count: u64, bits: u64) -> u64 {
        let len = self.pool.row.len;
        let along = |fraction: f64| ((fraction * len as i64 as f64) as i64 as u64).min(len);
        let position = |offset: f64| (copy as i64 as f64 + offset) / self.copies as i64 as f64;
        if number == 0 && (bits >> 8 & 255) < near.covering {
            let (start, end) = (along(position(0.0)), along(position(1.0)));
            if start < end {
                return start + scale(bits, end - start);
            }
        }
        if bits & 255 < LEAVING {
            return near.skew.draw(bits, len, self.pool.key);
        }
        let neighbourhoods = near.neighbourhoods / (count / 2).next_power_of_two() as i64 as f64;
        let own = (position(0.5) * neighbourhoods) as i64 as f64;
        let end = along((own + 1.0) / neighbourhoods).max(1);
        let start = along(own / neighbourhoods).min(end - 1);
        // The first members of a neighbourhood are the favourites of all slots, and that is where triangles close.
        start + scale(scale(scale(bits, bits), bits), end - start)
    }

    /// Clearing low bits of a copy's number gives wide trees of little depth, in which most links are short.
    fn up(&self, copy: u64, bits: u64) -> u64 {
        let mut above = copy;
        for _ in 0..=(bits & 7).saturating_sub(5) {
            above &= above.wrapping_sub(1);
        }
        let (member, _) = self.pool.row.locate(scale(bits, self.pool.row.len));
        let beside = u128::from(above) * u128::from(self.pool.members[member].1) / u128::from(self.copies);
        self.pool.row.index(member, beside as u64)
    }

    #[inline(always)]
    pub fn after(&self, index: u64) -> u64 {
        if index + 1 == self.pool.row.len { 0 } else { index + 1 }
    }

    #[inline(always)]
    pub fn is_own(&self, index: u64, copy: u64) -> bool {
        self.own.is_some_and(|own| self.pool.row.locate(index) == (own, copy))
    }

    #[inline(always)]
    pub fn node(&self, index: u64, batch: &mut Batch) -> Node {
        let (member, copy) = self.pool.row.locate(index);
        self.pool.members[member].0.node(copy, batch)
    }
}
