//! What the graph would be without a recipe, from which the recipe's gaps are filled.

use std::collections::{BTreeMap, BTreeSet};

use crate::generate::shacl::catalogue::{Catalogue, Reason};
use crate::generate::shacl::logic::{Formula, FormulaId, Logic};
use crate::generate::shacl::model::{Role, TermId};
use crate::generate::shacl::size;
use crate::generate::shacl::solve::{Choice, Template};

#[derive(Default)]
pub(super) struct Survey {
    /// The target classes and the shapes that get entities of their own, by IRI.
    pub classes: BTreeMap<String, Surveyed>,
    /// The weight of all other entities.
    pub others: f64,
    /// For each property, the classes and shapes that its links ask for.
    pub ranges: BTreeMap<String, BTreeSet<String>>,
    /// For each property, whether none of its values is a literal.
    pub takes_iris: BTreeMap<String, bool>,
}

pub(super) struct Surveyed {
    pub weight: f64,
    /// Whether its instances are typed with subclasses only.
    pub is_abstract: bool,
    /// The other classes that all its members are in.
    pub also: Vec<String>,
    /// The properties that all its members have.
    pub required: BTreeSet<String>,
}

impl Survey {
    pub fn new(catalogue: &Catalogue, logic: &Logic, optional: Option<f64>) -> Self {
        let (mut survey, weights) = (Self::default(), size::weights(catalogue, optional));
        let text = |term: TermId| logic.terms.text(term).to_owned();
        for family in catalogue.families.iter().filter(|family| family.request.name.is_none()) {
            let templates = || family.members().map(|id| &catalogue[id]);
            let entities: f64 =
                family.members().map(|id| weights[id.index()] * catalogue[id].nodes.len() as f64).sum();
            let class =
                name_in(family.request.formula, logic).filter(|_| matches!(family.reason, Reason::Goal(_)));
            let Some(class) = class else {
                survey.others += entities;
                continue;
            };
            let weight = family.members().map(|id| weights[id.index()]).sum();
            survey.others += entities - weight;
            let is_class = matches!(logic[family.request.formula], Formula::Class(_));
            let surveyed = Surveyed {
                weight,
                is_abstract: is_class && templates().all(|template| !template.types(0).contains(&class)),
                also: common(templates().map(|template| template.classes(0, logic))).map(text).collect(),
                required: common(templates().map(required)).map(text).collect(),
            };
            survey.classes.insert(text(class), surveyed);
        }
        for slot in
            catalogue.ids().flat_map(|id| &catalogue[id].slots).filter(|slot| !slot.holders[0].1.inverse)
        {
            let property = text(slot.holders[0].1.predicate);
            *survey.takes_iris.entry(property.clone()).or_insert(true) &= !slot.has_literals(logic);
            for choice in &slot.values.choices {
                if let Choice::Pool(formula) = choice {
                    let asked = logic.conjuncts(formula).iter().filter_map(|&part| name_in(part, logic));
                    survey.ranges.entry(property.clone()).or_default().extend(asked.map(text));
                }
            }
        }
        survey
    }
}

/// The class or the named shape that a formula asks for.
fn name_in(formula: FormulaId, logic: &Logic) -> Option<TermId> {
    match logic[formula] {
        Formula::Class(class) => Some(class),
        Formula::Shape(shape, polarity) if polarity.conforms => logic.model.shape(shape).iri,
        Formula::Prefer(_, preferred) => name_in(preferred, logic),
        _ => None,
    }
}

fn required(template: &Template) -> Vec<TermId> {
    let held =
        template.slots.iter().filter(|slot| !slot.optional).flat_map(|slot| slot.holders.iter().copied());
    let linked = template.edges.iter().map(|edge| (edge.subject, Role::forward(edge.predicate)));
    held.chain(linked)
        .filter(|(node, role)| node.index() == 0 && !role.inverse)
        .map(|it| it.1.predicate)
        .collect()
}

fn common(lists: impl Iterator<Item = Vec<TermId>>) -> impl Iterator<Item = TermId> {
    let both = |mut all: Vec<TermId>, next: Vec<TermId>| {
        all.retain(|term| next.contains(term));
        all
    };
    lists.reduce(both).into_iter().flatten()
}
