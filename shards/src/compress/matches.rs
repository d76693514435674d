//! Keeps a text as the repeats that the formatter knows of, which is what a compressor would search for.

use zstd_sys::ZSTD_Sequence;

use super::text_repeats::TextRepeats;
use crate::syntax::{Piece, Sink};

/// A shorter copy costs about as many bytes as it saves.
pub(super) const MIN_MATCH: usize = 4;
/// The most text in one zstd block.
const BLOCK_LIMIT: usize = 128 * 1024;
/// Longer than nearly any line. A block that overflows all the same is left to the ordinary compressor.
const BLOCK_SLACK: usize = 4 * 1024;
const NEVER: usize = usize::MAX;

/// A text, held as its unmatched bytes and the copies between them.
#[derive(Default)]
pub(crate) struct Matches {
    /// Offsets are below this.
    window: usize,
    sequences: Vec<ZSTD_Sequence>,
    literals: Vec<u8>,
    /// How many of the literals belong to finished sequences.
    claimed: usize,
    /// The length of the text up to the end of the last sequence.
    sequenced: usize,
    block_start: usize,
    /// The offset of the last sequence, or 0 where it cannot be extended.
    open_offset: usize,
    oversized: bool,
    /// Where in the text each piece last stood.
    seen: Vec<usize>,
    text_repeats: TextRepeats,
}

/// A whole text. Each sequence is some literals and then a copy; one with no copy ends a block.
pub(super) struct Matched<'a> {
    pub(super) sequences: &'a [ZSTD_Sequence],
    /// With spare capacity, which zstd reads past their end.
    pub(super) literals: &'a Vec<u8>,
    pub(super) len: usize,
    pub(super) window: usize,
    pub(super) has_oversized_block: bool,
}

impl Matches {
    pub(super) fn new(pieces: usize, window: usize) -> Self {
        Self { window, seen: vec![NEVER; pieces], ..Self::default() }
    }

    pub(crate) fn clear(&mut self) {
        self.sequences.clear();
        self.literals.clear();
        self.seen.fill(NEVER);
        self.text_repeats.clear();
        (self.claimed, self.sequenced, self.block_start, self.open_offset, self.oversized) =
            (0, 0, 0, 0, false);
    }

    #[inline(always)]
    fn push(&mut self, offset: usize, len: usize) {
        let literals = self.literals.len() - self.claimed;
        self.sequences.push(ZSTD_Sequence {
            offset: offset as u32,
            litLength: literals as u32,
            matchLength: len as u32,
            rep: 0,
        });
        self.claimed += literals;
        self.sequenced += literals + len;
        self.open_offset = offset;
    }

    fn end_block(&mut self) {
        self.push(0, 0);
        self.oversized |= self.sequenced - self.block_start > BLOCK_LIMIT;
        self.block_start = self.sequenced;
    }

    /// A piece that is not within reach may have parts that are, such as its namespace.
    #[cold]
    fn spell(&mut self, piece: &Piece) {
        if piece.parts.is_empty() {
            self.literals.extend_from_slice(&piece.bytes);
        }
        piece.parts.iter().for_each(|part| self.piece(part));
    }

    pub(super) fn finish(&mut self) -> Matched<'_> {
        if self.position() > self.block_start {
            self.end_block();
        }
        self.literals.reserve(8);
        Matched {
            sequences: &self.sequences,
            literals: &self.literals,
            len: self.sequenced,
            window: self.window,
            has_oversized_block: self.oversized,
        }
    }
}

impl Sink for Matches {
    #[inline(always)]
    fn fresh(&mut self) -> &mut Vec<u8> {
        &mut self.literals
    }

    #[inline(always)]
    fn position(&self) -> usize {
        self.sequenced + self.literals.len() - self.claimed
    }

    #[inline(always)]
    fn repeat(&mut self, from: usize, len: usize) -> bool {
        let position = self.position();
        if from >= position || position - from >= self.window {
            return false;
        }
        let offset = position - from;
        match self.sequences.last_mut() {
            Some(last) if offset == self.open_offset && position == self.sequenced => {
                last.matchLength += len as u32;
                self.sequenced += len;
            }
            _ if len < MIN_MATCH => return false,
            _ => self.push(offset, len),
        }
        true
    }

    #[inline(always)]
    fn piece(&mut self, piece: &Piece) {
        let position = self.position();
        let from = std::mem::replace(&mut self.seen[piece.number], position);
        if !self.repeat(from, piece.bytes.len()) {
            self.spell(piece);
        }
    }

    #[inline]
    fn string(&mut self, text: &[u8]) {
        let mut rest = self.text_repeats.add(text);
        while let Some((before, from, len)) = self.text_repeats.find(&rest, self.position()) {
            let start = rest.start + before;
            self.literals.extend_from_slice(self.text_repeats.bytes(rest.start..start));
            rest.start = start + len;
            if !self.repeat(from, len) {
                self.literals.extend_from_slice(self.text_repeats.bytes(start..rest.start));
            }
        }
        self.literals.extend_from_slice(self.text_repeats.bytes(rest));
    }

    #[inline(always)]
    fn pause(&mut self) {
        if self.position() - self.block_start > BLOCK_LIMIT - BLOCK_SLACK {
            self.end_block();
        }
    }
}
