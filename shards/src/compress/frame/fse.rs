//! Finite State Entropy (RFC 8878, section 4.1): a table for some counts, its description, and encoding with it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::compress::bits::{Bits, Code};

/// Enough for any of zstd's alphabets, and a power of two so that an index needs no check.
pub(super) const SYMBOLS: usize = 64;
const STATES: usize = 512;

#[derive(Clone, Copy, Default)]
struct Transition {
    /// Added to a state, it gives the bits to write in its upper half.
    bits: u32,
    /// Added to what is left of the state, it gives a place in `states`.
    place: u32,
}

pub(super) struct Table {
    log: u32,
    shares: [u32; SYMBOLS],
    transitions: [Transition; SYMBOLS],
    /// Each symbol's states in order, plus the size of the table.
    states: [u16; STATES],
}

/// Whole shares of `size`: one for each symbol that occurs, and each further one where it saves the most bits.
fn shares(counts: &[u32; SYMBOLS], size: u32) -> [u32; SYMBOLS] {
    // Most are dealt out at once, in proportion. That leaves room for the rare symbols.
    let total = counts.iter().copied().map(u64::from).sum::<u64>().max(1);
    let spare = u64::from(size) - counts.iter().filter(|&&count| count > 0).count().max(2) as u64;
    let mut shares = counts.map(|count| ((u64::from(count) * spare / total) as u32).max(count.min(1)));
    // A table has at least two symbols.
    if shares.iter().filter(|&&share| share > 0).count() < 2 {
        shares[..2].iter_mut().for_each(|share| *share = (*share).max(1));
    }
    let claim = |symbol: usize, share: u32| {
        ((u64::from(counts[symbol]) << 16) / u64::from(2 * share + 1), Reverse(symbol))
    };
    let mut claims: BinaryHeap<_> =
        (0..SYMBOLS).filter(|&symbol| shares[symbol] > 0).map(|it| claim(it, shares[it])).collect();
    for _ in shares.iter().sum()..size {
        let Some(mut best) = claims.peek_mut() else { break };
        let Reverse(symbol) = best.1;
        shares[symbol] += 1;
        *best = claim(symbol, shares[symbol]);
    }
    shares
}

impl Table {
    /// It has `1 << log` states, from 64 to 512.
    pub(super) fn new(counts: &[u32; SYMBOLS], log: u32) -> Self {
        let size = 1_u32 << log;
        let shares = shares(counts, size);
        let (mut symbols, mut place) = ([0_u8; STATES], 0);
        let (mut transitions, mut next, mut before) = ([Transition::default(); SYMBOLS], [0; SYMBOLS], 0_u32);
        for (symbol, &share) in shares.iter().enumerate().filter(|(_, share)| **share > 0) {
            for _ in 0..share {
                symbols[place as usize] = symbol as u8;
                place = (place + size / 2 + size / 8 + 3) % size;
            }
            let most = log - (share - 1).max(1).ilog2();
            transitions[symbol] =
                Transition { bits: (most << 16) - (share << most), place: before.wrapping_sub(share) };
            next[symbol] = before as usize;
            before += share;
        }
        let mut states = [0; STATES];
        for (&symbol, state) in symbols.iter().zip(size..2 * size) {
            states[next[usize::from(symbol)]] = state as u16;
            next[usize::from(symbol)] += 1;
        }
        Self { log, shares, transitions, states }
    }

    /// Appends the description that a decoder builds the same table from.
    pub(super) fn describe(&self, out: &mut Vec<u8>) {
        let mut bytes = [0; 2 * SYMBOLS];
        let mut bits = Bits::new(&mut bytes);
        bits.put(Code { bits: self.log - 5, len: 4 });
        let (mut left, mut rest) = ((1_u32 << self.log) + 1, &self.shares[..]);
        while let Some((&share, after)) = rest.split_first().filter(|_| left > 1) {
            // Of the values up to `left`, the lowest few take one bit less.
            let (value, len) = (share + 1, left.ilog2() + 1);
            let short = (1 << len) - 1 - left;
            let shifted = if value >> (len - 1) > 0 { value + short } else { value };
            bits.put(Code { bits: shifted, len: len - u32::from(value < short) });
            let zeros = after.iter().take_while(|&&next| share == 0 && next == 0).count();
            if share == 0 {
                (0..zeros / 3).for_each(|_| bits.put(Code { bits: 3, len: 2 }));
                bits.put(Code { bits: zeros as u32 % 3, len: 2 });
            }
            (left, rest) = (left - share, &after[zeros..]);
        }
        let len = bits.at + usize::from(bits.len > 0);
        out.extend_from_slice(&bytes[..len]);
    }

    /// The state for the symbol that is decoded last.
    pub(super) fn start(&self, symbol: u8) -> u32 {
        let symbol = usize::from(symbol);
        self.states[self.transitions[symbol].place.wrapping_add(self.shares[symbol]) as usize].into()
    }

    /// Holds up to nine bits, and moves on to the symbol that is decoded before.
    #[inline(always)]
    pub(super) fn encode(&self, state: &mut u32, symbol: u8, bits: &mut Bits<'_>) {
        let transition = self.transitions[usize::from(symbol) % SYMBOLS];
        let len = state.wrapping_add(transition.bits) >> 16;
        let rest = *state >> len;
        bits.hold((*state - (rest << len)).into(), len);
        *state = self.states[rest.wrapping_add(transition.place) as usize % STATES].into();
    }

    pub(super) fn finish(&self, state: u32, bits: &mut Bits<'_>) {
        bits.put(Code { bits: state - (1 << self.log), len: self.log });
    }
}
