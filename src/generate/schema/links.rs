//! Pairs relations as inverses and as subproperties, in small groups that have no link to each other.

use shards::Rng;

use super::traits::{Rank, Relation, Trait, Traits};
use super::{Targets, share_of};

/// A relation, and its inverse if it has one.
pub(super) type Unit = Vec<Relation>;

/// Each relation of `lower` is a subproperty of the one at its place in `upper`, if there is one.
pub(super) struct Group {
    pub upper: Unit,
    pub lower: Unit,
}

impl Group {
    pub fn inverses(&self) -> impl Iterator<Item = (Relation, Relation)> {
        [&self.upper, &self.lower].into_iter().filter_map(|unit| Some((*unit.first()?, *unit.get(1)?)))
    }

    pub fn subproperties(&self) -> impl Iterator<Item = (Relation, Relation)> {
        self.lower.iter().copied().zip(self.upper.iter().copied())
    }
}

/// A relation has the traits of its inverse in effect.
pub(super) fn traits_of(unit: &[Relation], traits: &[Traits]) -> Traits {
    unit.iter().fold(Traits::default(), |all, relation| all | traits[relation.0])
}

pub(super) fn groups(targets: &Targets, traits: &[Traits], rng: &mut Rng) -> Vec<Group> {
    let (mut pairs, mut singles) = units(share_of(targets.inverse / 2.0, traits.len()), traits, rng);
    let mut wanted = share_of(targets.subproperties / 2.0, traits.len());
    let mut groups = Vec::new();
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
        two.sort_by_key(|unit| traits_of(unit, traits).rank());
        let [lower, upper] = two;
        wanted -= lower.len().min(upper.len());
        groups.push(Group { upper, lower });
    }
    groups.extend(pairs.into_iter().chain(singles).map(|upper| Group { upper, lower: Vec::new() }));
    groups
}

/// Up to `wanted` pairs of inverses, and the other relations, each in a random order.
fn units(wanted: usize, traits: &[Traits], rng: &mut Rng) -> (Vec<Unit>, Vec<Unit>) {
    let rank = |relation: &Relation| traits[relation.0].rank();
    // The inverse of a symmetric relation would only be a second name for it.
    let mut line: Vec<_> =
        (0..traits.len()).map(Relation).filter(|r| !traits[r.0].has(Trait::Symmetric)).collect();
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
    let mut is_paired = vec![false; traits.len()];
    pairs.iter().flatten().for_each(|relation| is_paired[relation.0] = true);
    let mut singles: Vec<_> =
        (0..traits.len()).filter(|&r| !is_paired[r]).map(|r| vec![Relation(r)]).collect();
    rng.shuffle(&mut singles);
    (pairs, singles)
}
