//! The part of a model that says how entities are linked: their stars, and the communities that those lie in.

use serde::{Deserialize, Serialize};

use super::summary::{AttributeId, ClassSetId, LinkTypeEnd, Summary};
use super::trend::MAX_HUB_GROWTH;
use crate::common::iri::{is_valid, rdfs};
use crate::examine::stats::PredicateId;

/// The most communities that lie one inside the other.
pub(super) const MAX_DEPTH: usize = 8;

shards::id! {
    #[derive(serde::Serialize, serde::Deserialize)]
    pub(crate) CommunityId,
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// What a stub is like. A stub is one end of a link, seen from the entity that has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StubKind {
    #[serde(rename = "port")]
    pub(super) type_end: LinkTypeEnd,
    /// The triangles of which the link is a side.
    pub(super) triangles: u32,
    /// Which of its owner's communities the link stays in, counted from 1 for the widest. With 0 it goes anywhere.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) scope: u8,
}

/// All that an entity has, but for who its neighbours and what its values are.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Star {
    pub(super) classes: ClassSetId,
    /// Each kind of stub, with how many the entity has.
    pub(super) links: Vec<(StubKind, u32)>,
    /// Each attribute, with how many values the entity has.
    pub(super) values: Vec<(AttributeId, u32)>,
    pub(super) loops: Vec<PredicateId>,
    /// The narrowest community that it is in.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) community: Option<CommunityId>,
    /// Whether it is one of a stock that all communities refer to, such as countries.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) is_shared: bool,
    /// Its place among the [`Structure::classes`], if it is a class itself.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) class: Option<u32>,
    /// How many entities are like this.
    pub(super) entities: u32,
}

impl Star {
    pub(super) fn degree(&self) -> u64 {
        self.links.iter().map(|&(_, count)| u64::from(count)).sum()
    }
}

/// A model of version 1 has none of this.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Structure {
    /// Each comes after the one that it lies in.
    pub(super) communities: Vec<Community>,
    /// The predicates that have no cycle, in order.
    pub(super) acyclic: Vec<PredicateId>,
    /// The links to a shared entity grow as the graph does, to this power.
    pub(super) shared_growth: f64,
    /// The classes that are entities too, with those above them.
    pub(super) classes: Vec<NamedClass>,
}

/// Entities that link mostly to each other.
#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Community {
    pub(super) parent: Option<CommunityId>,
    /// How many of the release it stands for, if it is one of a sample. Its stars count the entities of all.
    pub(super) copies: u32,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct NamedClass {
    pub(super) iri: String,
    /// The places of the classes that `rdfs:subClassOf` leads to, in order.
    pub(super) above: Vec<u32>,
}

impl Structure {
    /// A community and those that it lies in, the widest first.
    pub(super) fn path(&self, narrowest: Option<CommunityId>) -> Vec<CommunityId> {
        let mut path = Vec::from_iter(std::iter::successors(narrowest, |&it| self.communities[it].parent));
        path.reverse();
        path
    }
}

impl Summary {
    pub(super) fn subclass_predicate(&self) -> Option<PredicateId> {
        self.predicates.iter().position(|iri| iri == rdfs!("subClassOf")).map(PredicateId::from)
    }

    /// The error is the place of the first fault, and the fault.
    pub(super) fn validate_structure(&self) -> Result<(), String> {
        let Structure { communities, acyclic, shared_growth, classes } = &self.structure;
        let fault = |key: &str, index: Option<usize>, fault: &str| match index {
            Some(index) => Err(format!("{key}[{index}]: {fault}")),
            None => Ok(()),
        };
        let mut depths = Vec::new();
        for Community { parent, copies } in communities {
            let depth = parent.map_or(Some(1), |parent| depths.get(parent.index()).map(|depth| depth + 1));
            let is_sound = *copies > 0 && depth.is_some_and(|depth| depth <= MAX_DEPTH);
            fault(
                "structure.communities",
                (!is_sound).then_some(depths.len()),
                "its parent or its copies are wrong",
            )?;
            depths.extend(depth);
        }
        let unknown = acyclic.iter().position(|predicate| predicate.index() >= self.predicates.len());
        fault("structure.acyclic", unknown, "there is no such predicate")?;
        if !(0.0..=MAX_HUB_GROWTH).contains(shared_growth) {
            return Err(format!("structure.shared_growth: it must be from 0 to {MAX_HUB_GROWTH}"));
        }
        let mut seen = std::collections::HashSet::new();
        let unsound = classes.iter().position(|NamedClass { iri, above }| {
            let is_known =
                above.iter().all(|&it| (it as usize) < classes.len()) && above.is_sorted_by(|a, b| a < b);
            !(is_valid(iri) && seen.insert(iri) && is_known)
        });
        fault("structure.classes", unsound, "its IRI or its superclasses are wrong")?;
        let unsound = self.stars.iter().position(|star| {
            let depth = star.community.map_or(Some(0), |community| depths.get(community.index()).copied());
            star.class.is_some_and(|class| class as usize >= classes.len())
                || depth
                    .is_none_or(|depth| star.links.iter().any(|(kind, _)| usize::from(kind.scope) > depth))
        });
        fault("stars", unsound, "there is no such community or class")
    }
}
