//! Finds the communities of a release: small ones first, and then wider ones made of those.
//!
//! At each level, a node takes the label that most of its links lead to beyond what chance would give, as in the
//! Louvain method. A bound on the size keeps hubs aside until a level is wide enough for their neighbours.

use rustc_hash::FxHashMap;

use crate::examine::stats::{Resource, Topology};
use crate::generate::mimic::layout::hub_degree;
use crate::generate::mimic::structure::{Community, CommunityId};

/// The most entities of a community at each level. Narrower ones keep more squares, and tell more of who is
/// linked to whom.
const SIZES: [u32; 4] = [32, 160, 1024, 8192];
/// A smaller community would as good as name the ends of its links.
const FEWEST: u32 = 16;
/// A community is no more than this part of the graph, so that the source shows several.
const REPEATS: u32 = 4;
/// Later rounds move few nodes.
const ROUNDS: usize = 4;

pub(super) struct Communities {
    pub(super) all: Vec<Community>,
    /// By resource.
    pub(super) narrowest: Vec<Option<CommunityId>>,
}

/// The graph at one level, whose nodes are the communities of the level below.
struct Level {
    /// Both directions of each link, in order, with its weight.
    links: Vec<(u32, u32, u32)>,
    /// For each node: its entities, and the sum of their degrees.
    sizes: Vec<u32>,
    degrees: Vec<u64>,
}

impl Level {
    /// The label of each node.
    fn labels(&self, most: u32, all_degrees: f64) -> Vec<u32> {
        let mut labels = Vec::from_iter(0..self.sizes.len() as u32);
        let (mut sizes, mut degrees) = (self.sizes.clone(), self.degrees.clone());
        let (mut weights, mut met) = (vec![0u32; labels.len()], Vec::new());
        let is_aside =
            |node: u32| self.sizes[node as usize] == 1 && self.degrees[node as usize] > u64::from(most);
        for _ in 0..ROUNDS {
            let mut moves = 0;
            for own in self.links.chunk_by(|a, b| a.0 == b.0).filter(|own| !is_aside(own[0].0)) {
                let (node, old) = (own[0].0 as usize, labels[own[0].0 as usize] as usize);
                for &(_, other, weight) in own.iter().filter(|link| !is_aside(link.1)) {
                    let label = labels[other as usize] as usize;
                    met.extend((weights[label] == 0).then_some(label));
                    weights[label] += weight;
                }
                (sizes[old], degrees[old]) =
                    (sizes[old] - self.sizes[node], degrees[old] - self.degrees[node]);
                let gain = |label: usize| {
                    f64::from(weights[label])
                        - self.degrees[node] as f64 * degrees[label] as f64 / all_degrees
                };
                let fitting = met.iter().copied().filter(|&label| sizes[label] + self.sizes[node] <= most);
                let new =
                    fitting.fold(old, |best, label| if gain(label) > gain(best) { label } else { best });
                (sizes[new], degrees[new]) =
                    (sizes[new] + self.sizes[node], degrees[new] + self.degrees[node]);
                labels[node] = new as u32;
                moves += usize::from(new != old);
                met.drain(..).for_each(|label| weights[label] = 0);
            }
            if moves * 100 <= labels.len() {
                break;
            }
        }
        labels
    }

    /// Makes each label one node, which has the label's number.
    fn merge(&mut self, labels: &[u32]) {
        let (mut sizes, mut degrees) = (vec![0; labels.len()], vec![0; labels.len()]);
        for (node, &label) in labels.iter().enumerate() {
            sizes[label as usize] += self.sizes[node];
            degrees[label as usize] += self.degrees[node];
        }
        (self.sizes, self.degrees) = (sizes, degrees);
        self.links.retain_mut(|link| {
            (link.0, link.1) = (labels[link.0 as usize], labels[link.1 as usize]);
            link.0 != link.1
        });
        self.links.sort_unstable();
        self.links.dedup_by(|later, first| {
            let is_same = (later.0, later.1) == (first.0, first.1);
            first.2 += if is_same { later.2 } else { 0 };
            is_same
        });
    }
}

/// For each level from the narrowest, the label of each resource. Links to those that are apart play no part.
pub(super) fn labels(topology: &Topology, is_apart: impl Fn(Resource) -> bool) -> Vec<Vec<u32>> {
    let resources = topology.neighbours.len();
    let ends = topology
        .links()
        .map(|link| topology.ends(link))
        .filter(|ends| !ends.iter().any(|&end| is_apart(end)));
    let mut links = Vec::from_iter(ends.flat_map(|[a, b]| [(a.0, b.0, 1), (b.0, a.0, 1)]));
    links.sort_unstable();
    let all_degrees = links.len() as f64;
    let degrees = topology.neighbours.iter().map(|&degree| degree.into()).collect();
    let mut level = Level { links, sizes: vec![1; resources], degrees };
    let (mut levels, mut nodes) = (Vec::new(), Vec::from_iter(0..resources as u32));
    for most in SIZES.map(|most| most.min(resources as u32 / REPEATS)) {
        // Nodes move one at a time, so pairs of them join only once each is one node.
        for _ in 0..2 {
            let labels = level.labels(most, all_degrees);
            nodes.iter_mut().for_each(|node| *node = labels[*node as usize]);
            level.merge(&labels);
        }
        levels.push(nodes.clone());
    }
    levels
}

/// The share of each resource's links that stay within its widest label.
pub(super) fn loyalty(topology: &Topology, levels: &[Vec<u32>]) -> Vec<f64> {
    let (widest, mut staying) = (&levels[levels.len() - 1], vec![0u32; topology.neighbours.len()]);
    for ends in topology.links().map(|link| topology.ends(link)).filter(|&[a, b]| widest[a] == widest[b]) {
        ends.into_iter().for_each(|end| staying[end] += 1);
    }
    staying
        .into_iter()
        .zip(&topology.neighbours)
        .map(|(staying, &all)| f64::from(staying) / f64::from(all.max(1)))
        .collect()
}

impl Communities {
    /// Those that `is_apart` names are in none, and nor are hubs whose links mostly leave theirs.
    pub(super) fn new(
        topology: &Topology,
        levels: &[Vec<u32>],
        loyalty: &[f64],
        is_apart: impl Fn(Resource) -> bool,
    ) -> Self {
        let resources = topology.neighbours.len();
        let hub = hub_degree(2.0 * topology.links().len() as f64 / resources as f64);
        let is_member = |&it: &Resource| {
            !is_apart(it) && (u64::from(topology.neighbours[it]) < hub || loyalty[it] >= 0.5)
        };
        let members = Vec::from_iter((0..resources).map(Resource::from).filter(is_member));
        let (mut communities, mut sizes) =
            (Self { all: Vec::new(), narrowest: vec![None; resources] }, Vec::new());
        for labels in levels.iter().rev() {
            let mut counts = vec![0; resources];
            members.iter().for_each(|&member| counts[labels[member] as usize] += 1);
            let mut numbers = FxHashMap::default();
            for &member in &members {
                let (parent, size) = (communities.narrowest[member], counts[labels[member] as usize]);
                if size >= FEWEST && parent.is_none_or(|parent| sizes[parent] > size) {
                    communities.narrowest[member] =
                        Some(*numbers.entry(labels[member]).or_insert_with(|| {
                            communities.all.push(Community { parent, copies: 1 });
                            sizes.push(size);
                            CommunityId::from(sizes.len() - 1)
                        }));
                }
            }
        }
        communities
    }

    /// How many communities two resources are in together.
    pub(super) fn scope(&self, ends: [Resource; 2]) -> u8 {
        let [mut a, mut b] = ends.map(|end| self.narrowest[end]);
        // A community has a greater number than those that it lies in.
        while a != b {
            let later = if a > b { &mut a } else { &mut b };
            *later = later.and_then(|it| self.all[it].parent);
        }
        std::iter::successors(a, |&it| self.all[it].parent).count() as u8
    }
}
