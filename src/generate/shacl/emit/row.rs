//! Deals the copies of several templates into one row, so that each is spread evenly along it.
//!
//! Any stretch of the row then has the same mix of templates, which is what lets a stretch be a neighbourhood.

/// A tree of splits, each of which deals a row out to two halves.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub len: u64,
    members: usize,
    /// In preorder: the share that goes to the first half of the members, as a fraction of 2^64.
    shares: Vec<u64>,
}

impl Row {
    /// `lens` has the copies of each member. None is empty.
    pub fn new(lens: &[u64]) -> Self {
        fn split(lens: &[u64], shares: &mut Vec<u64>) {
            if lens.len() > 1 {
                let (first, second) = lens.split_at(lens.len() / 2);
                let [part, whole] = [first, lens].map(|lens| u128::from(lens.iter().sum::<u64>()));
                shares.push((part << 64).div_ceil(whole) as u64);
                split(first, shares);
                split(second, shares);
            }
        }
        let mut shares = Vec::new();
        split(lens, &mut shares);
        Self { len: lens.iter().sum(), members: lens.len(), shares }
    }

    /// The member and the copy at an index.
    #[inline(always)]
    pub fn locate(&self, mut index: u64) -> (usize, u64) {
        let (mut split, mut first, mut members) = (0, 0, self.members);
        while members > 1 {
            let (share, half) = (self.shares[split], members / 2);
            let product = u128::from(index) * u128::from(share);
            let before = (product >> 64) as u64;
            if (product as u64).checked_add(share).is_none() {
                (index, split, members) = (before, split + 1, half);
            } else {
                (index, split, first, members) = (index - before, split + half, first + half, members - half);
            }
        }
        (first, index)
    }

    /// The inverse of [`locate`](Self::locate).
    #[inline]
    pub fn index(&self, member: usize, copy: u64) -> u64 {
        self.index_below(0, self.members, member, copy)
    }

    fn index_below(&self, split: usize, members: usize, member: usize, copy: u64) -> u64 {
        if members == 1 {
            return copy;
        }
        let (share, half) = (self.shares[split], members / 2);
        if member < half {
            let index = self.index_below(split + 1, half, member, copy);
            (u128::from(index + 1) << 64).div_ceil(share.into()) as u64 - 1
        } else {
            let index = self.index_below(split + half, members - half, member - half, copy);
            ((u128::from(index) << 64) / u128::from(share.wrapping_neg())) as u64
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Row;

    #[test]
    fn every_copy_has_one_index_and_members_are_spread() {
        for lens in [&[5][..], &[1, 1], &[300, 1, 20], &[7, 64, 64, 3, 128, 1, 90]] {
            let (row, mut next) = (Row::new(lens), vec![0; lens.len()]);
            for index in 0..row.len {
                let (member, copy) = row.locate(index);
                assert_eq!((copy, row.index(member, copy)), (next[member], index));
                assert!(copy.abs_diff(index * lens[member] / row.len) <= 2);
                next[member] += 1;
            }
            assert_eq!(next, lens);
        }
        let row = Row::new(&[999_999_999_999_989, 3, 77_777_777_777]);
        for index in [0, row.len / 3, row.len - 1] {
            let (member, copy) = row.locate(index);
            assert_eq!(row.index(member, copy), index);
        }
    }
}
