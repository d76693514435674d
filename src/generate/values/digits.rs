//! Writes small numbers from a table.

const PAIRS: [[u8; 2]; 128] = {
    let (mut pairs, mut number) = ([[0; 2]; 128], 0);
    while number < 100 {
        pairs[number] = [b'0' + number as u8 / 10, b'0' + number as u8 % 10];
        number += 1;
    }
    pairs
};

/// The two digits of a number below 100.
#[inline(always)]
pub(super) fn two(number: u32) -> [u8; 2] {
    PAIRS[number as usize % PAIRS.len()]
}

/// The four digits of a number below 10,000.
#[inline(always)]
pub(super) fn four(number: u32) -> [u8; 4] {
    let ([a, b], [c, d]) = (two(number / 100), two(number % 100));
    [a, b, c, d]
}

/// Appends a number, with zeros in front if it has fewer than `width` digits. The width is at least 1.
#[inline(always)]
pub(crate) fn padded(number: u64, width: u32, out: &mut Vec<u8>) {
    if number >= 100_000_000 || width > 8 {
        return long(number.into(), width, out);
    }
    let [high, low] = [number / 10_000, number % 10_000].map(|half| u32::from_le_bytes(four(half as u32)));
    let text = u64::from(high) | u64::from(low) << 32;
    let zeros = ((text ^ u64::from_le_bytes([b'0'; 8])).trailing_zeros() / 8).min(8 - width);
    // A store of a fixed size and a truncation cost less than a copy of a varying size.
    let end = out.len() + 8 - zeros as usize;
    out.extend_from_slice(&(text >> (8 * zeros)).to_le_bytes());
    out.truncate(end);
}

/// As [`padded`], for any number.
pub(super) fn long(number: u128, width: u32, out: &mut Vec<u8>) {
    let mut buffer = itoa::Buffer::new();
    let text = buffer.format(number);
    out.resize(out.len() + (width as usize).saturating_sub(text.len()), b'0');
    out.extend_from_slice(text.as_bytes());
}
