//! Swaps the ends of links until each link is a side of as many triangles as its stars ask for.
//!
//! A swap is between two links of one relation, so it changes no entity's star.

use std::ops::Range;

use rustc_hash::FxHashMap;
use shards::Rng;

use super::mesh::{Mesh, Stub, StubId, Totals};
use crate::common::control::Control;
use crate::common::error::Result;
use crate::generate::mimic::chance::choose;
use crate::generate::mimic::summary::Port;

/// Stubs that are looked at when one is chosen among an entity's.
const WINDOW: usize = 12;

/// The look-ups allowed, for each stub and in all. The first pass has a fifth of them.
const WORK_PER_STUB: u64 = 120;
const BASE_WORK: u64 = 6_000_000;
const MAX_ROUNDS: u32 = 1000;

/// The chance that a link which could not be closed is moved.
const STIRRING: f64 = 0.3;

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

pub(super) fn rewire(mesh: &mut Mesh, goal: Triangles, rng: &mut Rng, control: &Control) -> Result<()> {
    let mut by_port = FxHashMap::<_, Vec<StubId>>::default();
    for (index, stub) in mesh.stubs.iter().enumerate() {
        by_port.entry((stub.port, stub.wanted > 0)).or_default().push(index.into());
    }
    let work = BASE_WORK + WORK_PER_STUB * mesh.stubs.len() as u64;
    let mut rewiring = Rewiring { mesh, by_port, rng, control, closes_any: false };
    // First each link is brought to its own count, which puts the triangles among the right classes.
    rewiring.pass(
        Pass { work: work / 5, enough: 0.0, heat: 20.0 },
        |stub, _| i64::from(stub.wanted) - i64::from(stub.triangles),
        |totals| totals.strain as f64,
    );
    // Then the totals are brought to the forecast.
    rewiring.closes_any = true;
    rewiring.pass(
        Pass { work: work - work / 5, enough: TOLERANCE, heat: 6.0 / goal.nodes.max(100.0) },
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
    heat: f64,
}

struct Rewiring<'a> {
    mesh: &'a mut Mesh,
    /// By port, and by whether they want triangles.
    by_port: FxHashMap<(Port, bool), Vec<StubId>>,
    rng: &'a mut Rng,
    control: &'a Control,
    /// Whether a link that wants no triangle may be given one.
    closes_any: bool,
}

impl Rewiring<'_> {
    /// Lowers `cost` as far as the pass allows. `lack` is positive at a stub that needs more triangles, and
    /// negative at one that needs fewer.
    fn pass(&mut self, pass: Pass, lack: impl Fn(&Stub, &Totals) -> i64, cost: impl Fn(&Totals) -> f64) {
        let start = self.mesh.work;
        let mut queue = Vec::new();
        for round in 0..MAX_ROUNDS {
            let Mesh { stubs, totals, .. } = &*self.mesh;
            queue.clear();
            queue.extend((0..stubs.len()).map(StubId::from).filter(|&stub| lack(&stubs[stub], totals) != 0));
            if queue.is_empty() {
                return;
            }
            self.rng.shuffle(&mut queue);
            self.mesh.work += self.mesh.stubs.len() as u64 / 8;
            for &stub in &queue {
                let before = cost(&self.mesh.totals);
                let spent = (self.mesh.work - start) as f64 / pass.work as f64;
                if before <= pass.enough || spent > 1.0 || self.control.is_cancelled() {
                    return;
                }
                self.mesh.work += 4;
                let proposal = match lack(&self.mesh.stubs[stub], &self.mesh.totals) {
                    0 => None,
                    1.. => self.closing(stub).or_else(|| self.stirring(stub)),
                    _ => self.opening(stub),
                };
                let Some((a, b)) = proposal else { continue };
                let old_mate = self.mesh.stubs[a].mate;
                self.mesh.swap(a, b);
                let heat = pass.heat * (1.0 - spent.max(f64::from(round) / f64::from(MAX_ROUNDS)));
                if cost(&self.mesh.totals) > before + heat * self.rng.unit() {
                    self.mesh.swap(a, old_mate);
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
        let Stub { owner, neighbour, .. } = self.mesh.stubs[side];
        let second = self.window(self.mesh.stubs_of(neighbour));
        let second = self.neediest(second, |stub| self.mesh.is_free(owner, stub.neighbour))?;
        let (near, far) = self.mesh.lesser(owner, self.mesh.stubs[second].neighbour);
        let a = self.window(near);
        let a = self.neediest(a, |stub| {
            stub.neighbour != neighbour && !self.mesh.stubs_at(far, stub.opposite).is_empty()
        })?;
        let a_stub = self.mesh.stubs[a];
        let b = self.window(self.mesh.stubs_at(far, a_stub.opposite));
        let b = b.filter(|&b| self.mesh.stubs[b].neighbour != neighbour).min_by_key(|&b| {
            let stub = &self.mesh.stubs[b];
            (stub.triangles >= stub.wanted, stub.wanted.abs_diff(a_stub.wanted), stub.triangles)
        })?;
        let b_stub = self.mesh.stubs[b];
        if !self.mesh.is_free(a_stub.neighbour, b_stub.neighbour) {
            return None;
        }
        let lost = a_stub.triangles + b_stub.triangles;
        let is_worthwhile = lost <= 1
            || self.mesh.shared(a_stub.owner, far) + self.mesh.shared(a_stub.neighbour, b_stub.neighbour)
                >= lost;
        is_worthwhile.then_some((a, b))
    }

    /// The first that suits and lacks triangles, or else the first that suits and may have any.
    fn neediest(
        &self,
        candidates: impl Iterator<Item = StubId>,
        suits: impl Fn(&Stub) -> bool,
    ) -> Option<StubId> {
        let mut fallback = None;
        for candidate in candidates {
            let stub = &self.mesh.stubs[candidate];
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
    /// may have the relations that this one lacks.
    fn stirring(&mut self, a: StubId) -> Option<(StubId, StubId)> {
        if self.mesh.stubs[a].triangles > 0 || self.rng.unit() > STIRRING {
            return None;
        }
        (0..WINDOW)
            .find_map(|_| self.partner(a).filter(|&b| self.mesh.stubs[b].triangles == 0))
            .and_then(|b| self.legal(a, b))
    }

    /// A random new partner for `a`.
    fn opening(&mut self, a: StubId) -> Option<(StubId, StubId)> {
        self.partner(a).and_then(|b| self.legal(a, b))
    }

    fn partner(&mut self, a: StubId) -> Option<StubId> {
        let Stub { opposite, wanted, .. } = self.mesh.stubs[a];
        choose(self.by_port.get(&(opposite, wanted > 0))?, self.rng)
    }

    /// The two, if swapping them links no entities that are linked already.
    fn legal(&self, a: StubId, b: StubId) -> Option<(StubId, StubId)> {
        let (one, other) = (&self.mesh.stubs[a], &self.mesh.stubs[b]);
        (self.mesh.is_free(one.owner, other.owner) && self.mesh.is_free(one.neighbour, other.neighbour))
            .then_some((a, b))
    }
}
