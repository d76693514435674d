//! An ontology as axioms over numbered classes and properties.

mod classes;
mod concept;
mod data_range;
mod expression;
mod facts;
mod individuals;
mod properties;
mod reader;
mod rules;

use oxrdf::Literal;
use rustc_hash::FxHashMap;

use crate::Note;
use crate::generate::values::Space;

pub(crate) use concept::{Atom, Concept, Concepts, DataRange, Form, Property, Role};
pub(crate) use facts::Facts;
pub(crate) use reader::{Selection, Statement};
pub(crate) use rules::{OpaqueRule, Part, Variable};

/// What an [`Atom`] of the ontology stands for. Atoms past these are helpers.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    /// The IRI, or for a blank node a description.
    pub(crate) text: String,
    pub(crate) sort: Sort,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sort {
    Class,
    Individual,
    BlankIndividual,
    /// A class that is never written: one of RDF's or OWL's own, or an expression that we cannot read.
    Hidden,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Object,
    Data,
    /// Not written, though its axioms hold for the properties below it.
    Annotation,
}

/// A property and its characteristics.
#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub(crate) iri: String,
    pub(crate) kind: Kind,
    pub(crate) data_ranges: Vec<DataRange>,
    /// The data ranges as they are stated, for messages.
    pub(crate) stated_ranges: Vec<String>,
    /// The values that the ontology gives its own individuals.
    pub(crate) asserted: Vec<Literal>,
}

#[derive(Clone, Debug)]
pub(crate) struct Key {
    pub(crate) class: Concept,
    pub(crate) roles: Vec<Role>,
}

#[derive(Clone, Debug)]
pub(crate) struct Axioms {
    pub(crate) concepts: Concepts,
    pub(crate) names: Vec<Name>,
    pub(crate) properties: Vec<Declaration>,
    /// The literals of each [`DataRange`].
    pub(crate) spaces: Vec<Space>,
    /// The ranges that are one literal.
    pub(crate) single_values: FxHashMap<DataRange, Literal>,
    pub(crate) label: Property,
    pub(crate) subclasses: Vec<(Concept, Concept)>,
    pub(crate) disjoint_classes: Vec<Vec<Concept>>,
    /// A range is the domain of the inverse.
    pub(crate) domains: Vec<(Role, Concept)>,
    pub(crate) subroles: Vec<(Role, Role)>,
    /// Transitivity is the chain of a role with itself.
    pub(crate) chains: Vec<(Vec<Role>, Role)>,
    /// Asymmetry is disjointness from the inverse.
    pub(crate) disjoint_roles: Vec<(Role, Role)>,
    pub(crate) functional: Vec<Role>,
    pub(crate) reflexive: Vec<Role>,
    pub(crate) irreflexive: Vec<Role>,
    pub(crate) keys: Vec<Key>,
    /// The top properties, which join everything to everything.
    pub(crate) universal: Vec<Role>,
    pub(crate) opaque_rules: Vec<OpaqueRule>,
    /// The triples that all this was read from.
    pub(crate) statements: Vec<Statement>,
    pub(crate) facts: Facts,
    pub(crate) notes: Vec<Note>,
}

impl Axioms {
    pub(crate) fn atoms(&self, sort: Sort) -> impl Iterator<Item = Atom> {
        (0..).map(Atom).zip(&self.names).filter(move |(_, name)| name.sort == sort).map(|(atom, _)| atom)
    }

    pub(crate) fn individuals(&self) -> impl Iterator<Item = Atom> {
        self.atoms(Sort::Individual).chain(self.atoms(Sort::BlankIndividual))
    }

    pub(crate) fn sort(&self, atom: Atom) -> Option<Sort> {
        self.names.get(atom.index()).map(|name| name.sort)
    }

    pub(crate) fn is_individual(&self, atom: Atom) -> bool {
        matches!(self.sort(atom), Some(Sort::Individual | Sort::BlankIndividual))
    }

    pub(crate) fn name(&self, atom: Atom) -> &str {
        self.names.get(atom.index()).map_or("a class expression", |name| &name.text)
    }

    pub(crate) fn property(&self, property: Property) -> &Declaration {
        &self.properties[property.index()]
    }

    pub(crate) fn all_properties(&self) -> impl Iterator<Item = Property> + use<> {
        (0..self.properties.len() as u32).map(Property)
    }

    pub(crate) fn space(&self, range: DataRange) -> &Space {
        &self.spaces[range.0 as usize]
    }
}
