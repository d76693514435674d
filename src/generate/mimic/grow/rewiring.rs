//! Random pairing makes almost no triangles. This swaps stubs until each link is a side of as many as its
//! stars ask for.
//!
//! A swap is between two links of one link type and community, so it changes no entity's star. One that makes matters worse is
//! sometimes kept, as in simulated annealing.

use std::ops::Range;

use rustc_hash::FxHashMap;
use shards::Rng;

use super::stub_graph::{Stub, StubGraph, StubId, Totals};
use crate::common::control::Control;
use crate::common::error::Result;
use crate::generate::mimic::sampling::choose;
use crate::generate::mimic::summary::LinkTypeEnd;

/// Stubs that are looked at when one is chosen among an entity's. More finds better swaps, at a cost at every
/// hub.
const WINDOW: usize = 12;

/// The look-ups allowed, for each stub and in all. They trade planning time for triangles, and stand in for a
/// time limit, which would make the graph depend on the machine. The first pass has a fifth of them.
const WORK_PER_STUB: u64 = 120;
const BASE_WORK: u64 = 6_000_000;
const MAX_ROUNDS: u32 = 1000;

/// The probability that a link which could not be closed is moved. It gets out of dead ends, and costs
/// look-ups.
const MOVE_PROBABILITY: f64 = 0.3;

/// The relative error in the two totals together that is close enough.
const TOLERANCE: f64 = 0.005;

#[derive(Clone, Copy, Debug)]
pub(super) struct Triangles {
    pub(super) nodes: f64,
    pub(super) edges: f64,
}

impl Triangles {
    fn error(self, totals: &Totals) -> f64 {
        let nodes = (totals.node_triangles as f64 - self.nodes) / self.nodes.max(1.0);
        let edges = (totals.edge_triangles as f64 - self.edges) / self.edges.max(1.0);
        (nodes * nodes + edges * edges).sqrt()
    }
}

pub(super) fn rewire(graph: &mut StubGraph, goal: Triangles, rng: &mut Rng, control: &Control) -> Result<()> {
    let mut by_type_end = FxHashMap::<_, Vec<StubId>>::default();
    for (index, stub) in graph.stubs.iter().enumerate() {
        by_type_end.entry((stub.type_end, stub.group, stub.wanted > 0)).or_default().push(index.into());
    }
    let work = BASE_WORK + WORK_PER_STUB * graph.stubs.len() as u64;
    let mut rewiring = Rewiring { graph, by_type_end, rng, control, closes_any: false };
    // The temperatures were chosen by hand. Each lets a swap lose a few triangles at first.
    // First each link is brought to its own count, which puts the triangles among the right classes.
    rewiring.pass(
        Pass { work: work / 5, enough: 0.0, temperature: 20.0 },
        |stub, _| i64::from(stub.wanted) - i64::from(stub.triangles),
        |totals| totals.mismatch as f64,
    );
    // Then the totals are brought to the forecast.
    rewiring.closes_any = true;
    rewiring.pass(
        Pass { work: work - work / 5, enough: TOLERANCE, temperature: 6.0 / goal.nodes.max(100.0) },
        |stub, totals| match totals.node_triangles as f64 <= goal.nodes {
            true => i64::from(stub.wanted > 0),
            false => -i64::from(stub.triangles > 0),
        },
        |totals| goal.error(totals),
    );
    control.check()
}

struct Pass {
    work: u64,
    /// The cost at which it ends.
    enough: f64,
    /// The most that a swap may raise the cost by at first, to get out of a dead end. It falls to nothing.
    temperature: f64,
}

struct Rewiring<'a> {
    graph: &'a mut StubGraph,
    /// By link-type end, by community, and by whether they want triangles.
    by_type_end: FxHashMap<(LinkTypeEnd, u32, bool), Vec<StubId>>,
    rng: &'a mut Rng,
    control: &'a Control,
    /// Whether a link that wants no triangle may be given one.
    closes_any: bool,
}

impl Rewiring<'_> {
    /// Lowers `cost` as far as the pass allows. `lack` is positive at a stub that needs more triangles, and
    /// negative at one that needs fewer.
    fn pass(&mut self, pass: Pass, lack: impl Fn(&Stub, &Totals) -> i64, cost: impl Fn(&Totals) -> f64) {
        let start = self.graph.work;
        let mut queue = Vec::new();
        for round in 0..MAX_ROUNDS {
            let StubGraph { stubs, totals, .. } = &*self.graph;
            queue.clear();
            queue.extend((0..stubs.len()).map(StubId::from).filter(|&stub| lack(&stubs[stub], totals) != 0));
            if queue.is_empty() {
                return;
            }
            self.rng.shuffle(&mut queue);
            self.graph.work += self.graph.stubs.len() as u64 / 8;
            for &stub in &queue {
                let before = cost(&self.graph.totals);
                let spent = (self.graph.work - start) as f64 / pass.work as f64;
                if before <= pass.enough || spent > 1.0 || self.control.is_cancelled() {
                    return;
                }
                self.graph.work += 4;
                let proposal = match lack(&self.graph.stubs[stub], &self.graph.totals) {
                    0 => None,
                    1.. => self.closing(stub).or_else(|| self.moving(stub)),
                    _ => self.opening(stub),
                };
                let Some((a, b)) = proposal else { continue };
                let old_mate = self.graph.stubs[a].mate;
                self.graph.swap(a, b);
                let temperature =
                    pass.temperature * (1.0 - spent.max(f64::from(round) / f64::from(MAX_ROUNDS)));
                if cost(&self.graph.totals) > before + temperature * self.rng.unit() {
                    self.graph.swap(a, old_mate);
                }
            }
        }
    }

    /// Up to a window of `stubs`, from a random one on.
    fn window(&mut self, stubs: Range<usize>) -> impl Iterator<Item = StubId> + use<> {
        let start = stubs.start + self.rng.index(stubs.len());
        (start..stubs.end).chain(stubs.start..start).take(WINDOW).map(StubId::from)
    }

    /// Two stubs whose link would make a triangle with that of `side`, at no loss of triangles elsewhere.
    fn closing(&mut self, side: StubId) -> Option<(StubId, StubId)> {
        let Stub { owner, neighbour, .. } = self.graph.stubs[side];
        let second = self.window(self.graph.stubs_of(neighbour));
        let second = self.best_candidate(second, |stub| self.graph.is_free(owner, stub.neighbour))?;
        let (near, far) = self.graph.lesser(owner, self.graph.stubs[second].neighbour);
        let a = self.window(near);
        let a = self.best_candidate(a, |stub| {
            stub.neighbour != neighbour && self.graph.has_stub_at(far, stub.opposite)
        })?;
        let a_stub = self.graph.stubs[a];
        let b = self.window(self.graph.stubs_at(far, a_stub.opposite));
        let b = b
            .filter(|&b| {
                self.graph.stubs[b].neighbour != neighbour && self.graph.stubs[b].group == a_stub.group
            })
            .min_by_key(|&b| {
                let stub = &self.graph.stubs[b];
                (stub.triangles >= stub.wanted, stub.wanted.abs_diff(a_stub.wanted), stub.triangles)
            })?;
        let b_stub = self.graph.stubs[b];
        if !self.graph.is_free(a_stub.neighbour, b_stub.neighbour) {
            return None;
        }
        let lost = a_stub.triangles + b_stub.triangles;
        let is_worthwhile = lost <= 1
            || self.graph.shared(a_stub.owner, far) + self.graph.shared(a_stub.neighbour, b_stub.neighbour)
                >= lost;
        is_worthwhile.then_some((a, b))
    }

    /// The first that suits and lacks triangles, or else the first that suits and may have any.
    fn best_candidate(
        &self,
        candidates: impl Iterator<Item = StubId>,
        suits: impl Fn(&Stub) -> bool,
    ) -> Option<StubId> {
        let mut fallback = None;
        for candidate in candidates {
            let stub = &self.graph.stubs[candidate];
            let lacks = stub.triangles < stub.wanted;
            if (self.closes_any || stub.wanted > 0) && (lacks || fallback.is_none()) && suits(stub) {
                if lacks {
                    return Some(candidate);
                }
                fallback = Some(candidate);
            }
        }
        fallback
    }

    /// A new partner for a stub whose link could not be closed, at no loss of triangles. Its next neighbour
    /// may have the link types that this one lacks.
    fn moving(&mut self, a: StubId) -> Option<(StubId, StubId)> {
        if self.graph.stubs[a].triangles > 0 || self.rng.unit() > MOVE_PROBABILITY {
            return None;
        }
        (0..WINDOW)
            .find_map(|_| self.partner(a).filter(|&b| self.graph.stubs[b].triangles == 0))
            .and_then(|b| self.legal(a, b))
    }

    /// A random new partner for `a`.
    fn opening(&mut self, a: StubId) -> Option<(StubId, StubId)> {
        self.partner(a).and_then(|b| self.legal(a, b))
    }

    fn partner(&mut self, a: StubId) -> Option<StubId> {
        let Stub { opposite, group, wanted, .. } = self.graph.stubs[a];
        choose(self.by_type_end.get(&(opposite, group, wanted > 0))?, self.rng)
    }

    /// The two, if swapping them links no entities that are linked already.
    fn legal(&self, a: StubId, b: StubId) -> Option<(StubId, StubId)> {
        let (one, other) = (&self.graph.stubs[a], &self.graph.stubs[b]);
        (self.graph.is_free(one.owner, other.owner) && self.graph.is_free(one.neighbour, other.neighbour))
            .then_some((a, b))
    }
}
