//! The entities at one end of a relation, such as all members of a class, without a list of them.

use std::ops::Range;

/// A set of numbers, held as ranges, whose members can be counted and found by index.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Pool {
    /// The start of each range, in order, with the number of members before it.
    ranges: Vec<(u64, u64)>,
    len: u64,
}

impl Pool {
    /// The ranges must be in order and must not overlap.
    pub(crate) fn new(ranges: impl IntoIterator<Item = Range<u64>>) -> Self {
        let (mut pool, mut end) = (Self::default(), None);
        for range in ranges.into_iter().filter(|range| !range.is_empty()) {
            if end.replace(range.end) != Some(range.start) {
                pool.ranges.push((range.start, pool.len));
            }
            pool.len += range.end - range.start;
        }
        pool
    }

    /// As [`new`](Self::new), but ranges that touch stay apart.
    pub(crate) fn of_parts(ranges: impl IntoIterator<Item = Range<u64>>) -> Self {
        let mut pool = Self::default();
        for range in ranges.into_iter().filter(|range| !range.is_empty()) {
            pool.ranges.push((range.start, pool.len));
            pool.len += range.end - range.start;
        }
        pool
    }

    /// The start and the length of the range that holds the member at `index`.
    #[inline(always)]
    pub(super) fn part_around(&self, index: u64) -> (u64, u64) {
        if self.ranges.len() == 1 {
            return (self.ranges[0].0, self.len);
        }
        let next = self.ranges.partition_point(|&(_, before)| before <= index);
        let (start, before) = self.ranges[next - 1];
        (start, self.ranges.get(next).map_or(self.len, |next| next.1) - before)
    }

    pub(crate) fn span(start: u64, len: u64) -> Self {
        Self::new(std::iter::once(start..start + len))
    }

    #[inline]
    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    pub(crate) fn ranges(&self) -> impl Iterator<Item = Range<u64>> {
        (0..self.ranges.len()).map(|index| self.range(index))
    }

    fn range(&self, index: usize) -> Range<u64> {
        let (start, before) = self.ranges[index];
        start..start + self.ranges.get(index + 1).map_or(self.len, |next| next.1) - before
    }

    /// How many members are below `number`.
    pub(crate) fn rank(&self, number: u64) -> u64 {
        let Some(index) = self.ranges.partition_point(|&(start, _)| start < number).checked_sub(1) else {
            return 0;
        };
        let range = self.range(index);
        self.ranges[index].1 + number.min(range.end) - range.start
    }

    #[inline(always)]
    pub(crate) fn at(&self, index: u64) -> u64 {
        let (start, before) = match self.ranges[..] {
            [only] => only,
            _ => self.ranges[self.ranges.partition_point(|&(_, before)| before <= index) - 1],
        };
        start + index - before
    }

    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.ranges().any(|range| other.rank(range.end) > other.rank(range.start))
    }

    /// The members that are not in `part`, which must be a subset.
    pub(crate) fn without(&self, part: &Self) -> Self {
        let (mut rest, mut holes) = (Vec::new(), part.ranges().peekable());
        for Range { mut start, end } in self.ranges() {
            while let Some(hole) = holes.next_if(|hole| hole.start < end) {
                rest.push(start..hole.start);
                start = hole.end;
            }
            rest.push(start..end);
        }
        Self::new(rest)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_a_list_of_its_members() {
        let pool = Pool::new([2..4, 4..5, 7..7, 9..12, 20..21]).without(&Pool::new([2..3, 10..11]));
        let members = [3, 4, 9, 11, 20];
        assert_eq!((0..pool.len()).map(|index| pool.at(index)).collect::<Vec<_>>(), members);
        for number in 0..25 {
            assert_eq!(pool.rank(number), members.iter().filter(|&&member| member < number).count() as u64);
            assert_eq!(pool.overlaps(&Pool::span(number, 1)), members.contains(&number));
        }
    }
}
