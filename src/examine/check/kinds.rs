//! The sorts of clash, and the reasons for which an axiom is not fully checked, each with its words.

use serde::{Serialize, Serializer};

/// What sort of rule a clash breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ClashKind {
    /// A member of disjoint classes, or of a class and its complement.
    DisjointClasses,
    /// A member of `owl:Nothing`, or a use of a bottom property.
    EmptyClass,
    /// A member of a union that can be in none of its alternatives.
    Union,
    /// A member of an `owl:oneOf` that is none of those listed.
    Enumeration,
    /// More values than a maximum or exact cardinality allows.
    Cardinality,
    /// Two values for a functional property.
    Functional,
    /// Two subjects for one value of an inverse functional property.
    InverseFunctional,
    /// Two individuals with one `owl:hasKey`.
    Key,
    /// A loop in an irreflexive property.
    Irreflexive,
    /// A pair that an asymmetric property relates both ways.
    Asymmetric,
    /// A pair that is in two disjoint properties.
    DisjointProperties,
    /// A value that the ontology denies.
    NegativeAssertion,
    /// `owl:sameAs` against `owl:differentFrom` or `owl:AllDifferent`.
    DifferentIndividuals,
    /// A literal outside its range.
    Datatype,
    /// Text that its datatype does not allow.
    IllTypedLiteral,
    /// A literal for an object property, or an IRI for a datatype property.
    ValueSort,
}

impl ClashKind {
    pub(super) fn words(self) -> &'static str {
        match self {
            Self::DisjointClasses => "is in a class that it cannot be in",
            Self::EmptyClass => "is in a class or property that must be empty",
            Self::Union => "can be in no alternative of a union",
            Self::Enumeration => "is none of the individuals listed",
            Self::Cardinality => "has too many values",
            Self::Functional => "has two values for a functional property",
            Self::InverseFunctional => "is the value of two subjects for an inverse functional property",
            Self::Key => "shares its key with another individual",
            Self::Irreflexive => "is related to itself",
            Self::Asymmetric => "is related both ways by an asymmetric property",
            Self::DisjointProperties => "has one value for two disjoint properties",
            Self::NegativeAssertion => "has a value that it is stated not to have",
            Self::DifferentIndividuals => "is the same as an individual that it is stated to differ from",
            Self::Datatype => "is outside the range of values allowed",
            Self::IllTypedLiteral => "has a literal that is not valid for its datatype",
            Self::ValueSort => "has a literal for an object property, or an IRI for a data property",
        }
    }
}

/// Why an axiom is checked in part or not at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gap {
    Existential,
    Cases,
    Absence,
    Equality,
    Chains,
    Datatype,
    Literals,
    Limit,
    Malformed,
    Annotation,
    Vocabulary,
    Rule,
    Import,
    InGraph,
}

impl Gap {
    pub(super) fn words(self) -> &'static str {
        match self {
            Self::Existential => "the values that it calls for need not be in the graph, and are not made up",
            Self::Cases => "the alternatives of a union are ruled out, but not tried one by one",
            Self::Absence => "membership by `not`, `only` or `max` cannot be read off the triples",
            Self::Equality => {
                "the ways in which blank nodes, or names that are not unique, might be the same are not tried"
            }
            Self::Chains => "its property chains are irregular or too many, so only some paths are followed",
            Self::Datatype => "it has a datatype, facet or pattern that is not supported there",
            Self::Literals => "the values of these literals are not known, so they are not compared",
            Self::Limit => "the search stopped at its limit",
            Self::Malformed => "it is malformed or past a limit",
            Self::Annotation => "axioms on annotation properties have no logical meaning",
            Self::Vocabulary => "its OWL term is unknown or not supported",
            Self::Rule => "SWRL rules are not run",
            Self::Import => "the imported ontology was not given",
            Self::InGraph => "axioms in the graph are not read; give that file as an ontology too",
        }
    }
}

impl Serialize for Gap {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.words())
    }
}
