//! Keeps one subject from drawing the same object twice, which is the only check that a worker makes.

use rustc_hash::FxHashSet;

/// Up to here, a scan is faster than a hash set.
const FEW: usize = 24;

/// The objects that one subject has taken from one lane.
#[derive(Default)]
pub(crate) struct Distinct {
    few: [u64; FEW],
    len: usize,
    /// One bit for each of `few`, which settles most questions without a scan.
    filter: u64,
    more: FxHashSet<u64>,
}

impl Distinct {
    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        if self.len == FEW {
            self.more.clear();
        }
        (self.len, self.filter) = (0, 0);
    }

    /// Returns whether the number is new.
    #[inline(always)]
    pub(crate) fn insert(&mut self, number: u64) -> bool {
        let bit = 1 << (number.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 58);
        if self.filter & bit != 0
            && self.few[..self.len].iter().fold(false, |found, &old| found | (old == number))
        {
            return false;
        }
        if self.len == FEW {
            return self.more.insert(number);
        }
        self.few[self.len] = number;
        self.len += 1;
        self.filter |= bit;
        true
    }
}
