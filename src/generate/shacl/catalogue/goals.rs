//! The requests that the targets of the shapes make.

use rustc_hash::FxHashSet;

use super::builder::Builder;
use super::{Reason, Requirements};
use crate::generate::shacl::logic::{Formula, Polarity};
use crate::generate::shacl::model::{PathId, Role, Shape, ShapeId, Target, TermId};
use crate::generate::shacl::solve::Template;
use crate::generate::shacl::supply::Request;

impl Builder<'_, '_> {
    pub(super) fn add_targets(&mut self, requirements: &Requirements) {
        for goal in &requirements.populations {
            self.add(Request { name: None, formula: goal.formula }, Reason::Goal(goal.subject.clone()));
        }
        let targets = self.supply.logic.targets.clone();
        let mut listed = Vec::new();
        for (&target, shapes) in &targets {
            let (subject, logic) = (self.subject(target, shapes), &mut self.supply.logic);
            let is_counted = shapes.iter().any(|&shape| is_counted(logic.model.shape(shape), requirements));
            let request = match target {
                Target::Class(class)
                    if requirements.omits_others || requirements.replaced.contains(&class) =>
                {
                    continue;
                }
                Target::Class(class) if self.supply.resting.contains(&class) && !is_counted => continue,
                Target::Class(class) => Request { name: None, formula: logic.formula(Formula::Class(class)) },
                Target::Node(node) if logic.terms.literal(node).is_none() => {
                    Request { name: Some(node), formula: logic.targeted(target) }
                }
                _ => continue,
            };
            match self.supply.enumeration(request.formula).filter(|_| request.name.is_none()) {
                Some(members) => listed.push((request, subject, members)),
                None => _ = self.add(request, Reason::Goal(subject)),
            }
        }
        for (request, subject, members) in listed {
            self.add_listed(request, subject, members);
        }
        self.add_untargeted(requirements);
        self.solve_pending();
        // A predicate that targets a shape needs entities of its own only if no others have it.
        let used: FxHashSet<Role> = self.templates().flat_map(Template::roles).collect();
        for (&target, shapes) in &targets {
            let Target::Holders(role) = target else { continue };
            let model = self.supply.logic.model;
            let is_counted = shapes.iter().any(|&shape| is_counted(model.shape(shape), requirements));
            let is_unwanted = requirements.omits_others || self.supply.resting.contains(&role.predicate);
            if is_counted || !(used.contains(&role) || is_unwanted) {
                // An object may have to be a literal, so it is reached from its subject.
                let role = if is_counted { role } else { Role::forward(role.predicate) };
                let request = Request { name: None, formula: self.supply.logic.has(role) };
                let (subject, targeted) =
                    (self.subject(target, shapes), self.supply.logic.targeted(Target::Holders(role)));
                match self.supply.enumeration(targeted) {
                    Some(members) => self.add_listed(request, subject, members),
                    None => _ = self.add(request, Reason::Goal(subject)),
                }
            }
        }
        self.solve_pending();
    }

    /// The focus nodes of a shape with `sh:in` are the members of the list, as far as they can be.
    fn add_listed(&mut self, request: Request, subject: String, mut members: Vec<TermId>) {
        members.retain(|&member| self.supply.logic.terms.literal(member).is_none());
        let mut has_instances = false;
        for member in members {
            if let Some(index) = self.describe(member, Request { name: Some(member), ..request }) {
                self.promote(index, Reason::Goal(subject.clone()));
                has_instances = true;
            }
        }
        if !has_instances {
            // This fails, and says why.
            self.add(request, Reason::Goal(subject));
        }
    }

    /// A shape without targets gets entities if it is counted, or if no shape has a target.
    fn add_untargeted(&mut self, requirements: &Requirements) {
        let model = self.supply.logic.model;
        let constraints = model.shapes.iter().flat_map(|shape| &shape.constraints);
        let referred: FxHashSet<ShapeId> = constraints.flat_map(|constraint| constraint.shapes()).collect();
        for (id, shape) in model.shapes().filter(|(_, shape)| shape.targets.is_empty()) {
            let is_top = !referred.contains(&id)
                || (shape.cycle.is_some() && shape.iri.is_some() && shape.path == PathId::HERE);
            let is_replaced = requirements.omits_others
                || shape.iri.is_some_and(|iri| requirements.replaced.contains(&iri));
            let is_wanted = is_top && self.supply.logic.targets.is_empty() && !is_replaced;
            if is_wanted || is_counted(shape, requirements) {
                let formula = self.supply.logic.formula(Formula::Shape(id, Polarity::CONFORMS));
                if !is_wanted || self.supply.describes_entity(formula) {
                    self.add(Request { name: None, formula }, Reason::Goal(shape.name.clone()));
                }
            }
        }
    }

    /// What to call a target in a message.
    pub(super) fn subject(&self, target: Target, shapes: &[ShapeId]) -> String {
        let logic = &self.supply.logic;
        let shape = logic.model.shape(shapes[0]);
        let others = if shapes.len() > 1 { format!(" and {} more", shapes.len() - 1) } else { String::new() };
        match target {
            Target::Class(class) if shape.iri.is_none() || shape.iri == Some(class) => {
                logic.terms.text(class).to_owned()
            }
            Target::Class(_) if shapes.len() == 1 && shape.targets.len() == 1 => shape.name.clone(),
            Target::Class(term) | Target::Node(term) => {
                format!("{}{others} for {}", shape.name, logic.terms.show(term))
            }
            Target::Holders(_) => format!("{}{others}", shape.name),
        }
    }
}

fn is_counted(shape: &Shape, requirements: &Requirements) -> bool {
    shape.iri.is_some_and(|iri| requirements.counted.contains(&iri))
}
