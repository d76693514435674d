//! Makes the witnesses that minimum cardinalities call for, and stops where the model repeats.
//!
//! One witness is expanded for each signature. Any other with that signature is *blocked*: in the model
//! it takes copies of the representative's children. A signature holds the label and all that the
//! node's cardinalities can see of its parent, which is what those copies depend on.

use super::counting::Membership;
use super::dependencies::Dependencies;
use super::{Cause, NodeId, Origin, STEPS, Step, Tableau};
use crate::generate::owl::axioms::{Concept, Form, Role};

/// The greatest minimum cardinality for which witnesses are made.
const MAX_WITNESSES: u32 = STEPS as u32 / 100;

impl Tableau {
    pub(super) fn expand_or_block(&mut self, id: NodeId) -> Step {
        self.refresh_signature(id);
        if !self.nodes[id].is_alive() {
            return Ok(());
        }
        if let Some(parent) = self.nodes[id].parent()
            && !self.is_expanded(id)
        {
            if self.refresh_signature(parent) {
                self.revisit(parent);
            }
            if !self.is_expanded(parent) {
                return Ok(());
            }
            if let Some(representative) = self.nodes.representative(self.nodes[id].signature) {
                self.nodes.block(id, representative);
                return Ok(());
            }
            // An earlier witness had this signature until it made its choices. Expanding this one before it has
            // made them too would lead to another that has not, and so on without end.
            if self.nodes.was_represented(self.nodes[id].signature) && self.wait_for_choices(id) {
                return Ok(());
            }
            self.nodes.represent(id);
            self.revisit_children(id);
        }
        for index in 0..self.nodes[id].label.len() {
            let concept = self.nodes[id].label[index];
            if let Form::AtLeast(count, role, filler) = *self.logic.concepts.form(concept) {
                self.make_witnesses(id, count, role, filler, self.dependencies_of(id, concept))?;
            }
        }
        Ok(())
    }

    fn is_expanded(&self, id: NodeId) -> bool {
        self.nodes[id].parent().is_none() || self.nodes.representative(self.nodes[id].signature) == Some(id)
    }

    fn revisit_children(&mut self, id: NodeId) {
        for index in 0..self.nodes[id].children.len() {
            self.revisit(self.nodes[id].children[index]);
        }
    }

    /// Returns whether it changed.
    fn refresh_signature(&mut self, id: NodeId) -> bool {
        let signature = self.signature(id);
        let changed = signature != self.nodes[id].signature;
        if changed {
            self.nodes.set_signature(id, signature);
            self.revisit_children(id);
            for index in 0..self.nodes[id].blocked.len() {
                self.revisit(self.nodes[id].blocked[index]);
            }
        }
        changed
    }

    fn signature(&self, id: NodeId) -> u64 {
        let node = &self.nodes[id];
        if !node.is_alive() {
            return 0;
        }
        let Some(parent) = node.parent() else { return node.label_hash };
        let seen_of_parent =
            node.label.iter().filter_map(|&concept| match *self.logic.concepts.form(concept) {
                Form::AtLeast(_, role, filler) | Form::AtMost(1.., role, filler) => {
                    self.edge(id, role, parent)?;
                    match self.membership(parent, filler) {
                        Membership::In(_) => Some(shards::hash(1, concept.hash())),
                        Membership::Open => Some(shards::hash(2, concept.hash())),
                        Membership::Out => None,
                    }
                }
                _ => None,
            });
        seen_of_parent.fold(node.label_hash, |signature, seen| signature ^ seen)
    }

    fn make_witnesses(
        &mut self,
        id: NodeId,
        count: u32,
        role: Role,
        filler: Concept,
        depends_on: Dependencies,
    ) -> Step {
        let serves = |to: NodeId| self.nodes[to].fact(filler).is_some() && self.is_reliable(id, to);
        if self.neighbours(id, role).into_iter().filter(|&(to, _)| serves(to)).count() >= count as usize {
            return Ok(());
        }
        if self.is_met_by_rule(id, count, role, filler, depends_on)? {
            return Ok(());
        }
        if count > MAX_WITNESSES {
            return self.clash(Cause::Effort, &[depends_on, Dependencies::ASSUMED]);
        }
        let group = self.nodes.next_id();
        for _ in 0..count {
            let witness = self.create(Origin::Witness(id))?;
            self.connect(id, role, witness, depends_on, false);
            self.add(witness, filler, depends_on)?;
            if count > 1 {
                self.nodes.join_group(witness, group, depends_on);
            }
        }
        Ok(())
    }
}
