//! Walks paths through a partial template, and keeps the number of their values within bounds.

use rustc_hash::FxHashSet;

use super::partial::{Dependencies, Fact, Leaf, Queue, VertexId};
use super::search::{Attachment, Move, OPTIONAL_DEPTH, Open, Outcome, Solver};
use crate::common::sorted;
use crate::generate::shacl::logic::{Formula, FormulaId};
use crate::generate::shacl::model::{PathId, Role};

/// The most nodes in a template, and the furthest that one may be from the root.
const NODES: usize = 1024;
const DEPTH: u32 = 24;
/// Up to this many missing values, they may come from different sources.
const SINGLES: u32 = 12;
/// The most values that are gathered one by one along a path of several steps.
const GATHERED: u32 = 128;
/// The most existing vertices that are tried for one edge.
const TRIED: usize = 6;

/// Where a path leads from a node.
#[derive(Default)]
pub(super) struct Walk {
    /// Its values, sorted.
    pub ends: Vec<VertexId>,
    /// Each vertex on the way, with what remains of the path there.
    pub stops: Vec<(VertexId, PathId)>,
    pub depends_on: Dependencies,
    /// Whether it goes on from a leaf that may be absent.
    pub is_uncertain: bool,
}

impl Solver<'_, '_> {
    /// With `certain`, leaves that may be absent are passed over.
    pub(super) fn walk(&mut self, from: VertexId, path: PathId, certain: bool) -> Walk {
        let mut walk = Walk { stops: vec![(from, path)], ..Walk::default() };
        let (mut seen, mut next) = (FxHashSet::from_iter([(from, path)]), 0);
        while let Some(&(vertex, path)) = walk.stops.get(next) {
            next += 1;
            walk.ends.extend(self.supply.logic.paths.may_stay(path).then_some(vertex));
            for &(role, rest) in self.supply.logic.paths.steps(path).iter() {
                for link in self.partial.neighbours(vertex, role) {
                    walk.depends_on |= link.depends_on;
                    walk.is_uncertain |= self.partial.is_optional(vertex);
                    if !(certain && self.partial.is_optional(link.to)) && seen.insert((link.to, rest)) {
                        walk.stops.push((link.to, rest));
                    }
                }
            }
        }
        self.supply.effort += walk.stops.len() as u64;
        walk.ends = sorted(walk.ends);
        walk
    }

    /// Walks, and has the fact checked again when the path gains an edge.
    pub(super) fn watch_walk(&mut self, fact: Fact, path: PathId) -> Walk {
        let walk = self.walk(fact.vertex, path, false);
        for &(vertex, rest) in &walk.stops {
            for &(role, _) in self.supply.logic.paths.steps(rest).iter() {
                self.partial.watch((vertex, Some(role)), Queue::Checks, fact);
            }
        }
        walk
    }

    pub(super) fn total(&self, vertices: &[VertexId]) -> u32 {
        vertices.iter().fold(0, |sum, &vertex| sum.saturating_add(self.partial.count(vertex)))
    }

    pub(super) fn at_most(&mut self, fact: Fact, count: u32, path: PathId, exempt: FormulaId) -> Outcome {
        let Walk { mut ends, depends_on, .. } = self.watch_walk(fact, path);
        ends.retain(|&end| !self.meets(end, exempt));
        if self.total(&ends) <= count {
            return Ok(());
        }
        let may_be_exempt = ends.iter().rev().filter(|_| exempt != FormulaId::FALSE);
        let moves = may_be_exempt.take(TRIED).map(|&end| Move::Assert(vec![(end, exempt)])).collect();
        let logic = &self.supply.logic;
        let mut formulas = self.partial.label(fact.vertex);
        formulas.retain(
            |&id| matches!(logic[id], Formula::AtLeast(_, on, _) | Formula::Reach(_, on, ..) if on == path),
        );
        formulas.push(fact.formula);
        Err(Open::new(moves, fact.depends_on | depends_on, formulas))
    }

    pub(super) fn at_least(&mut self, fact: Fact, count: u32, path: PathId, value: FormulaId) -> Outcome {
        let walk = self.walk(fact.vertex, path, true);
        let (met, others): (Vec<_>, Vec<_>) = walk.ends.iter().partition(|&&end| self.meets(end, value));
        let sure = met.iter().map(|&end| self.rule(end).map_or(self.partial.count(end), |rule| rule.least));
        let (missing, depends_on) =
            (sure.fold(count, u32::saturating_sub), fact.depends_on | walk.depends_on);
        let role = self.supply.logic.paths.role(path);
        if missing == 0 {
            // The values of one role are distinct already.
            for (index, &one) in met.iter().enumerate().filter(|_| role.is_none()) {
                met[..index].iter().for_each(|&other| self.keep_apart(one, other, depends_on));
            }
            return Ok(());
        }
        self.supply.effort += self.partial.nodes.len() as u64;
        let reuse = others.iter().take(TRIED).map(|&end| Move::Assert(vec![(end, value)]));
        let mut moves = Vec::new();
        if role.is_some_and(|role| self.is_settled(fact.vertex, role)) {
            moves.extend(reuse);
        } else if let Some(role) = role {
            moves.extend(self.branch_for_node(fact.vertex, role, value));
            let singly = (2..=SINGLES).contains(&missing).then_some(1);
            moves.extend([missing].into_iter().chain(singly).map(|count| {
                let to = Attachment::Leaf(Leaf { count, optional: false });
                Move::Attach { from: fact.vertex, role, to, value }
            }));
            moves.extend(reuse);
            let fits = self.partial.nodes.len() + missing as usize <= NODES;
            if fits {
                moves.extend(self.node_moves(fact.vertex, role, value));
            }
            self.met_limit |= !fits || self.partial[fact.vertex].depth >= DEPTH;
        } else if count <= GATHERED {
            moves.extend(reuse);
            moves.extend(self.extensions(&walk, |solver, from, role| {
                let to = Attachment::Leaf(Leaf { count: 1, optional: false });
                [vec![Move::Attach { from, role, to, value }], solver.node_moves(from, role, value)].concat()
            }));
        } else {
            self.met_limit = true;
        }
        Err(Open::new(moves, depends_on, vec![fact.formula]))
    }

    /// Ways of making a walk go further, from its newest nodes first. `last` gives the moves for a last step.
    pub(super) fn extensions(
        &mut self,
        walk: &Walk,
        last: impl Fn(&Self, VertexId, Role) -> Vec<Move>,
    ) -> Vec<Move> {
        let mut stops: Vec<_> =
            walk.stops.iter().copied().filter(|&(vertex, _)| !self.partial.is_leaf(vertex)).collect();
        stops.sort_by_key(|&(vertex, _)| std::cmp::Reverse(vertex));
        // The start is always tried, as it is where a new branch begins.
        stops.drain(TRIED.min(stops.len())..).for_each(drop);
        stops.extend(walk.stops.first().filter(|start| !stops.contains(start)));
        let (mut endings, mut detours) = (Vec::new(), Vec::new());
        for (from, path) in stops {
            for &(role, rest) in self.supply.logic.paths.steps(path).iter() {
                if self.supply.logic.paths.may_stay(rest) {
                    endings.extend(last(self, from, role));
                } else if self.may_grow(from, role) {
                    // A node on the way is of use only if the path goes on from it.
                    let value = self.supply.logic.at_least(1, rest, FormulaId::TRUE);
                    detours.push(Move::Attach { from, role, to: Attachment::Node, value });
                }
            }
        }
        [endings, detours].concat()
    }

    pub(super) fn may_grow(&self, from: VertexId, role: Role) -> bool {
        self.partial[from].depth < DEPTH && self.partial.nodes.len() < NODES && role != Role::TYPE
    }

    /// What a new value of `role` has to meet.
    pub(super) fn asked_of_value(&self, from: VertexId, role: Role, value: FormulaId) -> Vec<FormulaId> {
        let of_all =
            self.partial[from].facts.iter().filter_map(|fact| match self.supply.logic[fact.formula] {
                Formula::Every(on, value) if on == role => Some(value),
                _ => None,
            });
        [value].into_iter().chain(of_all).collect()
    }

    /// A leaf is tried first, so a branch that only a node can meet would never be taken. This gives it its turn.
    pub(super) fn branch_for_node(&mut self, from: VertexId, role: Role, value: FormulaId) -> Option<Move> {
        if self.partial[from].depth >= OPTIONAL_DEPTH || !self.may_grow(from, role) {
            return None;
        }
        let asked = self.supply.logic.and(self.asked_of_value(from, role, value));
        let branches = &self.supply.offers(asked, &[role.back()]).branches_for_nodes;
        let key = self.supply.logic.formula(Formula::Every(role, *branches.first()?));
        let branch = branches[self.variants.turn(key, branches.len() + 1).checked_sub(1)?];
        Some(Move::Attach { from, role, to: Attachment::Node, value: self.supply.logic.and([value, branch]) })
    }

    /// A new node as a value, or an edge to an old one, which is how a chain of required nodes ends.
    fn node_moves(&self, from: VertexId, role: Role, value: FormulaId) -> Vec<Move> {
        let asked = self.asked_of_value(from, role, value);
        let linked: FxHashSet<_> = self.partial.neighbours(from, role).iter().map(|link| link.to).collect();
        let (alike, unlike): (Vec<_>, Vec<_>) =
            (self.partial.nodes.iter().filter(|node| !linked.contains(node)))
                .partition(|&&node| asked.iter().all(|&formula| self.meets(node, formula)));
        // A chain of like nodes that cannot end in one of them ends in any other, rather than go on.
        let is_endless = self.partial[from].depth > 1 && alike.len() > 1;
        let [alike, unlike] = [alike, unlike]
            .map(|nodes| nodes.into_iter().take(TRIED).map(Attachment::Existing).collect::<Vec<_>>());
        let new = Vec::from_iter(self.may_grow(from, role).then_some(Attachment::Node));
        // A value of which nothing is asked starts no chain, so there is none to end.
        let ends_chain = self.partial[from].depth > 0
            && (asked.len() > 1 || value != FormulaId::TRUE || self.partial[from].depth > 2);
        let order = match (ends_chain, is_endless) {
            (false, _) => [new, alike, unlike],
            (true, false) => [alike, new, unlike],
            (true, true) => [alike, unlike, new],
        };
        order.into_iter().flatten().map(|to| Move::Attach { from, role, to, value }).collect()
    }
}
