//! Holds links so that they can be rewired cheaply, with a running count of the triangles on each.

use rustc_hash::FxHashMap;

use super::pairing::LooseStub;
use crate::examine::stats::{Edge, Pair, Resource};
use crate::generate::mimic::summary::{LinkTypeEnd, Summary};

shards::id! {
    pub(crate) StubId,
}

/// One end of a link. It stays with its owner, so rewiring keeps every degree in every link type.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stub {
    pub(super) owner: Resource,
    pub(super) type_end: LinkTypeEnd,
    /// The link-type end of its mate.
    pub(super) opposite: LinkTypeEnd,
    pub(super) mate: StubId,
    /// The owner of its mate, or its own while it has none.
    pub(super) neighbour: Resource,
    /// The copy of a community that its link stays in, or 0.
    pub(super) group: u32,
    /// The link's edges.
    width: u32,
    pub(super) wanted: u32,
    pub(super) triangles: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Totals {
    pub(super) node_triangles: i64,
    pub(super) edge_triangles: i128,
    /// The sum, over all stubs, of how far each is from the triangles that it wants.
    pub(super) mismatch: i64,
}

pub(super) struct StubGraph {
    /// Sorted by owner, then by link-type end.
    pub(super) stubs: Vec<Stub>,
    /// Where each entity's stubs start, and where the last one's end.
    starts: Vec<usize>,
    /// For each entity, a bit for each link-type end that it has. Most that are asked for are not there.
    filters: Vec<u64>,
    /// The link-type end of each stub. Searching these reads a tenth of the memory that the stubs take.
    type_ends: Vec<u32>,
    /// One stub of each link.
    links: FxHashMap<Pair, StubId>,
    pub(super) totals: Totals,
    /// Look-ups so far: a clock that is the same on every machine.
    pub(super) work: u64,
}

/// In the order of the link-type ends.
#[inline]
fn number(LinkTypeEnd { link_type, end }: LinkTypeEnd) -> u32 {
    2 * link_type.index() as u32 + u32::from(end)
}

impl StubGraph {
    pub(super) fn new(summary: &Summary, entities: usize, links: Vec<[LooseStub; 2]>) -> Self {
        let ends = links.as_flattened();
        let mut order: Vec<u32> = (0..ends.len() as u32).collect();
        order.sort_unstable_by_key(|&index| {
            (ends[index as usize].owner, ends[index as usize].kind.type_end, index)
        });
        let mut places = vec![StubId(0); ends.len()];
        let mut starts = vec![0; entities + 1];
        let mut stubs = Vec::with_capacity(ends.len());
        for index in order {
            let LooseStub { owner, kind, group } = ends[index as usize];
            places[index as usize] = stubs.len().into();
            starts[owner.index() + 1] += 1;
            stubs.push(Stub {
                owner,
                type_end: kind.type_end,
                opposite: summary.opposite(kind.type_end),
                mate: StubId(0),
                neighbour: owner,
                group,
                width: summary.link_types[kind.type_end.link_type].edges() as u32,
                wanted: kind.triangles,
                triangles: 0,
            });
        }
        (0..entities).for_each(|entity| starts[entity + 1] += starts[entity]);
        let totals =
            Totals { mismatch: stubs.iter().map(|stub| i64::from(stub.wanted)).sum(), ..Totals::default() };
        let index = FxHashMap::with_capacity_and_hasher(links.len(), Default::default());
        drop(links);
        let type_ends: Vec<u32> = stubs.iter().map(|stub| number(stub.type_end)).collect();
        let filter =
            |ends: &[usize]| type_ends[ends[0]..ends[1]].iter().fold(0, |all, &end| all | 1 << (end % 64));
        let filters = starts.windows(2).map(filter).collect();
        let mut graph = Self { stubs, starts, filters, type_ends, links: index, totals, work: 0 };
        places.chunks_exact(2).for_each(|ends| graph.link(ends[0], ends[1]));
        graph
    }

    #[inline]
    pub(super) fn stubs_of(&self, entity: Resource) -> std::ops::Range<usize> {
        self.starts[entity]..self.starts[entity.index() + 1]
    }

    /// The stubs of an entity at one link-type end.
    #[inline]
    pub(super) fn stubs_at(&self, entity: Resource, type_end: LinkTypeEnd) -> std::ops::Range<usize> {
        let (all, wanted) = (self.stubs_of(entity), number(type_end));
        let ends = &self.type_ends[all.clone()];
        all.start + ends.partition_point(|&end| end < wanted)
            ..all.start + ends.partition_point(|&end| end <= wanted)
    }

    #[inline]
    pub(super) fn has_stub_at(&self, entity: Resource, type_end: LinkTypeEnd) -> bool {
        let wanted = number(type_end);
        self.filters[entity] >> (wanted % 64) & 1 == 1
            && self.type_ends[self.stubs_of(entity)].binary_search(&wanted).is_ok()
    }

    /// Whether two entities are distinct and have no link.
    #[inline]
    pub(super) fn is_free(&self, a: Resource, b: Resource) -> bool {
        a != b && !self.links.contains_key(&Pair::new(a, b))
    }

    /// The stubs of whichever has fewer, and the other entity.
    #[inline]
    pub(super) fn lesser(&self, a: Resource, b: Resource) -> (std::ops::Range<usize>, Resource) {
        let (of_a, of_b) = (self.stubs_of(a), self.stubs_of(b));
        if of_a.len() <= of_b.len() { (of_a, b) } else { (of_b, a) }
    }

    /// How many neighbours two entities share.
    pub(super) fn shared(&mut self, a: Resource, b: Resource) -> u32 {
        let (stubs, other) = self.lesser(a, b);
        self.work += stubs.len() as u64;
        self.stubs[stubs]
            .iter()
            .filter(|stub| self.links.contains_key(&Pair::new(stub.neighbour, other)))
            .count() as u32
    }

    /// Links `a` to `b`, and the mate of each to the other's. Swapping `a` with its old mate undoes it.
    pub(super) fn swap(&mut self, a: StubId, b: StubId) {
        let (mate_a, mate_b) = (self.stubs[a].mate, self.stubs[b].mate);
        self.unlink(a);
        self.unlink(b);
        self.link(a, b);
        self.link(mate_a, mate_b);
    }

    fn link(&mut self, a: StubId, b: StubId) {
        let owners = (self.stubs[a].owner, self.stubs[b].owner);
        (self.stubs[a].mate, self.stubs[b].mate) = (b, a);
        self.count(a, 1);
        (self.stubs[b].neighbour, self.stubs[a].neighbour) = owners;
        self.links.insert(Pair::new(owners.0, owners.1), a);
    }

    fn unlink(&mut self, a: StubId) {
        let b = self.stubs[a].mate;
        let owners = (self.stubs[a].owner, self.stubs[b].owner);
        self.links.remove(&Pair::new(owners.0, owners.1));
        (self.stubs[a].neighbour, self.stubs[b].neighbour) = owners;
        if self.stubs[a].triangles > 0 {
            self.count(a, -1);
        }
    }

    /// Adds or takes away the triangles of a link that is out of the index.
    fn count(&mut self, link: StubId, sign: i32) {
        let Stub { owner, mate, width, .. } = self.stubs[link];
        let (stubs, other) = self.lesser(owner, self.stubs[mate].owner);
        self.work += stubs.len() as u64;
        let mut found = 0;
        for near in stubs.map(StubId::from) {
            if let Some(&far) = self.links.get(&Pair::new(self.stubs[near].neighbour, other)) {
                let choices = i128::from(width)
                    * i128::from(self.stubs[near].width)
                    * i128::from(self.stubs[far].width);
                self.totals.edge_triangles += i128::from(sign) * choices;
                self.adjust(near, sign);
                self.adjust(far, sign);
                found += sign;
            }
        }
        self.adjust(link, found);
        self.totals.node_triangles += i64::from(found);
    }

    #[inline]
    fn adjust(&mut self, link: StubId, change: i32) {
        for end in [link, self.stubs[link].mate] {
            let stub = &mut self.stubs[end];
            self.totals.mismatch -= i64::from(stub.triangles.abs_diff(stub.wanted));
            stub.triangles = stub.triangles.wrapping_add_signed(change);
            self.totals.mismatch += i64::from(stub.triangles.abs_diff(stub.wanted));
        }
    }

    pub(super) fn edges(&self, summary: &Summary) -> impl Iterator<Item = Edge> {
        self.stubs.iter().flat_map(
            |&Stub { owner, type_end: LinkTypeEnd { link_type, end }, neighbour, .. }| {
                let predicates = summary.link_types[link_type].predicates[usize::from(end)].iter();
                predicates.map(move |&predicate| Edge { subject: owner, predicate, object: neighbour })
            },
        )
    }
}
