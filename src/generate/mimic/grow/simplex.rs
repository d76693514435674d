//! SimplexKG (Morim da Silva et al., 2026): grow local networks, link them, then add dangling and isolated
//! simplices.

use rustc_hash::{FxHashMap, FxHashSet};
use shards::Rng;

use crate::examine::stats::{Edge, Pair, Resource};
use crate::generate::mimic::chance::{Urn, choose};
use crate::generate::mimic::sketch::{MAX_TRIPLES, Sketch};
use crate::generate::mimic::summary::{Category, ClassSetId, EdgeKind, Summary};

/// Proposals that may fail before a step is given up.
const TRIES: usize = 12;

/// Whether classes, or properties, are drawn as often as in the releases or all as often.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Draw {
    Biased,
    Uniform,
}

impl Draw {
    fn weight(self, share: f64) -> f64 {
        if self == Self::Biased { share } else { 1.0 }
    }
}

/// The distributions and the budgets of one category of simplex.
struct Stage<'a> {
    corners: usize,
    nodes: usize,
    edges: usize,
    /// The classes at the corners, and the share of the simplices that should have them.
    kinds: Vec<(&'a [ClassSetId], f64)>,
    any_kind: Urn<usize>,
    /// For the classes of a face: a kind of simplex that has it, and the classes of its other corner.
    kinds_by_face: FxHashMap<[ClassSetId; 2], Urn<(usize, ClassSetId)>>,
    properties: FxHashMap<[ClassSetId; 2], Urn<EdgeKind>>,
}

fn unordered(a: ClassSetId, b: ClassSetId) -> [ClassSetId; 2] {
    [a.min(b), a.max(b)]
}

impl<'a> Stage<'a> {
    fn new(
        summary: &'a Summary,
        category: Category,
        entities: usize,
        properties: Draw,
        classes: Draw,
    ) -> Self {
        let set = &summary.simplices.sets[category as usize];
        let total: f64 = set.classes.iter().map(|&(_, share)| classes.weight(share)).sum();
        let kinds: Vec<_> = set
            .classes
            .iter()
            .map(|(corners, share)| (&corners[..], classes.weight(*share) / total))
            .collect();
        let mut stage = Self {
            corners: category.corners(),
            nodes: (set.nodes * entities as f64).round() as usize,
            edges: (set.edges * entities as f64).round().min(MAX_TRIPLES as f64) as usize,
            any_kind: kinds.iter().map(|&(_, share)| share).enumerate().collect(),
            kinds,
            kinds_by_face: FxHashMap::default(),
            properties: FxHashMap::default(),
        };
        for (kind, &(corners, share)) in stage.kinds.iter().enumerate() {
            for (index, &corner) in corners.iter().enumerate() {
                let (next, previous) =
                    ((index + 1) % corners.len(), (index + corners.len() - 1) % corners.len());
                stage
                    .kinds_by_face
                    .entry(unordered(corners[next], corners[previous]))
                    .or_default()
                    .add((kind, corner), share);
            }
        }
        for &(kind, share) in &set.properties {
            stage
                .properties
                .entry(unordered(kind.0, kind.2))
                .or_default()
                .add(kind, properties.weight(share));
        }
        stage
    }

    fn draw(&self, rng: &mut Rng) -> Option<&'a [ClassSetId]> {
        self.any_kind.draw(rng).map(|&kind| self.kinds[kind].0)
    }
}

pub(super) fn grow(
    summary: &Summary,
    entities: usize,
    properties: Draw,
    classes: Draw,
    rng: &mut Rng,
) -> Sketch {
    let stage = |category| Stage::new(summary, category, entities, properties, classes);
    let mut graph = Complex {
        summary,
        entities,
        sketch: Sketch::default(),
        seen: FxHashSet::default(),
        linked: FxHashSet::default(),
        neighbours: Vec::new(),
        links: Vec::new(),
        rng,
    };
    graph.networks(&stage(Category::TriangleNetwork));
    let corners = graph.members_from(0);
    graph.link(&stage(Category::Bridge), &corners, &corners);
    graph.dangle(&stage(Category::Dangling), &corners);
    for category in [Category::IsolatedTriangle, Category::IsolatedLink, Category::IsolatedNode] {
        graph.isolated(&stage(category));
    }
    // The networks of links take the entities that are left, which makes the count exact.
    let first = graph.sketch.classes.len();
    graph.networks(&Stage { nodes: entities - first, ..stage(Category::LinkNetwork) });
    let chains = graph.members_from(first);
    graph.link(&stage(Category::CrossLink), &corners, &chains);
    graph.fill();
    graph.loops(&stage(Category::SelfLoop));
    graph.sketch
}

struct Complex<'a> {
    summary: &'a Summary,
    entities: usize,
    sketch: Sketch,
    seen: FxHashSet<Edge>,
    linked: FxHashSet<Pair>,
    neighbours: Vec<Vec<Resource>>,
    /// Those of the stage that is running.
    links: Vec<[Resource; 2]>,
    rng: &'a mut Rng,
}

impl Complex<'_> {
    fn add(&mut self, classes: ClassSetId) -> Resource {
        self.neighbours.push(Vec::new());
        self.sketch.add(classes)
    }

    fn members_from(&self, first: usize) -> Vec<Vec<Resource>> {
        let mut members = self.sketch.members(self.summary);
        members.iter_mut().for_each(|members| members.retain(|member| member.index() >= first));
        members
    }

    /// Starts a stage. Returns the counts of entities and edges at which it ends.
    fn begin(&mut self, stage: &Stage) -> (usize, usize) {
        self.links.clear();
        let nodes = self.sketch.classes.len().saturating_add(stage.nodes).min(self.entities);
        (nodes, self.sketch.edges.len() + stage.edges)
    }

    /// Adds an edge whose property and direction are drawn for the classes of its ends, unless it is there.
    fn connect(&mut self, stage: &Stage, a: Resource, b: Resource) -> bool {
        let classes = (self.sketch.classes[a], self.sketch.classes[b]);
        let kinds = stage.properties.get(&unordered(classes.0, classes.1));
        let Some(&EdgeKind(tail, predicate, head)) = kinds.and_then(|kinds| kinds.draw(self.rng)) else {
            return false;
        };
        let forward = if tail == head { self.rng.below(2) == 0 } else { tail == classes.0 };
        let (subject, object) = if forward { (a, b) } else { (b, a) };
        let edge = Edge { subject, predicate, object };
        if !self.seen.insert(edge) {
            return false;
        }
        self.sketch.edges.push(edge);
        if self.linked.insert(Pair::new(a, b)) {
            self.neighbours[a].push(b);
            self.neighbours[b].push(a);
            self.links.push([a, b]);
        }
        true
    }

    fn simplex(&mut self, stage: &Stage, classes: &[ClassSetId]) {
        let first = self.sketch.classes.len();
        for &classes in classes {
            let corner = self.add(classes);
            for earlier in first..corner.index() {
                self.connect(stage, earlier.into(), corner);
            }
        }
    }

    /// Calls `step` until there are `edges` edges, or until it has failed `TRIES` times for each one lacking.
    fn repeat(&mut self, edges: usize, mut step: impl FnMut(&mut Self) -> Option<bool>) {
        for _ in 0..edges.saturating_sub(self.sketch.edges.len()) * TRIES {
            if self.sketch.edges.len() >= edges {
                break;
            }
            step(self);
        }
    }

    /// Adds parallel edges to the links of this stage.
    fn thicken(&mut self, stage: &Stage, edges: usize) {
        self.repeat(edges, |graph| choose(&graph.links, graph.rng).map(|[a, b]| graph.connect(stage, a, b)));
    }

    /// Algorithm 1. A new corner joins a random face while its kind of simplex is under its share. When no
    /// proposal passes, a new local network starts.
    fn networks(&mut self, stage: &Stage) {
        let (nodes, edges) = self.begin(stage);
        let first = self.sketch.classes.len();
        let mut quotas: Vec<f64> = stage.kinds.iter().map(|&(_, share)| share * stage.nodes as f64).collect();
        while self.sketch.classes.len() < nodes {
            let has_room = self.sketch.classes.len() + stage.corners <= nodes;
            let proposal = (0..TRIES).find_map(|_| {
                let face = if stage.corners == 3 {
                    choose(&self.links, self.rng)?
                } else {
                    [Resource::from(first + self.rng.index(self.sketch.classes.len() - first)); 2]
                };
                let [a, b] = face.map(|corner| self.sketch.classes.get(corner.index()).copied());
                let &(kind, classes) = stage.kinds_by_face.get(&unordered(a?, b?))?.draw(self.rng)?;
                (quotas[kind] > 0.0 || !has_room).then_some((face, kind, classes))
            });
            if let Some((face, kind, classes)) = proposal {
                let corner = self.add(classes);
                for &other in &face[..stage.corners - 1] {
                    self.connect(stage, other, corner);
                }
                quotas[kind] -= 1.0;
            } else if let Some(&kind) = stage.any_kind.draw(self.rng).filter(|_| has_room) {
                self.simplex(stage, stage.kinds[kind].0);
                quotas[kind] -= 1.0;
            } else {
                break;
            }
        }
        self.thicken(stage, edges);
    }

    /// Links members of `from` to members of `to`, where that makes no triangle.
    fn link(&mut self, stage: &Stage, from: &[Vec<Resource>], to: &[Vec<Resource>]) {
        let (_, edges) = self.begin(stage);
        self.repeat(edges, |graph| {
            let classes = stage.draw(graph.rng)?;
            let (a, b) = (choose(&from[classes[0]], graph.rng)?, choose(&to[classes[1]], graph.rng)?);
            let (few, other) =
                if graph.neighbours[a].len() < graph.neighbours[b].len() { (a, b) } else { (b, a) };
            let closes =
                graph.neighbours[few].iter().any(|&third| graph.linked.contains(&Pair::new(third, other)));
            Some(a != b && !closes && graph.connect(stage, a, b))
        });
    }

    fn dangle(&mut self, stage: &Stage, corners: &[Vec<Resource>]) {
        let (nodes, edges) = self.begin(stage);
        for _ in self.sketch.classes.len()..nodes {
            let proposal = (0..TRIES).find_map(|_| {
                let classes = stage.draw(self.rng)?;
                Some((choose(&corners[classes[0]], self.rng)?, classes[1]))
            });
            if let Some((corner, classes)) = proposal {
                let leaf = self.add(classes);
                self.connect(stage, corner, leaf);
            }
        }
        self.thicken(stage, edges);
    }

    fn isolated(&mut self, stage: &Stage) {
        let (nodes, edges) = self.begin(stage);
        while self.sketch.classes.len() + stage.corners <= nodes
            && let Some(classes) = stage.draw(self.rng)
        {
            self.simplex(stage, classes);
        }
        self.thicken(stage, edges);
    }

    /// Adds the entities that rounding, or a source with no network of links, leaves over.
    fn fill(&mut self) {
        let classes: Urn<_> = self.summary.simplices.classes.iter().copied().collect();
        while self.sketch.classes.len() < self.entities
            && let Some(&classes) = classes.draw(self.rng)
        {
            self.add(classes);
        }
    }

    fn loops(&mut self, stage: &Stage) {
        let (_, edges) = self.begin(stage);
        let members = self.members_from(0);
        self.repeat(edges, |graph| {
            let entity = choose(&members[stage.draw(graph.rng)?[0]], graph.rng)?;
            Some(graph.connect(stage, entity, entity))
        });
    }
}
