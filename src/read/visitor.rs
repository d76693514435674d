//! What a caller of [`scan`](super::scan()) implements to receive triples.

use oxrdf::TripleRef;

/// Receives a share of the triples, in no fixed order, repeats included and graph names dropped.
pub(crate) trait Visitor: Send {
    /// The triples that follow are from the input with this index.
    fn start(&mut self, _file: usize) {}

    /// An error is the reason to stop, and is reported as a fault of the input.
    fn visit(&mut self, triple: TripleRef<'_>) -> Result<(), String>;
}
