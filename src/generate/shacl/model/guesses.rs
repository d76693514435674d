//! What is usual for each class and property, as far as names and constraints tell. A recipe can overrule it.

use std::collections::BTreeSet;

use super::{Constraint, Model, Range, Shape, Target, TermId};
use crate::generate::names;

pub(in crate::generate::shacl) struct Guesses<'a> {
    model: &'a Model,
    /// The classes that the shapes of other classes link to, and the ranges of properties.
    linked: BTreeSet<TermId>,
    /// The properties for which some shape reckons with several values.
    several: BTreeSet<TermId>,
}

impl<'a> Guesses<'a> {
    pub fn new(model: &'a Model) -> Self {
        let (mut linked, mut several) = (BTreeSet::new(), BTreeSet::new());
        for shape in &model.shapes {
            let allows_several = |constraint: &Constraint| {
                matches!(
                    constraint,
                    Constraint::MaxCount(2..) | Constraint::QualifiedMax(2.., _) | Constraint::UniqueLang
                )
            };
            let role = model.paths.role(shape.path).filter(|_| shape.constraints.iter().any(allows_several));
            several.extend(role.map(|role| role.predicate));
            if !shape.targets.is_empty() {
                let own = Vec::from_iter(shape.classes());
                linked
                    .extend(classes_of_values(model, shape).into_iter().filter(|class| !own.contains(class)));
            }
        }
        for role in model.paths.roles() {
            let ranges = model.ontology.ranges(model.terms.text(role.predicate)).iter();
            linked.extend(ranges.filter_map(|range| {
                if let Range::Class(class) = range { model.terms.find_iri(class) } else { None }
            }));
        }
        Self { model, linked, several }
    }

    /// Nothing is known of a term that only a recipe has brought in.
    fn iri(&self, term: TermId) -> &str {
        if self.model.terms.has(term) { self.model.terms.text(term) } else { "" }
    }

    fn name(&self, term: TermId) -> &str {
        self.model.ontology.labels.name(self.iri(term))
    }

    pub fn is_deprecated(&self, term: TermId) -> bool {
        self.model.ontology.labels.is_deprecated(self.iri(term))
    }

    /// What a target class's instances are multiplied by, since those that others link to are shared.
    pub fn sharing(&self, class: TermId) -> f64 {
        if self.linked.contains(&class) { 0.5 } else { 1.0 }
    }

    /// The instances of a target class, where 1 is usual.
    pub fn weight(&self, class: TermId) -> f64 {
        if self.is_deprecated(class) { 0.0 } else { self.sharing(class) * names::abundance(self.name(class)) }
    }

    pub fn is_plural(&self, property: TermId) -> bool {
        self.several.contains(&property) || names::is_plural(self.name(property))
    }

    pub fn is_tree(&self, property: TermId) -> bool {
        names::is_hierarchy(self.name(property))
    }

    /// The classes, properties and listed values of the shapes that are deprecated.
    pub fn deprecated(&self) -> BTreeSet<TermId> {
        let Model { shapes, paths, .. } = self.model;
        let targets = shapes.iter().flat_map(|shape| &shape.targets).filter_map(|target| match *target {
            Target::Class(term) => Some(term),
            Target::Holders(role) => Some(role.predicate),
            Target::Node(_) => None,
        });
        let properties = paths.roles().into_iter().map(|role| role.predicate);
        let values = shapes.iter().flat_map(|shape| &shape.constraints).flat_map(Constraint::constants);
        targets.chain(properties).chain(values.copied()).filter(|&term| self.is_deprecated(term)).collect()
    }
}

/// The classes that a shape asks for within a few steps, by `sh:class` or by a shape that targets them.
fn classes_of_values(model: &Model, shape: &Shape) -> Vec<TermId> {
    /// A property, a disjunction in it, and the shape of one branch.
    const DEPTH: usize = 3;
    let (mut found, mut level) = (Vec::new(), vec![shape]);
    for _ in 0..DEPTH {
        let constraints = level.iter().flat_map(|shape| &shape.constraints);
        let inner = constraints.filter(|it| !matches!(it, Constraint::Not(_))).flat_map(Constraint::shapes);
        level = crate::common::sorted(inner).into_iter().map(|id| model.shape(id)).collect();
        for shape in &level {
            found.extend(shape.classes());
            found.extend(shape.constraints.iter().filter_map(|constraint| match constraint {
                Constraint::Class(class) => Some(*class),
                _ => None,
            }));
        }
        level.retain(|shape| shape.targets.is_empty());
    }
    found
}
