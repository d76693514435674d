//! The number and the sizes of a dataset's named graphs.

use serde::Serialize;

use crate::read::GraphSizes;

/// Sizes are in distinct triples. A triple that is in several graphs counts in each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct NamedGraphs {
    /// The named graphs that hold a triple.
    pub count: u64,
    /// The size of the smallest, or 0 if there is none.
    pub smallest: u64,
    /// The median size, or the greater of the middle two.
    pub median: u64,
    /// The size of the largest.
    pub largest: u64,
    /// The size of the default graph.
    pub default_graph: u64,
}

impl NamedGraphs {
    pub(super) fn new(GraphSizes { named, default }: &GraphSizes) -> Self {
        let size = |place: usize| named.get(place).copied().unwrap_or(0);
        let [smallest, median, largest] = [0, named.len() / 2, named.len().saturating_sub(1)].map(size);
        Self { count: named.len() as u64, smallest, median, largest, default_graph: *default }
    }

    pub(super) fn rows(&self) -> [(&'static str, u64); 5] {
        [
            ("named graphs", self.count),
            ("triples in the smallest graph", self.smallest),
            ("triples in the median graph", self.median),
            ("triples in the largest graph", self.largest),
            ("triples in the default graph", self.default_graph),
        ]
    }
}
