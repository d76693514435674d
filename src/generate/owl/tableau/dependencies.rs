//! Dependency sets: which choices each fact rests on.
//!
//! After a clash, the search jumps back to the last choice that the clash depends on, past all that had no
//! part in it. A clash that depends on no choice is a proof.

/// A set of choices, each named by its depth in the stack, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Dependencies(u32);

impl Dependencies {
    /// The fact follows from the axioms.
    pub(super) const NONE: Self = Self(0);
    /// The fact rests on an earlier choice that is now final, or on a cautious rule of our own.
    pub(super) const ASSUMED: Self = Self(1);

    /// What is left of the dependencies once the open choices are final.
    pub(super) fn committed(self) -> Self {
        Self(self.0.min(1))
    }
}

/// The sets, each in order. Depth 0 stands for "assumed".
#[derive(Clone, Debug)]
pub(super) struct DependencySets(Vec<Vec<u32>>);

impl DependencySets {
    pub(super) fn new() -> Self {
        Self(vec![vec![], vec![0]])
    }

    pub(super) fn clear(&mut self) {
        self.0.truncate(2);
    }

    fn store(&mut self, depths: Vec<u32>) -> Dependencies {
        match depths[..] {
            [] => Dependencies::NONE,
            [0] => Dependencies::ASSUMED,
            _ => {
                self.0.push(depths);
                Dependencies(self.0.len() as u32 - 1)
            }
        }
    }

    pub(super) fn choice(&mut self, depth: usize) -> Dependencies {
        self.store(vec![depth as u32])
    }

    #[inline]
    pub(super) fn union(&mut self, a: Dependencies, b: Dependencies) -> Dependencies {
        if a == b || b == Dependencies::NONE {
            return a;
        }
        if a == Dependencies::NONE {
            return b;
        }
        let (left, right) = (&self.0[a.0 as usize], &self.0[b.0 as usize]);
        let mut depths = [&left[..], &right[..]].concat();
        depths.sort();
        depths.dedup();
        match depths.len() {
            len if len == left.len() => a,
            len if len == right.len() => b,
            _ => self.store(depths),
        }
    }

    /// The deepest open choice, and the dependencies without it.
    pub(super) fn split_last(&mut self, depends_on: Dependencies) -> Option<(usize, Dependencies)> {
        let (&last, rest) = self.0[depends_on.0 as usize].split_last().filter(|(last, _)| **last > 0)?;
        Some((last as usize, self.store(rest.to_vec())))
    }
}
