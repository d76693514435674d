//! The engine behind kgsynth. It knows nothing of OWL or SHACL.
//!
//! A generator describes its graph as a [`Plan`]: a [`Vocabulary`] and a numbered list of shards, each
//! of which fills one [`Batch`] from its number alone. [`write`] runs the shards on worker threads,
//! formats and compresses them in parallel, and emits them in shard order, so the bytes do not depend
//! on the thread count. [`write_parts`] does so for many files at once.
//! [`Rng`] and [`Permutation`] give shards randomness that comes from position.
//!
//! This crate is an implementation detail of `kgsynth` and is versioned in step with it.

mod batch;
mod compress;
mod encoder;
mod error;
mod graph_count;
mod id;
mod part;
mod pipeline;
mod plan;
mod queue;
mod random;
mod settings;
mod syntax;
mod tally;
mod vocabulary;

pub use batch::{Batch, DEFAULT_GRAPH, Node, Text};
pub use compress::Compression;
pub use error::Error;
pub use id::Interner;
pub use part::Part;
pub use pipeline::{Destination, write, write_parts};
pub use plan::{Plan, SHARD_TRIPLES};
pub use random::{Permutation, Rng, hash, mix};
pub use settings::Settings;
pub use syntax::{Syntax, decimal};
pub use tally::Tally;
pub use vocabulary::{Annotation, Predicate, Tag, Term, Vocabulary};
