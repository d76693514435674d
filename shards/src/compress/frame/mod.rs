//! Makes an ordinary zstd frame (RFC 8878) from known matches.
//!
//! The library can do that too, but builds its tables anew for each block, which holds only about a thousand triples,
//! and takes twice as long. Here the first block of a frame describes the tables, and the others repeat them.

mod fse;
mod literals;
mod sequences;

use super::matches::{BLOCK_LIMIT, Matched};
use literals::Literals;
use sequences::{Coded, Sequences, Symbols};

/// What decoders accept without being asked to.
pub(super) const WINDOW: usize = 1 << 23;

const MAGIC: [u8; 4] = [0x28, 0xb5, 0x2f, 0xfd];
const HAS_SIZE_IN_FOUR_BYTES: u8 = 2 << 6;
const HAS_CHECKSUM: u8 = 1 << 2;
const COMPRESSED_BLOCK: usize = 2 << 1;

#[derive(Default)]
pub(crate) struct Framer {
    coded: Vec<Coded>,
    scratch: Vec<u8>,
}

impl Framer {
    /// Replaces `out` with a frame. Returns false if the text needs the ordinary compressor.
    pub(super) fn compress(&mut self, text: &Matched<'_>, out: &mut Vec<u8>) -> bool {
        let (false, Ok(len)) = (text.has_oversized_block, u32::try_from(text.len)) else { return false };
        let starts = || [(0, 0)].into_iter().chain(text.blocks.iter().map(|it| (it.sequences, it.literals)));
        let mut symbols = Symbols::new();
        self.coded.clear();
        for (block, (start, _)) in text.blocks.iter().zip(starts()) {
            symbols.add(&text.sequences[start..block.sequences - 1], &mut self.coded);
        }
        let (mut literals, mut sequences) = (Literals::new(text.literals), Sequences::new(&symbols));
        // A literal takes at most 11 bits, and a sequence, which stands for at least four bytes, 81.
        self.scratch.resize(3 * BLOCK_LIMIT, 0);

        let window = text.len.clamp(BLOCK_LIMIT, WINDOW).next_power_of_two();
        out.clear();
        out.extend(MAGIC.into_iter().chain([HAS_SIZE_IN_FOUR_BYTES, (window.ilog2() as u8 - 10) << 3]));
        out.extend(len.to_le_bytes());
        for (number, (block, (first_sequence, first_literal))) in text.blocks.iter().zip(starts()).enumerate()
        {
            let start = out.len();
            out.extend([0; 3]);
            literals.write(&text.literals[first_literal..block.literals], &mut self.scratch, out);
            sequences.write(
                &self.coded[first_sequence - number..block.sequences - number - 1],
                &mut self.scratch,
                out,
            );
            let size = out.len() - start - 3;
            if size >= BLOCK_LIMIT {
                return false;
            }
            let head = size << 3 | COMPRESSED_BLOCK | usize::from(number + 1 == text.blocks.len());
            out[start..start + 3].copy_from_slice(&head.to_le_bytes()[..3]);
        }
        true
    }
}

/// Ends a frame with the low bytes of its text's XXH64.
pub(super) fn add_checksum(frame: &mut Vec<u8>, hash: u64) {
    frame[MAGIC.len()] |= HAS_CHECKSUM;
    frame.extend_from_slice(&(hash as u32).to_le_bytes());
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Rng;
    use crate::compress::matches::Matches;
    use crate::syntax::Sink;

    /// Runs, copies and alphabets of all sizes, and offsets that often repeat.
    #[test]
    fn the_library_reads_back_any_text() {
        let (mut framer, mut matches, mut frame) =
            (Framer::default(), Matches::new(0, 0, WINDOW), Vec::new());
        let mut framed = 0;
        for seed in 0..300 {
            let (rng, mut text) = (&mut Rng::new(seed, 0), Vec::new());
            let [steps, run, copy, letters] = [15, 11, 13, 9].map(|bits| 1 << rng.below(bits));
            let (lowest, mut offsets) = (rng.below(256), [1; 4]);
            matches.clear();
            for step in 0..steps.min(1 + (400_000 / (run + copy))) {
                let run = if rng.below(3) == 0 { 0 } else { rng.below(run) } + u64::from(step == 0);
                let fresh = Vec::from_iter(
                    (0..run).map(|_| (lowest + rng.below(letters).min(rng.below(letters))) as u8),
                );
                matches.fresh().extend(&fresh);
                text.extend(fresh);
                offsets[rng.index(4)] = 1 + rng.index(text.len()) / (1 + rng.index(99));
                let (from, len) = (text.len() - offsets[rng.index(4)], rng.below(copy) as usize);
                if len > 0 && matches.repeat(from, len) {
                    (from..from + len).for_each(|place| text.push(text[place]));
                }
                matches.pause();
            }
            if framer.compress(&matches.finish(), &mut frame) {
                assert!(zstd::decode_all(&frame[..]).unwrap() == text, "seed {seed}");
                framed += 1;
            }
        }
        assert!(framed > 280, "{framed}");
    }
}
