//! What a caller of [`scan`](super::scan()) implements to receive triples.

use oxrdf::{NamedOrBlankNodeRef, TripleRef};

/// Receives a share of the triples, in no fixed order and with their repeats.
pub(crate) trait Visitor: Send {
    /// Its thread starts on the input with this index. If it is the only visitor, that input's triples follow.
    fn start(&mut self, _file: usize) {}

    /// Whether it is to be told of graphs. If not, they are all read as one, with a warning.
    fn reads_graphs(&self) -> bool {
        false
    }

    /// Comes before each triple if it [reads graphs](Self::reads_graphs). `None` is the default graph.
    fn enter(&mut self, _graph: Option<NamedOrBlankNodeRef<'_>>) -> Result<(), String> {
        Ok(())
    }

    /// An error is the reason to stop, and is reported as a fault of the input.
    fn visit(&mut self, triple: TripleRef<'_>) -> Result<(), String>;

    /// Comes after the last triple, and may come before it.
    fn flush(&mut self) -> Result<(), String> {
        Ok(())
    }
}
