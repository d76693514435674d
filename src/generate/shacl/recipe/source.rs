//! The classes and properties that a recipe can name.

use std::collections::BTreeSet;

use super::survey::Survey;
use crate::generate::recipe::{Source, Takes};
use crate::generate::shacl::model::{Constraint, Guesses, Model, Range, Shape, ShapeId, Target, TermId};

pub(super) struct Names<'a> {
    model: &'a Model,
    classes: BTreeSet<&'a str>,
    properties: BTreeSet<&'a str>,
    pub targets: BTreeSet<TermId>,
    /// It is empty until a recipe needs populations.
    pub survey: Survey,
}

impl<'a> Names<'a> {
    pub fn new(model: &'a Model) -> Self {
        let targets = BTreeSet::from_iter(model.shapes.iter().flat_map(|shape| shape.classes()));
        let mut classes = Vec::from_iter(targets.iter().copied());
        classes.extend(model.superclasses.iter().flat_map(|(class, above)| above.iter().chain([class])));
        let mut properties = Vec::from_iter(model.paths.roles().into_iter().map(|role| role.predicate));
        for shape in &model.shapes {
            classes.extend(shape.iri.filter(|_| shape.stands_for_class()));
            properties.extend(shape.targets.iter().filter_map(|target| match target {
                Target::Holders(role) => Some(role.predicate),
                _ => None,
            }));
            for constraint in &shape.constraints {
                match constraint {
                    Constraint::Class(class) => classes.push(*class),
                    Constraint::Closed(allowed) => properties.extend(allowed),
                    _ => {}
                }
            }
        }
        let iris = |terms: Vec<TermId>, declared: &'a [String]| {
            let used = terms.into_iter().filter(|&term| model.terms.literal(term).is_none());
            used.map(|term| model.terms.text(term)).chain(declared.iter().map(String::as_str)).collect()
        };
        let (classes, properties) =
            (iris(classes, &model.ontology.classes), iris(properties, &model.ontology.properties));
        Self { model, classes, properties, targets, survey: Survey::default() }
    }

    /// The guess at the weight of a target class.
    pub fn weight(&self, class: TermId, guesses: &Guesses) -> Option<f64> {
        self.targets.contains(&class).then(|| guesses.weight(class))
    }

    /// The class whose table is about a shape or a class, if one is.
    pub fn class_for(&self, term: TermId) -> Option<TermId> {
        match self.model.shapes.iter().find(|shape| shape.iri == Some(term)).map(|shape| &shape.targets[..]) {
            Some(&[Target::Class(class)]) => Some(class),
            Some([_, ..]) => None,
            _ => self.classes.contains(self.model.terms.text(term)).then_some(term),
        }
    }
}

/// The shape that a recipe's class stands for, if it is no class but a node shape without targets.
pub(super) fn shape_named(model: &Model, term: TermId) -> Option<ShapeId> {
    let is_class = |shape: &Shape| {
        shape.classes().any(|class| class == term)
            || shape.constraints.iter().any(|it| matches!(it, Constraint::Class(class) if *class == term))
    };
    let mut shapes = model.shapes();
    let (id, shape) = shapes.find(|(_, shape)| shape.iri == Some(term))?;
    (shape.stands_for_class() && !model.shapes.iter().any(is_class)).then_some(id)
}

impl Source for Names<'_> {
    fn lacks(&self) -> &'static str {
        "the shapes have"
    }

    fn prefixes(&self) -> &[(String, String)] {
        self.model.terms.prefixes()
    }

    fn classes(&self) -> Vec<&str> {
        self.classes.iter().copied().collect()
    }

    fn properties(&self) -> Vec<&str> {
        self.properties.iter().copied().collect()
    }

    fn ancestors(&self, class: &str) -> Vec<&str> {
        let above = self.model.terms.find_iri(class).map(|class| self.model.above(class)).unwrap_or_default();
        let required = self.survey.classes.get(class).into_iter().flat_map(|class| &class.also);
        above
            .into_iter()
            .map(|class| self.model.terms.text(class))
            .chain(required.map(String::as_str))
            .collect()
    }

    /// Shapes can allow one thing for one class and another for the next, so it is the search that decides.
    fn takes(&self, _: &str) -> Takes {
        Takes::Either
    }

    fn is_in_range(&self, property: &str, classes: &[String]) -> bool {
        let stated = self.model.ontology.ranges(property);
        let is_range = |class: &str| match self.survey.ranges.get(property) {
            Some(asked) => asked.contains(class),
            None => stated.iter().any(|range| matches!(range, Range::Class(it) if it == class)),
        };
        classes.iter().any(|class| is_range(class) || self.ancestors(class).into_iter().any(is_range))
    }

    fn is_one_way(&self, _: &str) -> bool {
        false
    }
}
