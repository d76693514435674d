//! An ontology as a recipe sees it: its terms by IRI, and which triples each property's edges come with.

use rustc_hash::FxHashMap;

use super::axioms::{Atom, Concept, Form, Kind, Property, Role, Sort};
use super::logic::Logic;
use crate::Implied;
use crate::common::iri::rdfs;
use crate::generate::recipe::{Source, Takes};

/// Properties that a recipe may use with any ontology.
const ALWAYS: [&str; 2] = [rdfs!("comment"), rdfs!("seeAlso")];

pub(crate) struct Terms<'a> {
    logic: &'a Logic,
    prefixes: &'a [(String, String)],
    pub(crate) implied: Implied,
    classes: FxHashMap<&'a str, Atom>,
    properties: FxHashMap<&'a str, Property>,
}

/// The terms, with the classes that the tableau has found each class to be in.
pub(crate) struct Classified<'a> {
    pub(crate) terms: &'a Terms<'a>,
    pub(crate) ancestors: &'a dyn Fn(Atom) -> &'a [Atom],
}

impl<'a> Terms<'a> {
    pub(crate) fn new(logic: &'a Logic, prefixes: &'a [(String, String)], implied: Implied) -> Self {
        let axioms = &*logic.axioms;
        let classes = axioms.atoms(Sort::Class).map(|class| (axioms.name(class), class)).collect();
        let properties = axioms.all_properties().map(|it| (&*axioms.property(it).iri, it)).collect();
        Self { logic, prefixes, implied, classes, properties }
    }

    /// Enough to resolve names.
    pub(crate) fn unclassified(&'a self) -> Classified<'a> {
        Classified { terms: self, ancestors: &|_| &[] }
    }

    pub(crate) fn class(&self, iri: &str) -> Option<Atom> {
        self.classes.get(iri).copied()
    }

    pub(crate) fn property(&self, iri: &str) -> Option<Property> {
        self.properties.get(iri).copied()
    }

    /// The roles in which an edge of a property is written: its own, and then those that `--implied` adds.
    pub(crate) fn written(&self, property: Property) -> Vec<Role> {
        let (roles, own, Implied { inverses, superproperties, .. }) =
            (&self.logic.roles, property.role(), self.implied);
        let is_data = self.logic.axioms.property(property).kind == Kind::Data;
        let is_wanted = |role: &Role| match role.is_inverse() {
            _ if *role == own || roles[*role].universal => false,
            true => inverses && !is_data && (superproperties || roles.implies(*role, own)),
            false => superproperties,
        };
        std::iter::once(own).chain(roles[own].supers.iter().copied().filter(is_wanted)).collect()
    }
}

impl Classified<'_> {
    fn is_in(&self, concept: Concept, classes: &[Atom]) -> bool {
        let logic = self.terms.logic;
        match logic.concepts.form(concept) {
            Form::Atom(atom) if logic.axioms.sort(*atom).is_some() => {
                classes.iter().any(|&class| (self.ancestors)(class).contains(atom))
            }
            Form::And(parts) => parts.iter().all(|&part| self.is_in(part, classes)),
            Form::Or(parts) => parts.iter().any(|&part| self.is_in(part, classes)),
            _ => true,
        }
    }
}

impl Source for Classified<'_> {
    fn lacks(&self) -> &'static str {
        "the ontology has"
    }

    fn prefixes(&self) -> &[(String, String)] {
        self.terms.prefixes
    }

    fn classes(&self) -> Vec<&str> {
        let axioms = &self.terms.logic.axioms;
        axioms.atoms(Sort::Class).map(|class| axioms.name(class)).collect()
    }

    fn properties(&self) -> Vec<&str> {
        let declared = self.terms.logic.axioms.properties.iter().map(|property| &*property.iri);
        declared.chain(ALWAYS.into_iter().filter(|iri| self.terms.property(iri).is_none())).collect()
    }

    fn ancestors(&self, class: &str) -> Vec<&str> {
        let ancestors = self.terms.class(class).map_or(&[][..], self.ancestors);
        ancestors.iter().map(|&above| self.terms.logic.axioms.name(above)).collect()
    }

    fn takes(&self, property: &str) -> Takes {
        match self.terms.property(property).map(|it| self.terms.logic.axioms.property(it).kind) {
            Some(Kind::Data) => Takes::Literals,
            Some(Kind::Object) => Takes::Iris,
            Some(Kind::Annotation) | None => Takes::Either,
        }
    }

    fn is_in_range(&self, property: &str, classes: &[String]) -> bool {
        let classes = Vec::from_iter(classes.iter().filter_map(|class| self.terms.class(class)));
        let range =
            self.terms.property(property).map_or(&[][..], |it| self.terms.logic.domain(it.role().inverse()));
        range.iter().all(|&concept| self.is_in(concept, &classes))
    }

    fn is_one_way(&self, property: &str) -> bool {
        let (roles, Some(property)) = (&self.terms.logic.roles, self.terms.property(property)) else {
            return false;
        };
        let (role, written) = (property.role(), self.terms.written(property));
        roles.equivalent(role, role.inverse())
            || written.iter().any(|role| written.contains(&role.inverse()))
            || roles[role].excluded.iter().any(|&excluded| roles.implies(role.inverse(), excluded))
    }
}
