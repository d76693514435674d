//! The sequences section of a block (RFC 8878, section 3.1.1.3.2).

use std::hint::select_unpredictable as choose;

use super::fse::{SYMBOLS, Table};
use crate::compress::bits::Bits;
use crate::compress::matches::Sequence;

/// The extra bits of each symbol for a number of literals, and for the length of a copy.
const LITERALS_BITS: [u8; 36] = [
    0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13,
    14, 15, 16,
];
const LENGTH_BITS: [u8; 53] = [
    0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1,
    1, 2, 2, 3, 3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16,
];
/// The length of a copy is counted from this.
const SHORTEST: u32 = 3;
/// Numbers from this one on have a symbol for each power of two.
const SMALL: usize = 256;

/// A number as a symbol and extra bits.
#[derive(Clone, Copy)]
#[repr(align(4))]
struct Bucket {
    symbol: u8,
    len: u8,
    extra: u16,
}

/// The buckets of the small numbers.
struct Buckets([Bucket; SMALL]);

impl Buckets {
    const fn new(bits: &[u8]) -> Self {
        let mut all = [Bucket { symbol: 0, len: 0, extra: 0 }; SMALL];
        let (mut number, mut symbol, mut extra) = (0, 0, 0);
        while number < SMALL {
            all[number] = Bucket { symbol: symbol as u8, len: bits[symbol], extra };
            (number, extra) = (number + 1, extra + 1);
            if extra >> bits[symbol] > 0 {
                (symbol, extra) = (symbol + 1, 0);
            }
        }
        Self(all)
    }

    #[inline(always)]
    fn of(&self, number: u32) -> Bucket {
        self.0.get(number as usize).copied().unwrap_or_else(|| {
            let (last, len) = (self.0[SMALL - 1], number.ilog2() as u8);
            Bucket { symbol: last.symbol + len - last.len, len, extra: (number - (1 << len)) as u16 }
        })
    }
}

static LITERALS: Buckets = Buckets::new(&LITERALS_BITS);
static LENGTHS: Buckets = Buckets::new(&LENGTH_BITS);

/// A sequence as it is written.
#[derive(Clone, Copy, Default)]
pub(super) struct Coded {
    extra: u64,
    extra_len: u8,
    /// For the literals, the offset and the length, which is the order of the tables.
    symbols: [u8; 3],
}

/// Turns sequences into symbols, and counts those.
pub(super) struct Symbols {
    /// The last three offsets, which have short codes.
    recent: [u32; 3],
    counts: [[u32; SYMBOLS]; 3],
}

impl Symbols {
    pub(super) fn new() -> Self {
        Self { recent: [1, 4, 8], counts: [[0; SYMBOLS]; 3] }
    }

    /// Which offsets repeat is a toss-up, so this has no branch on that.
    pub(super) fn add(&mut self, sequences: &[Sequence], out: &mut Vec<Coded>) {
        let [mut first, mut second, mut third] = self.recent;
        let counts = &mut self.counts;
        out.extend(sequences.iter().map(|&Sequence { literals, len, offset }| {
            // Without literals the last offset has no code, and the others move up.
            let shift = u32::from(literals > 0);
            let (is_first, is_second) = ((offset == first) & (literals > 0), offset == second);
            let value = choose(offset == third, 2 + shift, offset + 3);
            let value = choose(is_first, 1, choose(is_second, 1 + shift, value));
            (first, second, third) =
                (offset, choose(is_first, second, first), choose(is_first | is_second, third, second));

            let (literals, len, offset_len) =
                (LITERALS.of(literals), LENGTHS.of(len - SHORTEST), (value | 1).ilog2());
            let symbols = [literals.symbol, offset_len as u8, len.symbol];
            (0..3).for_each(|table| counts[table][usize::from(symbols[table]) % SYMBOLS] += 1);
            let extra = u64::from(value ^ 1 << offset_len) << len.len | u64::from(len.extra);
            let extra_len = literals.len + len.len + offset_len as u8;
            Coded { extra: extra << literals.len | u64::from(literals.extra), extra_len, symbols }
        }));
        self.recent = [first, second, third];
    }
}

/// One set of tables for all blocks of a frame.
pub(super) struct Sequences {
    tables: [Table; 3],
    is_sent: bool,
}

impl Sequences {
    pub(super) fn new(Symbols { counts, .. }: &Symbols) -> Self {
        Self {
            tables: [(0, 9), (1, 8), (2, 9)].map(|(table, log)| Table::new(&counts[table], log)),
            is_sent: false,
        }
    }

    /// `scratch` has room for the sequences at their longest.
    pub(super) fn write(&mut self, sequences: &[Coded], scratch: &mut [u8], out: &mut Vec<u8>) {
        const DESCRIBED: u8 = 0b10_10_10_00;
        const REPEATED: u8 = 0b11_11_11_00;
        match sequences.len() {
            count @ ..0x80 => out.push(count as u8),
            count @ ..0x7f00 => out.extend((0x8000 | count as u16).to_be_bytes()),
            count => out.extend([0xff].into_iter().chain(((count - 0x7f00) as u16).to_le_bytes())),
        }
        let Some((last, earlier)) = sequences.split_last() else { return };
        out.push(if self.is_sent { REPEATED } else { DESCRIBED });
        if !std::mem::replace(&mut self.is_sent, true) {
            self.tables.iter().for_each(|table| table.describe(out));
        }
        let (tables, mut bits) = (&self.tables, Bits::new(scratch));
        let mut states = [0, 1, 2].map(|table| tables[table].start(last.symbols[table]));
        bits.hold(last.extra, last.extra_len.into());
        bits.flush();
        for sequence in earlier.iter().rev() {
            for table in [1, 2, 0] {
                tables[table].encode(&mut states[table], sequence.symbols[table], &mut bits);
            }
            // The states take up to 26 bits.
            if sequence.extra_len > 30 {
                bits.flush();
            }
            bits.hold(sequence.extra, sequence.extra_len.into());
            bits.flush();
        }
        [2, 1, 0].into_iter().for_each(|table| tables[table].finish(states[table], &mut bits));
        let len = bits.end_with_mark();
        out.extend_from_slice(&scratch[..len]);
    }
}
