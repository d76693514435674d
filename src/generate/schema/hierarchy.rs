//! A tree of classes with a given size, depth and branching, and disjointness that empties none of them.

use std::ops::Range;

use shards::Rng;

use super::{Targets, share_of};

/// How many changes to the sizes of levels are tried for the sake of the branching. Chosen by hand: all are
/// spent only on a target that cannot be met.
const ATTEMPTS: usize = 50_000;

/// An error in the branching that does not show in the two decimals that are reported.
const TOLERANCE: f64 = 0.005;

shards::id! {
    pub(super) ClassId
}

/// Classes are numbered level by level, and siblings in a row.
pub(super) struct Hierarchy {
    levels: Vec<Range<usize>>,
    parents: Vec<Option<ClassId>>,
}

impl Hierarchy {
    pub fn grow(targets: &Targets, rng: &mut Rng) -> Self {
        let mut sizes = level_sizes(targets, rng);
        make_room_for_branching(&mut sizes, targets.children, rng);
        let mut tree = Self { levels: Vec::new(), parents: vec![None; sizes[0]] };
        tree.levels.push(0..sizes[0]);
        for (level, count) in parents_per_level(&sizes, targets.children, rng).into_iter().enumerate() {
            let mut parents: Vec<_> = tree.levels[level].clone().collect();
            rng.shuffle(&mut parents);
            parents.truncate(count);
            // Drawing from the list as it grows favours parents that have many children, as real ontologies do.
            while parents.len() < sizes[level + 1] {
                parents.push(parents[rng.index(parents.len())]);
            }
            parents.sort_unstable();
            tree.levels.push(tree.parents.len()..tree.parents.len() + parents.len());
            tree.parents.extend(parents.into_iter().map(|parent| Some(ClassId::from(parent))));
        }
        tree
    }

    pub fn classes(&self) -> impl Iterator<Item = ClassId> + use<> {
        (0..self.parents.len()).map(ClassId::from)
    }

    pub fn parent(&self, class: ClassId) -> Option<ClassId> {
        self.parents[class]
    }

    /// A class at a depth, counted from 1.
    pub fn pick(&self, depth: usize, rng: &mut Rng) -> ClassId {
        let level = &self.levels[depth - 1];
        ClassId::from(level.start + rng.index(level.len()))
    }

    fn are_related(&self, a: ClassId, b: ClassId) -> bool {
        std::iter::successors(Some(a.max(b)), |&class| self.parent(class)).any(|class| class == a.min(b))
    }

    /// Pairs in which neither class is above the other. In a tree they have no subclass in common.
    pub fn disjoint_pairs(&self, disjointness: f64, rng: &mut Rng) -> Vec<(ClassId, ClassId)> {
        let single_levels = self.levels.iter().take_while(|level| level.len() == 1).count();
        let mut free: Vec<_> = self.classes().skip(single_levels).collect();
        rng.shuffle(&mut free);
        let wanted = share_of(2.0 * disjointness, self.parents.len()).min(free.len());
        let mut chosen = free[..wanted].to_vec();
        chosen.sort_unstable();
        // Neighbours in one level are unrelated, and often siblings.
        let level = |class: &ClassId| self.levels.partition_point(|level| level.end <= class.index());
        let twos = chosen.chunk_by(|a, b| level(a) == level(b)).flat_map(|level| level.chunks(2));
        twos.filter_map(|two| match *two {
            [a, b] => Some((a, b)),
            _ => free[..wanted]
                .iter()
                .find(|&&other| !self.are_related(two[0], other))
                .map(|&other| (two[0], other)),
        })
        .collect()
    }
}

/// Levels of at least one class whose depths add up as nearly as possible to the average asked for.
fn level_sizes(targets: &Targets, rng: &mut Rng) -> Vec<usize> {
    let (depth, spare) = (targets.max_depth, targets.classes - targets.max_depth);
    let chain_depths = depth * (depth + 1) / 2;
    // The steps down from the first level that the spare classes take in all.
    let steps = share_of(targets.average_depth, targets.classes).saturating_sub(chain_depths + spare);
    let (mut steps, mut chances) = (steps.min(spare * (depth - 1)), spare * (depth - 1));
    let mut sizes = vec![1; depth];
    for _ in 0..spare {
        let mut level = 0;
        for _ in 1..depth {
            let descends = usize::from(rng.index(chances) < steps);
            (level, steps, chances) = (level + descends, steps - descends, chances - 1);
        }
        sizes[level] += 1;
    }
    sizes
}

/// The most parents that each level but the last can have.
fn room(sizes: &[usize]) -> impl Iterator<Item = usize> {
    sizes.windows(2).map(|two| two[0].min(two[1]))
}

#[derive(Clone, Copy)]
struct Branching {
    parents: usize,
    /// How far the mean number of children then is from the target.
    error: f64,
}

/// The number of parents that comes nearest to the target.
fn best_parents(sizes: &[usize], children: f64) -> Branching {
    let below_top = sizes[1..].iter().sum::<usize>() as f64;
    let options = [f64::floor, f64::ceil].map(|round| {
        let parents = (round(below_top / children) as usize).clamp(sizes.len() - 1, room(sizes).sum());
        Branching { parents, error: (below_top / parents.max(1) as f64 - children).abs() }
    });
    if options[0].error <= options[1].error { options[0] } else { options[1] }
}

/// Moves some classes down and as many up, which keeps the average depth, while that does no harm.
fn make_room_for_branching(sizes: &mut Vec<usize>, children: f64, rng: &mut Rng) {
    let (depth, mut error) = (sizes.len(), best_parents(sizes, children).error);
    for _ in 0..ATTEMPTS {
        if depth < 3 || error < TOLERANCE {
            return;
        }
        let distance = 1 + rng.index(depth - 1) * rng.index(2);
        let (falls, rises) = (rng.index(depth - distance), distance + rng.index(depth - distance));
        // The shift gives moves of every order of size.
        let count = 1 + (rng.index(sizes[falls].min(sizes[rises])) >> rng.index(12));
        let mut moved = sizes.clone();
        moved[falls + distance] += count;
        moved[rises - distance] += count;
        moved[falls] = moved[falls].saturating_sub(count);
        moved[rises] = moved[rises].saturating_sub(count);
        if !moved.contains(&0) && best_parents(&moved, children).error <= error {
            (error, *sizes) = (best_parents(&moved, children).error, moved);
        }
    }
}

fn parents_per_level(sizes: &[usize], children: f64, rng: &mut Rng) -> Vec<usize> {
    let mut places: Vec<_> =
        room(sizes).enumerate().flat_map(|(level, room)| vec![level; room - 1]).collect();
    rng.shuffle(&mut places);
    let mut parents = vec![1; sizes.len() - 1];
    let more = best_parents(sizes, children).parents - parents.len();
    places[..more].iter().for_each(|&level| parents[level] += 1);
    parents
}
