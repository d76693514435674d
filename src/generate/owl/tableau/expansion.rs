//! The tableau's rules without counting: what a node must also have once it has a concept or an edge, and
//! when that is a clash.

use std::sync::Arc;

use super::dependencies::Dependencies;
use super::nodes::Edge;
use super::search::{Alternative, Check, Task};
use super::{Cause, NodeId, Origin, Step, Tableau};
use crate::generate::owl::axioms::{Atom, Concept, Form, Role};

impl Tableau {
    pub(super) fn create(&mut self, origin: Origin) -> Step<NodeId> {
        let id = self.nodes.create(origin);
        self.revisit(id);
        (0..self.logic.global.len())
            .try_for_each(|index| self.add(id, self.logic.global[index], Dependencies::NONE))?;
        Ok(id)
    }

    pub(super) fn add(&mut self, id: NodeId, concept: Concept, depends_on: Dependencies) -> Step {
        if self.nodes[id].fact(concept).is_some() {
            return Ok(());
        }
        if let Some(opposite) = self.nodes[id].fact(!concept) {
            return self.clash(Cause::Both(concept), &[depends_on, opposite]);
        }
        self.nodes.add_fact(id, concept, depends_on);
        self.schedule(Task::Concept(id, concept));
        self.revisit(id);
        Ok(())
    }

    pub(super) fn connect(
        &mut self,
        from: NodeId,
        role: Role,
        to: NodeId,
        depends_on: Dependencies,
        derived: bool,
    ) -> bool {
        let is_new = self.edge(from, role, to).is_none();
        if is_new {
            for (from, role, to) in [(from, role, to), (to, role.inverse(), from)] {
                let index = self.nodes.add_edge(from, role, to, depends_on, derived);
                self.schedule(Task::Edge(from, index));
                if self.nodes[from].parent().is_some() {
                    self.revisit(from);
                }
            }
        }
        is_new
    }

    /// The dependencies of an edge, if the model has it. A reflexive role's loops are not stored.
    pub(super) fn edge(&self, from: NodeId, role: Role, to: NodeId) -> Option<Dependencies> {
        if from == to && self.logic.roles[role].reflexive {
            return Some(Dependencies::NONE);
        }
        self.nodes[from]
            .edges_to(to)
            .find(|edge| self.logic.roles.implies(edge.role, role))
            .map(|edge| edge.depends_on)
    }

    /// Each `role` neighbour once, with the dependencies of the edge.
    pub(super) fn neighbours(&self, id: NodeId, role: Role) -> Vec<(NodeId, Dependencies)> {
        let roles = &self.logic.roles;
        let edges = self.nodes[id]
            .edges
            .iter()
            .filter(|e| roles.implies(e.role, role) && self.nodes[e.to].is_alive());
        let own = roles[role].reflexive.then_some((id, Dependencies::NONE));
        let mut neighbours: Vec<_> =
            own.into_iter().chain(edges.map(|edge| (edge.to, edge.depends_on))).collect();
        neighbours.sort_by_key(|neighbour| neighbour.0);
        neighbours.dedup_by_key(|neighbour| neighbour.0);
        neighbours
    }

    pub(super) fn dependencies_of(&self, id: NodeId, concept: Concept) -> Dependencies {
        self.nodes[id].fact(concept).unwrap_or(Dependencies::ASSUMED)
    }

    pub(super) fn expand(&mut self, id: NodeId, concept: Concept) -> Step {
        let depends_on = self.dependencies_of(id, concept);
        if self.logic.bounds_everything(concept) {
            return self.clash(Cause::TopProperty, &[depends_on, Dependencies::ASSUMED]);
        }
        match self.logic.concepts.form(concept).clone() {
            Form::Thing | Form::Nothing | Form::NotAtom(_) => {}
            Form::Atom(atom) => self.expand_atom(id, atom, depends_on)?,
            Form::And(members) => members.iter().try_for_each(|&member| self.add(id, member, depends_on))?,
            Form::AtMost(0, role, filler) => self.expand_all(id, concept, role, !filler)?,
            Form::Or(_) | Form::AtMost(..) => self.check_later(Check::Concept(id, concept)),
            Form::AtLeast(1, role, filler)
                if let Some(value) = self.logic.concepts.as_atom(filler)
                    && self.logic.axioms.is_individual(value) =>
            {
                let (value, merged) =
                    self.resolve(value).map_err(|aside| self.dependencies.union(aside, depends_on))?;
                let depends_on = self.dependencies.union(depends_on, merged);
                self.connect(id, role, value, depends_on, false);
            }
            // The witness comes later. Adding the domain now makes alike nodes look alike sooner.
            Form::AtLeast(_, role, _) => self.add_domain(id, role, depends_on)?,
            Form::Loop(role) => _ = self.connect(id, role, id, depends_on, false),
            Form::NoLoop(role) => {
                if let Some(edge) = self.edge(id, role, id) {
                    return self.clash(Cause::Loop(role), &[depends_on, edge]);
                }
            }
            Form::DataAtLeast(_, property, range) => {
                // A rule sees only values that are known, as those of a small range may be.
                if let Some(rule) = self.edge_ban(property, [id; 2])
                    && self.logic.axioms.space(range).count().is_some()
                {
                    return self.clash(Cause::Rule(rule), &[depends_on, Dependencies::ASSUMED]);
                }
                self.add_domain(id, property.role(), depends_on)?;
                self.check_later(Check::Literals(id));
            }
            Form::DataAtMost(..) => self.check_later(Check::Literals(id)),
        }
        Ok(())
    }

    pub(super) fn add_domain(&mut self, id: NodeId, role: Role, depends_on: Dependencies) -> Step {
        (0..self.logic.domain(role).len())
            .try_for_each(|index| self.add(id, self.logic.domain(role)[index], depends_on))
    }

    fn expand_atom(&mut self, id: NodeId, atom: Atom, depends_on: Dependencies) -> Step {
        if let Some(other) = self.disjoint_atom(id, atom) {
            let other_depends_on = self.dependencies_of(id, self.logic.concepts.of(other));
            return self.clash(Cause::Disjoint(atom, other), &[depends_on, other_depends_on]);
        }
        for index in 0..self.logic.atom(atom).implies.len() {
            self.add(id, self.logic.atom(atom).implies[index], depends_on)?;
        }
        let concept = self.logic.concepts.of(atom);
        if let Some(rule) = self.class_ban(concept, id) {
            return self.clash(Cause::Rule(rule), &[depends_on, Dependencies::ASSUMED]);
        }
        if self.logic.atom(atom).in_union {
            self.recheck(id, |form| matches!(form, Form::Or(members) if members.contains(&!concept)));
        }
        if self.logic.atom(atom).in_limit {
            let mut neighbours: Vec<NodeId> =
                self.nodes[id].edges.iter().map(|edge| edge.to).chain([id]).collect();
            neighbours.extend(self.all_rule_edges(id).iter().flat_map(|edges| edges.to.iter()));
            for neighbour in neighbours {
                self.recheck(
                    neighbour,
                    |form| matches!(*form, Form::AtMost(1.., _, filler) if filler == concept),
                );
            }
        }
        if self.logic.atom(atom).key.is_some() {
            self.check_later(Check::Literals(id));
        }
        if self.logic.axioms.is_individual(atom) { self.identify(id, atom, depends_on) } else { Ok(()) }
    }

    fn recheck(&mut self, id: NodeId, affected: impl Fn(&Form) -> bool) {
        for index in 0..self.nodes[id].label.len() {
            let concept = self.nodes[id].label[index];
            if affected(self.logic.concepts.form(concept)) {
                self.check_later(Check::Concept(id, concept));
            }
        }
    }

    /// An atom of the node that is disjoint from `atom`.
    fn disjoint_atom(&self, id: NodeId, atom: Atom) -> Option<Atom> {
        let rules = self.logic.atom(atom);
        if rules.disjoint.is_empty() && rules.groups.is_empty() {
            return None;
        }
        let shares_group =
            |other| self.logic.atom(other).groups.iter().any(|group| rules.groups.contains(group));
        let mut atoms =
            self.nodes[id].label.iter().filter_map(|&concept| self.logic.concepts.as_atom(concept));
        atoms.find(|&other| {
            other != atom && (rules.disjoint.binary_search(&other).is_ok() || shares_group(other))
        })
    }

    fn expand_all(&mut self, id: NodeId, restriction: Concept, role: Role, class: Concept) -> Step {
        let depends_on = self.dependencies_of(id, restriction);
        for (neighbour, edge) in self.neighbours(id, role) {
            let depends_on = self.dependencies.union(depends_on, edge);
            self.add(neighbour, class, depends_on)?;
        }
        self.restrict_rule_edges(id, role, class, depends_on)?;
        let facts = &self.logic.roles[role];
        if facts.sources.is_empty() || facts.irregular {
            return Ok(());
        }
        self.logic
            .unroll(restriction, role, class)
            .iter()
            .try_for_each(|&step| self.add(id, step, depends_on))
    }

    pub(super) fn choose_member(&mut self, id: NodeId, union: Concept, members: &[Concept]) -> Step {
        let (node, concepts) = (&self.nodes[id], &self.logic.concepts);
        // An atom that is absent is false for now. If it arrives, this check runs again.
        let is_absent_atom = |concept| concepts.as_atom(concept).is_some() && node.fact(concept).is_none();
        if members.iter().any(|&member| node.fact(member).is_some() || is_absent_atom(!member)) {
            return Ok(());
        }
        let (mut open, mut dependencies) = (Vec::new(), vec![self.dependencies_of(id, union)]);
        for &member in members {
            match node.fact(!member) {
                Some(depends_on) => dependencies.push(depends_on),
                None => open.push(member),
            }
        }
        if open.is_empty() {
            return self.clash(Cause::Both(members[0]), &dependencies);
        }
        // Named nodes choose at random, for variety. Witnesses choose alike, so that they block each other.
        let first = if node.parent().is_none() { self.rng.index(open.len()) } else { 0 };
        open.rotate_left(first);
        // Witnesses are the costly part of a model, so members that call for none go first.
        open.sort_by_key(|&member| matches!(concepts.form(member), Form::AtLeast(..)));
        let depends_on = self.depends_on_all(&dependencies);
        self.choose(open.into_iter().map(|member| Alternative::Add(id, member)).collect(), depends_on, None)
    }

    /// Applies the rules of one direction of a new edge.
    pub(super) fn follow(&mut self, id: NodeId, edge: Edge) -> Step {
        let Edge { role, to, depends_on, .. } = edge;
        if !self.nodes[to].is_alive() {
            return Ok(());
        }
        let roles = Arc::clone(&self.logic.roles);
        if id == to && roles[role].irreflexive {
            return self.clash(Cause::Loop(role), &[depends_on]);
        }
        if let Some(rule) = self.edge_ban(role.property(), [id, to]) {
            return self.clash(Cause::Rule(rule), &[depends_on, Dependencies::ASSUMED]);
        }
        if let Some(cause) = self.clash_with_rules(id, role, to) {
            return self.clash(cause, &[depends_on, Dependencies::ASSUMED]);
        }
        for &excluded in &roles[role].excluded {
            if let Some(other) =
                self.edge(id, excluded, to).or(roles[excluded].universal.then_some(Dependencies::NONE))
            {
                return self.clash(Cause::DisjointRoles(role, excluded), &[depends_on, other]);
            }
        }
        self.add_domain(id, role, depends_on)?;
        for index in 0..self.nodes[id].label.len() {
            let concept = self.nodes[id].label[index];
            match *self.logic.concepts.form(concept) {
                Form::AtMost(0, above, filler) if roles.implies(role, above) => {
                    let depends_on = self.depends_on_all(&[depends_on, self.dependencies_of(id, concept)]);
                    self.add(to, !filler, depends_on)?;
                }
                Form::AtMost(_, above, _) if roles.implies(role, above) => {
                    self.check_later(Check::Concept(id, concept))
                }
                Form::NoLoop(above) if id == to && roles.implies(role, above) => {
                    return self.clash(Cause::Loop(above), &[depends_on, self.dependencies_of(id, concept)]);
                }
                _ => {}
            }
        }
        self.follow_chains(id, edge)
    }
}
