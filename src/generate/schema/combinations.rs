//! Gives relations their characteristics, in combinations that OWL 2 DL allows and that leave room for triples.

use std::ops::BitOr;

use shards::Rng;

use super::characteristic::Characteristic::{self, *};
use super::{Targets, share_of};

shards::id! {
    pub(super) RelationId
}

/// The characteristics of one relation, a bit for each.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Combination(u8);

/// From the characteristics that forbid most to those that infer most. A relation may be a subproperty of any
/// whose rank is no lower: then nothing that is inferred is forbidden, and nothing with a limit is above a
/// transitive one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Asymmetric,
    /// Irreflexive, functional or inverse functional.
    Limited,
    Plain,
    Transitive,
    Reflexive,
}

impl Combination {
    pub fn has(self, kind: Characteristic) -> bool {
        self.0 >> kind as u8 & 1 == 1
    }

    pub fn rank(self) -> Rank {
        match self {
            _ if self.has(Asymmetric) => Rank::Asymmetric,
            _ if self.has(Irreflexive) || self.has(Functional) || self.has(InverseFunctional) => {
                Rank::Limited
            }
            _ if self.has(Reflexive) => Rank::Reflexive,
            _ if self.has(Transitive) => Rank::Transitive,
            _ => Rank::Plain,
        }
    }
}

impl BitOr for Combination {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The characteristics of each relation. Transitive and reflexive relations, which infer, are kept apart from
/// those that forbid; within each kind characteristics overlap at random, and more where relations are
/// scarce.
pub(super) fn assign(targets: &Targets, rng: &mut Rng) -> Vec<Combination> {
    let all = targets.relations;
    let asked = |kind| share_of(targets.share(kind), all);
    let inferring = asked(Transitive).max(asked(Reflexive));
    let functions = asked(Functional).max(asked(InverseFunctional));
    let forbidding = asked(Asymmetric).max(asked(Irreflexive)).max(functions);
    let split = if inferring + forbidding > all {
        (inferring * all + (inferring + forbidding) / 2) / (inferring + forbidding)
    } else {
        let by_chance = asked(Transitive) + asked(Reflexive) - asked(Transitive) * asked(Reflexive) / all;
        by_chance.min(all.saturating_sub(forbidding.max(asked(Asymmetric) + functions))).max(inferring)
    };

    let mut characteristics = vec![Combination::default(); all];
    let mut order: Vec<_> = (0..all).collect();
    rng.shuffle(&mut order);
    let (inferring, others) = order.split_at(split);
    // Each characteristic goes to its `pool` at random, and to relations with the `avoided` characteristic
    // only when it must.
    for (kind, pool, avoided) in [
        (Transitive, inferring, None),
        (Reflexive, inferring, Some(Transitive)),
        (Asymmetric, others, None),
        (Irreflexive, others, None),
        // PyGraft leaves out relations that are asymmetric and functional.
        (Functional, others, Some(Asymmetric)),
        (InverseFunctional, others, Some(Asymmetric)),
        (Symmetric, &order, Some(Asymmetric)),
    ] {
        let mut pool = pool.to_vec();
        rng.shuffle(&mut pool);
        pool.sort_by_key(|&relation| avoided.is_some_and(|avoided| characteristics[relation].has(avoided)));
        pool.retain(|&relation| kind != Symmetric || !characteristics[relation].has(Asymmetric));
        pool.into_iter()
            .take(asked(kind))
            .for_each(|relation| characteristics[relation].0 |= 1 << kind as u8);
    }
    characteristics
}
