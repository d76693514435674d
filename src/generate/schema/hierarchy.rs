//! A tree of classes with a given size, depth and branching, and disjointness that empties none of them.

use std::ops::Range;

use shards::Rng;

use super::{Targets, share_of};

/// How many changes to the sizes of layers are tried for the sake of the branching.
const ATTEMPTS: usize = 50_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Class(pub usize);

/// Classes are numbered layer by layer, and siblings in a row.
pub(super) struct Hierarchy {
    layers: Vec<Range<usize>>,
    parents: Vec<Option<Class>>,
}

impl Hierarchy {
    pub fn grow(targets: &Targets, rng: &mut Rng) -> Self {
        let mut sizes = layer_sizes(targets, rng);
        make_room_for_branching(&mut sizes, targets.children, rng);
        let mut tree = Self { layers: Vec::new(), parents: vec![None; sizes[0]] };
        tree.layers.push(0..sizes[0]);
        for (layer, count) in parents_per_layer(&sizes, targets.children, rng).into_iter().enumerate() {
            let mut parents: Vec<_> = tree.layers[layer].clone().collect();
            rng.shuffle(&mut parents);
            parents.truncate(count);
            // Drawing from the list as it grows favours parents that have many children, as real ontologies do.
            while parents.len() < sizes[layer + 1] {
                parents.push(parents[rng.index(parents.len())]);
            }
            parents.sort_unstable();
            tree.layers.push(tree.parents.len()..tree.parents.len() + parents.len());
            tree.parents.extend(parents.into_iter().map(|parent| Some(Class(parent))));
        }
        tree
    }

    pub fn classes(&self) -> impl Iterator<Item = Class> + use<> {
        (0..self.parents.len()).map(Class)
    }

    pub fn parent(&self, class: Class) -> Option<Class> {
        self.parents[class.0]
    }

    /// A class at a depth, counted from 1.
    pub fn pick(&self, depth: usize, rng: &mut Rng) -> Class {
        let layer = &self.layers[depth - 1];
        Class(layer.start + rng.index(layer.len()))
    }

    fn are_related(&self, a: Class, b: Class) -> bool {
        std::iter::successors(Some(a.max(b)), |&class| self.parent(class)).any(|class| class == a.min(b))
    }

    /// Pairs in which neither class is above the other. In a tree they have no subclass in common.
    pub fn disjoint_pairs(&self, disjointness: f64, rng: &mut Rng) -> Vec<(Class, Class)> {
        let trunk = self.layers.iter().take_while(|layer| layer.len() == 1).count();
        let mut free: Vec<_> = self.classes().skip(trunk).collect();
        rng.shuffle(&mut free);
        let wanted = share_of(2.0 * disjointness, self.parents.len()).min(free.len());
        let mut chosen = free[..wanted].to_vec();
        chosen.sort_unstable();
        // Neighbours in one layer are unrelated, and often siblings.
        let layer = |class: &Class| self.layers.partition_point(|layer| layer.end <= class.0);
        let twos = chosen.chunk_by(|a, b| layer(a) == layer(b)).flat_map(|layer| layer.chunks(2));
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

/// Layers of at least one class whose depths add up as nearly as possible to the average asked for.
fn layer_sizes(targets: &Targets, rng: &mut Rng) -> Vec<usize> {
    let (depth, spare) = (targets.max_depth, targets.classes - targets.max_depth);
    let spine = depth * (depth + 1) / 2;
    // The steps down from the first layer that the spare classes take in all.
    let steps = share_of(targets.average_depth, targets.classes).saturating_sub(spine + spare);
    let (mut steps, mut chances) = (steps.min(spare * (depth - 1)), spare * (depth - 1));
    let mut sizes = vec![1; depth];
    for _ in 0..spare {
        let mut layer = 0;
        for _ in 1..depth {
            let descends = usize::from(rng.index(chances) < steps);
            (layer, steps, chances) = (layer + descends, steps - descends, chances - 1);
        }
        sizes[layer] += 1;
    }
    sizes
}

/// The most parents that each layer but the last can have.
fn room(sizes: &[usize]) -> impl Iterator<Item = usize> {
    sizes.windows(2).map(|two| two[0].min(two[1]))
}

/// The number of parents that comes nearest to the branching, and how near that is.
fn best_parents(sizes: &[usize], children: f64) -> (usize, f64) {
    let below_top = sizes[1..].iter().sum::<usize>() as f64;
    let options = [f64::floor, f64::ceil].map(|round| {
        let parents = (round(below_top / children) as usize).clamp(sizes.len() - 1, room(sizes).sum());
        (parents, (below_top / parents.max(1) as f64 - children).abs())
    });
    if options[0].1 <= options[1].1 { options[0] } else { options[1] }
}

/// Moves some classes down and as many up, which keeps the average depth, while that does no harm.
fn make_room_for_branching(sizes: &mut Vec<usize>, children: f64, rng: &mut Rng) {
    let (depth, mut error) = (sizes.len(), best_parents(sizes, children).1);
    for _ in 0..ATTEMPTS {
        if depth < 3 || error < 0.005 {
            return;
        }
        let distance = 1 + rng.index(depth - 1) * rng.index(2);
        let (falls, rises) = (rng.index(depth - distance), distance + rng.index(depth - distance));
        let count = 1 + (rng.index(sizes[falls].min(sizes[rises])) >> rng.index(12));
        let mut moved = sizes.clone();
        moved[falls + distance] += count;
        moved[rises - distance] += count;
        moved[falls] = moved[falls].saturating_sub(count);
        moved[rises] = moved[rises].saturating_sub(count);
        if !moved.contains(&0) && best_parents(&moved, children).1 <= error {
            (error, *sizes) = (best_parents(&moved, children).1, moved);
        }
    }
}

fn parents_per_layer(sizes: &[usize], children: f64, rng: &mut Rng) -> Vec<usize> {
    let mut places: Vec<_> =
        room(sizes).enumerate().flat_map(|(layer, room)| vec![layer; room - 1]).collect();
    rng.shuffle(&mut places);
    let mut parents = vec![1; sizes.len() - 1];
    let more = best_parents(sizes, children).0 - parents.len();
    places[..more].iter().for_each(|&layer| parents[layer] += 1);
    parents
}
