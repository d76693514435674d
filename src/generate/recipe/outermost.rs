//! The groups that become named graphs: each entity that is nested in no other, with all that is nested in it.

use std::sync::Arc;

use super::groups::{Entity, Nesting};
use super::layout::Layout;
use crate::write::graphs::Grouping;

struct Outermost {
    nesting: Arc<Nesting>,
    /// For each population that heads such groups, the number of its first.
    firsts: Vec<Option<u64>>,
    len: u64,
}

impl Layout {
    /// None if nothing is nested.
    pub(crate) fn grouping(&self) -> Option<Box<dyn Grouping>> {
        let Nesting { parents, placements, .. } = &*self.nesting;
        let (mut firsts, mut len) = (vec![None; parents.len()], 0);
        for &(head, _) in parents.iter().flatten() {
            if parents[head].is_none() && firsts[head].is_none() {
                firsts[head] = Some(len);
                len += placements[head].size;
            }
        }
        (len > 0).then(|| Box::new(Outermost { nesting: Arc::clone(&self.nesting), firsts, len }) as _)
    }
}

impl Grouping for Outermost {
    fn groups(&self) -> u64 {
        self.len
    }

    fn group(&self, number: u64) -> (u64, u64) {
        let Some(entity) = self.nesting.entity(number) else { return (self.len, number + 1) };
        let (own, mut head) = (self.nesting.placements[entity.population], entity);
        while let Some((parent, split)) = &self.nesting.parents[head.population] {
            head = Entity { population: *parent, index: split.holder(head.index) };
        }
        let Some(first) = self.firsts[head.population] else { return (self.len, own.first + own.size) };
        let members = self.nesting.below(head.population, head.index..head.index + 1, entity.population);
        (first + head.index, own.first + members.end)
    }
}
