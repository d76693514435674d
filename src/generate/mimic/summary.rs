//! What is learnt from the releases. Serialised, it is the model file, whose keys are fixed.
//!
//! An entity's [`Star`] is all that it has, but for who its neighbours and what its values are. It counts the
//! entity's stubs for each end of each [`LinkType`], and its values for each [`Attribute`].
//!
//! The only text here is the IRIs of classes, predicates and datatypes, language tags, the numbers and dates at
//! the borders of value ranges, the punctuation of common forms, and the values that the user asked to keep.

use serde::{Deserialize, Serialize};

use super::forms::{Piece, Script};
use super::graphs::NamedGraphs;
use super::rules::Rules;
pub(super) use super::structure::{Star, Structure, StubKind};
use crate::common::iri::{owl, rdf, xsd};
use crate::examine::stats::{ClassId, Figures, PredicateId};

/// Version 2 adds keys to version 1, which therefore still opens.
const VERSION: u64 = 2;
/// The most forms of IRIs in a model. The rarest are dropped.
pub(super) const MAX_IRI_FORMS: usize = 256;
/// The namespaces of datatypes whose syntax is known. Any text will do for the others.
const KNOWN: [&str; 4] = [xsd!(""), rdf!(""), owl!(""), "http://www.opengis.net/ont/geosparql#"];
/// Fewer values than this often all differ by chance.
const FEWEST_UNIQUE: u64 = 20;

shards::id! {
    /// All the classes of an entity. The set may be empty.
    #[derive(serde::Serialize, serde::Deserialize)]
    pub(crate) ClassSetId,
    #[derive(serde::Serialize, serde::Deserialize)]
    pub(crate) AttributeId,
    #[derive(serde::Serialize, serde::Deserialize)]
    pub(crate) LinkTypeId,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Summary {
    pub(super) version: Version,
    /// Oldest first.
    pub(super) releases: Vec<Figures>,
    pub(super) classes: Vec<String>,
    pub(super) predicates: Vec<String>,
    pub(super) class_sets: Vec<Vec<ClassId>>,
    pub(super) attributes: Vec<Attribute>,
    /// Those of the newest release.
    #[serde(rename = "relations")]
    pub(super) link_types: Vec<LinkType>,
    /// Those of the newest release.
    pub(super) stars: Vec<Star>,
    #[serde(default)]
    pub(super) structure: Structure,
    /// Those of the newest release.
    #[serde(default)]
    pub(super) rules: Rules,
    /// The commonest first. If there are none, entities are named by their numbers.
    #[serde(default)]
    pub(super) iri_forms: Vec<IriForm>,
    /// Those of the newest release, if it has any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) graphs: Option<NamedGraphs>,
    /// Means over all releases.
    pub(super) simplices: Simplices,
}

/// It is the first key of the file, so a model of another version is refused for that and nothing else.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(try_from = "u64", into = "u64")]
pub(super) struct Version;

impl From<Version> for u64 {
    fn from(_: Version) -> Self {
        VERSION
    }
}

impl TryFrom<u64> for Version {
    type Error = String;

    fn try_from(version: u64) -> Result<Self, String> {
        match version {
            1..=VERSION => Ok(Self),
            _ => Err(format!(
                "this model has version {version}, and this kgsynth reads versions 1 to {VERSION}"
            )),
        }
    }
}

/// A predicate with one datatype or language, as it is in the newest release that has it.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Attribute {
    pub(super) predicate: PredicateId,
    pub(super) tag: Tag,
    /// That of the texts that have no form.
    #[serde(default, skip_serializing_if = "Script::is_latin")]
    pub(super) script: Script,
    /// The forms, then the ranges in rising order.
    #[serde(rename = "bands")]
    pub(super) bins: Vec<Bin>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Tag {
    Datatype(String),
    Language(String),
    /// The objects of a kept property that are IRIs.
    Iri,
}

/// The form of some entities' IRIs.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct IriForm {
    /// None for the entities whose classes have no form of their own.
    pub(super) classes: Option<ClassSetId>,
    pub(super) form: Vec<Piece>,
    pub(super) entities: u64,
}

/// One bin of the histogram of an attribute's values.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Bin {
    pub(super) range: Range,
    /// Triples.
    pub(super) uses: u64,
    /// Values.
    pub(super) distinct: u64,
    /// Values that are used more than once.
    pub(super) repeated: u64,
    /// The uses of the most used value that is not among the common ones.
    pub(super) most: u64,
    /// The uses of each value that has a large share of the attribute's, or that is kept. The greatest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) common: Vec<u64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Range {
    /// In characters.
    Length { least: u32, most: u32 },
    /// Numbers, dates, times and truth values.
    Value { least: String, most: String },
    /// Texts of one form.
    Form(Vec<Piece>),
    /// The real values, the most used first. The attribute has no other bin.
    Kept(Vec<String>),
}

/// A kind of link: the classes at its two ends, and all the edges between them.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct LinkType {
    /// None for what is left of the rarest link types in a graph that has very many.
    pub(super) ends: Option<[ClassSetId; 2]>,
    /// The predicates of which each end is the subject.
    pub(super) predicates: [Vec<PredicateId>; 2],
}

/// One end of a link type. A symmetric link type uses end 0 alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(from = "(LinkTypeId, u8)", into = "(LinkTypeId, u8)")]
pub(super) struct LinkTypeEnd {
    pub(super) link_type: LinkTypeId,
    /// 0 or 1.
    pub(super) end: u8,
}

impl From<(LinkTypeId, u8)> for LinkTypeEnd {
    fn from((link_type, end): (LinkTypeId, u8)) -> Self {
        Self { link_type, end }
    }
}

impl From<LinkTypeEnd> for (LinkTypeId, u8) {
    fn from(type_end: LinkTypeEnd) -> Self {
        (type_end.link_type, type_end.end)
    }
}

/// The estimates of SimplexKG.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Simplices {
    /// In the order of [`Category::ALL`].
    pub(super) sets: [SimplexSet; Category::ALL.len()],
    /// The share of entities that have each class set.
    pub(super) classes: Vec<(ClassSetId, f64)>,
    /// The values of an attribute that an entity with these classes has.
    pub(super) values: Vec<(ClassSetId, AttributeId, f64)>,
}

/// How a simplex sits among the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Category {
    TriangleNetwork,
    IsolatedTriangle,
    /// Links whose ends are in no triangle.
    LinkNetwork,
    IsolatedLink,
    IsolatedNode,
    /// A link in no triangle, between corners of triangles.
    Bridge,
    /// A link from a corner of a triangle to a network of links.
    CrossLink,
    /// A link from a corner of a triangle to a node with no other.
    Dangling,
    SelfLoop,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SimplexSet {
    /// For each entity of the graph.
    pub(super) nodes: f64,
    /// For each entity of the graph.
    pub(super) edges: f64,
    /// The share of simplices whose corners have these classes.
    pub(super) classes: Vec<(Vec<ClassSetId>, f64)>,
    /// The share of edges of each kind.
    pub(super) properties: Vec<(EdgeKind, f64)>,
}

/// The classes of an edge's subject, its predicate and the classes of its object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) struct EdgeKind(pub(super) ClassSetId, pub(super) PredicateId, pub(super) ClassSetId);

impl Category {
    pub(super) const ALL: [Self; 9] = [
        Self::TriangleNetwork,
        Self::IsolatedTriangle,
        Self::LinkNetwork,
        Self::IsolatedLink,
        Self::IsolatedNode,
        Self::Bridge,
        Self::CrossLink,
        Self::Dangling,
        Self::SelfLoop,
    ];

    pub(super) fn corners(self) -> usize {
        match self {
            Self::TriangleNetwork | Self::IsolatedTriangle => 3,
            Self::IsolatedNode | Self::SelfLoop => 1,
            _ => 2,
        }
    }
}

/// Whether an attribute has so few values, so much used, that it gains none as the graph grows.
///
/// The bounds were chosen by hand, to take in months or statuses and leave out the names in a small graph.
pub(super) fn is_code_list(distinct: u64, uses: u64) -> bool {
    distinct <= 32 && uses >= 10 * distinct
}

impl Tag {
    /// Whether any text is a value.
    pub(super) fn is_text(&self) -> bool {
        match self {
            Self::Datatype(iri) => iri == xsd!("string") || !KNOWN.iter().any(|known| iri.starts_with(known)),
            Self::Language(_) => true,
            Self::Iri => false,
        }
    }

    /// Whether any text that has the form of a value is a value too.
    pub(super) fn has_forms(&self) -> bool {
        let is_loose = |iri: &str| matches!(iri, xsd!("anyURI") | xsd!("token") | xsd!("normalizedString"));
        self.is_text() || matches!(self, Self::Datatype(iri) if is_loose(iri))
    }
}

impl Attribute {
    pub(super) fn datatype(&self) -> Option<&str> {
        if let Tag::Datatype(iri) = &self.tag { Some(iri) } else { None }
    }

    pub(super) fn is_text(&self) -> bool {
        self.tag.is_text()
    }

    pub(super) fn is_kept(&self) -> bool {
        matches!(self.bins[0].range, Range::Kept(_))
    }

    /// Whether no two triples have one value, and so none of the graph's may.
    pub(super) fn is_unique(&self) -> bool {
        !self.is_kept() && self.uses() >= FEWEST_UNIQUE && self.uses() == self.distinct()
    }

    pub(super) fn uses(&self) -> u64 {
        self.bins.iter().map(|bin| bin.uses).sum()
    }

    pub(super) fn distinct(&self) -> u64 {
        self.bins.iter().map(|bin| bin.distinct).sum()
    }
}

impl LinkType {
    pub(super) fn is_symmetric(&self) -> bool {
        self.ends.is_none_or(|[a, b]| a == b) && self.predicates[0] == self.predicates[1]
    }

    pub(super) fn edges(&self) -> usize {
        self.predicates[0].len() + self.predicates[1].len()
    }
}

impl Summary {
    /// The other end of the link type.
    pub(super) fn opposite(&self, LinkTypeEnd { link_type, end }: LinkTypeEnd) -> LinkTypeEnd {
        LinkTypeEnd { link_type, end: if self.link_types[link_type].is_symmetric() { 0 } else { 1 - end } }
    }

    /// The entities of the newest release.
    pub(super) fn entities(&self) -> u64 {
        self.stars.iter().map(|star| u64::from(star.entities)).sum()
    }

    /// The triples for each entity of the newest release.
    pub(super) fn density(&self) -> f64 {
        let triples = |star: &Star| {
            let links = (star.links.iter()).map(|&(kind, count)| {
                self.link_types[kind.type_end.link_type].edges() as f64 / 2.0 * f64::from(count)
            });
            let values = star.values.iter().map(|&(_, count)| f64::from(count));
            (self.class_sets[star.classes].len() + star.loops.len()) as f64 + links.chain(values).sum::<f64>()
        };
        self.stars.iter().map(|star| triples(star) * f64::from(star.entities)).sum::<f64>()
            / self.entities() as f64
    }
}
