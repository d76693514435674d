//! Notes on the targets, properties and values that no template has.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::Reason;
use super::builder::Builder;
use crate::common::note::{Note, NoteKind};
use crate::common::sorted;
use crate::generate::shacl::logic::{Formula, Logic, Polarity};
use crate::generate::shacl::model::{Role, Target};
use crate::generate::shacl::solve::{Choice, Clash, Template, solve};
use crate::generate::shacl::supply::Request;

impl Builder<'_, '_> {
    pub(super) fn gaps(&mut self) -> Vec<Note> {
        let mut notes = self.literal_targets();
        notes.extend(self.impossible_links());
        notes.extend(self.supply.unused_values());
        notes.extend(self.resting_terms());
        // A class with a limit on its instances has them in the description of the class itself.
        let failed =
            self.pending.iter().filter(|family| family.templates.is_err() && family.request.name.is_none());
        let mut met = sorted(failed.map(|family| family.request));
        met.retain(|request| !self.members(request.formula, 1).is_empty());
        let logic = &self.supply.logic;
        for family in self.pending.iter().filter(|family| !met.contains(&family.request)) {
            let Reason::Goal(subject) = &family.reason else { continue };
            let templates = match &family.templates {
                Ok(templates) => templates,
                Err(clash) => {
                    notes.push(failure(subject, clash, logic));
                    continue;
                }
            };
            let used: FxHashSet<Role> = templates.iter().flat_map(Template::roles).collect();
            let unmet = templates.iter().flat_map(|template| &template.unmet);
            let unmet: BTreeMap<_, _> = unmet.map(|(role, clash)| (*role, clash)).collect();
            for (role, clash) in unmet.into_iter().filter(|(role, _)| !used.contains(role)) {
                let property = format!("the optional {} of {subject}", role.show(&logic.terms));
                notes.push(Note::new(NoteKind::LeftOut, property, clash.explain(logic)));
            }
        }
        notes
    }

    fn resting_terms(&self) -> Vec<Note> {
        let mut unused = self.supply.resting.clone();
        for template in self.templates() {
            let listed = template.choices().flat_map(|choice| match choice {
                Choice::List(constants) => &constants[..],
                _ => &[],
            });
            for term in
                template.roles().map(|role| role.predicate).chain(listed.map(|constant| constant.term))
            {
                unused.remove(&term);
            }
        }
        let Logic { terms, model, .. } = &self.supply.logic;
        let unused = unused
            .into_iter()
            .map(|term| terms.text(term))
            .filter(|iri| model.ontology.labels.is_deprecated(iri));
        unused.map(|iri| Note::new(NoteKind::LeftOut, iri, "it is deprecated")).collect()
    }

    /// Shapes without targets that describe an entity, and that could not be linked to because none conforms.
    fn impossible_links(&mut self) -> Vec<Note> {
        let logic = &self.supply.logic;
        let failed = self
            .pending
            .iter()
            .filter(|family| family.templates.is_err() && matches!(family.reason, Reason::Link));
        let shapes =
            failed.flat_map(|family| logic.conjuncts(&family.request.formula)).filter_map(|&id| match logic
                [id]
            {
                Formula::Shape(shape, Polarity::CONFORMS) => Some((id, shape)),
                _ => None,
            });
        let mut notes = Vec::new();
        for (formula, shape) in sorted(shapes) {
            let shape = self.supply.logic.model.shape(shape);
            if shape.iri.is_some() && shape.targets.is_empty() && self.supply.needs_edges(formula) {
                let clash = solve(self.supply, Request { name: None, formula }, None, false).err();
                notes.extend(clash.map(|clash| failure(&shape.name, &clash, &self.supply.logic)));
            }
        }
        notes
    }

    /// A literal that is a target conforms or not, whatever the graph.
    fn literal_targets(&mut self) -> Vec<Note> {
        let mut notes = Vec::new();
        for (target, shapes) in self.supply.logic.targets.clone() {
            let Target::Node(node) = target else { continue };
            let formula = self.supply.logic.targeted(target);
            if self.supply.logic.terms.literal(node).is_some() && !self.supply.literal_meets(node, formula) {
                let reason = "this literal is its target, and does not conform";
                notes.push(Note::new(NoteKind::Unsatisfiable, self.subject(target, &shapes), reason));
            }
        }
        notes
    }
}

fn failure(subject: &str, clash: &Clash, logic: &Logic) -> Note {
    let kind = if clash.gave_up { NoteKind::SizeNotReached } else { NoteKind::Unsatisfiable };
    Note::new(kind, subject, clash.explain(logic))
}
