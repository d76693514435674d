//! Hands out the IRIs and key literals that no two nodes may share.
//!
//! Claims whose tests can be met together share a sampler, and each gets a range of its indexes. A claim that
//! fits no earlier sampler gets one that avoids the values of all those.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::generate::recipe::Layout;
use crate::generate::shacl::catalogue::{Catalogue, TemplateId};
use crate::generate::shacl::logic::FormulaId;
use crate::generate::shacl::model::TermId;
use crate::generate::shacl::size::Sizes;
use crate::generate::shacl::solve::Choice;
use crate::generate::shacl::supply::{Identity, Purpose, Supply};
use crate::generate::values::{Sampler, Space};

/// Who claims values: a node for its IRIs, or a slot for one of its choices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Owner {
    Node(TemplateId, usize),
    CompiledSlot(TemplateId, usize, FormulaId),
}

/// The indexes `first..first + len` of a sampler.
#[derive(Clone, Debug)]
pub(super) struct ValueRange {
    pub sampler: Sampler,
    pub first: u64,
    pub len: u64,
}

#[derive(Default)]
struct Claims {
    /// Those that need values to themselves, and how many.
    exclusive: Vec<(Owner, u64)>,
    /// Those that may share values with each other, and the fewest and the most that they have use for.
    shared: Vec<Owner>,
    least: u64,
    most: u64,
}

impl Claims {
    fn need(&self) -> u64 {
        self.exclusive.iter().map(|claim| claim.1).fold(self.least, u64::saturating_add)
    }

    fn absorb(&mut self, other: Self) {
        self.exclusive.extend(other.exclusive);
        self.shared.extend(other.shared);
        (self.least, self.most) = (self.least.max(other.least), self.most.max(other.most));
    }
}

pub(in crate::generate::shacl) struct UniqueValues(FxHashMap<Owner, ValueRange>);

/// The most copies that some templates can have.
type Caps = Vec<(TemplateId, u64)>;

impl UniqueValues {
    /// Grants every claim, or else says which templates must have fewer copies.
    ///
    /// The roots that a recipe's `layout` names claim nothing.
    pub fn grant_all(
        catalogue: &Catalogue,
        sizes: &Sizes,
        layout: Option<&Layout>,
        supply: &mut Supply,
    ) -> Result<Self, Caps> {
        let is_named = |id: TemplateId| {
            let population = catalogue.families[catalogue.family(id)].population;
            layout
                .zip(population)
                .is_some_and(|(layout, population)| layout.outline.iri_place(population).is_some())
        };
        // The keys of each predicate are a realm of their own, and IRIs are another.
        let mut realms = BTreeMap::<Option<TermId>, BTreeMap<FormulaId, Claims>>::new();
        for (id, copies) in sizes.live() {
            for (place, node) in catalogue[id].nodes.iter().enumerate() {
                if let Identity::Patterned(tests) = node.identity
                    && !(place == 0 && is_named(id))
                {
                    let claims = realms.entry(None).or_default().entry(tests).or_default();
                    claims.exclusive.push((Owner::Node(id, place), copies));
                }
            }
            for (place, slot) in catalogue[id].slots.iter().enumerate() {
                let least = u64::from(slot.values.least);
                for choice in &slot.values.choices {
                    match *choice {
                        Choice::Key(tests, predicate) => {
                            let claims = realms.entry(Some(predicate)).or_default().entry(tests).or_default();
                            claims
                                .exclusive
                                .push((Owner::CompiledSlot(id, place, tests), copies.saturating_mul(least)));
                        }
                        Choice::Iris(tests) if tests != FormulaId::TRUE => {
                            let least = least + u64::from(slot.values.reserve);
                            let shared = vec![Owner::CompiledSlot(id, place, tests)];
                            let claims =
                                Claims { shared, least, most: least.max(copies), ..Claims::default() };
                            realms.entry(None).or_default().entry(tests).or_default().absorb(claims);
                        }
                        _ => {}
                    }
                }
            }
        }
        let (mut unique, mut caps) = (Self(FxHashMap::default()), Caps::new());
        for (predicate, claims) in realms {
            unique.assign(predicate, claims, sizes, supply, &mut caps);
        }
        if caps.is_empty() { Ok(unique) } else { Err(caps) }
    }

    fn assign(
        &mut self,
        predicate: Option<TermId>,
        claims: BTreeMap<FormulaId, Claims>,
        sizes: &Sizes,
        supply: &mut Supply,
        caps: &mut Caps,
    ) {
        let find = |supply: &mut Supply, space: &Space, size: u64| match predicate {
            Some(property) => supply.sampler_of(space, Purpose { property, class: None }, size),
            None => supply.iri_sampler(space, size),
        };
        let mut groups: Vec<(Space, Claims)> = Vec::new();
        for (tests, claims) in claims {
            let space = if predicate.is_some() { supply.space(tests) } else { supply.iri_space(tests) };
            let mut size_of =
                |space: &Space, size| find(supply, space, size).map_or(0, |sampler| sampler.size());
            let apart = groups.iter().fold(space.clone(), |space, (other, _)| space.and(&other.not()));
            let room_apart = size_of(&apart, claims.need());
            let fits_in = |(other, earlier): &(Space, Claims)| {
                let need = earlier.need().saturating_add(claims.need());
                let room = size_of(&space.and(other), need);
                room >= need || room > room_apart
            };
            match groups.iter().position(fits_in) {
                Some(index) => {
                    groups[index].0 = groups[index].0.and(&space);
                    groups[index].1.absorb(claims);
                }
                None => groups.push((apart, claims)),
            }
        }
        for (space, claims) in groups {
            let need = claims.need();
            let sampler = find(supply, &space, need.saturating_add(claims.most - claims.least));
            let size = sampler.as_ref().map_or(0, Sampler::size);
            let Some(sampler) = sampler.filter(|_| size >= need) else {
                let spare = size.saturating_sub(claims.least);
                let fewer = |id| {
                    (u128::from(sizes.copies(id)) * u128::from(spare) / u128::from(need - claims.least))
                        as u64
                };
                caps.extend(
                    claims.exclusive.iter().map(|(owner, _)| (owner.template(), fewer(owner.template()))),
                );
                caps.extend(
                    claims.shared.iter().filter(|_| size < claims.least).map(|owner| (owner.template(), 0)),
                );
                continue;
            };
            let mut first = 0;
            for (owner, len) in claims.exclusive {
                self.0.insert(owner, ValueRange { sampler: sampler.clone(), first, len });
                first += len;
            }
            let grant = ValueRange { len: (size - first).min(claims.most), sampler, first };
            self.0.extend(claims.shared.into_iter().map(|owner| (owner, grant.clone())));
        }
    }

    pub(super) fn grant(&self, owner: Owner) -> ValueRange {
        self.0[&owner].clone()
    }
}

impl Owner {
    fn template(self) -> TemplateId {
        match self {
            Self::Node(id, _) | Self::CompiledSlot(id, ..) => id,
        }
    }
}
