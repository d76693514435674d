//! Why a write failed.

use std::io;

/// Why a run ended early.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The destination refused a write.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The chosen syntax cannot express one of the graph's terms.
    #[error("{0}")]
    Inexpressible(String),
    /// A worker panicked, with this message.
    #[error("a worker failed: {0}")]
    Worker(String),
}
