//! The lengths of Huffman codes, and the codes as deflate defines them (RFC 1951, section 3.2.2).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::bits::Code;

/// The most bits in a code, by RFC 1951.
const LONGEST: u32 = 15;

/// How often each byte occurs.
pub(super) fn count(bytes: &[u8]) -> [u64; 256] {
    // With one table, a run of one byte would wait for each of its own additions.
    let (mut counts, (fours, rest)) = ([[0_u64; 256]; 4], bytes.as_chunks::<4>());
    fours.iter().for_each(|four| (0..4).for_each(|lane| counts[lane][usize::from(four[lane])] += 1));
    rest.iter().for_each(|&byte| counts[0][usize::from(byte)] += 1);
    std::array::from_fn(|byte| counts.iter().map(|lane| lane[byte]).sum())
}

pub(super) fn codes<const N: usize>(counts: &[u64; N]) -> [Code; N] {
    canonical(&lengths(counts, LONGEST))
}

/// Those of a complete code for the symbols that occur.
pub(super) fn lengths<const N: usize>(counts: &[u64; N], longest: u32) -> [u32; N] {
    let mut weights = *counts;
    // A complete code has at least two symbols.
    if weights.iter().filter(|&&weight| weight > 0).count() < 2 {
        weights[..2].iter_mut().for_each(|weight| *weight = (*weight).max(1));
    }
    // Raising the rarest symbols gives a shallower tree, and leaves the others in proportion.
    let mut least = (weights.iter().sum::<u64>() >> longest).max(1);
    loop {
        let lengths = unlimited(&weights.map(|weight| if weight > 0 { weight.max(least) } else { 0 }));
        if lengths.iter().all(|&len| len <= longest) {
            return lengths;
        }
        least += least.div_ceil(2);
    }
}

fn unlimited<const N: usize>(weights: &[u64; N]) -> [u32; N] {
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
