//! The part of a model that says how many named graphs the source has, and how large they are.

use serde::{Deserialize, Serialize};

use super::sampling::Apportion;
use crate::read::GraphSizes;
use crate::write::graphs::Sizes;

/// The most graphs or triples that a model may claim.
const MOST: u64 = 1 << 48;

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct NamedGraphs {
    /// Each size in triples, the greatest first, with how many graphs have it.
    sizes: Vec<(u64, u64)>,
    /// The triples of the default graph.
    default: u64,
}

impl NamedGraphs {
    pub(super) fn learn(found: &GraphSizes) -> Option<Self> {
        let sizes = found.named.chunk_by(|a, b| a == b).rev().map(|same| (same[0], same.len() as u64));
        (!found.named.is_empty()).then(|| Self { sizes: sizes.collect(), default: found.default })
    }

    pub(super) fn validate(&self) -> Result<(), String> {
        let triples = self.sizes.iter().try_fold(self.default, |sum, &(size, graphs)| {
            sum.checked_add(size.checked_mul(graphs).filter(|&triples| triples > 0)?)
        });
        match triples {
            Some(..=MOST) if !self.sizes.is_empty() => Ok(()),
            _ => Err("graphs.sizes: it is empty, or a number is 0 or too large".to_owned()),
        }
    }

    /// For a graph that is `factor` times as large as the source, in which so many entities are `described`.
    pub(super) fn scaled(&self, factor: f64, described: u64) -> Sizes {
        let graphs: u64 = self.sizes.iter().map(|size| size.1).sum();
        let wanted = ((graphs as f64 * factor).round() as u64).min(described).max(1);
        let triples = self.sizes.iter().map(|&(size, graphs)| size * graphs).sum::<u64>() + self.default;
        let entities = |size: u64| size as f64 / triples as f64 * described as f64;
        // Rounding up first keeps the greatest graph in a small sample.
        let (mut shares, mut owed) = (Apportion::new(wanted, graphs, graphs - 1), 0.0);
        let bands = self.sizes.iter().map(|&(size, graphs)| {
            let count = shares.share(graphs);
            // A size that gets no graph leaves its entities to the next. Each graph has its founder already.
            owed += entities(size * graphs);
            (count, if count > 0 { (std::mem::take(&mut owed) - count as f64).max(0.0) } else { 0.0 })
        });
        Sizes::weighted(&Vec::from_iter(bands), entities(self.default))
    }
}
