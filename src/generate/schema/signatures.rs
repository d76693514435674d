//! Domains and ranges. Ends of relations that an entity can be at together get the same class, so none clash.

use shards::Rng;

use super::hierarchy::{Class, Hierarchy};
use super::links::{Group, traits_of};
use super::traits::{Relation, Trait, Traits};
use super::{Sides, Targets, share_of};

pub(super) struct End {
    pub relation: Relation,
    pub is_range: bool,
    pub class: Class,
}

/// Ends that share a class.
type Bundle = Vec<(Relation, bool)>;

pub(super) fn assign(
    targets: &Targets,
    hierarchy: &Hierarchy,
    traits: &[Traits],
    groups: &[Group],
    rng: &mut Rng,
) -> Vec<End> {
    let plain = traits.iter().filter(|traits| !traits.has(Trait::Reflexive)).count();
    let wanted = match targets.sides {
        Sides::Both => 2 * share_of(targets.profiled, plain),
        Sides::Partial => share_of(targets.profiled, 2 * plain),
    };
    let mut choices: Vec<Vec<Bundle>> = groups.iter().map(|group| bundles(group, traits)).collect();
    if targets.sides == Sides::Partial {
        choices = choices.into_iter().flatten().map(|bundle| vec![bundle]).collect();
    }
    rng.shuffle(&mut choices);
    let bundles = take(choices, wanted);
    let depths = depths(&bundles, targets, rng);
    let ends = bundles.into_iter().zip(depths).flat_map(|(bundle, depth)| {
        let class = hierarchy.pick(depth, rng);
        bundle.into_iter().map(move |(relation, is_range)| End { relation, is_range, class })
    });
    ends.collect()
}

fn bundles(group: &Group, traits: &[Traits]) -> Vec<Bundle> {
    // The domain of a reflexive relation would hold of everything.
    let units = [&group.upper, &group.lower]
        .into_iter()
        .filter(|unit| !traits_of(unit, traits).has(Trait::Reflexive));
    let side = |flip: bool| -> Bundle {
        units.clone().flat_map(|unit| unit.iter().copied().zip([flip, !flip])).collect()
    };
    let all = traits_of(&group.upper, traits) | traits_of(&group.lower, traits);
    if all.has(Trait::Symmetric) || all.has(Trait::Transitive) {
        vec![side(false).into_iter().zip(side(true)).flat_map(<[_; 2]>::from).collect()]
    } else {
        vec![side(false), side(true)]
    }
}

/// Bundles with `wanted` ends in all. Choices are kept whole, but for one to make up the number.
fn take(choices: Vec<Vec<Bundle>>, mut wanted: usize) -> Vec<Bundle> {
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
    taken.extend(too_large.into_iter().map(|bundle| bundle[..each].to_vec()));
    taken.retain(|bundle| !bundle.is_empty());
    taken
}

/// A depth for each bundle, scattered around the specificity and then nudged until the mean is nearest to it.
fn depths(bundles: &[Bundle], targets: &Targets, rng: &mut Rng) -> Vec<usize> {
    let scattered =
        |_| ((targets.specificity + 3.0 * (rng.unit() - 0.5)).round() as usize).clamp(1, targets.max_depth);
    let mut depths: Vec<usize> = bundles.iter().map(scattered).collect();
    let goal = share_of(targets.specificity, bundles.iter().map(Vec::len).sum());
    let mut sum: usize = bundles.iter().zip(&depths).map(|(bundle, depth)| bundle.len() * depth).sum();
    loop {
        let before = sum;
        for (bundle, depth) in bundles.iter().zip(&mut depths) {
            let moved = if sum < goal { *depth + 1 } else { *depth - 1 }.clamp(1, targets.max_depth);
            let moved_sum = sum + bundle.len() * moved - bundle.len() * *depth;
            if moved_sum.abs_diff(goal) < sum.abs_diff(goal) {
                (*depth, sum) = (moved, moved_sum);
            }
        }
        if sum == before {
            return depths;
        }
    }
}
