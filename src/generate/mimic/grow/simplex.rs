//! SimplexKG (Morim da Silva et al., 2026): grow local networks, link them, then add dangling and isolated
//! simplices.

use rustc_hash::{FxHashMap, FxHashSet};
use shards::Rng;

use crate::examine::stats::{Edge, Pair, Resource};
use crate::generate::mimic::base_graph::{BaseGraph, MAX_TRIPLES};
use crate::generate::mimic::sampling::{Weighted, choose};
use crate::generate::mimic::summary::{Category, ClassSetId, EdgeKind, Summary};

/// Proposals that may fail before a step is given up. Fewer give smaller local networks and fewer edges.
const TRIES: usize = 12;

/// Whether classes, or properties, are drawn as often as in the releases or all as often.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Weighting {
    Biased,
    Uniform,
}

impl Weighting {
    fn weight(self, share: f64) -> f64 {
        if self == Self::Biased { share } else { 1.0 }
    }
}

/// The distributions and the budgets of one category of simplex.
struct Phase<'a> {
    corners: usize,
    nodes: usize,
    edges: usize,
    /// The classes at the corners, and the share of the simplices that should have them.
    kinds: Vec<(&'a [ClassSetId], f64)>,
    any_kind: Weighted<usize>,
    /// For the classes of a face: a kind of simplex that has it, and the classes of its other corner.
    kinds_by_face: FxHashMap<[ClassSetId; 2], Weighted<(usize, ClassSetId)>>,
    properties: FxHashMap<[ClassSetId; 2], Weighted<EdgeKind>>,
}

fn unordered(a: ClassSetId, b: ClassSetId) -> [ClassSetId; 2] {
    [a.min(b), a.max(b)]
}

impl<'a> Phase<'a> {
    fn new(
        summary: &'a Summary,
        category: Category,
        entities: usize,
        properties: Weighting,
        classes: Weighting,
    ) -> Self {
        let set = &summary.simplices.sets[category as usize];
        let total: f64 = set.classes.iter().map(|&(_, share)| classes.weight(share)).sum();
        let kinds: Vec<_> = set
            .classes
            .iter()
            .map(|(corners, share)| (&corners[..], classes.weight(*share) / total))
            .collect();
        let mut phase = Self {
            corners: category.corners(),
            nodes: (set.nodes * entities as f64).round() as usize,
            edges: (set.edges * entities as f64).round().min(MAX_TRIPLES as f64) as usize,
            any_kind: kinds.iter().map(|&(_, share)| share).enumerate().collect(),
            kinds,
            kinds_by_face: FxHashMap::default(),
            properties: FxHashMap::default(),
        };
        for (kind, &(corners, share)) in phase.kinds.iter().enumerate() {
            for (index, &corner) in corners.iter().enumerate() {
                let (next, previous) =
                    ((index + 1) % corners.len(), (index + corners.len() - 1) % corners.len());
                phase
                    .kinds_by_face
                    .entry(unordered(corners[next], corners[previous]))
                    .or_default()
                    .add((kind, corner), share);
            }
        }
        for &(kind, share) in &set.properties {
            phase
                .properties
                .entry(unordered(kind.0, kind.2))
                .or_default()
                .add(kind, properties.weight(share));
        }
        phase
    }

    fn draw(&self, rng: &mut Rng) -> Option<&'a [ClassSetId]> {
        self.any_kind.draw(rng).map(|&kind| self.kinds[kind].0)
    }
}

pub(super) fn grow(
    summary: &Summary,
    entities: usize,
    properties: Weighting,
    classes: Weighting,
    rng: &mut Rng,
) -> BaseGraph {
    let phase = |category| Phase::new(summary, category, entities, properties, classes);
    let mut graph = Complex {
        summary,
        entities,
        base_graph: BaseGraph::default(),
        seen: FxHashSet::default(),
        linked: FxHashSet::default(),
        neighbours: Vec::new(),
        links: Vec::new(),
        rng,
    };
    graph.networks(&phase(Category::TriangleNetwork));
    let corners = graph.members_from(0);
    graph.link(&phase(Category::Bridge), &corners, &corners);
    graph.dangle(&phase(Category::Dangling), &corners);
    for category in [Category::IsolatedTriangle, Category::IsolatedLink, Category::IsolatedNode] {
        graph.isolated(&phase(category));
    }
    // The networks of links take the entities that are left, which makes the count exact.
    let first = graph.base_graph.classes.len();
    graph.networks(&Phase { nodes: entities - first, ..phase(Category::LinkNetwork) });
    let chains = graph.members_from(first);
    graph.link(&phase(Category::CrossLink), &corners, &chains);
    graph.fill();
    graph.loops(&phase(Category::SelfLoop));
    graph.base_graph
}

/// The size of the graph at which a phase ends.
struct Size {
    nodes: usize,
    edges: usize,
}

/// The simplicial complex as it grows.
struct Complex<'a> {
    summary: &'a Summary,
    entities: usize,
    base_graph: BaseGraph,
    seen: FxHashSet<Edge>,
    linked: FxHashSet<Pair>,
    neighbours: Vec<Vec<Resource>>,
    /// Those of the phase that is running.
    links: Vec<[Resource; 2]>,
    rng: &'a mut Rng,
}

impl Complex<'_> {
    fn add(&mut self, classes: ClassSetId) -> Resource {
        self.neighbours.push(Vec::new());
        self.base_graph.add(classes)
    }

    fn members_from(&self, first: usize) -> Vec<Vec<Resource>> {
        let mut members = self.base_graph.members(self.summary);
        members.iter_mut().for_each(|members| members.retain(|member| member.index() >= first));
        members
    }

    /// Starts a phase.
    fn begin(&mut self, phase: &Phase) -> Size {
        self.links.clear();
        let nodes = self.base_graph.classes.len().saturating_add(phase.nodes).min(self.entities);
        Size { nodes, edges: self.base_graph.edges.len() + phase.edges }
    }

    /// Adds an edge whose property and direction are drawn for the classes of its ends, unless it is there.
    fn connect(&mut self, phase: &Phase, a: Resource, b: Resource) -> bool {
        let classes = (self.base_graph.classes[a], self.base_graph.classes[b]);
        let kinds = phase.properties.get(&unordered(classes.0, classes.1));
        let Some(&EdgeKind(tail, predicate, head)) = kinds.and_then(|kinds| kinds.draw(self.rng)) else {
            return false;
        };
        let forward = if tail == head { self.rng.below(2) == 0 } else { tail == classes.0 };
        let (subject, object) = if forward { (a, b) } else { (b, a) };
        let edge = Edge { subject, predicate, object };
        if !self.seen.insert(edge) {
            return false;
        }
        self.base_graph.edges.push(edge);
        if self.linked.insert(Pair::new(a, b)) {
            self.neighbours[a].push(b);
            self.neighbours[b].push(a);
            self.links.push([a, b]);
        }
        true
    }

    fn simplex(&mut self, phase: &Phase, classes: &[ClassSetId]) {
        let first = self.base_graph.classes.len();
        for &classes in classes {
            let corner = self.add(classes);
            for earlier in first..corner.index() {
                self.connect(phase, earlier.into(), corner);
            }
        }
    }

    /// Calls `step` until there are `edges` edges, or until it has failed `TRIES` times for each one lacking.
    fn repeat(&mut self, edges: usize, mut step: impl FnMut(&mut Self) -> Option<bool>) {
        for _ in 0..edges.saturating_sub(self.base_graph.edges.len()) * TRIES {
            if self.base_graph.edges.len() >= edges {
                break;
            }
            step(self);
        }
    }

    /// Adds parallel edges to the links of this phase.
    fn add_parallel_edges(&mut self, phase: &Phase, edges: usize) {
        self.repeat(edges, |graph| choose(&graph.links, graph.rng).map(|[a, b]| graph.connect(phase, a, b)));
    }

    /// Algorithm 1. A new corner joins a random face while its kind of simplex is under its share. When no
    /// proposal passes, a new local network starts.
    fn networks(&mut self, phase: &Phase) {
        let Size { nodes, edges } = self.begin(phase);
        let first = self.base_graph.classes.len();
        let mut quotas: Vec<f64> = phase.kinds.iter().map(|&(_, share)| share * phase.nodes as f64).collect();
        while self.base_graph.classes.len() < nodes {
            let has_room = self.base_graph.classes.len() + phase.corners <= nodes;
            let proposal = (0..TRIES).find_map(|_| {
                let face = if phase.corners == 3 {
                    choose(&self.links, self.rng)?
                } else {
                    [Resource::from(first + self.rng.index(self.base_graph.classes.len() - first)); 2]
                };
                let [a, b] = face.map(|corner| self.base_graph.classes.get(corner.index()).copied());
                let &(kind, classes) = phase.kinds_by_face.get(&unordered(a?, b?))?.draw(self.rng)?;
                (quotas[kind] > 0.0 || !has_room).then_some((face, kind, classes))
            });
            if let Some((face, kind, classes)) = proposal {
                let corner = self.add(classes);
                for &other in &face[..phase.corners - 1] {
                    self.connect(phase, other, corner);
                }
                quotas[kind] -= 1.0;
            } else if let Some(&kind) = phase.any_kind.draw(self.rng).filter(|_| has_room) {
                self.simplex(phase, phase.kinds[kind].0);
                quotas[kind] -= 1.0;
            } else {
                break;
            }
        }
        self.add_parallel_edges(phase, edges);
    }

    /// Links members of `from` to members of `to`, where that makes no triangle.
    fn link(&mut self, phase: &Phase, from: &[Vec<Resource>], to: &[Vec<Resource>]) {
        let edges = self.begin(phase).edges;
        self.repeat(edges, |graph| {
            let classes = phase.draw(graph.rng)?;
            let (a, b) = (choose(&from[classes[0]], graph.rng)?, choose(&to[classes[1]], graph.rng)?);
            let (few, other) =
                if graph.neighbours[a].len() < graph.neighbours[b].len() { (a, b) } else { (b, a) };
            let closes =
                graph.neighbours[few].iter().any(|&third| graph.linked.contains(&Pair::new(third, other)));
            Some(a != b && !closes && graph.connect(phase, a, b))
        });
    }

    fn dangle(&mut self, phase: &Phase, corners: &[Vec<Resource>]) {
        let Size { nodes, edges } = self.begin(phase);
        for _ in self.base_graph.classes.len()..nodes {
            let proposal = (0..TRIES).find_map(|_| {
                let classes = phase.draw(self.rng)?;
                Some((choose(&corners[classes[0]], self.rng)?, classes[1]))
            });
            if let Some((corner, classes)) = proposal {
                let leaf = self.add(classes);
                self.connect(phase, corner, leaf);
            }
        }
        self.add_parallel_edges(phase, edges);
    }

    fn isolated(&mut self, phase: &Phase) {
        let Size { nodes, edges } = self.begin(phase);
        while self.base_graph.classes.len() + phase.corners <= nodes
            && let Some(classes) = phase.draw(self.rng)
        {
            self.simplex(phase, classes);
        }
        self.add_parallel_edges(phase, edges);
    }

    /// Adds the entities that rounding, or a source with no network of links, leaves over.
    fn fill(&mut self) {
        let classes: Weighted<_> = self.summary.simplices.classes.iter().copied().collect();
        while self.base_graph.classes.len() < self.entities
            && let Some(&classes) = classes.draw(self.rng)
        {
            self.add(classes);
        }
    }

    fn loops(&mut self, phase: &Phase) {
        let edges = self.begin(phase).edges;
        let members = self.members_from(0);
        self.repeat(edges, |graph| {
            let entity = choose(&members[phase.draw(graph.rng)?[0]], graph.rng)?;
            Some(graph.connect(phase, entity, entity))
        });
    }
}
