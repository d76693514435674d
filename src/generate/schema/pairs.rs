//! Pairs relations as inverses and as subproperties, in small families that have no link to each other.

use shards::Rng;

use super::characteristic::Characteristic;
use super::combinations::{Combination, Rank, RelationId};
use super::{Targets, share_of};

/// A relation, and its inverse if it has one.
pub(super) type WithInverse = Vec<RelationId>;

/// Up to four relations. Each of `lower` is a subproperty of the one at its place in `upper`, if there is one.
pub(super) struct Family {
    pub upper: WithInverse,
    pub lower: WithInverse,
}

impl Family {
    pub fn inverses(&self) -> impl Iterator<Item = (RelationId, RelationId)> {
        [&self.upper, &self.lower].into_iter().filter_map(|unit| Some((*unit.first()?, *unit.get(1)?)))
    }

    pub fn subproperties(&self) -> impl Iterator<Item = (RelationId, RelationId)> {
        self.lower.iter().copied().zip(self.upper.iter().copied())
    }
}

/// A relation has the characteristics of its inverse in effect.
pub(super) fn characteristics_of(unit: &[RelationId], characteristics: &[Combination]) -> Combination {
    unit.iter().fold(Combination::default(), |all, relation| all | characteristics[*relation])
}

pub(super) fn families(targets: &Targets, characteristics: &[Combination], rng: &mut Rng) -> Vec<Family> {
    let Paired { mut pairs, mut singles } =
        pair_inverses(share_of(targets.inverse / 2.0, characteristics.len()), characteristics, rng);
    let mut wanted = share_of(targets.subproperties / 2.0, characteristics.len());
    let mut families = Vec::new();
    while wanted > 0 {
        let (a, b) = match (singles.len(), pairs.len()) {
            (2.., _) if wanted % 2 == 1 || singles.len() >= 4 || pairs.len() < 2 => {
                (singles.pop(), singles.pop())
            }
            (_, 2..) if wanted >= 2 => (pairs.pop(), pairs.pop()),
            (1.., 1..) => (singles.pop(), pairs.pop()),
            _ => break,
        };
        let mut two = [a, b].map(Option::unwrap_or_default);
        two.sort_by_key(|unit| characteristics_of(unit, characteristics).rank());
        let [lower, upper] = two;
        wanted -= lower.len().min(upper.len());
        families.push(Family { upper, lower });
    }
    families.extend(pairs.into_iter().chain(singles).map(|upper| Family { upper, lower: Vec::new() }));
    families
}

struct Paired {
    pairs: Vec<WithInverse>,
    singles: Vec<WithInverse>,
}

/// Up to `wanted` pairs of inverses, and the other relations, each in a random order.
fn pair_inverses(wanted: usize, characteristics: &[Combination], rng: &mut Rng) -> Paired {
    let rank = |relation: &RelationId| characteristics[*relation].rank();
    // The inverse of a symmetric relation would only be a second name for it.
    let mut line: Vec<_> = (0..characteristics.len())
        .map(RelationId::from)
        .filter(|r| !characteristics[*r].has(Characteristic::Symmetric))
        .collect();
    rng.shuffle(&mut line);
    line.sort_by_key(rank);
    let (mut pairs, mut rest) = (Vec::new(), &line[..]);
    while let [a, b, ..] = rest {
        let agree = rank(a) >= Rank::Plain || rank(b) <= Rank::Plain;
        pairs.extend(agree.then(|| vec![*a, *b]));
        rest = &rest[1 + usize::from(agree)..];
    }
    rng.shuffle(&mut pairs);
    // A relation whose inverse is reflexive loses its chance of a domain and range.
    pairs.sort_by_key(|pair| rank(&pair[0]) != Rank::Reflexive && rank(&pair[1]) == Rank::Reflexive);
    pairs.truncate(wanted);
    let mut is_paired = vec![false; characteristics.len()];
    pairs.iter().flatten().for_each(|relation| is_paired[*relation] = true);
    let mut singles: Vec<_> =
        (0..characteristics.len()).filter(|&r| !is_paired[r]).map(|r| vec![RelationId::from(r)]).collect();
    rng.shuffle(&mut singles);
    Paired { pairs, singles }
}
