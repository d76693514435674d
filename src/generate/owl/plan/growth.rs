//! Adds links to the cell graph until each relation has room for its share of the triples.
//!
//! A link is found by trial: pick two cells, and ask the tableau. The search gets more stubborn in steps (an
//! [`Effort`]), so that ordinary sizes plan quickly and dense ones still get there.

use std::rc::Rc;

use super::cell_graph::{CellGraph, CellId};
use super::relation::RelationId;
use crate::generate::owl::lanes::{Skew, scale};

/// The links that relations get in all for variety's sake, when fewer would hold their triples. Chosen by
/// hand: it is about what the tableau adds in a second.
const VARIETY_LINKS: usize = 12_000;
/// Bounds on the cell graph, which keep the time and memory of planning bounded at any density.
const MAX_LINKS: usize = 600_000;
const MAX_STEPS: u64 = 40_000_000;
const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// How hard to look for a link, from 0 to [`Effort::MAX`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Effort(pub(super) u32);

impl Effort {
    pub(super) const MAX: u32 = 3;

    /// Objects tried for each subject.
    fn tries(self) -> usize {
        4 << (4 * self.0)
    }

    /// Subjects in a row that may find no object.
    fn patience(self) -> usize {
        24 << (4 * self.0)
    }

    /// The edges of one role that a link may infer.
    fn closure(self) -> u32 {
        6 << (4 * self.0)
    }

    pub(super) fn window(self) -> u64 {
        16 << (4 * self.0)
    }
}

/// Where a relation's next link is looked for.
struct Frontier {
    relation: RelationId,
    subjects: Rc<[CellId]>,
    objects: Rc<[CellId]>,
    turn: usize,
    key: u64,
    links: usize,
    capacity: u64,
    is_stalled: bool,
}

pub(super) struct Growth {
    frontiers: Vec<Frontier>,
    skew: Skew,
    /// The chance that an end is drawn as a hub.
    hubs: f64,
    /// Whether links that close triangles are tried first.
    closes_triangles: bool,
    variety: usize,
    deadline: u64,
}

impl Growth {
    pub(super) fn new(graph: &mut CellGraph, degree_skew: f64, closes_triangles: bool) -> Self {
        let mut frontiers = Vec::new();
        for (id, relation) in
            graph.relations.iter().filter(|(_, relation)| !relation.is_data && relation.free.is_none())
        {
            let [subjects, objects] = [0, 1].map(|end| {
                let cells = graph.cells_at(id, end);
                // Where no class or individual is in a domain, any entity may be inferred to be.
                let classes = graph.membership.named_domain(&graph.tableau, relation.role_at(end));
                let is_open =
                    cells.is_empty() && graph.membership.of_all(&graph.tableau, &classes).is_empty();
                if is_open { graph.candidates(&[]) } else { cells }
            });
            let (turn, key, is_stalled) = (graph.rng.index(subjects.len()), graph.rng.bits(), false);
            frontiers.push(Frontier {
                relation: id,
                subjects,
                objects,
                turn,
                key,
                links: 0,
                capacity: 0,
                is_stalled,
            });
        }
        let variety = (VARIETY_LINKS / frontiers.len().max(1)).max(6);
        let deadline = graph.tableau.steps() + MAX_STEPS;
        Self {
            frontiers,
            skew: Skew::new(degree_skew),
            hubs: degree_skew.min(0.6),
            closes_triangles,
            variety,
            deadline,
        }
    }

    /// Gives each relation one link, before others can use up the maxima that it shares with them.
    pub(super) fn start(&mut self, graph: &mut CellGraph) {
        (0..self.frontiers.len()).for_each(|number| self.extend(graph, number, Effort(0)));
    }

    /// The relations that may yet get more room.
    pub(super) fn open(&self) -> impl Iterator<Item = RelationId> {
        self.frontiers.iter().filter(|frontier| !frontier.is_stalled).map(|frontier| frontier.relation)
    }

    /// Counts the entities at the ends that no profile fills.
    pub(super) fn ends(&self, graph: &CellGraph, ends: &mut [[u64; 2]]) {
        for frontier in &self.frontiers {
            for (end, cells) in
                ends[frontier.relation.0].iter_mut().zip([&frontier.subjects, &frontier.objects])
            {
                if *end == 0 {
                    *end = cells.iter().map(|&cell| graph[cell].size()).sum();
                }
            }
        }
    }

    pub(super) fn reopen(&mut self) {
        self.frontiers.iter_mut().for_each(|frontier| frontier.is_stalled = false);
    }

    /// Whether planning has used up its allowance of links or of work.
    pub(super) fn is_spent(&self, graph: &CellGraph) -> bool {
        graph.links.len() >= MAX_LINKS || graph.tableau.steps() >= self.deadline
    }

    /// Grows each relation towards its wish, and returns whether anything changed.
    ///
    /// Relations take turns, so that those that share a maximum each get some of it.
    pub(super) fn grow(
        &mut self,
        graph: &mut CellGraph,
        wishes: &[u64],
        capacities: &[u64],
        effort: Effort,
    ) -> bool {
        let mut links = vec![0; wishes.len()];
        graph.links.iter().for_each(|link| links[link.relation.0] += 1);
        for frontier in &mut self.frontiers {
            (frontier.links, frontier.capacity) =
                (links[frontier.relation.0], capacities[frontier.relation.0]);
        }
        let (mut active, mut changed) = (Vec::from_iter(0..self.frontiers.len()), false);
        while !active.is_empty() {
            active.retain(|&number| {
                let frontier = &self.frontiers[number];
                let wish = wishes[frontier.relation.0];
                let variety = self
                    .variety
                    .min(2 * frontier.subjects.len().max(frontier.objects.len()))
                    .min(wish as usize);
                let wants_more =
                    !frontier.is_stalled && (frontier.capacity < wish || frontier.links < variety);
                if wants_more {
                    self.extend(graph, number, effort);
                    changed = true;
                }
                wants_more
            });
        }
        changed
    }

    fn extend(&mut self, graph: &mut CellGraph, number: usize, effort: Effort) {
        // A relation with no link at all is worth a harder look.
        let harder = (self.frontiers[number].links == 0).then_some(Effort(effort.0.max(1)));
        let link = [effort].into_iter().chain(harder).find_map(|effort| self.search(graph, number, effort));
        let frontier = &mut self.frontiers[number];
        match link {
            Some(link) => {
                frontier.links += 1;
                frontier.capacity = frontier.capacity.saturating_add(graph.capacity_of(link).capacity);
            }
            None => frontier.is_stalled = true,
        }
    }

    fn search(&mut self, graph: &mut CellGraph, number: usize, effort: Effort) -> Option<usize> {
        let Frontier { relation, key, .. } = self.frontiers[number];
        let (subjects, objects) =
            (Rc::clone(&self.frontiers[number].subjects), Rc::clone(&self.frontiers[number].objects));
        let role = graph.relations[relation].role();
        let hub = |graph: &mut CellGraph, cells: &[CellId]| {
            let is_hub = graph.rng.unit() < self.hubs;
            is_hub.then(|| cells[self.skew.draw(graph.rng.bits(), cells.len() as u64, key) as usize])
        };
        // Where cells are entities, the hubs among subjects are decided here. Otherwise lanes decide them.
        let first = if graph.is_exact && !subjects.is_empty() { hub(graph, &subjects) } else { None };
        for miss in 0..usize::from(first.is_some()) + subjects.len().min(effort.patience()) {
            if self.is_spent(graph) || objects.is_empty() {
                break;
            }
            let turn = self.frontiers[number].turn;
            let subject = first.filter(|_| miss == 0).unwrap_or_else(|| {
                self.frontiers[number].turn += 1;
                subjects[turn % subjects.len()]
            });
            if graph.has_enough(subject, relation, 0) {
                continue;
            }
            // The larger of two cells is preferred, so that the few entities of a small one are not swamped.
            let even =
                scale((turn as u64).wrapping_mul(GOLDEN).wrapping_add(key), objects.len() as u64) as usize;
            let rivals = [objects[even], objects[graph.rng.index(objects.len())]];
            let larger =
                if graph[rivals[1]].size() > 2 * graph[rivals[0]].size() { rivals[1] } else { rivals[0] };
            let (favourite, start) = (hub(graph, &objects).unwrap_or(larger), graph.rng.index(objects.len()));
            let others = objects[start..].iter().chain(&objects[..start]).copied();
            // In a chain, a short cut adds much to the closure.
            let is_chained =
                [role, role.inverse()].iter().any(|&it| !graph.tableau.logic.roles[it].uses.is_empty());
            let is_closing = self.closes_triangles && !is_chained && graph.rng.unit() >= self.hubs / 2.0;
            let near = if is_closing { graph.two_links_away(subject, relation, 1) } else { Vec::new() };
            for object in near.into_iter().chain([favourite].into_iter().chain(others).take(effort.tries())) {
                graph.tableau.count_step();
                if graph.link_implying(subject, role, object).is_some()
                    || graph.has_enough(object, relation, 1)
                {
                    continue;
                }
                if let Some(link) = graph.link(relation, [subject, object], effort.closure()) {
                    return Some(link);
                }
                if graph.refusals[relation.0].is_some_and(|refusal| refusal.is_exhausted()) && miss > 2 {
                    return None;
                }
            }
        }
        None
    }
}
