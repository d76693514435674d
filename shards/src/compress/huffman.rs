//! Huffman codes as deflate defines them (RFC 1951, section 3.2.2).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The most bits in a code, by RFC 1951.
const LONGEST: u32 = 15;

/// Bits in the order in which they are written, the lowest first.
#[derive(Clone, Copy, Default)]
pub(super) struct Code {
    pub(super) bits: u32,
    pub(super) len: u32,
}

impl Code {
    /// This code and then `len` more bits.
    #[inline(always)]
    pub(super) fn then(self, bits: u32, len: u32) -> Self {
        Self { bits: self.bits | bits << self.len, len: self.len + len }
    }
}

/// A complete code for the symbols that occur.
pub(super) fn codes<const N: usize>(counts: &[u64; N]) -> [Code; N] {
    let mut weights = *counts;
    // A complete code has at least two symbols.
    weights[..2].iter_mut().for_each(|weight| *weight = (*weight).max(1));
    loop {
        let lengths = lengths(&weights);
        if lengths.iter().all(|&len| len <= LONGEST) {
            return canonical(&lengths);
        }
        // Flatter weights give a shallower tree.
        weights = weights.map(|weight| weight.div_ceil(4));
    }
}

fn lengths<const N: usize>(weights: &[u64; N]) -> [u32; N] {
    let leaves = weights.iter().copied().zip(0..).filter(|&(weight, _)| weight > 0);
    let mut roots: BinaryHeap<_> = leaves.map(Reverse).collect();
    let mut parents = vec![None; N];
    while let (Some(Reverse((first, a))), Some(Reverse((second, b)))) = (roots.pop(), roots.pop()) {
        (parents[a], parents[b]) = (Some(parents.len()), Some(parents.len()));
        roots.push(Reverse((first + second, parents.len())));
        parents.push(None);
    }
    std::array::from_fn(|symbol| std::iter::successors(parents[symbol], |&node| parents[node]).count() as u32)
}

pub(super) fn canonical<const N: usize>(lengths: &[u32; N]) -> [Code; N] {
    let (mut codes, mut next) = ([Code::default(); N], 0u32);
    for len in 1..=LONGEST {
        next <<= 1;
        for symbol in (0..N).filter(|&symbol| lengths[symbol] == len) {
            codes[symbol] = Code { bits: next.reverse_bits() >> (32 - len), len };
            next += 1;
        }
    }
    codes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_are_complete_and_short_for_the_steepest_counts() {
        let steep: [u64; 60] = std::array::from_fn(|symbol| 1 << symbol);
        for counts in [steep, [0; 60], [7; 60]] {
            let codes = codes(&counts);
            assert!(codes.iter().zip(counts).all(|(code, count)| count == 0 || code.len > 0));
            let room: u32 =
                codes.iter().filter(|code| code.len > 0).map(|code| 1 << (LONGEST - code.len)).sum();
            assert_eq!(room, 1 << LONGEST);
        }
    }
}
