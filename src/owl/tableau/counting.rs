//! Maximum cardinalities, and the merging of nodes that they and individuals force.

use super::blame::Blame;
use super::nodes::Fate;
use super::search::{Alternative, Check};
use super::{Cause, Merging, NodeId, Origin, Step, Tableau};
use crate::owl::axioms::{Atom, Concept, Form, Role, Sort};

/// Whether a node is in the class that a cardinality counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Membership {
    In(Blame),
    Out,
    Open,
}

impl Tableau {
    pub(super) fn membership(&self, id: NodeId, class: Concept) -> Membership {
        match self.nodes[id].fact(class) {
            Some(blame) => Membership::In(blame),
            None if self.logic.concepts.as_atom(class).is_some() => Membership::Out,
            None if self.nodes[id].fact(!class).is_some() => Membership::Out,
            None => Membership::Open,
        }
    }

    fn limits(&self, id: NodeId) -> impl Iterator<Item = (u32, Role, Concept)> {
        self.nodes[id].label.iter().filter_map(|&concept| match *self.logic.concepts.form(concept) {
            Form::AtMost(limit @ 1.., role, filler) => Some((limit, role, filler)),
            _ => None,
        })
    }

    /// Whether a maximum cardinality on `id` counts `other`.
    pub(crate) fn counts(&self, id: NodeId, other: NodeId) -> bool {
        (self.limits(id)).any(|(_, role, filler)| {
            self.edge(id, role, other).is_some() && self.membership(other, filler) != Membership::Out
        })
    }

    /// Whether a maximum cardinality surely leaves `id` no room for a `role` edge to a new neighbour.
    pub(crate) fn is_full(&self, id: NodeId, role: Role) -> bool {
        self.limits(id).any(|(limit, above, filler)| {
            let is_named = |(neighbour, _): &(NodeId, Blame)| self.nodes[*neighbour].parent().is_none();
            filler == Concept::THING
                && self.logic.roles.implies(role, above)
                && self.neighbours(id, above).into_iter().filter(is_named).count() >= limit as usize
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

    fn may_count(&self, id: NodeId, other: NodeId) -> bool {
        let exists_once = matches!(self.nodes[id].origin, Origin::Individual(_) | Origin::One);
        self.is_reliable(id, other) && !(exists_once && self.nodes[other].origin == Origin::Many)
    }

    pub(super) fn enforce_limit(
        &mut self,
        id: NodeId,
        concept: Concept,
        limit: (u32, Role, Concept),
    ) -> Step {
        let (limit, role, filler) = limit;
        let mut counted = self.neighbours(id, role);
        counted.retain(|&(neighbour, _)| self.membership(neighbour, filler) != Membership::Out);
        if let Some(&stranger) = counted.iter().find(|(neighbour, _)| !self.may_count(id, *neighbour)) {
            counted = vec![stranger];
        } else if counted.len() <= limit as usize {
            return Ok(());
        }
        let again = Some(Check::Concept(id, concept));
        let mut blames = vec![self.blame_for(id, concept)];
        for &(neighbour, edge) in &counted {
            let Membership::In(member) = self.membership(neighbour, filler) else {
                return self.choose(
                    [!filler, filler].map(|side| Alternative::Add(neighbour, side)).into(),
                    Blame::NONE,
                    again,
                );
            };
            blames.extend([edge, member]);
        }
        if counted.len() == 1 {
            blames.push(Blame::ASSUMED);
            return self.clash(Cause::Bounded(role), &blames);
        }
        // Among any `limit + 1` neighbours two must be one. Named nodes come first, so that one of them
        // takes a witness's place if it can.
        counted.sort_by_key(|&(neighbour, _)| (self.nodes[neighbour].parent().is_some(), neighbour));
        counted.truncate(limit as usize + 1);
        let is_forced = limit == 1 && blames.iter().all(|&blame| blame == Blame::NONE);
        let mut merges = Vec::new();
        for (index, &(a, _)) in counted.iter().enumerate() {
            for &(b, _) in counted[index + 1..].iter().rev() {
                self.steps += 1;
                match self.way_to_merge(a, b, is_forced) {
                    Ok((from, into)) => merges.push(Alternative::Merge { from, into }),
                    Err(blame) => blames.push(blame),
                }
            }
        }
        if merges.is_empty() {
            return self.clash(Cause::TooMany(limit, role), &blames);
        }
        let blame = self.blame_all(&blames);
        self.choose(merges, blame, again)
    }

    /// Which node would go into which, or else why they are different.
    fn way_to_merge(&mut self, a: NodeId, b: NodeId, is_forced: bool) -> Step<(NodeId, NodeId)> {
        let (first, second) = (&self.nodes[a], &self.nodes[b]);
        for &(group, blame) in &first.groups {
            if let Some(&(_, other)) = second.groups.iter().find(|(other, _)| *other == group) {
                return Err(self.blames.union(blame, other));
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
            _ => Err(Blame::ASSUMED),
        }
    }

    /// The node that an individual has become, and the blame for that.
    pub(super) fn resolve(&mut self, individual: Atom) -> Step<(NodeId, Blame)> {
        if self.set_aside.contains(&individual) {
            return self.clash(Cause::SetAside(individual), &[Blame::ASSUMED]);
        }
        let (mut id, mut blame) = (self.individuals[&individual], Blame::NONE);
        while let Fate::Merged(into, merge) = self.nodes[id].fate {
            (id, blame) = (into, self.blames.union(blame, merge));
        }
        Ok((id, blame))
    }

    /// Makes `id` the same node as `individual`.
    pub(super) fn identify(&mut self, id: NodeId, individual: Atom, blame: Blame) -> Step {
        let (target, earlier) = self.resolve(individual).map_err(|aside| self.blames.union(aside, blame))?;
        if target == id {
            return Ok(());
        }
        match self.way_to_merge(id, target, blame == Blame::NONE && earlier == Blame::NONE) {
            Ok((from, into)) => {
                let blame = self.blames.union(blame, earlier);
                self.merge(from, into, blame)
            }
            Err(different) => self.clash(Cause::Identity(individual), &[blame, earlier, different]),
        }
    }

    pub(super) fn merge(&mut self, from: NodeId, into: NodeId, blame: Blame) -> Step {
        self.remove(from, Fate::Merged(into, blame));
        for index in 0..self.nodes[from].label.len() {
            let concept = self.nodes[from].label[index];
            let blame = self.blame_all(&[blame, self.blame_for(from, concept)]);
            self.add(into, concept, blame)?;
        }
        for edge in self.nodes[from].edges.clone() {
            let to = if edge.to == from { into } else { edge.to };
            if self.nodes[to].is_alive() {
                let blame = self.blames.union(blame, edge.blame);
                self.connect(into, edge.role, to, blame, edge.derived);
            }
        }
        for (group, member) in self.nodes[from].groups.clone() {
            let blame = self.blames.union(blame, member);
            self.nodes.join_group(into, group, blame);
        }
        Ok(())
    }

    /// Takes a node and the witnesses below it out of the model.
    fn remove(&mut self, id: NodeId, fate: Fate) {
        let mut pending = vec![(id, fate)];
        while let Some((id, fate)) = pending.pop() {
            self.nodes.remove(id, fate);
            self.unsettle(id);
            let children = self.nodes[id].children.iter().filter(|&&child| self.nodes[child].is_alive());
            pending.extend(children.map(|&child| (child, Fate::Pruned)));
            for index in 0..self.nodes[id].edges.len() {
                self.unsettle(self.nodes[id].edges[index].to);
            }
        }
    }
}
