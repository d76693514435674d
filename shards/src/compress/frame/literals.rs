//! The literals section of a block (RFC 8878, sections 3.1.1.3.1 and 4.2).

use super::fse;
use crate::compress::bits::{Bits, Code};
use crate::compress::huffman;

const LONGEST: u32 = 11;
/// Fewer literals do not pay for the table of their four streams.
const MIN_CODED: usize = 64;
/// So many weights can be listed as they are.
const MAX_LISTED: usize = 128;

const RAW: u64 = 0;
const WITH_TREE: u64 = 2;
const TREELESS: u64 = 3;

/// One Huffman code for all blocks of a frame.
pub(super) struct Literals {
    codes: [Code; 256],
    /// Its description, which the first block that uses it carries. Without one, it is not used.
    tree: Option<Vec<u8>>,
    is_sent: bool,
}

impl Literals {
    pub(super) fn new(all: &[u8]) -> Self {
        let lengths = huffman::lengths(&huffman::count(all), LONGEST);
        let longest = lengths.iter().copied().max().unwrap_or(0);
        let (mut codes, mut next) = ([Code::default(); 256], 0);
        for len in (1..=longest).rev() {
            for (code, _) in codes.iter_mut().zip(lengths).filter(|(_, own)| *own == len) {
                *code = Code { bits: next, len };
                next += 1;
            }
            next >>= 1;
        }
        // The last symbol's weight follows from the others.
        let last = lengths.iter().rposition(|&len| len > 0).unwrap_or(0);
        let weight = |&len: &u32| if len == 0 { 0 } else { (longest + 1 - len) as u8 };
        Self { codes, tree: describe(&Vec::from_iter(lengths[..last].iter().map(weight))), is_sent: false }
    }

    /// `scratch` has room for the literals at their longest.
    pub(super) fn write(&mut self, literals: &[u8], scratch: &mut [u8], out: &mut Vec<u8>) {
        let count = literals.len() as u64;
        if let Some(tree) = self.tree.as_ref().filter(|_| literals.len() >= MIN_CODED) {
            let (tree, kind) = if self.is_sent { (&[][..], TREELESS) } else { (&tree[..], WITH_TREE) };
            let mut end = 6;
            for (stream, quarter) in literals.chunks(literals.len().div_ceil(4)).enumerate() {
                let len = self.stream(quarter, &mut scratch[end..]);
                if stream < 3 {
                    scratch[2 * stream..][..2].copy_from_slice(&(len as u16).to_le_bytes());
                }
                end += len;
            }
            let size = (tree.len() + end) as u64;
            if size < count {
                out.extend_from_slice(&(kind | 3 << 2 | count << 4 | size << 22).to_le_bytes()[..5]);
                out.extend_from_slice(tree);
                out.extend_from_slice(&scratch[..end]);
                self.is_sent = true;
                return;
            }
        }
        out.extend_from_slice(&(RAW | 3 << 2 | count << 4).to_le_bytes()[..3]);
        out.extend_from_slice(literals);
    }

    fn stream(&self, literals: &[u8], out: &mut [u8]) -> usize {
        let (mut bits, (rest, fives)) = (Bits::new(out), literals.as_rchunks::<5>());
        for five in fives.iter().rev() {
            // Joined first, they do not wait for the bits before them.
            let join = |(all, len): (u64, u32), &byte: &u8| {
                let code = self.codes[usize::from(byte)];
                (all << code.len | u64::from(code.bits), len + code.len)
            };
            let (all, len) = five.iter().fold((0, 0), join);
            bits.hold(all, len);
            bits.flush();
        }
        rest.iter().rev().for_each(|&byte| bits.put(self.codes[usize::from(byte)]));
        bits.end_with_mark()
    }
}

/// None if the weights take too much room.
fn describe(weights: &[u8]) -> Option<Vec<u8>> {
    if weights.len() <= MAX_LISTED {
        let pairs = weights.chunks(2).map(|pair| pair[0] << 4 | pair.get(1).unwrap_or(&0));
        return Some([127 + weights.len() as u8].into_iter().chain(pairs).collect());
    }
    let mut counts = [0; fse::SYMBOLS];
    weights.iter().for_each(|&weight| counts[usize::from(weight)] += 1);
    let (table, mut tree, mut bytes) = (fse::Table::new(&counts, 6), vec![0], [0; 256]);
    table.describe(&mut tree);
    // Two states take turns.
    let (mut bits, mut states) = (Bits::new(&mut bytes), [None; 2]);
    for (place, &weight) in weights.iter().enumerate().rev() {
        match &mut states[place % 2] {
            Some(state) => table.encode(state, weight, &mut bits),
            state => *state = Some(table.start(weight)),
        }
        bits.flush();
    }
    states.into_iter().rev().flatten().for_each(|state| table.finish(state, &mut bits));
    let len = bits.end_with_mark();
    tree.extend_from_slice(&bytes[..len]);
    tree[0] = u8::try_from(tree.len() - 1).ok().filter(|len| *len < 128)?;
    Some(tree)
}
