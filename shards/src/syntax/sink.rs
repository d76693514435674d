//! Where a formatter puts its text. It also says which stretches repeat earlier ones, so that a compressor
//! need not search for them.

use std::collections::HashMap;

use super::{decimal, quoted};
use crate::{Batch, Text};

/// Text that recurs, with a number by which a sink can remember where it last stood.
pub(crate) struct Piece {
    pub(crate) number: usize,
    pub(crate) bytes: Box<[u8]>,
    /// The same text in parts that other pieces share, or nothing.
    pub(crate) parts: Box<[Piece]>,
}

/// Numbers pieces. Equal texts get one number.
#[derive(Default)]
pub(super) struct Pieces(HashMap<String, usize>);

impl Pieces {
    /// The piece that is `before`, an IRI and `after`.
    pub(super) fn around(&mut self, before: &str, iri: &str, after: &str) -> Piece {
        let (namespace, local) = iri.split_at(iri.rfind(['#', '/']).map_or(0, |at| at + 1));
        let parts = [&format!("{before}{namespace}"), local, after];
        let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_empty()).collect();
        let whole = self.plain(parts.concat());
        match parts.len() {
            0 | 1 => whole,
            _ => Piece { parts: parts.into_iter().map(|part| self.plain(part.into())).collect(), ..whole },
        }
    }

    pub(super) fn plain(&mut self, text: String) -> Piece {
        let (next, bytes) = (self.0.len(), text.as_bytes().into());
        Piece { number: *self.0.entry(text).or_insert(next), bytes, parts: Box::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.0.len()
    }
}

/// Takes text along with what is known about its repeats.
pub(crate) trait Sink {
    /// The buffer to which new bytes are appended.
    fn fresh(&mut self) -> &mut Vec<u8>;

    /// The length of the text so far.
    fn position(&self) -> usize;

    /// Appends a copy of the `len` bytes at `from`, or returns false if they must be given again.
    fn repeat(&mut self, from: usize, len: usize) -> bool;

    fn piece(&mut self, piece: &Piece);

    #[inline(always)]
    fn byte(&mut self, byte: u8) {
        self.fresh().push(byte);
    }

    /// Whether a copy from there would reach back as far as the last one, which makes it cheap.
    #[inline(always)]
    fn is_in_step(&self, _from: usize) -> bool {
        false
    }

    /// Appends a piece and then a number.
    #[inline(always)]
    fn numbered(&mut self, piece: &Piece, number: u64) {
        self.piece(piece);
        decimal(number, self.fresh());
    }

    /// Appends an IRI. Texts in one `column`, such as the objects of a predicate, tend to be alike.
    #[inline(always)]
    fn iri(&mut self, _column: usize, text: Text, batch: &Batch) {
        self.fresh().extend_from_slice(batch.bytes(text));
    }

    /// Appends the inside of a quoted string.
    #[inline(always)]
    fn string(&mut self, _column: usize, text: Text, batch: &Batch) {
        quoted(batch.bytes(text), self.fresh());
    }

    /// Marks a good place to end a block. It is called once for each triple.
    fn pause(&mut self) {}
}

impl Sink for Vec<u8> {
    #[inline(always)]
    fn fresh(&mut self) -> &mut Vec<u8> {
        self
    }

    #[inline(always)]
    fn position(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn repeat(&mut self, from: usize, len: usize) -> bool {
        self.extend_from_within(from..from + len);
        true
    }

    #[inline(always)]
    fn piece(&mut self, piece: &Piece) {
        self.extend_from_slice(&piece.bytes);
    }
}
