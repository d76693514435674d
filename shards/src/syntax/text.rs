//! Numbers and escapes.

use std::ops::Range;

const EIGHT_DIGITS: u64 = 100_000_000;

/// Appends `number` in decimal.
#[inline(always)]
pub fn decimal(number: u64, out: &mut Vec<u8>) {
    if number < EIGHT_DIGITS {
        leading_digits(number, out);
    } else if number < EIGHT_DIGITS * EIGHT_DIGITS {
        leading_digits(number / EIGHT_DIGITS, out);
        out.extend_from_slice(&ascii(digits(number % EIGHT_DIGITS)));
    } else {
        out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    }
}

/// The digits of a number in ASCII, the first in the lowest byte, and how many they are. None if they do not fit.
#[inline(always)]
pub(crate) fn digit_word(number: u64) -> Option<(u64, usize)> {
    (number < EIGHT_DIGITS).then(|| short_word(number))
}

#[inline(always)]
fn short_word(number: u64) -> (u64, usize) {
    let digits = digits(number);
    let zeros = (digits | 1 << 56).trailing_zeros() / 8;
    (u64::from_le_bytes(ascii(digits)) >> (8 * zeros), 8 - zeros as usize)
}

/// One store of a fixed size and a truncation cost less than a copy of a varying size.
#[inline(always)]
fn leading_digits(number: u64, out: &mut Vec<u8>) {
    let (word, count) = short_word(number);
    let end = out.len() + count;
    out.extend_from_slice(&word.to_le_bytes());
    out.truncate(end);
}

/// The eight digits of a number, one in each byte, by halving all lanes of a word at once.
#[inline(always)]
fn digits(number: u64) -> u64 {
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x7f_0000_007f;
    let twos = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    tens | (twos - 10 * tens) << 8
}

#[inline(always)]
fn ascii(digits: u64) -> [u8; 8] {
    (digits | 0x3030_3030_3030_3030).to_le_bytes()
}

#[inline(always)]
pub(crate) fn is_special(byte: u8) -> bool {
    (byte < 0x20) | (byte == b'"') | (byte == b'\\') | (byte == 0x7f)
}

/// Whether [`quoted`] changes a text.
#[inline(always)]
fn needs_escapes(text: &[u8]) -> bool {
    text.iter().fold(false, |found, &byte| found | is_special(byte))
}

/// The same for a range of a longer text. It looks at whole vectors, past the range's end, and is then seldom wrong
/// enough to have to look again.
#[inline(always)]
pub(crate) fn needs_escapes_within(texts: &[u8], range: Range<usize>) -> bool {
    let is_clean = |around: &[u8]| around.as_chunks::<32>().0.iter().all(|chunk| !needs_escapes(chunk));
    !texts.get(range.start..range.start + range.len().next_multiple_of(32)).is_some_and(is_clean)
        && needs_escapes(&texts[range])
}

/// Appends the inside of a quoted N-Triples or Turtle string.
#[inline]
pub(crate) fn quoted(text: &[u8], out: &mut Vec<u8>) {
    if !needs_escapes(text) {
        return out.extend_from_slice(text);
    }
    for &byte in text {
        match byte {
            b'"' | b'\\' => out.extend_from_slice(&[b'\\', byte]),
            b'\n' => out.extend_from_slice(b"\\n"),
            b'\r' => out.extend_from_slice(b"\\r"),
            b'\t' => out.extend_from_slice(b"\\t"),
            _ if is_special(byte) => out.extend_from_slice(format!("\\u{byte:04X}").as_bytes()),
            _ => out.push(byte),
        }
    }
}

/// Appends XML text or the inside of an attribute. Returns false at a character that XML 1.0 lacks.
pub(super) fn xml(text: &[u8], out: &mut Vec<u8>) -> bool {
    for (index, &byte) in text.iter().enumerate() {
        match byte {
            b'&' => out.extend_from_slice(b"&amp;"),
            b'<' => out.extend_from_slice(b"&lt;"),
            b'>' => out.extend_from_slice(b"&gt;"),
            b'"' => out.extend_from_slice(b"&quot;"),
            b'\t' => out.extend_from_slice(b"&#9;"),
            b'\n' => out.extend_from_slice(b"&#10;"),
            b'\r' => out.extend_from_slice(b"&#13;"),
            0..0x20 => return false,
            // U+FFFE and U+FFFF
            0xef if matches!(text[index + 1..], [0xbf, 0xbe | 0xbf, ..]) => return false,
            _ => out.push(byte),
        }
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_match_the_standard_library() {
        let powers = (0..20).flat_map(|power| [10u64.pow(power) - 1, 10u64.pow(power), 10u64.pow(power) + 1]);
        let scattered = (0..20_000).map(|n| crate::mix(n) >> (n % 64));
        for number in (0..20_000).chain(powers).chain(scattered).chain([u64::MAX]) {
            let mut out = b"E".to_vec();
            decimal(number, &mut out);
            assert_eq!(out, format!("E{number}").as_bytes());
        }
    }
}
