//! A graph's edges, gathered into undirected links, and the triangles that those form.

use super::{LinkId, PredicateId, Resource};

/// A triple between two resources whose predicate is not `rdf:type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge {
    pub(crate) subject: Resource,
    pub(crate) predicate: PredicateId,
    pub(crate) object: Resource,
}

/// Two resources, whichever comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Pair(u64);

impl Pair {
    #[inline]
    pub(crate) fn new(a: Resource, b: Resource) -> Self {
        Self(u64::from(a.min(b).0) << 32 | u64::from(a.max(b).0))
    }
}

impl Edge {
    #[inline]
    fn pair(&self) -> Pair {
        Pair::new(self.subject, self.object)
    }
}

pub(crate) struct Topology {
    /// Sorted by link. Self-loops are not here.
    edges: Vec<Edge>,
    /// Where each link's edges start, and where the last one's end.
    starts: Vec<usize>,
    pub(crate) loops: Vec<Edge>,
    /// How many links each resource has.
    pub(crate) neighbours: Vec<u32>,
}

impl Topology {
    /// `edges` must hold no edge twice.
    pub(crate) fn new(resources: usize, mut edges: Vec<Edge>) -> Self {
        let loops = edges.extract_if(.., |edge| edge.subject == edge.object).collect();
        edges.sort_unstable_by_key(Edge::pair);
        let mut starts = Vec::with_capacity(edges.len() + 1);
        starts.push(0);
        let mut neighbours = vec![0; resources];
        let mut end = 0;
        for link in edges.chunk_by(|a, b| a.pair() == b.pair()) {
            end += link.len();
            starts.push(end);
            neighbours[link[0].subject] += 1;
            neighbours[link[0].object] += 1;
        }
        Self { edges, starts, loops, neighbours }
    }

    pub(crate) fn links(&self) -> impl ExactSizeIterator<Item = LinkId> + use<> {
        (0..self.starts.len() - 1).map(LinkId::from)
    }

    /// The parallel and reciprocal edges of a link, in no particular order.
    #[inline]
    pub(crate) fn edges_of(&self, link: LinkId) -> &[Edge] {
        &self.edges[self.starts[link]..self.starts[link.index() + 1]]
    }

    /// The two ends of a link, the lesser first.
    #[inline]
    pub(crate) fn ends(&self, link: LinkId) -> [Resource; 2] {
        let Edge { subject, object, .. } = self.edges[self.starts[link]];
        [subject.min(object), subject.max(object)]
    }

    /// All edges, self-loops included.
    pub(crate) fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.edges.iter().chain(&self.loops)
    }

    /// Visits each triangle once, with its corners and its sides.
    ///
    /// A link is followed only towards the end with more neighbours, so a hub costs no more than its links.
    pub(crate) fn triangles(&self, mut visit: impl FnMut([Resource; 3], [LinkId; 3])) {
        const AHEAD: usize = 32;
        let resources = self.neighbours.len();
        let upward = |link| {
            let [a, b] = self.ends(link);
            if self.neighbours[a] <= self.neighbours[b] { (a, b) } else { (b, a) }
        };
        let mut starts = vec![0; resources + 1];
        self.links().for_each(|link| starts[upward(link).0] += 1);
        (0..resources).for_each(|index| starts[index + 1] += starts[index]);
        let mut all_above = vec![(Resource(0), LinkId(0)); self.links().len()];
        for link in self.links() {
            let (low, high) = upward(link);
            starts[low] -= 1;
            all_above[starts[low]] = (high, link);
        }
        let above = |resource: Resource| &all_above[starts[resource]..starts[resource.index() + 1]];
        // Few of the links that are tried close a triangle. A bit for each resource tells which, and stays in cache.
        let mut is_above = vec![0_u64; resources.div_ceil(64)];
        let mut side_to = vec![LinkId(0); resources];
        for a in (0..resources).map(Resource::from) {
            // Reading ahead lets the cache misses of several resources overlap.
            if a.index() % AHEAD == 0 {
                let soon = &all_above[starts[a]..starts[resources.min(a.index() + AHEAD)]];
                let first =
                    |&(b, _): &(Resource, LinkId)| all_above.get(starts[b]).map_or(0, |next| next.0.0);
                std::hint::black_box(soon.iter().map(first).fold(0, |sum, c| sum ^ c));
            }
            if above(a).len() < 2 {
                continue;
            }
            for &(c, ac) in above(a) {
                is_above[c.index() / 64] |= 1 << (c.index() % 64);
                side_to[c] = ac;
            }
            for &(b, ab) in above(a) {
                for &(c, bc) in above(b) {
                    if is_above[c.index() / 64] >> (c.index() % 64) & 1 == 1 {
                        visit([a, b, c], [ab, bc, side_to[c]]);
                    }
                }
            }
            above(a).iter().for_each(|&(c, _)| is_above[c.index() / 64] = 0);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use shards::Rng;

    use super::*;

    #[test]
    fn triangles_match_a_search_of_every_three_resources() {
        for seed in 0..20 {
            let mut rng = Rng::new(seed, 0);
            let mut edge = || Edge {
                subject: rng.index(12).into(),
                predicate: rng.index(2).into(),
                object: rng.index(12).into(),
            };
            let edges: BTreeSet<Edge> = (0..10 + seed * 5).map(|_| edge()).collect();
            let pairs: BTreeSet<Pair> = edges.iter().map(Edge::pair).collect();
            let linked = |a, b| pairs.contains(&Pair::new(Resource(a), Resource(b)));
            let all = (0..12).flat_map(|a| (0..a).flat_map(move |b| (0..b).map(move |c| [c, b, a])));
            let mut expected: Vec<_> =
                all.filter(|&[a, b, c]| linked(a, b) && linked(b, c) && linked(a, c)).collect();
            let mut found = Vec::new();
            Topology::new(12, edges.into_iter().collect()).triangles(|mut corners, _| {
                corners.sort();
                found.push(corners.map(|corner| corner.0));
            });
            found.sort();
            expected.sort();
            assert_eq!(found, expected);
        }
    }
}
