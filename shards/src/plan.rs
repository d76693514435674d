//! What the engine asks of a generator.

use crate::{Batch, Vocabulary};

/// The size that a shard should aim for: large enough to compress well, small enough to stay in cache.
pub const SHARD_TRIPLES: u64 = 1 << 14;

/// A graph, cut into shards that cannot conflict.
///
/// The cut must depend on the source, the seed and the size alone. A plan's memory, and the cost of
/// each method, must not grow with the number of shards.
pub trait Plan: Send + Sync {
    /// The IRIs, datatypes and languages that batches refer to.
    fn vocabulary(&self) -> &Vocabulary;

    /// How many shards there are.
    fn shards(&self) -> u64;

    /// The triples in all shards before `shard`, which may be [`shards`](Self::shards) itself.
    ///
    /// It places the borders of parts and drives progress. An estimate will do, if it never decreases.
    fn triples_before(&self, shard: u64) -> u64;

    /// If batches have [graphs](Batch::set_graphs), a bound on their numbers. Otherwise 0.
    fn graphs(&self) -> u64 {
        0
    }

    /// Adds the triples of `shard` to an empty batch: the same ones on every call.
    fn run(&self, shard: u64, batch: &mut Batch);
}
