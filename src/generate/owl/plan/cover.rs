//! Gives every cell a lane in which each of its entities gets an edge, so that none is isolated.

use super::cell_graph::{CellGraph, CellId, Demand};
use super::relation::RelationId;

/// The relations compared for each profile. These three trade planning time against isolated entities, and
/// were chosen by hand.
const OPTIONS: usize = 24;
/// Cells tried for the other end of a link.
const TRIES: usize = 12;
/// The edges of one role that such a link may infer through chains.
const CLOSURE: u32 = 16;

/// Who is covered by the lanes of a free relation. Links carry their own demands.
#[derive(Clone, Default)]
pub(super) struct Covered {
    pub(super) subjects: Vec<CellId>,
    /// Profiles.
    pub(super) objects: Vec<usize>,
}

/// A way in which a cell could get its edges.
#[derive(Clone, Copy)]
struct Way {
    id: RelationId,
    /// 0 as subjects, and 1 as objects.
    end: usize,
}

struct Coverer<'t, 'a> {
    graph: &'t mut CellGraph<'a>,
    covered: Vec<Covered>,
    /// For each relation, the entities that it covers.
    loads: Vec<u64>,
    /// For each cell, the links that it is in.
    incident: Vec<Vec<usize>>,
    known_links: usize,
}

impl CellGraph<'_> {
    /// Returns what each relation covers, and the number of entities that nothing can. The profiles that rules
    /// link need no cover.
    pub(super) fn cover(&mut self, is_linked: impl Fn(usize) -> bool) -> (Vec<Covered>, u64) {
        let relations = self.relations.len();
        let incident = vec![Vec::new(); self.cells.len()];
        let (covered, loads) = (vec![Covered::default(); relations], vec![0; relations]);
        let mut coverer = Coverer { graph: self, covered, loads, incident, known_links: 0 };
        let profiles = (0..coverer.graph.profiles.len()).filter(|&profile| !is_linked(profile));
        let isolated = profiles.map(|profile| coverer.cover_profile(profile)).sum();
        (coverer.covered, isolated)
    }
}

impl Coverer<'_, '_> {
    fn cover_profile(&mut self, profile: usize) -> u64 {
        let (mut isolated, mut options) = (0, None);
        for cell in self.graph.profile_cells[profile].clone().map(CellId) {
            let size = self.graph[cell].size();
            if self.use_link(cell, Demand::Required) {
                continue;
            }
            let options = options.get_or_insert_with(|| self.options(profile));
            // The relation that is furthest from its share goes first, and subjects before objects.
            let strain = |&Way { id: relation, end }: &Way| {
                let relation_at = &self.graph.relations[relation];
                let strain = (self.loads[relation.0] + size) as f64 / relation_at.weight;
                (end == 1 && relation_at.free.is_some(), strain.to_bits())
            };
            options.sort_by_key(strain);
            let way = options.iter().copied().find(|&way| self.take(cell, profile, way));
            match way {
                Some(Way { id: relation, end }) => {
                    self.loads[relation.0] += size;
                    if self.covered[relation.0].objects.last() == Some(&profile) && end == 1 {
                        break;
                    }
                }
                None if self.use_link(cell, Demand::None) || self.stretch(cell, profile) => {}
                None => isolated += size,
            }
        }
        isolated
    }

    /// Relations that the profile is in the domain or range of.
    fn options(&mut self, profile: usize) -> Vec<Way> {
        let relations = self.graph.relations;
        let first = self.graph.rng.index(relations.len());
        let mut options = Vec::new();
        for id in
            (first..relations.len()).chain(0..first).map(RelationId).filter(|&id| !relations[id].is_data)
        {
            let [is_subject, is_object] = self.ends(id, profile);
            options.extend(is_subject.then_some(Way { id, end: 0 }));
            options.extend(
                (is_object && !(is_subject && relations[id].free.is_some())).then_some(Way { id, end: 1 }),
            );
            if options.len() >= OPTIONS {
                break;
            }
        }
        options
    }

    fn ends(&self, relation: RelationId, profile: usize) -> [bool; 2] {
        let relation = &self.graph.relations[relation];
        [&relation.subjects, &relation.objects].map(|members| members.binary_search(&profile).is_ok())
    }

    fn take(&mut self, cell: CellId, profile: usize, Way { id, end }: Way) -> bool {
        let (relation, profiles) = (&self.graph.relations[id], self.graph.profiles);
        let Some(free) = relation.free else { return self.add_link(cell, Way { id, end }) };
        // It stops early: a relation with no domain has every profile as a member.
        let have = |members: &[usize], entities: u64| {
            let take =
                |left: u64, &profile: &usize| left.checked_sub(profiles[profile].size).filter(|&n| n > 0);
            members.iter().try_fold(entities, take).is_none() || entities == 0
        };
        if end == 0 {
            let has_object =
                self.graph[cell].size() > 1 || !self.ends(id, profile)[1] || have(&relation.objects, 2);
            self.covered[id.0].subjects.extend(has_object.then_some(cell));
            return has_object;
        }
        let fits = !free.is_functional || have(&relation.subjects, self.loads[id.0] + profiles[profile].size);
        self.covered[id.0].objects.extend(fits.then_some(profile));
        fits
    }

    fn add_link(&mut self, cell: CellId, Way { id, end }: Way) -> bool {
        let graph = &mut *self.graph;
        if graph.has_enough(cell, id, end) {
            return false;
        }
        let others = graph.cells_at(id, 1 - end);
        let first = graph.rng.index(others.len());
        // A cell of the same size can cover this one even where a cardinality counts the link.
        let size = graph[cell].size();
        let mut tried: Vec<CellId> =
            others[first..].iter().chain(&others[..first]).take(4 * TRIES).copied().collect();
        if graph.relations[id].single[end].is_some() {
            tried.splice(..0, graph.two_links_away(cell, id, 1 - end));
        }
        tried.retain(|&other| !graph.has_enough(other, id, 1 - end));
        tried.sort_by_key(|&other| graph[other].size() < size);
        let link = (tried.into_iter().take(TRIES))
            .find_map(|other| graph.link(id, if end == 0 { [cell, other] } else { [other, cell] }, CLOSURE));
        link.is_some_and(|link| self.claim(link, end))
    }

    /// Makes a link cover the cell at one end, if it can hold that many triples.
    fn claim(&mut self, link: usize, end: usize) -> bool {
        let size = self.graph[self.graph.links[link].ends[end]].size();
        // Cells are seldom quite the same size, and a guess is not worth another link for the last few.
        let (graph, cell) = (&*self.graph, self.graph.links[link].ends[end]);
        let is_typed =
            graph[cell].profile().is_some_and(|it| graph.profiles[it].typed == graph.profiles[it].size);
        let is_guessed = graph.relations[graph.links[link].relation].single[1 - end].is_some();
        let fits =
            graph.capacity_of(link).capacity >= size - if is_typed && is_guessed { size / 8 } else { 0 };
        if fits {
            self.graph.links[link].demands[end] = Demand::Cover;
        }
        fits
    }

    /// Looks among the cell's links for one that has at least `demand` on its side.
    fn use_link(&mut self, cell: CellId, demand: Demand) -> bool {
        for link in self.known_links..self.graph.links.len() {
            self.graph.links[link].ends.into_iter().for_each(|end| self.incident[end.0].push(link));
        }
        self.known_links = self.graph.links.len();
        self.incident[cell.0].clone().into_iter().any(|link| {
            let (ends, demands) = (self.graph.links[link].ends, self.graph.links[link].demands);
            let end = usize::from(ends[0] != cell);
            let comes_free = self.graph.is_exact && demands.contains(&Demand::Cover);
            ends[0] != ends[1] && (demands[end] >= demand || comes_free) && self.claim(link, end)
        })
    }

    /// The last resort: a relation whose domain or range the cell is not in, but can be inferred to be.
    fn stretch(&mut self, cell: CellId, profile: usize) -> bool {
        let (relations, graph) = (self.graph.relations, &*self.graph);
        let own: Vec<_> = graph.tableau.certain(graph.profiles[profile].prototype).collect();
        let first = shards::hash(0, profile as u64) as usize % relations.len().max(1);
        let ids =
            (first..relations.len()).chain(0..first).map(RelationId).filter(|&id| !relations[id].is_data);
        let mut ways: Vec<Way> =
            ids.flat_map(|id| [0, 1].map(|end| Way { id, end })).take(16 * OPTIONS).collect();
        // As an object of a free functional relation, it would use up the one edge that the relation's lane counts on.
        ways.retain(|&Way { id, end }| {
            let uses_up_maximum = end == 1 && relations[id].free.is_some_and(|free| free.is_functional);
            !uses_up_maximum && !self.ends(id, profile)[end]
        });
        // An Agent that turns out to be a Person is natural, so relations of its own kin go first.
        ways.sort_by_cached_key(|&Way { id, end }| {
            let members = if end == 0 { &relations[id].subjects } else { &relations[id].objects };
            let shared = |&kin: &usize| {
                own.iter().filter(|&&class| graph.tableau.holds(graph.profiles[kin].prototype, class)).count()
            };
            std::cmp::Reverse(members.first().map_or(0, shared))
        });
        ways.into_iter().take(OPTIONS).any(|way| self.add_link(cell, way))
    }
}
