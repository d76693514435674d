//! Keeps a text as the repeats that the formatter knows of, which is what a compressor would search for.

use zstd_sys::ZSTD_Sequence;

use super::text_repeats::{TextRepeats, WORD, common_prefix, first_word};
use crate::syntax::{Piece, Sink, needs_escapes, quoted};
use crate::{Batch, Text};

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
    /// The last text in each column that needed no escapes, and where it stood.
    above: Vec<Option<(Text, usize)>>,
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
    pub(super) fn new(pieces: usize, columns: usize, window: usize) -> Self {
        Self { window, seen: vec![NEVER; pieces], above: vec![None; columns], ..Self::default() }
    }

    pub(crate) fn clear(&mut self) {
        self.sequences.clear();
        self.literals.clear();
        self.seen.fill(NEVER);
        self.above.fill(None);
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

    /// Appends a text that needs no escapes.
    ///
    /// Texts from one pattern differ only in their numbers. The one above also follows the same piece, so the
    /// copy of that piece usually just grows, and the line costs what one with a numbered entity does.
    #[inline(always)]
    fn plain(&mut self, column: usize, text: Text, batch: &Batch) {
        let (mut rest, position) = (batch.bytes(text), self.position());
        if rest.len() >= WORD {
            if let Some((above, from)) = self.above[column].replace((text, position))
                && first_word(batch.bytes(above)) == first_word(rest)
                && position - from < self.window
            {
                rest = self.follow(rest, batch.bytes(above), from);
            }
            if rest.len() >= WORD {
                return self.search(|out| out.extend_from_slice(rest));
            }
        }
        self.literals.extend_from_slice(rest);
    }

    /// Appends `text` as far as it is like `above`, which stands at `from`, but for numbers. Returns the rest.
    #[inline(always)]
    fn follow<'a>(&mut self, mut text: &'a [u8], mut above: &[u8], mut from: usize) -> &'a [u8] {
        let digits = |text: &[u8]| text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        loop {
            let same = common_prefix(text, above);
            if same == 0 || !self.repeat(from, same) {
                return text;
            }
            (text, above) = (&text[same..], &above[same..]);
            if text.len() <= MIN_MATCH {
                return text;
            }
            let (new, old) = (digits(text), digits(above));
            self.literals.extend_from_slice(&text[..new]);
            (text, above, from) = (&text[new..], &above[old..], from + same + old);
        }
    }

    /// Appends what `write` does, with copies for the words that have come before.
    #[inline]
    fn search(&mut self, write: impl FnOnce(&mut Vec<u8>)) {
        let mut rest = self.text_repeats.add(write);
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
    fn iri(&mut self, column: usize, text: Text, batch: &Batch) {
        self.plain(column, text, batch);
    }

    #[inline]
    fn string(&mut self, column: usize, text: Text, batch: &Batch) {
        if needs_escapes(batch.bytes(text)) {
            self.search(|out| quoted(batch.bytes(text), out));
        } else {
            self.plain(column, text, batch);
        }
    }

    #[inline(always)]
    fn pause(&mut self) {
        if self.position() - self.block_start > BLOCK_LIMIT - BLOCK_SLACK {
            self.end_block();
        }
    }
}
