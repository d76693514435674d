//! Links for the edges that `someValuesFrom`, `hasValue`, `hasSelf` and minimum cardinalities call for.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::cell_graph::{CellGraph, CellId, Demand};
use super::relation::RelationId;
use crate::generate::owl::axioms::{Concept, Form, Role};
use crate::generate::owl::tableau::NodeId;

/// The most edges written for one restriction on one entity. The rest stay unnamed, as OWL allows. Like the
/// next two, a bound on planning time chosen by hand.
const MAX_REQUIRED: u32 = 64;
/// Cells tried for each edge.
const TRIES: usize = 8;
/// The edges of one role that a required link may infer.
const CLOSURE: u32 = 32;

/// For a role and a filler, the cells that could serve, and the next one to try.
type Suppliers = FxHashMap<(Role, Concept), (Rc<[CellId]>, usize)>;

impl CellGraph<'_> {
    pub(super) fn link_required(&mut self) {
        let mut suppliers = Suppliers::default();
        let mut cells: Vec<CellId> = self.entity_cells().collect();
        self.rng.shuffle(&mut cells);
        // A link can give the cell at its other end new restrictions, so those get a second look.
        let mut seen = vec![0; cells.len()];
        for &cell in cells.iter().chain(&cells) {
            let Some(node) = self[cell].node else { continue };
            let label = self.tableau.label(node);
            let mut fresh = label[std::mem::replace(&mut seen[cell.0], label.len())..].to_vec();
            // A link for a narrow restriction often serves a wide one too.
            fresh.sort_by_key(|&concept| match *self.tableau.logic.concepts.form(concept) {
                Form::AtLeast(_, role, filler) => {
                    (self.tableau.logic.roles[role].subs.len(), filler == Concept::THING)
                }
                _ => (0, false),
            });
            for concept in fresh {
                match *self.tableau.logic.concepts.form(concept) {
                    Form::AtLeast(count, role, filler) => {
                        self.supply((cell, node), count, role, filler, &mut suppliers)
                    }
                    Form::Loop(role) => self.link_loop(cell, role),
                    _ => {}
                }
            }
        }
    }

    fn written(&self, role: Role) -> Option<RelationId> {
        self.relations.of(role.property()).filter(|&relation| !self.relations[relation].is_data)
    }

    fn require(&mut self, link: usize, cell: CellId) {
        let end = usize::from(self.links[link].ends[0] != cell);
        self.links[link].demands[end] = Demand::Required;
    }

    fn link_loop(&mut self, cell: CellId, role: Role) {
        // A loop would be its own inverse, and so be written twice.
        let is_plain = |&id: &RelationId| {
            let relation = &self.relations[id];
            relation.written.len() == 1 && relation.narrowing.iter().all(|end| end.ruled.is_empty())
        };
        if let Some(relation) =
            self.written(role).filter(is_plain).filter(|_| !self.tableau.logic.roles[role].reflexive)
        {
            let link =
                self.link_implying(cell, role, cell).unwrap_or_else(|| self.record(relation, [cell, cell]));
            self.require(link, cell);
        }
    }

    fn supply(
        &mut self,
        (cell, node): (CellId, NodeId),
        count: u32,
        role: Role,
        filler: Concept,
        suppliers: &mut Suppliers,
    ) {
        if self.tableau.has_rule(node, role) {
            return;
        }
        // Equivalent and inverse properties take turns. A subproperty stands in if none of them is written.
        let roles = &self.tableau.logic.roles;
        let mut ways: Vec<_> =
            roles[role].subs.iter().filter_map(|&sub| Some((sub, self.written(sub)?))).collect();
        // A hasValue edge reads best from the entity to the value, so the stated direction is kept there.
        let is_to_individual = self
            .tableau
            .named_neighbours(node, role)
            .any(|other| self.node_cells.get(&other).is_some_and(|&other| self[other].profile().is_none()));
        if is_to_individual && self.written(role).is_some() {
            ways.retain(|&(sub, _)| sub == role);
        } else if ways.iter().any(|&(sub, _)| roles.implies(role, sub)) {
            ways.retain(|&(sub, _)| roles.implies(role, sub));
        }
        let Some(&(way, relation)) = ways.get(cell.0 % ways.len().max(1)) else { return };
        let link_to = |graph: &mut Self, other: CellId| {
            let (ends, end) = if way.is_inverse() { ([other, cell], 0) } else { ([cell, other], 1) };
            graph.link_to_class(relation, ends, (end, filler), CLOSURE)
        };
        let mut missing = count.min(MAX_REQUIRED);
        let mut neighbours: Vec<NodeId> = self.tableau.named_neighbours(node, role).collect();
        neighbours.retain(|&neighbour| self.tableau.holds(neighbour, filler));
        neighbours.sort_unstable();
        neighbours.dedup();
        for neighbour in neighbours {
            let Some(&other) = self.node_cells.get(&neighbour).filter(|_| missing > 0) else { continue };
            if let Some(link) = self.link_implying(cell, role, other).or_else(|| link_to(self, other)) {
                self.require(link, cell);
                missing -= 1;
            }
        }
        if missing == 0 {
            return;
        }
        let (others, next) = suppliers.entry((role, filler)).or_insert_with(|| {
            let mut classes = self.membership.named_domain(&self.tableau, role.inverse());
            let narrow = self.membership.named_part(&self.tableau, filler);
            classes.extend(&narrow);
            let others = self.candidates(&classes);
            (if others.is_empty() && !narrow.is_empty() { self.candidates(&narrow) } else { others }, 0)
        });
        for _ in 0..others.len().min(TRIES * missing as usize) {
            *next = (*next + 1) % others.len();
            let other = others[*next];
            let is_new =
                self.link_implying(cell, role, other).is_none() && !self.is_full(other, role.inverse());
            if let Some(link) = is_new.then(|| link_to(self, other)).flatten() {
                self.require(link, cell);
                missing -= 1;
                if missing == 0 {
                    return;
                }
            }
        }
    }
}
