//! Shapes as they are written: targets, paths and constraints.

mod guesses;
mod lint;
mod ontology;
mod parse;
mod path;
mod recursion;
mod terms;

use std::collections::{BTreeMap, BTreeSet};

pub(super) use guesses::Guesses;
pub(super) use ontology::{Ontology, Range};
pub(super) use parse::MAX_MIN_COUNT;
pub(crate) use parse::has_shapes;
pub(super) use path::{PathId, Paths, Role};
pub(super) use recursion::Cycle;
pub(super) use terms::{TermId, Terms};

use crate::common::note::Note;

shards::id! {
    /// A shape of the [`Model`].
    pub(in crate::generate::shacl) ShapeId
}

/// Everything that the shapes graph says.
#[derive(Clone, Debug)]
pub(super) struct Model {
    /// The names of the inputs, for errors.
    pub source: String,
    pub shapes: Vec<Shape>,
    pub terms: Terms,
    pub paths: Paths,
    /// The direct superclasses of each class.
    pub superclasses: BTreeMap<TermId, Vec<TermId>>,
    pub ontology: Ontology,
    pub notes: Vec<Note>,
}

impl Model {
    /// The classes to which a chain of `rdfs:subClassOf` leads from one.
    pub fn above(&self, class: TermId) -> BTreeSet<TermId> {
        let (mut seen, mut open) = (BTreeSet::new(), vec![class]);
        while let Some(next) = open.pop() {
            open.extend(
                self.superclasses.get(&next).into_iter().flatten().filter(|&&above| seen.insert(above)),
            );
        }
        seen
    }
    pub fn shape(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.index()]
    }

    pub fn shapes(&self) -> impl Iterator<Item = (ShapeId, &Shape)> {
        self.shapes.iter().enumerate().map(|(index, shape)| (ShapeId::from(index), shape))
    }
}

/// A node shape or a property shape. One that is deactivated has no targets and no constraints.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    pub iri: Option<TermId>,
    /// What to call it in a message.
    pub name: String,
    /// [`PathId::HERE`] for a node shape.
    pub path: PathId,
    pub targets: Vec<Target>,
    pub constraints: Vec<Constraint>,
    pub deactivated: bool,
    /// Whether its severity is `sh:Violation`.
    pub severe: bool,
    /// The group of shapes that refer to each other, if it is in one.
    pub cycle: Option<Cycle>,
}

impl Shape {
    /// The classes that it targets.
    pub fn classes(&self) -> impl Iterator<Item = TermId> {
        self.targets.iter().filter_map(|target| match target {
            Target::Class(class) => Some(*class),
            _ => None,
        })
    }

    /// Whether it describes entities that have no class, so that a recipe may name it as it would a class.
    pub fn stands_for_class(&self) -> bool {
        self.path == PathId::HERE
            && self.targets.is_empty()
            && self.constraints.iter().any(|it| !it.shapes().is_empty())
    }

    pub fn tests(&self) -> impl Iterator<Item = &Test> {
        self.constraints.iter().filter_map(|constraint| match constraint {
            Constraint::Test(test) => Some(test),
            _ => None,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Target {
    Class(TermId),
    Node(TermId),
    /// The nodes from which this role leads somewhere: subjects, or objects if it is inverse.
    Holders(Role),
}

#[derive(Clone, Debug)]
pub(super) enum Constraint {
    Class(TermId),
    Test(Test),
    MinCount(u32),
    MaxCount(u32),
    UniqueLang,
    Pair(Comparison, PathId),
    Not(ShapeId),
    And(Vec<ShapeId>),
    Or(Vec<ShapeId>),
    Xone(Vec<ShapeId>),
    Node(ShapeId),
    Property(ShapeId),
    QualifiedMin(u32, Qualifier),
    QualifiedMax(u32, Qualifier),
    /// The predicates that are allowed, sorted.
    Closed(Vec<TermId>),
    HasValue(TermId),
}

/// The values that a qualified count counts: those that conform to `shape` and to none of `siblings`.
#[derive(Clone, Debug)]
pub(super) struct Qualifier {
    pub shape: ShapeId,
    pub siblings: Vec<ShapeId>,
}

/// A constraint that a term meets or not, whatever else the graph holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Test {
    Kind(Kinds),
    Datatype(TermId),
    Bound(Bound, TermId),
    MinLength(u32),
    MaxLength(u32),
    Pattern {
        pattern: String,
        flags: String,
    },
    Languages(Vec<String>),
    /// Sorted.
    In(Vec<TermId>),
}

/// A set of the three kinds of RDF term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Kinds(u8);

impl Kinds {
    pub const IRI: Self = Self(1);
    pub const BLANK: Self = Self(2);
    pub const LITERAL: Self = Self(4);
    pub const RESOURCE: Self = Self(3);
    pub const ALL: Self = Self(7);
    const NAMED: [(&str, Self); 6] = [
        ("IRI", Self::IRI),
        ("BlankNode", Self::BLANK),
        ("Literal", Self::LITERAL),
        ("BlankNodeOrIRI", Self::RESOURCE),
        ("IRIOrLiteral", Self(5)),
        ("BlankNodeOrLiteral", Self(6)),
    ];

    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn others(self) -> Self {
        Self(self.0 ^ Self::ALL.0)
    }

    pub fn has(self, kind: Self) -> bool {
        self.0 & kind.0 != 0
    }

    pub fn name(self) -> &'static str {
        Self::NAMED.iter().find(|(_, kinds)| *kinds == self).map_or("", |(name, _)| name)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Bound {
    MinInclusive,
    MinExclusive,
    MaxInclusive,
    MaxExclusive,
}

impl Bound {
    /// The bound that holds for just the comparable values that this one rejects.
    pub fn opposite(self) -> Self {
        match self {
            Self::MinInclusive => Self::MaxExclusive,
            Self::MinExclusive => Self::MaxInclusive,
            Self::MaxInclusive => Self::MinExclusive,
            Self::MaxExclusive => Self::MinInclusive,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Comparison {
    Equals,
    Disjoint,
    LessThan,
    LessThanOrEquals,
}

impl Comparison {
    pub fn parameter(self) -> &'static str {
        match self {
            Self::Equals => "equals",
            Self::Disjoint => "disjoint",
            Self::LessThan => "lessThan",
            Self::LessThanOrEquals => "lessThanOrEquals",
        }
    }
}

impl Test {
    pub fn parameter(&self) -> &'static str {
        match self {
            Self::Kind(_) => "nodeKind",
            Self::Datatype(_) => "datatype",
            Self::Bound(Bound::MinInclusive, _) => "minInclusive",
            Self::Bound(Bound::MinExclusive, _) => "minExclusive",
            Self::Bound(Bound::MaxInclusive, _) => "maxInclusive",
            Self::Bound(Bound::MaxExclusive, _) => "maxExclusive",
            Self::MinLength(_) => "minLength",
            Self::MaxLength(_) => "maxLength",
            Self::Pattern { .. } => "pattern",
            Self::Languages(_) => "languageIn",
            Self::In(_) => "in",
        }
    }
}

impl Constraint {
    /// The local name of the SHACL parameter that states it.
    pub fn parameter(&self) -> &'static str {
        match self {
            Self::Class(_) => "class",
            Self::Test(test) => test.parameter(),
            Self::MinCount(_) => "minCount",
            Self::MaxCount(_) => "maxCount",
            Self::UniqueLang => "uniqueLang",
            Self::Pair(comparison, _) => comparison.parameter(),
            Self::Not(_) => "not",
            Self::And(_) => "and",
            Self::Or(_) => "or",
            Self::Xone(_) => "xone",
            Self::Node(_) => "node",
            Self::Property(_) => "property",
            Self::QualifiedMin(..) => "qualifiedMinCount",
            Self::QualifiedMax(..) => "qualifiedMaxCount",
            Self::Closed(_) => "closed",
            Self::HasValue(_) => "hasValue",
        }
    }

    /// The class that it asks for, or the values that it lists.
    pub fn constants(&self) -> &[TermId] {
        match self {
            Self::Class(class) => std::slice::from_ref(class),
            Self::Test(Test::In(listed)) => listed,
            _ => &[],
        }
    }

    /// The shapes that it refers to.
    pub fn shapes(&self) -> Vec<ShapeId> {
        match self {
            Self::Not(shape) | Self::Node(shape) | Self::Property(shape) => vec![*shape],
            Self::And(shapes) | Self::Or(shapes) | Self::Xone(shapes) => shapes.clone(),
            Self::QualifiedMin(_, qualifier) | Self::QualifiedMax(_, qualifier) => {
                qualifier.siblings.iter().copied().chain([qualifier.shape]).collect()
            }
            _ => Vec::new(),
        }
    }
}
