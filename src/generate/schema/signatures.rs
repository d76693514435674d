//! Domains and ranges. Ends of relations that an entity can be at together get the same class, so none clash.

use shards::Rng;

use super::characteristic::Characteristic;
use super::combinations::{Combination, RelationId};
use super::hierarchy::{ClassId, Hierarchy};
use super::pairs::{Family, characteristics_of};
use super::{Sides, Targets, share_of};

/// The width, in levels, over which the depths of domains and ranges are scattered. Chosen by hand, so that they
/// vary and their mean is still easy to correct.
const DEPTH_SPREAD: f64 = 3.0;

/// A relation's domain or range, with its class.
pub(super) struct TypedEnd {
    pub relation: RelationId,
    pub is_range: bool,
    pub class: ClassId,
}

/// A relation's domain or range, before it has a class.
#[derive(Clone, Copy)]
struct End {
    relation: RelationId,
    is_range: bool,
}

/// Ends that must share a class.
type EndSet = Vec<End>;

pub(super) fn assign(
    targets: &Targets,
    hierarchy: &Hierarchy,
    characteristics: &[Combination],
    families: &[Family],
    rng: &mut Rng,
) -> Vec<TypedEnd> {
    let plain = characteristics.iter().filter(|own| !own.has(Characteristic::Reflexive)).count();
    let wanted = match targets.sides {
        Sides::Both => 2 * share_of(targets.profiled, plain),
        Sides::Partial => share_of(targets.profiled, 2 * plain),
    };
    let mut choices: Vec<Vec<EndSet>> =
        families.iter().map(|family| end_sets(family, characteristics)).collect();
    if targets.sides == Sides::Partial {
        choices = choices.into_iter().flatten().map(|set| vec![set]).collect();
    }
    rng.shuffle(&mut choices);
    let sets = take(choices, wanted);
    let depths = depths(&sets, targets, rng);
    let ends = sets.into_iter().zip(depths).flat_map(|(set, depth)| {
        let class = hierarchy.pick(depth, rng);
        set.into_iter().map(move |End { relation, is_range }| TypedEnd { relation, is_range, class })
    });
    ends.collect()
}

fn end_sets(family: &Family, characteristics: &[Combination]) -> Vec<EndSet> {
    // The domain of a reflexive relation would hold of everything.
    let units = [&family.upper, &family.lower]
        .into_iter()
        .filter(|unit| !characteristics_of(unit, characteristics).has(Characteristic::Reflexive));
    let side = |flip: bool| -> EndSet {
        units
            .clone()
            .flat_map(|unit| unit.iter().copied().zip([flip, !flip]))
            .map(|(relation, is_range)| End { relation, is_range })
            .collect()
    };
    let all = characteristics_of(&family.upper, characteristics)
        | characteristics_of(&family.lower, characteristics);
    if all.has(Characteristic::Symmetric) || all.has(Characteristic::Transitive) {
        vec![side(false).into_iter().zip(side(true)).flat_map(<[_; 2]>::from).collect()]
    } else {
        vec![side(false), side(true)]
    }
}

/// Sets with `wanted` ends in all. Choices are kept whole, but for one to make up the number.
fn take(choices: Vec<Vec<EndSet>>, mut wanted: usize) -> Vec<EndSet> {
    let (mut taken, mut too_large) = (Vec::new(), Vec::new());
    for choice in choices {
        match wanted.checked_sub(choice.iter().map(Vec::len).sum()) {
            Some(left) => {
                wanted = left;
                taken.extend(choice);
            }
            None => too_large = choice,
        }
    }
    let each = wanted / too_large.len().max(1);
    taken.extend(too_large.into_iter().map(|set| set[..each].to_vec()));
    taken.retain(|set| !set.is_empty());
    taken
}

/// A depth for each set, scattered around the specificity and then nudged until the mean is nearest to it.
fn depths(sets: &[EndSet], targets: &Targets, rng: &mut Rng) -> Vec<usize> {
    let scattered = |_| {
        ((targets.specificity + DEPTH_SPREAD * (rng.unit() - 0.5)).round() as usize)
            .clamp(1, targets.max_depth)
    };
    let mut depths: Vec<usize> = sets.iter().map(scattered).collect();
    let goal = share_of(targets.specificity, sets.iter().map(Vec::len).sum());
    let mut sum: usize = sets.iter().zip(&depths).map(|(set, depth)| set.len() * depth).sum();
    loop {
        let before = sum;
        for (set, depth) in sets.iter().zip(&mut depths) {
            let moved = if sum < goal { *depth + 1 } else { *depth - 1 }.clamp(1, targets.max_depth);
            let moved_sum = sum + set.len() * moved - set.len() * *depth;
            if moved_sum.abs_diff(goal) < sum.abs_diff(goal) {
                (*depth, sum) = (moved, moved_sum);
            }
        }
        if sum == before {
            return depths;
        }
    }
}
