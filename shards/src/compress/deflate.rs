//! Makes a deflate block (RFC 1951) from known matches. No library takes them in place of the text.

use super::bits::{Bits, Code};
use super::huffman;
use super::matches::Matched;

/// The furthest that a copy may reach back, by RFC 1951, which also fixes the next constants.
pub(super) const WINDOW: usize = 1 << 15;

const SHORTEST: u32 = 3;
/// One less than deflate's longest copy, which has a symbol of its own.
const LONGEST: u32 = 257;
const END_OF_BLOCK: usize = 256;
const SYMBOLS: usize = 286;
const DISTANCES: usize = 30;

/// A number as a symbol and extra bits. Each power of two has `1 << fine` symbols.
#[inline(always)]
fn bucket(number: u32, fine: u32) -> (usize, u32, u32) {
    let extra = (number | 1 << fine).ilog2() - fine;
    (((extra << fine) + (number >> extra)) as usize, number & ((1 << extra) - 1), extra)
}

#[inline(always)]
fn length_symbol(len: u32) -> (usize, u32, u32) {
    let (symbol, bits, extra) = bucket(len - SHORTEST, 2);
    (END_OF_BLOCK + 1 + symbol, bits, extra)
}

#[inline(always)]
fn distance_symbol(offset: u32) -> (usize, u32, u32) {
    bucket(offset - 1, 1)
}

/// Cuts a copy into lengths that deflate can express.
#[inline(always)]
fn each_length(mut len: u32, mut take: impl FnMut(u32)) {
    while len > LONGEST {
        take(LONGEST - SHORTEST);
        len -= LONGEST - SHORTEST;
    }
    if len > 0 {
        take(len);
    }
}

/// Fills `out` with a block that is not final and ends on a byte boundary, so that others can follow.
pub(super) fn encode(text: &Matched, out: &mut Vec<u8>) {
    let (symbol_counts, distance_counts) = count(text);
    let (symbols, distances) = (huffman::codes(&symbol_counts), huffman::codes(&distance_counts));
    let lengths: [Code; LONGEST as usize + 1] = std::array::from_fn(|len| {
        let (symbol, bits, extra) = length_symbol((len as u32).max(SHORTEST));
        symbols[symbol].then(bits, extra)
    });

    // A copy takes at most 48 bits, and the header and the end under 256 bytes.
    let literal_bits: u64 =
        (0..END_OF_BLOCK).map(|byte| symbol_counts[byte] * u64::from(symbols[byte].len)).sum();
    out.clear();
    out.resize((literal_bits / 8 + 6 * distance_counts.iter().sum::<u64>() + 256) as usize, 0);
    let mut bits = Bits::new(out);
    header(&symbols, &distances, &mut bits);
    let mut literals = text.literals;
    for sequence in text.sequences {
        let run;
        (run, literals) = literals.split_at(sequence.literals as usize);
        run.iter().for_each(|&byte| bits.put(symbols[byte as usize]));
        each_length(sequence.len, |len| {
            let (symbol, extra_bits, extra) = distance_symbol(sequence.offset);
            bits.hold(lengths[len as usize].bits.into(), lengths[len as usize].len);
            bits.put(distances[symbol].then(extra_bits, extra));
        });
    }
    bits.put(symbols[END_OF_BLOCK]);
    // An empty stored block pads to a whole byte.
    bits.put(Code { bits: 0, len: 3 + (8 - (bits.len + 3) % 8) % 8 });
    bits.put(Code { bits: 0xffff_0000, len: 32 });
    let end = bits.at;
    out.truncate(end);
}

fn count(text: &Matched) -> ([u64; SYMBOLS], [u64; DISTANCES]) {
    let (mut symbols, mut distances) = ([0; SYMBOLS], [0; DISTANCES]);
    symbols[..END_OF_BLOCK].copy_from_slice(&huffman::count(text.literals));
    symbols[END_OF_BLOCK] = 1;
    for sequence in text.sequences {
        each_length(sequence.len, |len| {
            symbols[length_symbol(len).0] += 1;
            distances[distance_symbol(sequence.offset).0] += 1;
        });
    }
    (symbols, distances)
}

/// Gives each code's length in four bits. Beside a shard's text, a shorter header is not worth its code.
fn header(symbols: &[Code], distances: &[Code], bits: &mut Bits) {
    let not_final_and_dynamic = Code { bits: 0b100, len: 3 };
    bits.put(not_final_and_dynamic.then(SYMBOLS as u32 - 257, 5).then(DISTANCES as u32 - 1, 5).then(15, 4));
    // The three symbols for runs come first, and are not used.
    (0..19).for_each(|place| bits.put(Code { bits: if place < 3 { 0 } else { 4 }, len: 3 }));
    let nibbles = huffman::canonical(&[4; 16]);
    symbols.iter().chain(distances).for_each(|code| bits.put(nibbles[code.len as usize]));
}
