//! The choices that a caller makes about one write.

use std::num::NonZeroUsize;

use crate::{Compression, Part, Syntax};

/// How to write a plan.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The RDF syntax.
    pub syntax: Syntax,
    /// The compression.
    pub compression: Compression,
    /// A level for the ordinary compressor; `None` takes the fastest path.
    pub level: Option<i32>,
    /// Whether zstd frames have a checksum on the fastest path too.
    pub checksum: bool,
    /// One graph name for all triples, for N-Quads and TriG. It is for a plan with no graphs of its own.
    pub graph: Option<String>,
    /// Worker threads.
    pub threads: NonZeroUsize,
    /// The slice of the graph to write.
    pub part: Part,
}
