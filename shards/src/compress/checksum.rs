//! The checksum of a text that is never held whole.

use std::hash::Hasher;

use crate::syntax::{Piece, Sink};

/// Small enough to stay in the first-level cache.
const BUFFER: usize = 16 * 1024;

#[derive(Default)]
pub(super) struct Checksum<H> {
    hasher: H,
    /// The length of the text before the buffer.
    summed: usize,
    buffer: Vec<u8>,
}

impl<H: Hasher + Default> Checksum<H> {
    fn sum(&mut self) {
        self.hasher.write(&self.buffer);
        self.summed += self.buffer.len();
        self.buffer.clear();
    }

    /// Ends the text and starts another.
    pub(super) fn take(&mut self) -> H {
        self.sum();
        self.summed = 0;
        std::mem::take(&mut self.hasher)
    }
}

impl<H: Hasher + Default> Sink for Checksum<H> {
    #[inline(always)]
    fn fresh(&mut self) -> &mut Vec<u8> {
        &mut self.buffer
    }

    #[inline(always)]
    fn position(&self) -> usize {
        self.summed + self.buffer.len()
    }

    #[inline(always)]
    fn repeat(&mut self, from: usize, len: usize) -> bool {
        from.checked_sub(self.summed).is_some_and(|from| self.buffer.repeat(from, len))
    }

    #[inline(always)]
    fn piece(&mut self, piece: &Piece) {
        self.buffer.piece(piece);
    }

    #[inline(always)]
    fn pause(&mut self) {
        if self.buffer.len() > BUFFER {
            self.sum();
        }
    }
}
