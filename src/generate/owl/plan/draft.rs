//! Turns free relations and links into drafts: lanes whose subjects, objects and capacity are known, but not
//! yet their number of triples.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use shards::{Permutation, Predicate, Vocabulary};

use super::cell_graph::{CellGraph, CellId, Content, Demand, MAX_DEGREE};
use super::cover::Covered;
use super::membership::Members;
use super::relation::RelationId;
use crate::generate::owl::lanes::{Lane, Objects, Pick, Pool, Target};

/// How many times its share of triples a link gets that is part of a triangle of cells. Chosen by hand.
const TRIANGLE_WEIGHT: u64 = 8;

/// Where a lane is filed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Scope {
    Profile(usize),
    Anywhere,
    Cell(CellId),
}

pub(super) struct LaneDraft {
    /// Its budget is 0, and its floor is the one that it would like.
    pub(super) lane: Lane,
    pub(super) scope: Scope,
    pub(super) weight: f64,
    /// The triples that it needs so that no entity is isolated, and so that restrictions are met.
    pub(super) cover: u64,
    pub(super) required: u64,
    /// The most that look like real data.
    pub(super) natural: u64,
    pub(super) capacity: u64,
    /// Whether a cardinality sets the capacity.
    pub(super) is_counted: bool,
}

impl LaneDraft {
    pub(super) fn new(
        predicate: Predicate,
        subjects: Arc<Pool>,
        cap: u64,
        target: Target,
        scope: Scope,
    ) -> Self {
        let (weight, capacity) = (subjects.len() as f64, subjects.len().saturating_mul(cap));
        let lane = Lane::new(predicate, subjects, cap, target);
        Self { lane, scope, weight, cover: 0, required: 0, natural: capacity, capacity, is_counted: false }
    }

    /// Asks that every subject get `count` triples, with `demand` as the priority.
    pub(super) fn demand_each(&mut self, count: u64, demand: Demand) {
        if demand != Demand::None {
            self.lane.floor = count;
            self.demand(self.lane.subjects.len().saturating_mul(count), demand);
        }
    }

    fn demand(&mut self, triples: u64, demand: Demand) {
        match demand {
            Demand::Cover => self.cover = self.cover.max(triples),
            Demand::Required => self.required = self.required.max(triples),
            Demand::None => {}
        }
    }

    pub(super) fn with_budget(self, budget: u64) -> (Scope, Lane) {
        assert!(budget <= self.capacity, "consistency rests on the capacity of a lane");
        let floor = self.lane.floor.min(budget / self.lane.subjects.len().max(1));
        (self.scope, Lane { budget, floor, ..self.lane })
    }
}

/// Makes drafts, and numbers the terms that they use.
pub(super) struct Drafter {
    pub(super) vocabulary: Vocabulary,
    seed: u64,
    favours_triangles: bool,
    pools: FxHashMap<*const [usize], Arc<Pool>>,
    /// In these, each profile is a part of its own, which has members in every neighbourhood.
    object_pools: FxHashMap<*const [usize], Arc<Pool>>,
    predicates: Vec<Predicate>,
}

impl Drafter {
    pub(super) fn new(
        mut vocabulary: Vocabulary,
        graph: &CellGraph,
        seed: u64,
        favours_triangles: bool,
    ) -> Self {
        let axioms = &graph.tableau.logic.axioms;
        let predicates = graph
            .relations
            .iter()
            .map(|(_, r)| vocabulary.predicate(&axioms.property(r.property).iri))
            .collect();
        Self {
            vocabulary,
            seed,
            favours_triangles,
            pools: FxHashMap::default(),
            object_pools: FxHashMap::default(),
            predicates,
        }
    }

    pub(super) fn predicate(&self, relation: RelationId) -> Predicate {
        self.predicates[relation.0]
    }

    /// The entities of some profiles, by position and by number alike.
    pub(super) fn pool(&mut self, graph: &CellGraph, members: &Members) -> Arc<Pool> {
        Arc::clone(
            self.pools
                .entry(std::rc::Rc::as_ptr(members))
                .or_insert_with(|| Arc::new(entities_of(graph, members))),
        )
    }

    /// For each relation, the drafts of its edges.
    pub(super) fn edges(&mut self, graph: &CellGraph, covered: &[Covered]) -> Vec<Vec<LaneDraft>> {
        let free = graph.relations.iter().map(|(id, _)| self.free_edges(graph, id, &covered[id.0]));
        let mut drafts: Vec<Vec<LaneDraft>> = free.collect();
        // A subject's triples are shared among its links by the size of the cells that they lead to.
        let pulls = graph.links.iter().map(|link| {
            let is_favoured = self.favours_triangles && graph.closes_triangle(link.ends);
            graph[link.ends[1]].size() * if is_favoured { TRIANGLE_WEIGHT } else { 1 }
        });
        let pulls = Vec::from_iter(pulls);
        let mut reach: FxHashMap<(RelationId, CellId), u64> = FxHashMap::default();
        for (link, pull) in graph.links.iter().zip(&pulls) {
            *reach.entry((link.relation, link.ends[0])).or_default() += pull;
        }
        for (number, link) in graph.links.iter().enumerate() {
            let mut draft = self.linked_edges(graph, number);
            draft.weight *= pulls[number] as f64 / reach[&(link.relation, link.ends[0])] as f64;
            drafts[link.relation.0].push(draft);
        }
        drafts
    }

    fn free_edges(&mut self, graph: &CellGraph, id: RelationId, covered: &Covered) -> Vec<LaneDraft> {
        let relation = &graph.relations[id];
        let Some(free) = relation.free.filter(|_| !relation.is_data) else { return Vec::new() };
        let subjects = self.pool(graph, &relation.subjects);
        let objects = self.object_pools.entry(std::rc::Rc::as_ptr(&relation.objects));
        let pool = Arc::clone(
            objects.or_insert_with(|| Arc::new(Pool::of_parts(ranges_of(graph, &relation.objects)))),
        );
        let key = shards::hash(self.seed, id.0 as u64);
        let needy = Pool::new(covered.subjects.iter().map(|&cell| graph[cell].positions.clone()));
        let others = if needy.len() == 0 { subjects } else { Arc::new(subjects.without(&needy)) };
        let mut drafts = Vec::new();
        for (subjects, demand) in [(others, Demand::None), (Arc::new(needy), Demand::Cover)] {
            // Cells are strided, so whether a subject is among the objects goes by its profile, as ranges do.
            let cap = (pool.len() - u64::from(subjects.overlaps(&pool))).min(if free.is_functional {
                1
            } else {
                MAX_DEGREE
            });
            if subjects.len() > 0 && cap > 0 {
                let objects = Objects {
                    pool: Arc::clone(&pool),
                    first: 0,
                    stride: 1,
                    pick: Pick::Anywhere,
                    in_turn: None,
                    key,
                };
                let mut draft = LaneDraft::new(
                    self.predicate(id),
                    subjects,
                    cap,
                    Target::Entities(objects),
                    Scope::Anywhere,
                );
                draft.demand_each(1, demand);
                draft.is_counted = free.is_functional;
                drafts.push(draft);
            }
        }
        let needy = entities_of(graph, &covered.objects);
        if let Some(draft) = drafts.iter_mut().max_by_key(|draft| draft.capacity).filter(|_| needy.len() > 0)
        {
            draft.demand(needy.len(), Demand::Cover);
            if let Target::Entities(objects) = &mut draft.lane.target {
                objects.in_turn = Some((Arc::new(needy.clone()), Permutation::new(needy.len(), key)));
            }
        }
        drafts
    }

    fn linked_edges(&mut self, graph: &CellGraph, number: usize) -> LaneDraft {
        let (link, room) = (&graph.links[number], graph.capacity_of(number));
        let [from, to] = link.ends.map(|cell| &graph[cell]);
        let target = match to.content {
            Content::Individual(atom) => {
                Target::Term(self.vocabulary.term(graph.tableau.logic.axioms.name(atom)))
            }
            Content::Entities { first, stride, .. } => {
                let pool = Arc::new(Pool::span(0, to.size()));
                let key =
                    shards::hash(shards::hash(self.seed, link.relation.0 as u64), link.ends[1].0 as u64);
                let takes_turns = room.objects_once || link.demands[1] != Demand::None;
                let in_turn = takes_turns
                    .then(|| (Arc::clone(&pool), Permutation::new(pool.len(), key ^ number as u64)));
                Target::Entities(Objects { pool, first, stride, pick: room.pick, in_turn, key })
            }
        };
        let subjects = Arc::new(Pool::span(from.positions.start, room.subjects));
        let mut draft = LaneDraft::new(
            self.predicate(link.relation),
            subjects,
            room.cap,
            target,
            Scope::Cell(link.ends[0]),
        );
        draft.lane.is_even = graph.relations[link.relation].single[1].is_some();
        draft.demand_each(1, link.demands[0]);
        draft.demand(to.size(), link.demands[1]);
        let natural =
            if room.cap > 1 && !room.objects_once { room.capacity.div_ceil(2) } else { room.capacity };
        LaneDraft { natural, capacity: room.capacity, is_counted: room.is_counted, ..draft }
    }
}

fn entities_of(graph: &CellGraph, profiles: &[usize]) -> Pool {
    Pool::new(ranges_of(graph, profiles))
}

fn ranges_of(graph: &CellGraph, profiles: &[usize]) -> impl Iterator<Item = std::ops::Range<u64>> {
    profiles.iter().map(|&profile| graph.positions(Scope::Profile(profile)))
}
