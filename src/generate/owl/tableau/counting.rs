//! Maximum cardinalities, and the merging of nodes that they and individuals force.

use super::dependencies::Dependencies;
use super::nodes::Status;
use super::search::{Alternative, Check};
use super::{Cause, Maximum, Merging, NodeId, Origin, Step, Tableau};
use crate::generate::owl::axioms::{Atom, Concept, Form, Role, Sort};

/// Whether a node is in the class that a cardinality counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Membership {
    In(Dependencies),
    Out,
    Open,
}

impl Tableau {
    pub(super) fn membership(&self, id: NodeId, class: Concept) -> Membership {
        match self.nodes[id].fact(class) {
            Some(depends_on) => Membership::In(depends_on),
            None if self.logic.concepts.as_atom(class).is_some() => Membership::Out,
            None if self.nodes[id].fact(!class).is_some() => Membership::Out,
            None => Membership::Open,
        }
    }

    pub(super) fn limits(&self, id: NodeId) -> impl Iterator<Item = Maximum> {
        self.nodes[id].label.iter().filter_map(|&concept| match *self.logic.concepts.form(concept) {
            Form::AtMost(limit @ 1.., role, filler) => Some(Maximum { limit, role, filler }),
            _ => None,
        })
    }

    /// Whether a maximum cardinality on `id` counts `other`.
    pub(crate) fn counts(&self, id: NodeId, other: NodeId) -> bool {
        (self.limits(id)).any(|Maximum { role, filler, .. }| {
            self.edge(id, role, other).is_some() && self.membership(other, filler) != Membership::Out
        })
    }

    /// Whether a maximum cardinality surely leaves `id` no room for a `role` edge to a new neighbour.
    pub(crate) fn is_full(&self, id: NodeId, role: Role) -> bool {
        self.limits(id).any(|Maximum { limit, role: above, filler }| {
            let is_named =
                |(neighbour, _): &(NodeId, Dependencies)| self.nodes[*neighbour].parent().is_none();
            filler == Concept::THING
                && self.logic.roles.implies(role, above)
                && self.neighbours(id, above).into_iter().filter(is_named).count() as u64
                    >= u64::from(limit).saturating_sub(self.used_by_rules(id, above, filler).0)
        })
    }

    /// Whether `other` is a neighbour of `id` exactly once in every copy of the model's parts.
    ///
    /// A witness is copied with its parent and into the nodes that it blocks, so only its own family may
    /// rely on it.
    pub(super) fn is_reliable(&self, id: NodeId, other: NodeId) -> bool {
        let parent = self.nodes[other].parent();
        parent.is_none() || parent == Some(id) || other == id || self.nodes[id].parent() == Some(other)
    }

    /// Whether a maximum at `id` may count `other` as one neighbour. A node that exists once is not copied
    /// with its neighbours, so it would see every entity of a cell and not one.
    fn may_count(&self, id: NodeId, other: NodeId) -> bool {
        let exists_once = matches!(self.nodes[id].origin, Origin::Individual(_) | Origin::One);
        self.is_reliable(id, other) && !(exists_once && self.nodes[other].origin == Origin::Many)
    }

    pub(super) fn enforce_limit(
        &mut self,
        id: NodeId,
        concept: Concept,
        Maximum { limit, role, filler }: Maximum,
    ) -> Step {
        let (used, mut dependencies) = self.used_by_rules(id, role, filler);
        dependencies.push(self.dependencies_of(id, concept));
        let Some(room) = u64::from(limit).checked_sub(used).map(|room| room as usize) else {
            return self.clash(Cause::TooMany(limit, role), &dependencies);
        };
        let mut counted = self.neighbours(id, role);
        counted.retain(|&(neighbour, _)| self.membership(neighbour, filler) != Membership::Out);
        if let Some(&stranger) = counted.iter().find(|(neighbour, _)| !self.may_count(id, *neighbour)) {
            counted = vec![stranger];
        } else if counted.len() <= room {
            return Ok(());
        }
        let again = Some(Check::Concept(id, concept));
        for &(neighbour, edge) in &counted {
            let Membership::In(member) = self.membership(neighbour, filler) else {
                return self.choose(
                    [!filler, filler].map(|side| Alternative::Add(neighbour, side)).into(),
                    Dependencies::NONE,
                    again,
                );
            };
            dependencies.extend([edge, member]);
        }
        if counted.len() == 1 && room > 0 {
            dependencies.push(Dependencies::ASSUMED);
            return self.clash(Cause::Bounded(role), &dependencies);
        }
        // Among any `room + 1` neighbours two must be one. Named nodes come first, so that one of them
        // takes a witness's place if it can.
        counted.sort_by_key(|&(neighbour, _)| (self.nodes[neighbour].parent().is_some(), neighbour));
        counted.truncate(room + 1);
        let is_forced = limit == 1 && dependencies.iter().all(|&depends_on| depends_on == Dependencies::NONE);
        let mut merges = Vec::new();
        for (index, &(a, _)) in counted.iter().enumerate() {
            for &(b, _) in counted[index + 1..].iter().rev() {
                self.steps += 1;
                match self.way_to_merge(a, b, is_forced) {
                    Ok((from, into)) => merges.push(Alternative::Merge { from, into }),
                    Err(depends_on) => dependencies.push(depends_on),
                }
            }
        }
        if merges.is_empty() {
            return self.clash(Cause::TooMany(limit, role), &dependencies);
        }
        let depends_on = self.depends_on_all(&dependencies);
        self.choose(merges, depends_on, again)
    }

    /// Which node would go into which, or else why they are different.
    fn way_to_merge(&mut self, a: NodeId, b: NodeId, is_forced: bool) -> Step<(NodeId, NodeId)> {
        let (first, second) = (&self.nodes[a], &self.nodes[b]);
        for &(group, depends_on) in &first.groups {
            if let Some(&(_, other)) = second.groups.iter().find(|(other, _)| *other == group) {
                return Err(self.dependencies.union(depends_on, other));
            }
        }
        let is_blank = |atom| self.logic.axioms.sort(atom) == Some(Sort::BlankIndividual);
        let may_merge = |atoms: [Atom; 2]| match self.merging {
            Merging::Never => false,
            Merging::IfForced => is_forced || atoms.into_iter().any(is_blank),
            Merging::Freely => true,
        };
        match (first.origin, second.origin) {
            (Origin::Witness(_), Origin::Witness(_)) => Ok((a.max(b), a.min(b))),
            (Origin::Witness(_), _) => Ok((a, b)),
            (_, Origin::Witness(_)) => Ok((b, a)),
            (Origin::Individual(atom), Origin::Individual(other)) if may_merge([atom, other]) => {
                Ok(if is_blank(atom) { (a, b) } else { (b, a) })
            }
            _ => Err(Dependencies::ASSUMED),
        }
    }

    /// The node that an individual has become, and what that depends on.
    pub(super) fn resolve(&mut self, individual: Atom) -> Step<(NodeId, Dependencies)> {
        if self.set_aside.contains(&individual) {
            return self.clash(Cause::SetAside(individual), &[Dependencies::ASSUMED]);
        }
        let (mut id, mut depends_on) = (self.individuals[&individual], Dependencies::NONE);
        while let Status::Merged(into, merge) = self.nodes[id].status {
            (id, depends_on) = (into, self.dependencies.union(depends_on, merge));
        }
        Ok((id, depends_on))
    }

    /// Makes `id` the same node as `individual`.
    pub(super) fn identify(&mut self, id: NodeId, individual: Atom, depends_on: Dependencies) -> Step {
        let (target, earlier) =
            self.resolve(individual).map_err(|aside| self.dependencies.union(aside, depends_on))?;
        if target == id {
            return Ok(());
        }
        match self.way_to_merge(id, target, depends_on == Dependencies::NONE && earlier == Dependencies::NONE)
        {
            Ok((from, into)) => {
                let depends_on = self.dependencies.union(depends_on, earlier);
                self.merge(from, into, depends_on)
            }
            Err(different) => self.clash(Cause::Identity(individual), &[depends_on, earlier, different]),
        }
    }

    pub(super) fn merge(&mut self, from: NodeId, into: NodeId, depends_on: Dependencies) -> Step {
        self.remove(from, Status::Merged(into, depends_on));
        for index in 0..self.nodes[from].label.len() {
            let concept = self.nodes[from].label[index];
            let depends_on = self.depends_on_all(&[depends_on, self.dependencies_of(from, concept)]);
            self.add(into, concept, depends_on)?;
        }
        for edge in self.nodes[from].edges.clone() {
            let to = if edge.to == from { into } else { edge.to };
            if self.nodes[to].is_alive() {
                let depends_on = self.dependencies.union(depends_on, edge.depends_on);
                self.connect(into, edge.role, to, depends_on, edge.derived);
            }
        }
        for (group, member) in self.nodes[from].groups.clone() {
            let depends_on = self.dependencies.union(depends_on, member);
            self.nodes.join_group(into, group, depends_on);
        }
        Ok(())
    }

    /// Takes a node and the witnesses below it out of the model.
    fn remove(&mut self, id: NodeId, status: Status) {
        let mut pending = vec![(id, status)];
        while let Some((id, status)) = pending.pop() {
            self.nodes.remove(id, status);
            self.revisit(id);
            let children = self.nodes[id].children.iter().filter(|&&child| self.nodes[child].is_alive());
            pending.extend(children.map(|&child| (child, Status::Pruned)));
            for index in 0..self.nodes[id].edges.len() {
                self.revisit(self.nodes[id].edges[index].to);
            }
        }
    }
}
