//! Keeps a text as the repeats that the formatter knows of, which is what a compressor would search for.

use std::ops::Range;

use super::text_repeats::{TextRepeats, WORD, common_prefix, first_word};
use crate::syntax::{Piece, Sink, decimal, digit_word, is_special, needs_escapes_within, quoted};
use crate::{Batch, Text};

/// A shorter copy costs about as many bytes as it saves.
const MIN_MATCH: usize = 4;
/// The most text in one zstd block.
pub(super) const BLOCK_LIMIT: usize = 128 * 1024;
/// Longer than nearly any line. A block that overflows all the same is left to the ordinary compressor.
const BLOCK_SLACK: usize = 4 * 1024;
const NEVER: usize = usize::MAX;

/// Some literals and then a copy. One with no copy ends a block.
#[derive(Clone, Copy)]
pub(super) struct Sequence {
    pub(super) literals: u32,
    pub(super) len: u32,
    pub(super) offset: u32,
}

/// The sequences and literals up to the end of a block.
pub(super) struct Block {
    pub(super) sequences: usize,
    pub(super) literals: usize,
}

/// A text, held as its unmatched bytes and the copies between them.
#[derive(Default)]
pub(crate) struct Matches {
    /// Offsets are below this.
    window: usize,
    sequences: Vec<Sequence>,
    blocks: Vec<Block>,
    literals: Vec<u8>,
    /// How many of the literals belong to finished sequences.
    claimed: usize,
    /// The length of the text up to the end of the last sequence.
    sequenced: usize,
    block_start: usize,
    /// The offset of the last sequence, or 0 where it cannot be extended.
    open_offset: usize,
    oversized: bool,
    /// Where in the text each piece last stood, and the digits that followed it there, if they are known.
    seen: Vec<(usize, u64)>,
    /// The last text in each column that needed no escapes, where it stood, and the byte that followed it.
    above: Vec<Option<(Text, usize, u8)>>,
    /// A place in the text, and the byte with which the last copy could go on there.
    next: (usize, u8),
    text_repeats: TextRepeats,
}

/// A whole text.
pub(super) struct Matched<'a> {
    pub(super) sequences: &'a [Sequence],
    pub(super) literals: &'a [u8],
    pub(super) blocks: &'a [Block],
    pub(super) len: usize,
    pub(super) has_oversized_block: bool,
}

impl Matches {
    pub(super) fn new(pieces: usize, columns: usize, window: usize) -> Self {
        Self { window, seen: vec![(NEVER, 0); pieces], above: vec![None; columns], ..Self::default() }
    }

    pub(crate) fn clear(&mut self) {
        self.sequences.clear();
        self.literals.clear();
        self.blocks.clear();
        self.seen.fill((NEVER, 0));
        self.above.fill(None);
        self.next = (NEVER, 0);
        self.text_repeats.clear();
        (self.claimed, self.sequenced, self.block_start, self.open_offset, self.oversized) =
            (0, 0, 0, 0, false);
    }

    #[inline(always)]
    fn push(&mut self, offset: usize, len: usize) {
        let literals = self.literals.len() - self.claimed;
        self.sequences.push(Sequence { literals: literals as u32, len: len as u32, offset: offset as u32 });
        self.claimed += literals;
        self.sequenced += literals + len;
        self.open_offset = offset;
    }

    fn end_block(&mut self) {
        self.push(0, 0);
        self.blocks.push(Block { sequences: self.sequences.len(), literals: self.literals.len() });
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

    /// Appends a text that needs no escapes, and that `closer` is to follow.
    ///
    /// Texts from one pattern differ only in their numbers. The one above also follows the same piece, so the
    /// copy of that piece usually just grows, and the line costs what one with a numbered entity does.
    #[inline(always)]
    fn plain(&mut self, column: usize, text: Text, closer: u8, batch: &Batch) {
        let ((texts, mut rest), position) = (batch.locate(text), self.position());
        if rest.len() >= WORD
            && let Some((above, from, after)) = self.above[column].replace((text, position, closer))
            && first_word(batch.bytes(above)) == first_word(&texts[rest.start..])
            && position - from < self.window
        {
            rest.start = rest.end - self.follow(&texts[rest.clone()], batch.bytes(above), from, after).len();
        }
        self.search(texts, rest);
    }

    /// Copying a fixed size and cutting it back costs less than a call that copies a varying one.
    #[inline(always)]
    fn spell_text(&mut self, texts: &[u8], range: Range<usize>) {
        let end = self.literals.len() + range.len();
        match texts[range.start..].first_chunk::<32>().filter(|_| range.len() <= 32) {
            Some(chunk) => self.literals.extend_from_slice(chunk),
            None => self.literals.extend_from_slice(&texts[range]),
        }
        self.literals.truncate(end);
    }

    /// Appends `text` as far as it is like `above`, which stands at `from`, but for numbers. Returns the rest.
    #[inline(always)]
    fn follow<'a>(&mut self, mut text: &'a [u8], mut above: &[u8], mut from: usize, after: u8) -> &'a [u8] {
        let digits = |text: &[u8]| text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        loop {
            let same = common_prefix(text, above);
            if same == 0 || !self.repeat(from, same) {
                return text;
            }
            (text, above) = (&text[same..], &above[same..]);
            if text.is_empty() {
                self.next = (self.sequenced, above.first().copied().unwrap_or(after));
            }
            if text.len() <= MIN_MATCH {
                return text;
            }
            let (new, old) = (digits(text), digits(above));
            self.literals.extend_from_slice(&text[..new]);
            (text, above, from) = (&text[new..], &above[old..], from + same + old);
        }
    }

    /// Appends a range of `texts`, with copies for the words that have come before.
    #[inline(always)]
    fn search(&mut self, texts: &[u8], mut rest: Range<usize>) {
        while let Some((before, from, len)) = self.text_repeats.find(texts, &rest, self.position()) {
            let start = rest.start + before;
            self.spell_text(texts, rest.start..start);
            rest.start = start + len;
            if !self.repeat(from, len) {
                self.literals.extend_from_slice(&texts[start..rest.start]);
            }
        }
        self.spell_text(texts, rest);
    }

    #[cold]
    fn escaped(&mut self, texts: &[u8], mut rest: Range<usize>) {
        while let Some(len) = texts[rest.clone()].iter().position(|&byte| is_special(byte)) {
            self.search(texts, rest.start..rest.start + len);
            quoted(&texts[rest.start + len..][..1], &mut self.literals);
            rest.start += len + 1;
        }
        self.search(texts, rest);
    }

    pub(super) fn finish(&mut self) -> Matched<'_> {
        if self.position() > self.block_start {
            self.end_block();
        }

        Matched {
            sequences: &self.sequences,
            literals: &self.literals,
            len: self.sequenced,
            blocks: &self.blocks,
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
                last.len += len as u32;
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
        let (from, _) = std::mem::replace(&mut self.seen[piece.number], (position, 0));
        if !self.repeat(from, piece.bytes.len()) {
            self.spell(piece);
        }
    }

    /// Most links go to neighbours, whose numbers start alike. The copy of the piece takes in those digits.
    #[inline(always)]
    fn numbered(&mut self, piece: &Piece, number: u64) {
        let Some((digits, count)) = digit_word(number) else {
            self.piece(piece);
            return decimal(number, &mut self.literals);
        };
        let position = self.position();
        let (from, before) = std::mem::replace(&mut self.seen[piece.number], (position, digits));
        let same = ((digits ^ before).trailing_zeros() as usize / 8).min(count);
        // One digit is often the same by chance, and saves less than another length of copy costs.
        let mut same = if same < 2 { 0 } else { same };
        if !self.repeat(from, piece.bytes.len() + same) {
            self.spell(piece);
            same = 0;
        }
        let end = self.literals.len() + count - same;
        self.literals.extend_from_slice(&digits.unbounded_shr(8 * same as u32).to_le_bytes());
        self.literals.truncate(end);
    }

    #[inline]
    fn iri(&mut self, column: usize, text: Text, batch: &Batch) {
        self.plain(column, text, b'>', batch);
    }

    #[inline(always)]
    fn is_in_step(&self, from: usize) -> bool {
        from + self.open_offset == self.position()
    }

    #[inline(always)]
    fn byte(&mut self, byte: u8) {
        match self.sequences.last_mut() {
            Some(last)
                if self.next == (self.sequenced, byte)
                    && self.claimed == self.literals.len()
                    && last.len > 0 =>
            {
                last.len += 1;
                self.sequenced += 1;
            }
            _ => self.literals.push(byte),
        }
    }

    #[inline]
    fn string(&mut self, column: usize, text: Text, batch: &Batch) {
        let (texts, range) = batch.locate(text);
        if needs_escapes_within(texts, range.clone()) {
            self.escaped(texts, range);
        } else {
            self.plain(column, text, b'"', batch);
        }
    }

    #[inline(always)]
    fn pause(&mut self) {
        if self.position() - self.block_start > BLOCK_LIMIT - BLOCK_SLACK {
            self.end_block();
        }
    }
}
