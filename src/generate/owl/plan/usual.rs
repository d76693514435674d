//! Which links are usual: the cell graph's side of habits and of a recipe's rules.

use rustc_hash::FxHashSet;

use super::cell_graph::{CellGraph, CellId, unordered};
use super::relation::RelationId;
use crate::generate::owl::axioms::Role;

/// The paths that are tried in looking for triangles, a bound on planning time.
const WALKS: usize = 24;

impl CellGraph<'_> {
    /// Whether a cell can have no further link at one end of a relation, or usually has none.
    pub(super) fn has_enough(&self, cell: CellId, relation: RelationId, end: usize) -> bool {
        let relation = &self.relations[relation];
        relation.single[end].is_some_and(|role| self.served.contains(&(cell, role)))
            || self.is_full(cell, relation.role_at(end))
    }

    /// Whether a link would go against the recipe, close a cycle in a hierarchy, or imply a triple twice.
    pub(super) fn is_unwanted(&self, id: RelationId, ends: [CellId; 2]) -> bool {
        let (relation, profiles) = (&self.relations[id], ends.map(|cell| self[cell].profile()));
        let is_ruled = |end: usize| {
            profiles[end].is_some_and(|it| relation.narrowing[end].ruled.binary_search(&it).is_ok())
        };
        let closes_cycle = |(role, below): (Role, usize)| {
            let (mut pending, mut seen) = (vec![ends[1 - below]], FxHashSet::default());
            while let Some(cell) = pending.pop() {
                pending.extend(
                    self.above.get(&(role, cell)).into_iter().flatten().filter(|&&it| seen.insert(it)),
                );
            }
            seen.contains(&ends[below])
        };
        let repeats_link = |&link: &usize| {
            let (other, is_reversed) =
                (&self.relations[self.links[link].relation], self.links[link].ends != ends);
            other
                .written
                .iter()
                .any(|&role| relation.written.contains(&if is_reversed { role.inverse() } else { role }))
        };
        let repeats_rule = |&role: &Role| self.ruled.contains(&(profiles[0], role, profiles[1]));
        is_ruled(0)
            || is_ruled(1)
            || self.pairs.get(&unordered(ends)).is_some_and(|links| links.iter().any(repeats_link))
            || relation.written.iter().any(repeats_rule)
            || relation.tree.is_some_and(closes_cycle)
    }

    /// Whether some cell is linked with both, among the first neighbours of the one that has fewer.
    pub(super) fn closes_triangle(&self, ends: [CellId; 2]) -> bool {
        let [a, b] = ends.map(|cell| self.neighbours.get(&cell).map_or(&[][..], Vec::as_slice));
        let (few, other) = if a.len() <= b.len() { (a, ends[1]) } else { (b, ends[0]) };
        few.iter()
            .take(WALKS)
            .any(|&third| !ends.contains(&third) && self.pairs.contains_key(&unordered([third, other])))
    }

    /// Some cells at one end of a relation that are two links from `cell`. A link to one closes triangles.
    pub(super) fn two_links_away(&mut self, cell: CellId, relation: RelationId, end: usize) -> Vec<CellId> {
        let Self { neighbours, rng, cells, relations, .. } = self;
        let mut step = |from: CellId| neighbours.get(&from).map(|all| all[rng.index(all.len())]);
        let ends = (0..4 * WALKS).filter_map(|_| step(cell).and_then(&mut step));
        let fits = |profile: usize| relations[relation].end(end).binary_search(&profile).is_ok();
        ends.filter(|&other| other != cell && cells[other.0].profile().is_some_and(fits))
            .take(WALKS / 8)
            .collect()
    }
}
