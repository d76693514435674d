//! Structuredness: the coherence of Duan et al. (2011), over all predicates but `rdf:type`.

use rustc_hash::FxHashSet;

use super::{ClassId, PredicateId};

/// How fully the members of each class use the predicates that any of them uses.
pub(crate) struct Coherence {
    classes: Vec<Coverage>,
    seen: FxHashSet<(ClassId, PredicateId)>,
}

#[derive(Clone, Default)]
struct Coverage {
    members: u64,
    predicates: u64,
    /// Pairs of a member and a predicate that it has.
    uses: u64,
}

impl Coverage {
    fn weight(&self) -> f64 {
        if self.uses == 0 { 0.0 } else { (self.members + self.predicates) as f64 }
    }

    /// What one use adds to the weighted sum.
    fn step(&self) -> f64 {
        self.weight() / (self.members as f64 * self.predicates as f64).max(1.0)
    }
}

impl Coherence {
    pub(crate) fn new(classes: usize) -> Self {
        Self { classes: vec![Coverage::default(); classes], seen: FxHashSet::default() }
    }

    /// Counts a resource that has these classes and these distinct predicates.
    pub(crate) fn add(&mut self, classes: &[ClassId], predicates: &[PredicateId]) {
        for &class in classes {
            let coverage = &mut self.classes[class];
            coverage.members += 1;
            coverage.uses += predicates.len() as u64;
            coverage.predicates +=
                predicates.iter().filter(|&&p| self.seen.insert((class, p))).count() as u64;
        }
    }

    /// The sum of the classes' weights.
    pub(crate) fn weight(&self) -> f64 {
        self.classes.iter().map(Coverage::weight).sum::<f64>().max(1.0)
    }

    pub(crate) fn structuredness(&self) -> f64 {
        // Blank classes come in no fixed order, and the last digit of the sum must not depend on it.
        let mut terms: Vec<f64> = self.classes.iter().map(|class| class.step() * class.uses as f64).collect();
        terms.sort_by(f64::total_cmp);
        terms.into_iter().fold(0.0, |sum, term| sum + term) / self.weight()
    }

    /// The gain, times [`weight`](Self::weight), when one more member of `classes` has one of their predicates.
    pub(crate) fn gain_per_use(&self, classes: &[ClassId]) -> f64 {
        classes.iter().map(|&class| self.classes[class].step()).sum()
    }
}
