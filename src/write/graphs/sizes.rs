//! Cuts the line of [places](super::Census::place) into a stretch for each graph.

use shards::DEFAULT_GRAPH;

use crate::generate::skew::scale;

pub(crate) struct Sizes {
    graphs: u64,
    /// If there are none, sizes follow a power law.
    bands: Vec<Band>,
}

/// Graphs of one size.
struct Band {
    /// Where it starts on the line, and its length.
    start: f64,
    length: f64,
    first: u64,
    graphs: u64,
}

impl Sizes {
    /// The size of graph `n` falls as `n` to the power 2/3, so the first of 1,000 has a tenth of all.
    pub(super) fn skewed(graphs: u64) -> Self {
        Self { graphs, bands: Vec::new() }
    }

    /// `bands` are numbers of graphs, each with the weight of them all. `default` is that of the default graph.
    pub(crate) fn weighted(bands: &[(u64, f64)], default: f64) -> Self {
        let graphs = bands.iter().map(|band| band.0).sum();
        let total = bands.iter().map(|band| band.1).sum::<f64>() + default;
        let (mut start, mut first, mut kept) = (0.0, 0, Vec::new());
        for &(graphs, weight) in bands {
            if graphs > 0 && weight > 0.0 {
                kept.push(Band { start, length: weight / total, first, graphs });
                start += weight / total;
            }
            first += graphs;
        }
        kept.extend((default > 0.0).then(|| Band { start, length: 1.0, first: DEFAULT_GRAPH, graphs: 1 }));
        Self { graphs, bands: kept }
    }

    pub(super) fn graphs(&self) -> u64 {
        self.graphs
    }

    /// A later place never has an earlier graph.
    #[inline]
    pub(super) fn graph(&self, place: u64) -> u64 {
        if self.bands.is_empty() {
            return scale(scale(scale(place, place), place), self.graphs);
        }
        let place = place as f64 / u64::MAX as f64;
        let band = &self.bands[self.bands.partition_point(|band| band.start <= place) - 1];
        band.first + (((place - band.start) / band.length * band.graphs as f64) as u64).min(band.graphs - 1)
    }
}
