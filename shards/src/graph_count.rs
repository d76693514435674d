//! Counts the named graphs that hold a triple, in bounded memory.

use crate::mix;

/// A bit for each of so many graphs is 2 MiB.
const MARKS: u64 = 1 << 24;

/// It has a mark for each graph, or if there are too many, for one in each run of them.
#[derive(Clone, Debug)]
pub(crate) struct GraphCount {
    graphs: u64,
    /// A run has two to this power.
    shift: u32,
    marks: Vec<u64>,
}

impl GraphCount {
    pub(crate) fn new(graphs: u64) -> Self {
        let shift = graphs.div_ceil(MARKS).next_power_of_two().ilog2();
        Self { graphs, shift, marks: vec![0; (graphs >> shift).div_ceil(64) as usize] }
    }

    #[inline]
    pub(crate) fn mark(&mut self, graph: u64) {
        let run = graph >> self.shift;
        let is_sampled = self.shift == 0 || (graph ^ mix(run)) & ((1 << self.shift) - 1) == 0;
        if is_sampled && run < self.graphs >> self.shift {
            self.marks[run as usize / 64] |= 1 << (run % 64);
        }
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        self.marks.iter_mut().zip(&other.marks).for_each(|(ours, theirs)| *ours |= theirs);
    }

    pub(crate) fn count(&self) -> u64 {
        let marked: u128 = self.marks.iter().map(|word| u128::from(word.count_ones())).sum();
        (marked * u128::from(self.graphs) / u128::from((self.graphs >> self.shift).max(1))) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_graphs_are_counted_and_many_are_estimated() {
        let counted = |graphs| {
            let mut count = GraphCount::new(graphs);
            (0..200_000).chain(0..10).for_each(|graph| count.mark(2 * graph));
            count.count()
        };
        assert_eq!(counted(MARKS), 200_000);
        assert!(counted(7 * MARKS + 3).abs_diff(200_000) < 5000);
    }
}
