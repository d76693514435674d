//! The cell graph: a small graph, proven consistent, that the real graph maps onto.
//!
//! Each node is a *cell* of alike entities, and each edge a *link* that allows triples from one cell to
//! another. Mapping every entity to its cell maps every triple to a link. A clash among the triples, such
//! as a cycle or a pair in two disjoint properties, would map to a clash in the cell graph, so there is
//! none. Counts do not carry over in that way, so where a maximum counts one end of a link, each entity there
//! gets at most one of its triples.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use shards::Rng;

use super::cut::Cut;
use super::membership::{Members, Membership};
use super::profile::Profile;
use super::relation::{Relation, RelationId, Relations};
use crate::generate::owl::axioms::{Atom, Concept, Role};
use crate::generate::owl::lanes::Pick;
use crate::generate::owl::tableau::{NodeId, Origin, Refusal, Tableau};

pub(super) use crate::generate::recipe::MAX_DEGREE;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct CellId(pub(super) usize);

pub(super) struct Cell {
    /// None if the search found no model for it. Its prototype stands in, and it gets no link.
    pub(super) node: Option<NodeId>,
    pub(super) positions: Range<u64>,
    pub(super) content: Content,
}

#[derive(Clone, Copy)]
pub(super) enum Content {
    /// Every `stride`th entity of a profile, so that each cell reaches across the profile's whole range.
    Entities {
        profile: usize,
        first: u64,
        stride: u64,
    },
    Individual(Atom),
}

impl Cell {
    pub(super) fn size(&self) -> u64 {
        self.positions.end - self.positions.start
    }

    pub(super) fn profile(&self) -> Option<usize> {
        if let Content::Entities { profile, .. } = self.content { Some(profile) } else { None }
    }
}

/// Why every entity at one end of a link should get a triple. The greater comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Demand {
    None,
    /// A restriction calls for it.
    Required,
    /// It would be isolated otherwise.
    Cover,
}

pub(super) struct Link {
    pub(super) relation: RelationId,
    /// The subjects' cell and the objects'.
    pub(super) ends: [CellId; 2],
    pub(super) demands: [Demand; 2],
}

/// What a link can hold.
#[derive(Clone, Copy)]
pub(super) struct LinkCapacity {
    /// How many of its subjects take part.
    pub(super) subjects: u64,
    pub(super) cap: u64,
    pub(super) capacity: u64,
    pub(super) pick: Pick,
    /// Whether each object may have only one triple.
    pub(super) objects_once: bool,
    pub(super) is_counted: bool,
}

/// The roles that rules write from one profile to another. None stands for the individuals.
pub(super) type RuledRoles = FxHashSet<(Option<usize>, Role, Option<usize>)>;

pub(super) struct CellGraph<'a> {
    pub(super) tableau: Tableau,
    pub(super) profiles: &'a [Profile],
    pub(super) relations: &'a Relations,
    pub(super) membership: Membership,
    pub(super) rng: Rng,
    pub(super) cells: Vec<Cell>,
    /// For each profile, its cells.
    pub(super) profile_cells: Vec<Range<usize>>,
    /// Whether every cell is one entity, so that the cell graph is the graph.
    pub(super) is_exact: bool,
    pub(super) links: Vec<Link>,
    /// The width of the windows within which transitive and chained edges stay.
    pub(super) window: u64,
    /// For each relation, the last reason that a link was refused.
    pub(super) refusals: Vec<Option<Refusal>>,
    pub(super) node_cells: FxHashMap<NodeId, CellId>,
    /// For each cell, those that it is linked with.
    pub(super) neighbours: FxHashMap<CellId, Vec<CellId>>,
    /// The links between two cells, in either direction.
    pub(super) pairs: FxHashMap<[CellId; 2], Vec<usize>>,
    shuffled: FxHashMap<*const [usize], Rc<[CellId]>>,
    /// The cells that have the one link that is usual for a role.
    pub(super) served: FxHashSet<(CellId, Role)>,
    /// For a hierarchy and a cell, the cells just above it.
    pub(super) above: FxHashMap<(Role, CellId), Vec<CellId>>,
    pub(super) ruled: RuledRoles,
}

impl std::ops::Index<CellId> for CellGraph<'_> {
    type Output = Cell;

    fn index(&self, id: CellId) -> &Cell {
        &self.cells[id.0]
    }
}

/// A closure grows with the window at every step of a chain, so the more steps a role can be, the narrower.
/// Widths are powers of two, as windows that straddle each other would join their clusters.
fn first_window(tableau: &Tableau) -> u64 {
    let roles = &tableau.logic.roles;
    match roles.all().map(|role| roles[role].uses.len()).max().unwrap_or(0) {
        0..=2 => 16,
        3..=4 => 8,
        5..=8 => 4,
        _ => 2,
    }
}

pub(super) fn unordered([a, b]: [CellId; 2]) -> [CellId; 2] {
    [a.min(b), a.max(b)]
}

impl<'a> CellGraph<'a> {
    pub(super) fn new(
        tableau: Tableau,
        membership: Membership,
        profiles: &'a [Profile],
        relations: &'a Relations,
        cut: &Cut,
        rng: Rng,
    ) -> Self {
        let entities: u64 = profiles.iter().map(|profile| profile.size).sum();
        let mut graph = Self {
            window: first_window(&tableau),
            tableau,
            profiles,
            relations,
            membership,
            rng,
            cells: Vec::new(),
            profile_cells: Vec::new(),
            is_exact: cut.is_exact,
            links: Vec::new(),
            refusals: vec![None; relations.len()],
            node_cells: FxHashMap::default(),
            pairs: FxHashMap::default(),
            shuffled: FxHashMap::default(),
            neighbours: FxHashMap::default(),
            served: FxHashSet::default(),
            above: FxHashMap::default(),
            ruled: FxHashSet::default(),
        };
        (0..profiles.len()).for_each(|number| graph.cut(number, cut.cells[number], &cut.nodes[number]));
        for ((atom, node), position) in graph.tableau.named_individuals().into_iter().zip(entities..) {
            graph.push(Cell {
                node: Some(node),
                positions: position..position + 1,
                content: Content::Individual(atom),
            });
        }
        graph
    }

    fn cut(&mut self, number: usize, cells: u64, nodes: &[NodeId]) {
        let (profile, first_cell) = (&self.profiles[number], self.cells.len());
        let mut start = profile.start;
        for cell in 0..cells {
            // Profiles can share a prototype, but a node that stood for two cells would count them as one.
            let is_unused = !self.node_cells.contains_key(&profile.prototype);
            let node = if let Some(&node) = nodes.get(cell as usize) {
                Some(node)
            } else if is_unused && (profile.is_single || !self.is_exact) {
                Some(profile.prototype)
            } else {
                let origin = if self.is_exact { Origin::One } else { Origin::Many };
                self.tableau.add_entity(origin, &profile.seeds).ok()
            };
            let end = start + (profile.size - cell).div_ceil(cells);
            let content = Content::Entities { profile: number, first: profile.start + cell, stride: cells };
            self.push(Cell { node, positions: start..end, content });
            start = end;
        }
        self.profile_cells.push(first_cell..self.cells.len());
    }

    fn push(&mut self, cell: Cell) {
        let earlier = cell.node.and_then(|node| self.node_cells.insert(node, CellId(self.cells.len())));
        assert!(earlier.is_none(), "a node stands for one cell");
        self.cells.push(cell);
    }

    /// The cells of generated entities. Those of individuals follow.
    pub(super) fn entity_cells(&self) -> impl Iterator<Item = CellId> + use<> {
        (0..self.profile_cells.last().map_or(0, |cells| cells.end)).map(CellId)
    }

    /// The cells of some profiles, in a random order.
    pub(super) fn cells_of(&mut self, members: &Members) -> Rc<[CellId]> {
        let Self { shuffled, profile_cells, rng, .. } = self;
        // `Membership` keeps every set alive, so an address names one set.
        Rc::clone(shuffled.entry(Rc::as_ptr(members)).or_insert_with(|| {
            let mut cells: Vec<_> =
                members.iter().flat_map(|&profile| profile_cells[profile].clone()).map(CellId).collect();
            rng.shuffle(&mut cells);
            cells.into()
        }))
    }

    /// The cells that are in all of `classes`: those of generated entities, or for a closed class, individuals.
    pub(super) fn candidates(&mut self, classes: &[Concept]) -> Rc<[CellId]> {
        let members = self.membership.of_all(&self.tableau, classes);
        if !members.is_empty() {
            return self.cells_of(&members);
        }
        let holds = |cell: &Cell| {
            cell.node.is_some_and(|node| classes.iter().all(|&class| self.tableau.holds(node, class)))
        };
        (self.entity_cells().count()..self.cells.len())
            .filter(|&cell| holds(&self.cells[cell]))
            .map(CellId)
            .collect()
    }

    /// The cells that may be at one end of a relation.
    pub(super) fn cells_at(&mut self, id: RelationId, end: usize) -> Rc<[CellId]> {
        let relation = &self.relations[id];
        if relation.narrowing[end].is_guessed || !relation.narrowing[end].ruled.is_empty() {
            return self.cells_of(relation.end(end));
        }
        let classes = self.membership.named_domain(&self.tableau, relation.role_at(end));
        self.candidates(&classes)
    }

    pub(super) fn is_full(&self, cell: CellId, role: Role) -> bool {
        self[cell].node.is_none_or(|node| self.tableau.is_full(node, role))
    }

    /// The link that already says that `from` has a `role` edge to `to`.
    pub(super) fn link_implying(&self, from: CellId, role: Role, to: CellId) -> Option<usize> {
        self.pairs.get(&unordered([from, to]))?.iter().copied().find(|&link| {
            let Link { relation, ends, .. } = self.links[link];
            let written = self.relations[relation].role();
            self.tableau.logic.roles.implies(if ends[0] == from { written } else { written.inverse() }, role)
        })
    }

    /// Adds a link if it is new, usual and consistent, and returns its number.
    pub(super) fn link(&mut self, relation: RelationId, ends: [CellId; 2], closure: u32) -> Option<usize> {
        let is_unusual = |end: usize| {
            let (relation, cell) = (&self.relations[relation], ends[end]);
            let is_strict = relation.narrowing[end].is_guessed && !relation.narrowing[end].is_arbitrary;
            relation.single[end].is_some_and(|role| self.served.contains(&(cell, role)))
                || is_strict
                    && self[cell].profile().is_none_or(|it| relation.end(end).binary_search(&it).is_err())
        };
        if is_unusual(0) || is_unusual(1) {
            return None;
        }
        self.link_to_class(relation, ends, (1, Concept::THING), closure)
    }

    /// Adds a link that a restriction calls for, after which the cell at one end must be in a class.
    pub(super) fn link_to_class(
        &mut self,
        relation: RelationId,
        ends: [CellId; 2],
        (end, class): (usize, Concept),
        closure: u32,
    ) -> Option<usize> {
        let (role, [from, to]) = (self.relations[relation].role(), ends);
        let (subject, object) = (self[from].node?, self[to].node?);
        let individuals = ends.iter().filter(|&&cell| self[cell].profile().is_none()).count();
        let is_known = match self.tableau.edge_is_derived(subject, role, object) {
            Some(derived) => derived || individuals == 2 || self.link_implying(from, role, to).is_some(),
            None => false,
        };
        // Through an individual, a chain would join every entity of one cell to every entity of another.
        let would_fan_out = individuals > 0 && !self.is_exact && self.tableau.logic.feeds_count[role.index()];
        if from == to || is_known || would_fan_out || self.is_unwanted(relation, ends) {
            return None;
        }
        let edge = if end == 1 { (subject, role, object) } else { (object, role.inverse(), subject) };
        match self.tableau.add_edge(edge, class, closure) {
            Ok(()) => Some(self.record(relation, ends)),
            Err(refusal) => {
                self.refusals[relation.0] = Some(refusal);
                None
            }
        }
    }

    /// Adds a link for an edge that the model has.
    pub(super) fn record(&mut self, relation: RelationId, ends: [CellId; 2]) -> usize {
        let Relation { single, tree, .. } = self.relations[relation];
        self.served.extend((0..2).filter_map(|end| Some((ends[end], single[end]?))));
        (0..2).for_each(|end| self.neighbours.entry(ends[end]).or_default().push(ends[1 - end]));
        if let Some((role, below)) = tree {
            self.above.entry((role, ends[below])).or_default().push(ends[1 - below]);
        }
        self.pairs.entry(unordered(ends)).or_default().push(self.links.len());
        self.links.push(Link { relation, ends, demands: [Demand::None; 2] });
        self.links.len() - 1
    }

    /// What a link can hold, as the model stands. Later links can bring in cardinalities that lower it.
    pub(super) fn capacity_of(&self, link: usize) -> LinkCapacity {
        let Link { relation, ends, .. } = self.links[link];
        let (logic, role) = (&self.tableau.logic, self.relations[relation].role());
        let [subjects, objects] = ends.map(|cell| self[cell].size());
        let counts = |a: CellId, b: CellId| {
            self[a].node.zip(self[b].node).is_some_and(|(a, b)| self.tableau.counts(a, b))
        };
        let (subjects_once, objects_once) = (counts(ends[0], ends[1]), counts(ends[1], ends[0]));
        let is_counted = subjects_once || objects_once || logic.feeds_count[role.index()];
        // A cardinality counts a neighbour once however many links lead to it, so those links must agree.
        let must_agree =
            is_counted && self.pairs[&unordered(ends)].len() > 1 && (objects > 1 || objects_once);
        // Likewise where a chain carries the link into a role that is counted: two objects for one subject
        // would be two inferred neighbours, where the tableau saw one.
        if ends[0] == ends[1] || must_agree || logic.feeds_count[role.index()] {
            let twins = subjects.min(objects);
            return LinkCapacity {
                subjects: twins,
                cap: 1,
                capacity: twins,
                pick: Pick::Twin,
                objects_once: false,
                is_counted,
            };
        }
        let [subjects_once, objects_once] = [(0, subjects_once), (1, objects_once)].map(|(end, is_once)| {
            is_once || self.relations[relation].single[end].is_some() && self[ends[end]].profile().is_some()
        });
        // The window keeps closures small. Consistency does not rest on it.
        let is_chained = !logic.roles[role].uses.is_empty() && objects > self.window && !objects_once;
        let (pick, width) =
            if is_chained { (Pick::Nearby(self.window), self.window) } else { (Pick::Anywhere, objects) };
        let cap = if subjects_once { 1 } else { width.min(MAX_DEGREE) };
        let capacity = subjects.saturating_mul(cap).min(if objects_once { objects } else { u64::MAX });
        LinkCapacity { subjects, cap, capacity, pick, objects_once, is_counted }
    }
}
