//! Splits a size into layers of a base graph that is small enough to hold, and a hub's growth between the two.

use super::base_graph::MAX_TRIPLES;
use super::summary::Summary;
use super::trend::MAX_HUB_GROWTH;

/// A base graph that is to be repeated has at least this many entities, if its triples allow. Fewer would plan
/// sooner, and repeat the luck of a small sample in every layer.
const MIN_ENTITIES: u64 = 4096;

/// The graph has `layers` times `layer_entities` entities, and `spare` more.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    /// The entities of the base graph, and so of each layer.
    pub(super) layer_entities: usize,
    pub(super) layers: u64,
    /// Fewer than `layers`.
    pub(super) spare: u64,
    /// The base graph is this many graphs, linked, each about the size of the newest release.
    pub(super) regions: usize,
    /// The entities of the newest release.
    pub(super) release: u64,
}

impl Layout {
    /// `density` is the triples expected for each entity.
    pub(super) fn new(summary: &Summary, entities: u64, density: f64) -> Self {
        let release = summary.entities();
        // A base graph has up to twice the entities of the unit.
        let room = (MAX_TRIPLES / 2) as f64 / density.max(summary.density()).max(1.0);
        let unit = MIN_ENTITIES.next_multiple_of(release).min(room as u64).max(1);
        let layers = (entities / unit).max(1);
        let base_graph = entities / layers;
        let regions = (base_graph / release).max(1) as usize;
        Self { layer_entities: base_graph as usize, layers, spare: entities % layers, regions, release }
    }

    pub(super) fn entities(&self) -> u64 {
        self.layer_entities as u64 * self.layers + self.spare
    }

    /// The size of the base graph over that of the newest release.
    pub(super) fn fraction(&self) -> f64 {
        self.layer_entities as f64 / self.release as f64
    }

    /// The degree of a hub in the graph, over its degree in the newest release.
    fn hub_scale(&self, growth: f64) -> f64 {
        libm::pow(self.entities() as f64 / self.release as f64, growth)
    }

    /// The part of a hub's growth that is made in the base graph.
    pub(super) fn hub_degree_factor(&self, growth: f64) -> f64 {
        let region = self.fraction() / self.regions as f64;
        self.hub_scale(growth).min(libm::pow(region.max(1.0), growth))
    }

    /// The rest of it, as a power of the number of layers.
    pub(super) fn hub_skew(&self, growth: f64) -> f64 {
        if self.layers == 1 {
            return 0.0;
        }
        let rest = self.hub_scale(growth) / self.hub_degree_factor(growth);
        (libm::log(rest) / libm::log(self.layers as f64)).clamp(0.0, MAX_HUB_GROWTH)
    }
}

/// The fewest links of a hub, in a graph with this many links for each entity.
///
/// Chosen by hand: far enough above the mean, and large enough, that chance alone seldom gives an entity as many.
pub(super) fn hub_degree(mean_degree: f64) -> u64 {
    ((8.0 * mean_degree) as u64).max(32)
}
